"""gunicorn's threaded worker, which would wait for ever on a client that has stalled."""

import errno
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from gunicorn.workers.gthread import ThreadWorker

from obesity_model._hosting.settings import STALL_SECONDS

SLOWEST_BYTES_PER_SECOND = 4000
LONGEST_TRANSFER_SECONDS = 900
_LINGER_SECONDS = 2
# With a larger buffer, a slow reader's progress shows too seldom to tell it from a stall.
_SEND_BUFFER_BYTES = 128 * 1024

Moved = TypeVar("Moved", bytes, int)


class PacedSocket(socket.socket):
    """A connection that is dropped when its client stalls or trickles.

    Each request starts with `STALL_SECONDS` of credit. Waiting for the client spends it, and
    every byte moved earns a little back, up to the same amount.
    """

    def renew(self) -> None:
        """Start a new request's credit."""
        self._credit, self._time_left = float(STALL_SECONDS), float(LONGEST_TRANSFER_SECONDS)

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        receive = super().recv
        # Where gunicorn has set a timeout, it expects that one.
        if self.gettimeout() is not None:
            return receive(size, flags)
        return self._paced(lambda: receive(size, flags))

    def sendall(self, data: Any, flags: int = 0, /) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self._paced(lambda part=rest: self.send(part, flags)) :]  # type: ignore[misc]

    def linger(self) -> None:
        """Let the client read the end of its answer and close, as RFC 9112 section 9.6 asks."""
        with suppress(OSError):
            self.shutdown(socket.SHUT_WR)
            self._time_left = min(self._time_left, _LINGER_SECONDS)
            while self.recv(1 << 16):
                pass
        with suppress(OSError):
            self.shutdown(socket.SHUT_RD)

    def _paced(self, move: Callable[[], Moved]) -> Moved:
        allowed, usual = min(self._credit, self._time_left), self.gettimeout()
        started = time.monotonic()
        try:
            if allowed <= 0:
                raise TimeoutError
            self.settimeout(allowed)
            moved = move()
        except TimeoutError:
            self._time_left = 0
            # gunicorn takes this error for a client that has left, and logs nothing.
            raise ConnectionResetError(errno.ECONNRESET, "The client has stalled") from None
        finally:
            self.settimeout(usual)
        waited = time.monotonic() - started
        earned = (moved if isinstance(moved, int) else len(moved)) / SLOWEST_BYTES_PER_SECOND
        self._credit = min(self._credit - waited + earned, STALL_SECONDS)
        self._time_left -= waited
        return moved


class PacedWorker(ThreadWorker):  # type: ignore[misc]
    """Serves each connection through a `PacedSocket`."""

    def handle(self, conn: Any) -> Any:
        """Serve one request, in a thread of the pool. False means that the connection ends."""
        if type(conn.sock) is socket.socket:
            conn.sock = PacedSocket(fileno=conn.sock.detach())
            conn.sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
        if isinstance(conn.sock, PacedSocket):
            conn.sock.renew()
        stays_open = super().handle(conn)
        # gunicorn would linger in its main thread, where it holds up every other connection.
        if not stays_open and isinstance(conn.sock, PacedSocket):
            conn.sock.linger()
        return stays_open
