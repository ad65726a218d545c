"""The host's choices, from environment variables that start with OBESITY_MODEL_."""

import os
import re
from dataclasses import dataclass, field

from obesity_model._messages import InputError

STALL_SECONDS = 20
"""How long a client may leave a request unsent, or an answer unread."""
_START = "OBESITY_MODEL_"


@dataclass(frozen=True)
class Settings:
    """docs/hosting.md explains each, under the name of its variable."""

    host: str = "127.0.0.1"
    port: int = 8050
    prefix: str = "/"
    """With a slash at each end."""
    workers: int = 1
    threads: int = 128
    """Most of them only wait, for a client or for a turn; `scheduler.py` bounds the work."""
    redis_url: str | None = field(default=None, repr=False)


def from_environment() -> Settings:
    """An empty variable counts as unset."""
    return Settings(
        host=_text("HOST") or Settings.host,
        port=read_port(_text("PORT") or str(Settings.port), _START + "PORT"),
        prefix=_prefix(),
        workers=_count("WORKERS", Settings.workers),
        threads=_count("THREADS", Settings.threads),
        redis_url=_redis_url(),
    )


def read_port(text: str, name: str) -> int:
    """A port, where 0 means any free one. `name` is the flag or variable that an error cites."""
    return _whole_number(text, name, 0, 65535)


def _text(name: str) -> str:
    return os.environ.get(_START + name, "").strip()


def _count(name: str, default: int) -> int:
    return _whole_number(_text(name) or str(default), _START + name, 1, 256)


def _whole_number(text: str, name: str, low: int, high: int) -> int:
    if not (re.fullmatch(r"[0-9]{1,9}", text) and low <= int(text) <= high):
        raise InputError("hosting.needs_whole_number", field=name, low=low, high=high)
    return int(text)


def _prefix() -> str:
    parts = [part for part in _text("PREFIX").split("/") if part]
    if not all(re.fullmatch(r"[\w-]+", part, re.ASCII) for part in parts):
        raise InputError("hosting.bad_prefix", field=_START + "PREFIX")
    return "/".join(["", *parts, ""])


def _redis_url() -> str | None:
    if not (url := _text("REDIS_URL")):
        return None
    from redis import ConnectionPool

    try:
        ConnectionPool.from_url(url)
    except ValueError:
        # The URL may hold a password, so it is not repeated.
        raise InputError("hosting.bad_redis_url", field=_START + "REDIS_URL") from None
    return url
