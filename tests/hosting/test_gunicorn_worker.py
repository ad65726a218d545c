import socket
import time

import pytest

pytest.importorskip("gunicorn")
from obesity_model._hosting import gunicorn_worker
from obesity_model._hosting.gunicorn_worker import SLOWEST_BYTES_PER_SECOND, PacedSocket


@pytest.fixture
def ends():
    """The server's end of a connection, and the client's."""
    near, client = socket.socketpair()
    with PacedSocket(fileno=near.detach()) as server, client:
        yield server, client


def test_a_client_that_stops_sending_or_reading_is_dropped(ends, monkeypatch):
    monkeypatch.setattr(gunicorn_worker, "STALL_SECONDS", 0.01)
    server, _ = ends
    for wait in (lambda: server.recv(1), lambda: server.sendall(bytes(10**7))):
        server.renew()
        with pytest.raises(ConnectionResetError):
            wait()


@pytest.mark.parametrize(
    ("bytes_a_second", "seconds"),
    [(1, 21), (SLOWEST_BYTES_PER_SECOND, gunicorn_worker.LONGEST_TRANSFER_SECONDS)],
)
def test_a_trickle_is_dropped_soon_and_a_slow_line_late(ends, monkeypatch, bytes_a_second, seconds):
    (server, client), readings = ends, iter(range(10**6))
    server.renew()
    with monkeypatch.context() as patch:
        # By this clock, every `recv` waits for one second.
        patch.setattr(time, "monotonic", lambda: next(readings))
        for _ in range(seconds):
            client.sendall(bytes(bytes_a_second))
            assert len(server.recv(10**6)) == bytes_a_second
        client.sendall(bytes(bytes_a_second))
        with pytest.raises(ConnectionResetError):
            server.recv(10**6)
