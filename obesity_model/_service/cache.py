"""Results kept as compressed JSON: in this process and, given a URL, in a shared Redis.

Nothing here can lose or change an answer. A store that fails, or an entry that does not match
its checksum, counts as a miss.
"""

import hashlib
import json
import logging
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

from obesity_model._datasets.health import default_inputs
from obesity_model._resources import DATA

if TYPE_CHECKING:
    from flask_caching.backends import RedisCache, SimpleCache

Value = TypeVar("Value")

EMBEDDED_ENTRIES = 200
LARGEST_EMBEDDED_ENTRY = 100_000
LARGEST_REDIS_ENTRY = 4_000_000
LIFETIME_SECONDS = 24 * 3600
REDIS_TIMEOUT_SECONDS = 0.25
REST_SECONDS = 10

_log = logging.getLogger(__name__)


class _Verbatim:
    """In place of pickle, which would run code written by anyone who can reach Redis."""

    @staticmethod
    def dumps(entry: bytes | None) -> bytes | None:
        return entry

    loads = dumps


@dataclass
class _Store:
    backend: "SimpleCache | RedisCache"
    largest_entry: int
    resting_until: float = 0

    def __post_init__(self) -> None:
        self.backend.serializer = _Verbatim()  # type: ignore[assignment]

    def read(self, name: str) -> bytes | None:
        entry = self._attempt(lambda: self.backend.get(name))
        if not isinstance(entry, bytes):
            return None
        packed = entry.partition(b"\n")[2]
        return packed if entry == _entry(name, packed) else None

    def write(self, name: str, packed: bytes) -> None:
        if len(packed) <= self.largest_entry:
            self._attempt(lambda: self.backend.set(name, _entry(name, packed)))

    def _attempt(self, action: Callable[[], object]) -> object:
        """After a failure the store is left alone for a while, so that few requests wait for it."""
        if time.monotonic() < self.resting_until:
            return None
        try:
            return action()
        except Exception as error:
            self.resting_until = time.monotonic() + REST_SECONDS
            _log.warning("Cache unused for %d s after %s", REST_SECONDS, type(error).__name__)
            return None


_stores: list[_Store] = []


def configure(redis_url: str | None = None) -> None:
    """Start with an empty embedded store, and with Redis behind it if there is a URL."""
    from flask_caching.backends import RedisCache, SimpleCache

    stores = [_Store(SimpleCache(EMBEDDED_ENTRIES, LIFETIME_SECONDS), LARGEST_EMBEDDED_ENTRY)]
    if redis_url:
        from redis import Redis

        client = Redis.from_url(
            redis_url,
            socket_timeout=REDIS_TIMEOUT_SECONDS,
            socket_connect_timeout=REDIS_TIMEOUT_SECONDS,
        )
        backend = RedisCache(client, default_timeout=LIFETIME_SECONDS, key_prefix="obesity-model:")
        stores.append(_Store(backend, LARGEST_REDIS_ENTRY))
    # Read now: by the first request, an upgrade may have replaced the files that were loaded.
    release()
    _stores[:] = stores


def shared(key: object, compute: Callable[[], Value]) -> Value:
    """The value for a key, computed if no worker has stored it. Both must be JSON data.

    The value always comes back through JSON, so it is the same on a hit and a miss.
    """
    if not _stores:
        configure()
    name = hashlib.sha256(json.dumps([release(), key], sort_keys=True).encode()).hexdigest()
    missed = []
    for store in _stores:
        if (packed := store.read(name)) is not None:
            break
        missed.append(store)
    else:
        packed = zlib.compress(json.dumps(compute()).encode(), level=1)
    for store in missed:
        store.write(name, packed)
    return cast(Value, json.loads(zlib.decompress(packed)))


@cache
def release() -> str:
    """A hash of all that decides a result: code, messages, data and the numerical libraries.

    The data include a host's own disease tables, so bad ones are refused as the server starts.
    """
    package = Path(__file__).parents[1]
    digest = hashlib.sha256(" ".join(map(version, ["numpy", "pandas", "scipy"])).encode())
    digest.update(default_inputs().fingerprint.encode())
    for folder, pattern in [(package, "*.py"), (package, "*.toml"), (DATA, "*.*")]:
        for path in sorted(folder.rglob(pattern)):
            digest.update(path.relative_to(folder).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()


def _entry(name: str, packed: bytes) -> bytes:
    """The checksum covers the name too, so that another key's entry is not believed."""
    return hashlib.sha256(name.encode() + packed).hexdigest().encode() + b"\n" + packed
