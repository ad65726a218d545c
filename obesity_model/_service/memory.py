"""This process's stores of arrays: bounded in bytes, and the least recently used go first."""

import threading
from collections.abc import Callable, Hashable

from cachetools import LRUCache

from obesity_model._vocabulary import Floats

_KEY_BYTES = 2000


class Store:
    def __init__(self, megabytes: int) -> None:
        self._arrays: LRUCache[Hashable, Floats] = LRUCache(megabytes * 10**6, _size)
        self._lock = threading.Lock()

    def recall(self, key: Hashable) -> Floats | None:
        with self._lock:
            return self._arrays.get(key)

    def keep(self, key: Hashable, array: Floats) -> Floats:
        array.flags.writeable = False
        if _size(array) < 0.55 * self._arrays.maxsize:
            with self._lock:
                self._arrays[key] = array
        return array

    def remembered(self, key: Hashable, compute: Callable[[], Floats]) -> Floats:
        known = self.recall(key)
        return self.keep(key, compute()) if known is None else known

    def clear(self) -> None:
        with self._lock:
            self._arrays.clear()


def _size(array: Floats) -> int:
    return array.nbytes + _KEY_BYTES


STATES = Store(30)
"""Baselines in the year that a policy starts: room for every Colombian department's draws."""
RESULTS = Store(38)
"""Room for the map: every department's draws, with and without a policy."""


def forget() -> None:
    STATES.clear()
    RESULTS.clear()
