"""`POST upload`: the body is a file, and the answer is lines of JSON, sent as the work goes on.

Each line but the last has a `stage` and the share of it `done`, or null where that is unknown. The
last has the `review` to show, and the `pack` if the file can be used. The file stays in memory.
"""

import json
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from http import HTTPStatus
from typing import Any

import flask
from werkzeug.exceptions import RequestEntityTooLarge

from obesity_model._dashboard.your_data.reading import Reading, too_large
from obesity_model._dashboard.your_data.review import refusal, review
from obesity_model._datasets.uploads.limits import MAX_BYTES
from obesity_model._messages import ENGLISH, LANGUAGES, Language, Message

_SECONDS_BETWEEN_LINES = 0.15


def upload() -> flask.Response:
    request, settings = flask.request, flask.request.args
    say = LANGUAGES.get(settings.get("lang", ""), ENGLISH)
    # A body of undeclared length is cut at the limit. The reader refuses that one byte too many.
    request.max_content_length = MAX_BYTES + 1
    try:
        reading = Reading(request.get_data(), settings.get("name", ""), settings.get("options"))
    except RequestEntityTooLarge:
        line = _line(review=refusal(say, too_large()))
        return _response(line, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    lines = _lines(say, reading, settings.get("kind"), settings.get("wanted"))
    return _response(flask.stream_with_context(lines), HTTPStatus.OK)


def _response(lines: Any, status: int) -> flask.Response:
    # Nothing compresses this type, and the header tells nginx to pass each line on at once.
    return flask.Response(lines, status, {"X-Accel-Buffering": "no"}, "application/x-ndjson")


def _lines(say: Language, reading: Reading, kind: str | None, wanted: str | None) -> Iterator[str]:
    with ThreadPoolExecutor(1) as worker:
        work = worker.submit(reading.run)
        try:
            while True:
                yield _line(stage=reading.stage, done=reading.done)
                if wait([work], _SECONDS_BETWEEN_LINES).done:
                    break
        finally:
            # If the browser has left, the reader stops at its next report.
            reading.abandoned = True
    try:
        work.result()
        last = _line(review=review(say, reading, kind, wanted), pack=reading.pack)
    except Exception:
        # Left to the web server, the error's message would be logged, and it may quote the file.
        flask.current_app.log_exception(sys.exc_info())
        last = _line(review=refusal(say, Message("your_data.failed")))
    yield last


def _line(**fields: object) -> str:
    return json.dumps(fields, default=lambda component: component.to_plotly_json()) + "\n"
