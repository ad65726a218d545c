"""Pass each request through the scheduler, and tell one that must wait when to come back."""

import contextvars
import errno
import select
import socket
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from typing import Any, cast
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Response, jsonify, request
from werkzeug.exceptions import HTTPException

from obesity_model._hosting.lines import LONGEST_RETRY_SECONDS
from obesity_model._hosting.scheduler import Job, Scheduler
from obesity_model._messages import ENGLISH, LANGUAGES
from obesity_model._workload import CURRENT, AbandonedError, BusyError

PAGE_PATIENCE_SECONDS = 2
"""The page shows its place in line and asks again by itself."""
API_PATIENCE_SECONDS = 120
"""A script may not know to ask again, so it waits for nearly as long as the proxy allows."""
_OLDEST_TICKET_SECONDS = 900
_RESUMED_LANES = ("intervals", "wide_intervals")
"""In a full room, nearly every visitor is asking for these again and again."""
_CLIENT_CLOSED = 499


def schedule_requests(server: Flask, prefix: str, threads: int) -> None:
    """Call it before adding any hook that reads a body or computes."""
    scheduler = Scheduler(threads)
    application = server.wsgi_app

    def scheduled(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        is_api = environ.get("PATH_INFO", "").startswith(f"{prefix}api/")
        patience = API_PATIENCE_SECONDS if is_api else PAGE_PATIENCE_SECONDS
        since, _, lane = environ.get("HTTP_X_TICKET", "").partition(" ")
        is_page = environ["REQUEST_METHOD"] == "POST" and not is_api
        resumes = lane if is_page and lane in _RESUMED_LANES else None
        job = Job(scheduler, _ticket(since), patience, partial(_has_left, environ), resumes)
        return _run(job, application, environ, start_response)

    @server.before_request
    def wait_for_a_turn() -> None:
        is_static = request.path.startswith((f"{prefix}assets/", f"{prefix}_dash-component-"))
        if not is_static and request.endpoint != "health":
            cast(Job, CURRENT.get()).start()

    server.wsgi_app = scheduled  # type: ignore[method-assign]
    server.register_error_handler(BusyError, _come_back)
    server.register_error_handler(AbandonedError, lambda _: Response(status=_CLIENT_CLOSED))


def _run(
    job: Job, application: WSGIApplication, environ: WSGIEnvironment, start_response: StartResponse
) -> Iterable[bytes]:
    """The job ends when the answer is computed: at once, or for a stream with its last piece."""
    context = contextvars.copy_context()
    context.run(CURRENT.set, job)
    is_stream = False

    def start(status: str, headers: list[tuple[str, str]], *failure: Any) -> Any:
        nonlocal is_stream
        is_stream = status.startswith("200") and "Content-Length" not in dict(headers)
        return start_response(status, headers, *failure)

    def stream(pieces: Iterable[bytes]) -> Iterator[bytes]:
        try:
            yield b""
            yield from iter(partial(context.run, next, iter(pieces), None), None)
        except AbandonedError:
            # To end quietly would pass half a table off as whole.
            raise ConnectionResetError(errno.ECONNRESET, "The client has left") from None
        finally:
            try:
                context.run(getattr(pieces, "close", lambda: None))
            finally:
                job.finish()

    try:
        answer = context.run(application, environ, start)
    except BaseException:
        job.finish()
        raise
    if not is_stream:
        job.finish()
        return answer
    started = stream(answer)
    # Only a generator that has started cleans up when it is closed.
    next(started)
    return started


def _ticket(since: str) -> float:
    """When the client first asked. A time, unlike a number in line, holds on every worker."""
    now = time.time()
    with suppress(ValueError):
        ticket = float(since)
        if now - _OLDEST_TICKET_SECONDS < ticket < now:
            return ticket
    return now


def _has_left(environ: WSGIEnvironment) -> bool:
    if is_disconnected := environ.get("waitress.client_disconnected"):
        return bool(is_disconnected())
    connection = environ.get("gunicorn.socket")
    if connection is None:
        return False
    poll = select.poll()
    poll.register(connection, select.POLLIN)
    try:
        # A closed connection is ready to be read, and has nothing to read.
        return bool(poll.poll(0)) and not socket.socket.recv(connection, 1, socket.MSG_PEEK)
    except OSError:
        return True


def _come_back(error: BusyError) -> Response:
    _discard_body()
    code = request.args.get("lang") or request.accept_languages.best_match(LANGUAGES)
    reason = LANGUAGES.get(code or "", ENGLISH)("hosting.busy", place=error.place)
    response = jsonify(field="server", reason=reason, place=error.place)
    response.status_code = HTTPStatus.SERVICE_UNAVAILABLE
    response.headers["Retry-After"] = str(min(1 + error.place // 3, LONGEST_RETRY_SECONDS))
    response.headers["X-Ticket"] = f"{error.ticket} {cast(Job, CURRENT.get()).lane or ''}".strip()
    return response


def _discard_body() -> None:
    """A client that is still sending would see a broken connection in place of the answer."""
    with suppress(HTTPException):
        while request.stream.read(1 << 20):
            pass
