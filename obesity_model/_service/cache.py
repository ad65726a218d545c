"""The cache that workers share. Values are JSON."""

import hashlib
import json
from collections.abc import Callable
from typing import TypeVar, cast

Value = TypeVar("Value")

_values: dict[str, str] = {}


def shared(key: object, compute: Callable[[], Value]) -> Value:
    """The value for a key, computed if no worker has stored it. Both must be JSON data."""
    name = hashlib.sha256(json.dumps(key, sort_keys=True).encode()).hexdigest()
    if name not in _values:
        _values[name] = json.dumps(compute())
    return cast(Value, json.loads(_values[name]))
