"""How long work makes way for others on a server. Outside a server, these calls do nothing.

A request starts as interactive. Code that is about to do something long says so with `heavy`, and
calls `checkpoint` as it goes. `_hosting/scheduler.py` decides who waits.
"""

from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from typing import Literal, Protocol

Lane = Literal["intervals", "wide_intervals", "fit", "seek", "export", "table", "upload"]
"""Kinds of heavy work. Each has its own line, so that one kind cannot hold up another.

`intervals` are one department's draws, and `wide_intervals` those of several, or of the country.
"""


class BusyError(Exception):
    """The request's turn has not come. The server answers 503, and the client asks again."""

    def __init__(self, place: int, ticket: str) -> None:
        super().__init__(place, ticket)
        self.place, self.ticket = place, ticket


class AbandonedError(Exception):
    """The client has closed its connection, so nobody wants the answer."""


class Scheduled(Protocol):
    """The server's handle on the request in progress."""

    def heavy(self, lane: Lane) -> None: ...

    def checkpoint(self) -> None: ...

    def transferring(self, incoming_bytes: int) -> AbstractContextManager[None]: ...


CURRENT: ContextVar[Scheduled | None] = ContextVar("request in progress", default=None)


def heavy(lane: Lane) -> None:
    """Make the rest of this request heavy work: wait for a turn, or raise `BusyError`.

    A request keeps the first lane that it names, except that `intervals` gives way to any other.
    Call it with no lock held, and before making anything large.
    """
    if request := CURRENT.get():
        request.heavy(lane)


def checkpoint() -> None:
    """Let interactive requests go first, and raise `AbandonedError` if the client has left.

    It takes about a microsecond. Call it every 20 ms or so of any long loop.
    """
    if request := CURRENT.get():
        request.checkpoint()


def transferring(incoming_bytes: int = 0) -> AbstractContextManager[None]:
    """Give up the turn while a body comes in or a table goes out, since the client may be slow.

    A large body first waits for room in memory, or raises `BusyError`.
    """
    request = CURRENT.get()
    return request.transferring(incoming_bytes) if request else nullcontext()
