import math
import os
import pickle
import signal
import time
import zlib
from pathlib import Path

import pytest

from obesity_model._service import cache
from obesity_model._service.cache import shared


class Counted:
    def __init__(self, value):
        self.value, self.calls = value, 0

    def __call__(self):
        self.calls += 1
        return self.value


@pytest.fixture(autouse=True)
def _fresh_cache():
    cache.configure()
    yield
    cache.configure()


def in_new_worker(redis_server, key, compute):
    cache.configure(redis_server.url)
    return shared(key, compute)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (None, None),
        (0, 0),
        ({2027: (0.1 + 0.2, math.inf)}, {"2027": [0.1 + 0.2, math.inf]}),
        ("Bogotá \ud800", "Bogotá \ud800"),
    ],
)
def test_a_hit_equals_a_miss(value, expected):
    compute = Counted(value)
    assert [shared("key", compute), shared("key", compute)] == [expected, expected]
    assert compute.calls == 1


def test_a_caller_cannot_change_what_is_stored():
    shared("key", lambda: [1]).append(2)
    assert shared("key", list) == [1]


def test_keys_are_told_apart_by_content_alone():
    assert shared({"a": 1, "b": 2}, lambda: "first") == "first"
    assert shared({"b": 2, "a": 1}, lambda: "second") == "first"
    long = list(range(5000))
    shared(long, lambda: "first")
    assert shared([*long[:2500], -1, *long[2501:]], lambda: "second") == "second"


def test_the_embedded_store_is_bounded():
    oldest, huge = Counted(1), Counted(os.urandom(cache.LARGEST_EMBEDDED_ENTRY).hex())
    shared("oldest", oldest)
    for key in range(cache.EMBEDDED_ENTRIES + 1):
        shared(key, list)
    shared("oldest", oldest)
    shared("huge", huge)
    shared("huge", huge)
    assert (oldest.calls, huge.calls) == (2, 2)


@pytest.mark.parametrize("changed", ["published.py", "common.toml", "prevalence.csv"])
def test_other_code_messages_or_data_do_not_share_entries(changed, monkeypatch):
    shared("key", lambda: "old")
    read = Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) + b" " * (path.name == changed))
    monkeypatch.setattr(cache, "release", cache.release.__wrapped__)
    assert shared("key", lambda: "new") == "new"


@pytest.mark.slow
def test_workers_share_entries_that_expire(redis_server):
    compute = Counted({"a": 1})
    assert [in_new_worker(redis_server, "my words", compute) for _ in range(2)] == [{"a": 1}] * 2
    assert compute.calls == 1
    [name] = redis_server.client.keys()
    assert b"words" not in name
    assert 0 < redis_server.client.ttl(name) <= cache.LIFETIME_SECONDS


@pytest.mark.slow
def test_a_corrupt_entry_is_never_believed(redis_server):
    client = redis_server.client
    in_new_worker(redis_server, "another key", lambda: [0.99])
    another = client.get(*client.keys())
    client.flushall()
    in_new_worker(redis_server, "key", lambda: [0.25])
    [name] = client.keys()
    sound = client.get(name)
    checksum, _, packed = sound.partition(b"\n")
    assert zlib.decompress(packed) == b"[0.25]"
    corruptions = [
        checksum + b"\n" + zlib.compress(b"[0.52]"),
        sound[:-4],
        another,
        b"[0.52]",
        b"",
        b"[" * 100_000,
        b"\xff\x00",
        b"!" + pickle.dumps([0.52]),
    ]
    for entry in corruptions:
        client.set(name, entry)
        assert in_new_worker(redis_server, "key", lambda: [0.25]) == [0.25]
        assert client.get(name) == sound
    client.delete(name)
    client.lpush(name, "a list")
    assert in_new_worker(redis_server, "key", lambda: [0.25]) == [0.25]


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP], ids=["down", "frozen"])
@pytest.mark.slow
def test_a_failed_redis_is_waited_for_once(redis_server, fault, caplog):
    in_new_worker(redis_server, "key", list)
    redis_server.signal(fault)
    assert [shared(key, Counted(key)) for key in range(20)] == list(range(20))
    assert len(caplog.records) == 1


@pytest.mark.slow
def test_redis_is_used_again_when_it_returns(redis_server, monkeypatch):
    monkeypatch.setattr(cache, "REST_SECONDS", 0.05)
    redis_server.kill()
    in_new_worker(redis_server, "key", list)
    redis_server.start()
    time.sleep(0.05)
    shared("later", list)
    assert redis_server.client.dbsize() == 1
