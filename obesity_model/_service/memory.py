"""This process's store of arrays: bounded in bytes, and the least recently used go first."""

import threading
from collections.abc import Callable, Hashable

from cachetools import LRUCache

from obesity_model._vocabulary import Floats

MOST_BYTES = 64 * 2**20

_arrays: LRUCache[Hashable, Floats] = LRUCache(MOST_BYTES, lambda array: array.nbytes + 2000)
_lock = threading.Lock()


def recall(key: Hashable) -> Floats | None:
    with _lock:
        return _arrays.get(key)


def keep(key: Hashable, array: Floats) -> Floats:
    array.flags.writeable = False
    if array.nbytes < MOST_BYTES // 4:
        with _lock:
            _arrays[key] = array
    return array


def remembered(key: Hashable, compute: Callable[[], Floats]) -> Floats:
    known = recall(key)
    return keep(key, compute()) if known is None else known


def forget() -> None:
    with _lock:
        _arrays.clear()
