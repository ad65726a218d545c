"""This process's stores of arrays: bounded in bytes, and the least recently used go first."""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from cachetools import LRUCache

from obesity_model._vocabulary import Floats

_KEY_BYTES = 2000
_scratch: ContextVar[dict[tuple["Store", Hashable], Floats] | None] = ContextVar(
    "scratch arrays", default=None
)


class Store:
    """Arrays by key, shared between threads and therefore read-only."""

    def __init__(self, megabytes: int) -> None:
        self._arrays: LRUCache[Hashable, Floats] = LRUCache(megabytes * 10**6, _size)
        self._lock = threading.Lock()

    def recall(self, key: Hashable) -> Floats | None:
        """The array under a key, or None if it was never kept or has been evicted."""
        if (aside := _scratch.get()) and (self, key) in aside:
            return aside[self, key]
        with self._lock:
            return self._arrays.get(key)

    def keep(self, key: Hashable, array: Floats) -> Floats:
        """Store an array and return it. One that would evict nearly all else is not stored."""
        array.flags.writeable = False
        if (aside := _scratch.get()) is not None:
            aside[self, key] = array
        elif _size(array) < 0.55 * self._arrays.maxsize:
            with self._lock:
                self._arrays[key] = array
        return array

    def remembered(self, key: Hashable, compute: Callable[[], Floats]) -> Floats:
        """The array under a key, computed and kept if it is not there."""
        known = self.recall(key)
        return self.keep(key, compute()) if known is None else known

    def clear(self) -> None:
        with self._lock:
            self._arrays.clear()


def _size(array: Floats) -> int:
    return array.nbytes + _KEY_BYTES


STATES = Store(84)
"""Rates, and baselines in the year that levers start: room for every department's draws."""
RESULTS = Store(38)
"""Room for the map: every department's draws, with and without a policy."""
CELLS = Store(64)
"""Central runs cell by cell, which policies shift: room for Colombia's, with its life table."""
HEALTH = Store(30)
"""The life table's results and draws."""


@contextmanager
def scratch() -> Iterator[None]:
    """Within it, the stores are read as usual, but new arrays are kept apart and then dropped."""
    token = _scratch.set({})
    try:
        yield
    finally:
        _scratch.reset(token)


def forget() -> None:
    """Empty every store, so that the next run starts cold."""
    for store in (STATES, RESULTS, CELLS, HEALTH):
        store.clear()
