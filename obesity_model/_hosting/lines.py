"""Lines in which requests wait for something scarce: a turn to compute, or room in memory."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from obesity_model._workload import AbandonedError, BusyError

LONGEST_RETRY_SECONDS = 5
_KEPT_SECONDS = LONGEST_RETRY_SECONDS + 2
_POLL_SECONDS = 0.15


@dataclass(eq=False)
class Claim:
    """What one request asks of a line."""

    ticket: float
    """When the client first asked, in seconds since 1970. The lowest goes first."""
    size: int = 1


class Line:
    """Admits claims, the oldest first, while their sizes add up to no more than `capacity`.

    A waiting request holds a thread, so lines may share a limited number of `seats`. One that
    finds no seat, or waits too long, is sent away. Its place is remembered until it should be back,
    but nothing is kept idle for it, since its next try may reach another worker.

    With a `head_start`, a claim is admitted beside others only once they have had so many seconds.
    """

    def __init__(
        self, capacity: int, seats: threading.Semaphore | None = None, head_start: float = 0
    ) -> None:
        self._capacity, self._seats, self._head_start = capacity, seats, head_start
        self._changed = threading.Condition()
        self._admitted: dict[Claim, float] = {}
        self._waiting: list[Claim] = []
        self._due_back: dict[float, float] = {}

    @property
    def is_idle(self) -> bool:
        """Whether nobody is admitted or waiting."""
        return not (self._admitted or self._waiting)

    def enter(self, claim: Claim, patience: float, has_left: Callable[[], bool]) -> None:
        """Wait up to `patience` seconds. Raises `BusyError` or `AbandonedError` if not admitted."""
        with self._changed:
            self._due_back.pop(claim.ticket, None)
            self._waiting.append(claim)
            try:
                if self._next() is not claim:
                    self._sit(claim, time.monotonic() + patience, has_left)
                self._admitted[claim] = time.monotonic()
            finally:
                self._waiting.remove(claim)
                self._changed.notify_all()

    def leave(self, claim: Claim) -> None:
        """Free what an admitted claim holds."""
        with self._changed:
            self._admitted.pop(claim, None)
            self._changed.notify_all()

    def wait_until_idle(self, seconds: float) -> bool:
        """False if the line is still in use after so long."""
        with self._changed:
            return self._changed.wait_for(lambda: self.is_idle, seconds)

    def _next(self) -> Claim | None:
        if any(time.monotonic() - since < self._head_start for since in self._admitted.values()):
            return None
        room = self._capacity - sum(claim.size for claim in self._admitted)
        fitting = (claim for claim in self._waiting if claim.size <= room)
        return min(fitting, key=lambda claim: claim.ticket, default=None)

    def _sit(self, claim: Claim, deadline: float, has_left: Callable[[], bool]) -> None:
        if self._seats and not self._seats.acquire(blocking=False):
            raise self._sent_away(claim)
        try:
            while not self._changed.wait_for(
                lambda: self._next() is claim, min(_POLL_SECONDS, deadline - time.monotonic())
            ):
                if has_left():
                    raise AbandonedError
                if time.monotonic() >= deadline:
                    raise self._sent_away(claim)
        finally:
            if self._seats:
                self._seats.release()

    def _sent_away(self, claim: Claim) -> BusyError:
        now = time.monotonic()
        self._due_back = {ticket: due for ticket, due in self._due_back.items() if due > now}
        tickets = [*self._due_back, *(other.ticket for other in self._waiting)]
        self._due_back[claim.ticket] = now + _KEPT_SECONDS
        return BusyError(1 + sum(ticket < claim.ticket for ticket in tickets), repr(claim.ticket))
