"""Heavy jobs compute one at a time, and only while no interactive request wants to.

A job cannot be stopped between two checkpoints. If several ran at once, a slider's request would
have to wait for each of them to reach its next.
"""

import threading
import time
from collections import deque

from obesity_model._hosting.lines import Line

_LONGEST_PAUSE_SECONDS = 0.25
_SHORTEST_RUN_SECONDS = 0.025
_SILENT_SECONDS = 0.2


class Baton:
    """The right to do heavy work, passed round at checkpoints.

    It is taken from a holder that has gone silent, since that one may be waiting for a lock or a
    child process. So it orders the work, but nothing may rely on it for exclusion.
    """

    def __init__(self, interactive: Line) -> None:
        self._interactive = interactive
        self._passed = threading.Condition()
        self._waiting: deque[object] = deque()
        self._holder: object = None
        self._turn_ends = self._runs_until = self._lapses = 0.0

    def carry_on(self, job: object, turn_seconds: float) -> None:
        """Return once `job` may compute. It has turns of `turn_seconds` while others wait."""
        now = time.monotonic()
        if self._holder is not job or (self._waiting and now >= self._turn_ends):
            self._take(job, turn_seconds)
        elif now < self._runs_until:
            return
        if not self._interactive.is_idle:
            self._pause()
        self._lapses = time.monotonic() + _SILENT_SECONDS

    def drop(self, job: object) -> None:
        """Pass it on, if `job` has it."""
        with self._passed:
            if self._holder is job:
                self._holder = None
                self._passed.notify_all()

    def _take(self, job: object, turn_seconds: float) -> None:
        with self._passed:
            self.drop(job)
            self._waiting.append(job)
            while self._waiting[0] is not job or (self._holder and time.monotonic() < self._lapses):
                self._passed.wait(_SILENT_SECONDS / 2)
            self._holder, now = self._waiting.popleft(), time.monotonic()
            self._turn_ends, self._lapses = now + turn_seconds, now + _SILENT_SECONDS

    def _pause(self) -> None:
        """The pause has an end, so that heavy work advances even on a server that is never idle."""
        started = time.monotonic()
        self._lapses = started + _LONGEST_PAUSE_SECONDS + _SILENT_SECONDS
        if not self._interactive.wait_until_idle(_LONGEST_PAUSE_SECONDS):
            self._runs_until = time.monotonic() + _SHORTEST_RUN_SECONDS
        self._turn_ends += time.monotonic() - started
