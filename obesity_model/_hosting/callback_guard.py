"""Refuse a callback request that the page would never send. Dash trusts their shape."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import Dash
from flask import Flask, request
from pydantic import BaseModel, ConfigDict, Field
from pydantic_core import from_json

from obesity_model._api.inputs import read_body
from obesity_model._messages import InputError

MOST_BYTES = 17_000_000
"""Room for the largest packed upload, and a megabyte for all else."""
MOST_VALUES = 200_000

_Id = str | dict[str, str | int | float | bool]


class _Property(BaseModel):
    model_config = ConfigDict(strict=True)

    id: _Id
    property: str


_Slot = _Property | list[_Property]
"""A list where the callback's id has a wildcard."""


class _Call(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")

    output: str
    outputs: _Property | list[_Slot] = []
    inputs: list[_Slot] = []
    state: list[_Slot] = []
    changed: list[str] = Field(default=[], alias="changedPropIds")
    parsed_changed: list[_Id] = Field(default=[], alias="parsedChangedPropsIds")


def guard_callbacks(server: Flask, dashboard: Dash, prefix: str) -> None:
    @server.before_request
    def check() -> None:
        if request.method == "POST" and request.path == f"{prefix}_dash-update-component":
            call = _parsed(read_body(MOST_BYTES))
            callback = dashboard.callback_map.get(call.output) if call else None
            if not (call and callback and _suits(call, callback)):
                raise InputError("hosting.bad_callback", field="body")


def _parsed(body: bytes) -> _Call | None:
    # Parsed, a body of tiny values takes some thirty times its size.
    if sum(map(body.count, (b",", b"[", b"{"))) > MOST_VALUES:
        return None
    # Dash would inflate a compressed body out of this guard's sight.
    if not request.is_json or request.content_encoding:
        return None
    try:
        # This parser also refuses deep nesting and broken Unicode.
        return _Call.model_validate(from_json(body, allow_inf_nan=False))
    except ValueError:
        return None


def _suits(call: _Call, callback: Mapping[str, Any]) -> bool:
    if "callback" not in callback:
        return False  # It runs in the browser.
    declared, sent = callback["output"], call.outputs
    if not isinstance(declared, list):
        outputs_suit = _all_match([sent], [declared.to_dict()])
    else:
        outputs_suit = isinstance(sent, list) and _all_match(
            sent, [output.to_dict() for output in declared]
        )
    return (
        outputs_suit
        and _all_match(call.inputs, callback["inputs"])
        and _all_match(call.state, callback["state"])
        and all(_is_input(name, callback["inputs"]) for name in call.changed)
    )


def _is_input(name: str, declared: Sequence[Mapping[str, str]]) -> bool:
    text, _, changed = name.rpartition(".")
    try:
        own = _Property(id=_read_id(text), property=changed)
    except ValueError:
        return False
    return any(_matches(own, one) or _matches([own], one) for one in declared)


def _read_id(text: str) -> Any:
    return from_json(text) if text.startswith("{") else text


def _all_match(sent: Sequence[object], declared: Sequence[Mapping[str, str]]) -> bool:
    return len(sent) == len(declared) and all(map(_matches, sent, declared))


def _matches(slot: object, declared: Mapping[str, str]) -> bool:
    pattern = _read_id(declared["id"])
    takes_many = isinstance(pattern, dict) and any(
        value in (["ALL"], ["ALLSMALLER"]) for value in pattern.values()
    )
    return isinstance(slot, list) == takes_many and all(
        isinstance(own, _Property)
        # An output that several callbacks share has a suffix.
        and own.property.partition("@")[0] == declared["property"]
        and _fits(own.id, pattern)
        for own in (slot if isinstance(slot, list) else [slot])
    )


def _fits(sent: _Id, pattern: object) -> bool:
    if not (isinstance(sent, dict) and isinstance(pattern, dict)):
        return sent == pattern
    return sent.keys() == pattern.keys() and all(
        isinstance(value, list) or value == sent[key] for key, value in pattern.items()
    )
