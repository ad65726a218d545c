"""Who computes when, within one worker.

Python runs one thread at a time, so heavy work cannot simply run beside a slider's request: it
must stand still. It does so at each `checkpoint`, for as long as any interactive request is
running. Each lane of heavy work admits one request at a time, which also bounds its memory.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import get_args

from obesity_model._datasets.uploads.limits import MAX_BYTES
from obesity_model._hosting.baton import Baton
from obesity_model._hosting.heap import trim_heap
from obesity_model._hosting.lines import Claim, Line
from obesity_model._workload import AbandonedError, Lane

INTERACTIVE_AT_ONCE = 4
_HEAD_START_SECONDS = 0.25
"""Requests end sooner one after another than side by side, so only a slow one is overlapped."""
OPEN_TABLES = 12
"""Tables being sent. Each holds one area's rows while its client reads."""
SMALL_BODY_BYTES = 256_000
LARGE_BODIES_BYTES = MAX_BYTES + MAX_BYTES // 2
"""All larger bodies together: the largest upload, and room for others to pass it."""

_SECONDS_BETWEEN_TRIMS = 1
_INTERACTIVE_PATIENCE_SECONDS = 30
_BODY_BYTES_PER_SECOND_OF_PATIENCE = 3e6
_TURN_SECONDS = 0.03
_SECONDS_BETWEEN_LOOKS = 0.05


class Scheduler:
    """One worker's lines. At most half of its `threads` wait in those for heavy work."""

    def __init__(self, threads: int) -> None:
        seats = threading.Semaphore(threads // 2)
        self.interactive = Line(INTERACTIVE_AT_ONCE, head_start=_HEAD_START_SECONDS)
        self.baton = Baton(self.interactive)
        self.lanes: dict[Lane, Line] = {lane: Line(1, seats) for lane in get_args(Lane)}
        # An open table is never sent away half way, so it needs no seat to wait for its turns.
        self.lanes["table"] = Line(1)
        self.open_tables = Line(min(OPEN_TABLES, max(1, threads // 4)), seats)
        self.large_bodies = Line(LARGE_BODIES_BYTES, seats)
        self._next_trim = 0.0

    def tidy(self) -> None:
        """Give back the memory that heavy work has left behind, unless that was just done."""
        if (now := time.monotonic()) >= self._next_trim:
            self._next_trim = now + _SECONDS_BETWEEN_TRIMS
            trim_heap()


class Job:
    """One request's way through the lines. `_workload.py` describes its methods.

    `patience` is how many seconds it waits in a line before it is sent away, and `has_left` tells
    whether its client has closed the connection. One that was sent away from a lane `resumes`
    there as soon as its body is in, so that asking again costs the server next to nothing.
    """

    def __init__(
        self,
        scheduler: Scheduler,
        ticket: float,
        patience: float,
        has_left: Callable[[], bool],
        resumes: Lane | None = None,
    ) -> None:
        self._scheduler, self._ticket = scheduler, ticket
        self._patience, self._has_left = patience, has_left
        self._held: dict[Line, Claim] = {}
        self._lane: Lane | None = None
        self._resumes = resumes
        self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS

    @property
    def lane(self) -> Lane | None:
        """None while it is interactive."""
        return self._lane

    def start(self) -> None:
        """Wait for a turn as an interactive request."""
        if not self._resumes:
            self._enter(self._scheduler.interactive, _INTERACTIVE_PATIENCE_SECONDS)

    def finish(self) -> None:
        """Free all that the request holds."""
        for line in list(self._held):
            self._leave(line)
        if self._lane:
            self._scheduler.tidy()

    def heavy(self, lane: Lane) -> None:
        if self._lane not in (None, "intervals") or lane == self._lane:
            return
        self._leave(self._turn)
        self._lane = lane
        if lane == "table":
            self._enter(self._scheduler.open_tables, self._patience)
            self._patience = math.inf
        self._enter(self._turn, self._patience)
        self.checkpoint()

    def checkpoint(self) -> None:
        now = time.monotonic()
        if now >= self._next_look:
            self._next_look = now + _SECONDS_BETWEEN_LOOKS
            if self._has_left():
                raise AbandonedError
        if self._lane:
            # A department's intervals follow every move of a slider, so they get longer turns.
            turn = _TURN_SECONDS * (3 if self._lane == "intervals" else 1)
            self._scheduler.baton.carry_on(self, turn)

    @contextmanager
    def transferring(self, incoming_bytes: int) -> Iterator[None]:
        self._leave(self._turn)
        bodies = self._scheduler.large_bodies
        if incoming_bytes > SMALL_BODY_BYTES and bodies not in self._held:
            # Being sent away would mean sending it all again, so a large body waits longer.
            self._patience += incoming_bytes / _BODY_BYTES_PER_SECOND_OF_PATIENCE
            self._enter(bodies, self._patience, size=incoming_bytes)
        yield
        if self._lane is None and self._resumes:
            self.heavy(self._resumes)
        elif self._lane is None:
            self.start()
        else:
            # It goes to the back, so that a long table takes turns with short ones.
            self._ticket = time.time()
            self._enter(self._turn, self._patience)
            self.checkpoint()

    @property
    def _turn(self) -> Line:
        scheduler = self._scheduler
        return scheduler.lanes[self._lane] if self._lane else scheduler.interactive

    def _enter(self, line: Line, patience: float, size: int = 1) -> None:
        claim = Claim(self._ticket, size)
        line.enter(claim, patience, self._has_left)
        self._held[line] = claim

    def _leave(self, line: Line) -> None:
        self._scheduler.baton.drop(self)
        if claim := self._held.pop(line, None):
            line.leave(claim)
