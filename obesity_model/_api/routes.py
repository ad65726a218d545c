"""The addresses under `api/v1`."""

import itertools
from collections.abc import Iterator
from http import HTTPStatus

from flask import Blueprint, Response, jsonify, request, url_for

from obesity_model._api.errors import refusal
from obesity_model._api.inputs import language, read_body, read_query
from obesity_model._api.openapi import MEDIA_TYPES, document
from obesity_model._exports.pieces import table_pieces
from obesity_model._messages import InputError
from obesity_model._scenario.schema import MOST_BYTES, Scenario
from obesity_model._service.areas import area_rows
from obesity_model._service.notices import health_notices, notices
from obesity_model._service.projection import Projection
from obesity_model._workload import heavy, transferring

api = Blueprint("api", __name__)

_FIRST_PIECES = 3
_METHODS = {"v1/run": "POST", "v1/notices": "POST", "v1/areas": "GET", "v1/openapi.json": "GET"}


@api.post("/v1/run")
def run() -> Response:
    """One table for the scenario in the body, sent piece by piece if it is long."""
    query = read_query("table", "format", "intervals", "lang")
    projection = _projection(intervals=query["intervals"] == "true")
    heavy("table")
    pieces = table_pieces(projection, query["table"], query["format"])
    # The first pieces are made now, while a failure can still set the status. A short table then
    # goes whole, so that a proxy can ask another replica if this one dies before it answers.
    first = list(itertools.islice(pieces, _FIRST_PIECES))
    is_whole = len(first) < _FIRST_PIECES
    body = "".join(first) if is_whole else _in_turns(itertools.chain(first, pieces))
    return Response(body, mimetype=MEDIA_TYPES[query["format"]])


@api.post("/v1/notices")
def scenario_notices() -> Response:
    """The sentences that the page and the command line give for the same scenario."""
    query, projection = read_query("table", "lang"), _projection(intervals=False)
    of_table = health_notices(projection) if query["table"] == "health" else []
    texts = map(language(), [*notices(projection), *of_table])
    return jsonify(list(dict.fromkeys(texts)))


@api.get("/v1/areas")
def areas() -> Response:
    """The built-in areas, each with its code, name, level and parent."""
    return jsonify(area_rows(_default_projection()))


@api.get("/v1/openapi.json")
def openapi() -> Response:
    """The OpenAPI document, with the prefix that this server is under."""
    prefix = request.path.removesuffix("api/v1/openapi.json")
    return jsonify(document(prefix, _default_projection().dataset.waves))


@api.route("/<path:path>", methods=["GET", "POST", "PUT", "PATCH", "DELETE"])
def unknown(path: str) -> Response:
    """Without this, the dashboard would answer with its page."""
    if path not in _METHODS:
        error = InputError("api.not_found", field="path", address=url_for(".openapi"))
        return refusal(error, HTTPStatus.NOT_FOUND)
    error = InputError("api.wrong_method", field="method", method=_METHODS[path])
    response = refusal(error, HTTPStatus.METHOD_NOT_ALLOWED)
    response.allow.add(_METHODS[path])
    return response


def _in_turns(pieces: Iterator[str]) -> Iterator[str]:
    for piece in pieces:
        with transferring():
            yield piece


def _default_projection() -> Projection:
    return Projection(Scenario(), intervals=False)


def _projection(*, intervals: bool) -> Projection:
    return Projection(Scenario.from_json(read_body(MOST_BYTES)), intervals=intervals)
