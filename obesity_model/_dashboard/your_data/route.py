"""`POST upload`: the body is a file, and the answer is lines of JSON, sent as the work goes on.

The first lines have a `stage` and the share of it `done`, or null where that is unknown. Then one
has the `review` to show, and the `pack` if the file can be used. With three or more waves, a last
line has the `backtest`. The file stays in memory.
"""

import json
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context
from http import HTTPStatus
from typing import Any

import flask

from obesity_model._api.inputs import TooLargeError, language, read_body
from obesity_model._dashboard.backtest import backtest_card
from obesity_model._dashboard.components import box, text
from obesity_model._dashboard.your_data.reading import Reading, too_large
from obesity_model._dashboard.your_data.review import refusal, review
from obesity_model._messages import Language, Message
from obesity_model._service.backtest import can_backtest
from obesity_model._service.survey_files import limits
from obesity_model._workload import AbandonedError, heavy

_SECONDS_BETWEEN_LINES = 0.15


def upload() -> flask.Response:
    """Answers 413 for a body over the limit, and 503 while other uploads have the turn."""
    say, query = language(), flask.request.args
    try:
        reading = Reading(read_body(limits.MAX_BYTES), query)
    except TooLargeError:
        line = _line(review=refusal(say, too_large()))
        return _response(line, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    heavy("upload")
    lines = _lines(say, reading, query.get("kind"), query.get("wanted"))
    return _response(flask.stream_with_context(lines), HTTPStatus.OK)


def _response(lines: Any, status: int) -> flask.Response:
    # Nothing compresses this type, and the header tells nginx to pass each line on at once.
    return flask.Response(lines, status, {"X-Accel-Buffering": "no"}, "application/x-ndjson")


def _lines(say: Language, reading: Reading, kind: str | None, wanted: str | None) -> Iterator[str]:
    slot = "review"
    try:
        yield from _progress(reading)
        tested = reading.dataset if reading.dataset and can_backtest(reading.dataset) else None
        waiting = tested and box("slab", text("small", say("backtest.running")), role="status")
        yield _line(review=review(say, reading, kind, wanted), pack=reading.pack, backtest=waiting)
        if tested:
            slot = "backtest"
            yield _line(backtest=backtest_card(say, tested))
    except AbandonedError:
        return
    except Exception:
        # Left to the web server, the error's message would be logged, and it may quote the file.
        flask.current_app.log_exception(sys.exc_info())
        failure = refusal(say, Message("your_data.failed"))
        yield _line(review=failure) if slot == "review" else _line(backtest=None)


def _progress(reading: Reading) -> Iterator[str]:
    with ThreadPoolExecutor(1) as worker:
        work = worker.submit(copy_context().run, reading.run)
        try:
            while True:
                yield _line(stage=reading.stage, done=reading.done)
                if wait([work], _SECONDS_BETWEEN_LINES).done:
                    break
        finally:
            # If the browser has left, the reader stops at its next report.
            reading.abandoned = True
    work.result()


def _line(**fields: object) -> str:
    return json.dumps(fields, default=lambda component: component.to_plotly_json()) + "\n"
