"""Refuse a callback request that the page would never send. Dash trusts their shape.

The page's callbacks each have one output and plain ids. Keys that are not known here are refused,
because Dash acts on some of them; that is one reason why its minor version is bounded.
"""

from collections.abc import Mapping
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


class _Property(BaseModel):
    model_config = ConfigDict(strict=True)

    id: str
    property: str


class _Call(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")

    output: str
    outputs: _Property
    inputs: list[_Property]
    changed: list[str] = Field(default=[], alias="changedPropIds")
    parsed_changed: list[str] = Field(default=[], alias="parsedChangedPropsIds")


def guard_callbacks(server: Flask, dashboard: Dash, prefix: str) -> None:
    """Answer 400 to a body that does not have the shape of one of the dashboard's callbacks."""

    @server.before_request
    def check() -> None:
        if request.method == "POST" and request.path == f"{prefix}_dash-update-component":
            call = _parsed(read_body(MOST_BYTES))
            if not (call and _suits(call, dashboard.callback_map.get(call.output, {}))):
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
        return False  # There is none, or it runs in the browser.
    return (
        f"{call.outputs.id}.{call.outputs.property}" == call.output
        and [sent.model_dump() for sent in call.inputs] == callback["inputs"]
        and set(call.changed) <= {f"{sent.id}.{sent.property}" for sent in call.inputs}
    )
