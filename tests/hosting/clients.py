"""Clients that stall, on raw connections to a server that a test has started."""

import json
import socket
from urllib.parse import urlsplit

EVERY_AREA = {"version": 1, "area": "all"}


def connected(url):
    connection = socket.socket()
    # So small a window makes the server wait for the reader almost at once.
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 8192)
    connection.settimeout(60)
    connection.connect(("127.0.0.1", urlsplit(url).port))
    return connection


def posting(url, length, body=b""):
    """A connection that has declared a body of `length` bytes, and has sent only `body`."""
    address = urlsplit(url)
    head = (
        f"POST {address.path}?{address.query} HTTP/1.1\r\nHost: localhost\r\n"
        f"Content-Type: application/json\r\nContent-Length: {length}\r\n\r\n"
    )
    connection = connected(url)
    connection.sendall(head.encode() + body)
    return connection


def unread(url, fields):
    """A whole request, whose answer is not being read."""
    body = json.dumps(fields).encode()
    return posting(url, len(body), body)


def stalled_head(url):
    connection = connected(url)
    connection.sendall(b"GET / HTTP/1.1\r\nHost: loc")
    return connection


def stalled_upload(url, length=1_000_000):
    return posting(url + "upload?name=survey.csv", length, b"year,sex,age\n")


def stalled_download(url):
    return unread(url + "api/v1/run?intervals=false", EVERY_AREA | {"method": "published"})
