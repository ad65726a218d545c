"""The proxy follows a replica to a new address. A name server and two replicas are mocked."""

import re
import socket
import socketserver
import struct
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.hosting.cluster import NGINX_CONFIG, running_proxy
from tests.support import ROOT, find_program, free_port, http

NEEDED = (1, 27, 3)
FIRST, SECOND = "127.0.0.1", "127.0.0.2"


class NameServer(socketserver.BaseRequestHandler):
    """Answers every question with its server's `address`."""

    def handle(self):
        question, connection = self.request
        header = question[:2] + struct.pack("!5H", 0x8180, 1, 1, 0, 0)
        record = struct.pack("!3HIH", 0xC00C, 1, 1, 1, 4) + socket.inet_aton(self.server.address)
        connection.sendto(header + question[12:] + record, self.client_address)


class Replica(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("X-Address", self.server.server_address[0])
        self.end_headers()


@contextmanager
def serving(server):
    with server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def version(text):
    return tuple(map(int, re.search(r"nginx[/:]([\d.]+)", text)[1].split(".")))


def test_the_image_is_new_enough_to_resolve():
    assert version((ROOT / "compose.yaml").read_text()) >= NEEDED


@pytest.mark.slow
def test_a_replica_that_restarts_at_a_new_address_is_found(tmp_path):
    printed = subprocess.run([find_program("nginx"), "-v"], capture_output=True, text=True).stderr
    if version(printed) < NEEDED:
        pytest.skip("`resolve` needs nginx 1.27.3 or later on the PATH")
    port = free_port()
    with (
        serving(socketserver.UDPServer((FIRST, 0), NameServer)) as names,
        serving(HTTPServer((FIRST, port), Replica)),
        serving(HTTPServer((SECOND, port), Replica)),
    ):
        names.address = FIRST
        assert "resolver 127.0.0.11 " in NGINX_CONFIG
        config = NGINX_CONFIG.replace("127.0.0.11", f"{FIRST}:{names.server_address[1]}")
        with running_proxy(tmp_path, config.replace("app:8050", f"app:{port}")) as proxy:
            assert http.get(proxy.url).headers["X-Address"] == FIRST
            names.address = SECOND
            proxy.wait_until(lambda: http.get(proxy.url).headers["X-Address"] == SECOND)
