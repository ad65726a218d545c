"""The requests that a browser's tab makes, without the browser."""

import gzip
import json
import time
from http import HTTPStatus
from http.client import HTTPConnection
from urllib.parse import urlsplit

from obesity_model._scenario.link import query_string, to_pairs

PATIENCE_SECONDS = 120


class StatusError(Exception):
    """An answer that is neither 200 nor a place in line."""


def callback_body(answered, **request):
    """What the page sends for `reply`, the first answer, or `refined`, the slow one."""
    asked = {"reply": "request", "refined": "refinement"}[answered]
    request = {"opening": False, "redraw": False, "origin": "http://localhost"} | request
    return {
        "output": f"{answered}.data",
        "outputs": {"id": answered, "property": "data"},
        "inputs": [{"id": asked, "property": "data", "value": request}],
        "changedPropIds": [f"{asked}.data"],
    }


def link(scenario):
    return query_string([*to_pairs(scenario), ("lang", "en")])


class Tab:
    """One connection to the server at `url`. Like the page, it asks again after a 503."""

    def __init__(self, url):
        address = urlsplit(url)
        self._prefix, self._connection = address.path, HTTPConnection("127.0.0.1", address.port)
        self.places = []
        """Each place in line that it has been given."""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._connection.close()

    def fetch(self, path, body=None, until=None):
        """An answer's body. At the time `until`, it hangs up and raises `TimeoutError`."""
        until = until or time.monotonic() + PATIENCE_SECONDS
        headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
        while True:
            answer, content = self._exchange(path, body, headers, until)
            if answer.status == HTTPStatus.OK:
                return content
            if answer.status != HTTPStatus.SERVICE_UNAVAILABLE or "X-Ticket" not in answer.headers:
                raise StatusError(f"{answer.status} from {path}")
            self.places.append(json.loads(content)["place"])
            headers["X-Ticket"] = answer.headers["X-Ticket"]
            time.sleep(max(0, min(int(answer.headers["Retry-After"]), until - time.monotonic())))

    def call(self, answered, query, *events, until=None):
        """A callback's reply."""
        body = json.dumps(callback_body(answered, query=query, events=events)).encode()
        content = self.fetch("_dash-update-component", body, until)
        return json.loads(content)["response"][answered]["data"]

    def download(self, scenario, what="brief", until=None):
        event = {"name": "download", "about": what}
        return self.call("reply", link(scenario), event, until=until)["effects"]["download"]

    def seek(self, scenario, percent, until=None):
        query = f"{link(scenario)}&view=goal&goal=obesity&target={percent}"
        return self.call("reply", query, {"name": "seek"}, until=until)

    def _exchange(self, path, body, headers, until):
        connection, is_reused = self._connection, self._connection.sock is not None
        try:
            connection.timeout = until - time.monotonic()
            if connection.timeout <= 0:
                raise TimeoutError
            if is_reused:
                connection.sock.settimeout(connection.timeout)
            connection.request("POST" if body else "GET", self._prefix + path, body, headers)
            answer = connection.getresponse()
            content = b"".join(_pieces(answer, until))
        except OSError:
            connection.close()
            raise
        is_packed = answer.headers["Content-Encoding"] == "gzip"
        return answer, gzip.decompress(content) if is_packed else content


def _pieces(answer, until):
    """A socket's timeout alone would never end an answer that keeps coming."""
    while piece := answer.read1():
        if time.monotonic() > until:
            raise TimeoutError
        yield piece
    answer.read()
