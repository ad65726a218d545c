"""Lines in which requests wait for something scarce: a turn to compute, or room in memory."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from obesity_model._workload import AbandonedError, BusyError

LONGEST_RETRY_SECONDS = 5
_KEPT_SECONDS = LONGEST_RETRY_SECONDS + 2
_POLL_SECONDS = 1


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
        self._lock = threading.RLock()
        self._emptied = threading.Condition(self._lock)
        self._admitted: dict[Claim, float] = {}
        # Each waits on a condition of its own: waking them all would slow the request being served.
        self._waiting: dict[Claim, threading.Condition] = {}
        self._due_back: dict[float, float] = {}

    @property
    def is_idle(self) -> bool:
        """Whether nobody is admitted or waiting."""
        return not (self._admitted or self._waiting)

    def enter(self, claim: Claim, patience: float, has_left: Callable[[], bool]) -> None:
        """Wait up to `patience` seconds. Raises `BusyError` or `AbandonedError` if not admitted."""
        with self._lock:
            self._due_back.pop(claim.ticket, None)
            self._waiting[claim] = threading.Condition(self._lock)
            try:
                if self._delay(claim):
                    self._sit(claim, time.monotonic() + patience, has_left)
                self._admitted[claim] = time.monotonic()
            finally:
                del self._waiting[claim]
                self._call_next()

    def leave(self, claim: Claim) -> None:
        """Free what an admitted claim holds."""
        with self._lock:
            self._admitted.pop(claim, None)
            self._call_next()

    def wait_until_idle(self, seconds: float) -> bool:
        """False if the line is still in use after so long."""
        with self._lock:
            return self._emptied.wait_for(lambda: self.is_idle, seconds)

    def _next(self) -> Claim | None:
        room = self._capacity - sum(claim.size for claim in self._admitted)
        fitting = (claim for claim in self._waiting if claim.size <= room)
        return min(fitting, key=lambda claim: claim.ticket, default=None)

    def _delay(self, claim: Claim) -> float:
        """Seconds until it may be admitted: 0 for now, and infinite while others are in its way."""
        if self._next() is not claim:
            return math.inf
        now = time.monotonic()
        return max([0, *(since + self._head_start - now for since in self._admitted.values())])

    def _call_next(self) -> None:
        if claim := self._next():
            self._waiting[claim].notify()
        elif self.is_idle:
            self._emptied.notify_all()

    def _sit(self, claim: Claim, deadline: float, has_left: Callable[[], bool]) -> None:
        if self._seats and not self._seats.acquire(blocking=False):
            raise self._sent_away(claim)
        try:
            while delay := self._delay(claim):
                if has_left():
                    raise AbandonedError
                if (left := deadline - time.monotonic()) <= 0:
                    raise self._sent_away(claim)
                self._waiting[claim].wait(min(delay, left, _POLL_SECONDS))
        finally:
            if self._seats:
                self._seats.release()

    def _sent_away(self, claim: Claim) -> BusyError:
        now = time.monotonic()
        self._due_back = {ticket: due for ticket, due in self._due_back.items() if due > now}
        tickets = [*self._due_back, *(other.ticket for other in self._waiting)]
        self._due_back[claim.ticket] = now + _KEPT_SECONDS
        return BusyError(1 + sum(ticket < claim.ticket for ticket in tickets), repr(claim.ticket))
