"""This process's stores of arrays: bounded in bytes, and the least recently used go first.

Together they are sized so that a worker that serves the page stays under 450 MB, which
`benchmarks/hosting.py` checks.
"""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from cachetools import LRUCache

from obesity_model._vocabulary import Floats

_KEY_BYTES = 2000
_Arrays = LRUCache[Hashable, Floats]
_scratch: ContextVar[dict["Store", _Arrays] | None] = ContextVar("scratch arrays", default=None)


class Store:
    """Arrays by key, shared between threads and therefore read-only.

    `scratch_megabytes` bounds what one request may keep apart, within `scratch`.
    """

    def __init__(self, megabytes: int, scratch_megabytes: int = 100) -> None:
        self._arrays: _Arrays = LRUCache(megabytes * 10**6, _size)
        self._scratch_bytes = scratch_megabytes * 10**6
        self._lock = threading.Lock()

    def recall(self, key: Hashable) -> Floats | None:
        """The array under a key, or None if it was never kept or has been evicted."""
        apart = self._destination()
        with self._lock:
            return apart[key] if key in apart else self._arrays.get(key)

    def keep(self, key: Hashable, array: Floats) -> Floats:
        """Store an array and return it. One that would evict nearly all else is not stored."""
        array.flags.writeable = False
        arrays = self._destination()
        if _size(array) < 0.55 * arrays.maxsize:
            with self._lock:
                arrays[key] = array
        return array

    def remembered(self, key: Hashable, compute: Callable[[], Floats]) -> Floats:
        """The array under a key, computed and kept if it is not there."""
        known = self.recall(key)
        return self.keep(key, compute()) if known is None else known

    def clear(self) -> None:
        """Drop every array."""
        with self._lock:
            self._arrays.clear()

    def _destination(self) -> _Arrays:
        if (apart := _scratch.get()) is None:
            return self._arrays
        if self not in apart:
            apart[self] = LRUCache(self._scratch_bytes, _size)
        return apart[self]


def _size(array: Floats) -> int:
    return array.nbytes + _KEY_BYTES


STATES = Store(84, scratch_megabytes=6)
"""Rates, and baselines in the year that levers start: room for every department's draws."""
RESULTS = Store(26)
"""Head counts by age band: central runs, and the draws of the areas that are being looked at."""
CELLS = Store(50)
"""Central runs cell by cell, which policies shift: room for Colombia's, with its life table."""
HEALTH = Store(12)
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
