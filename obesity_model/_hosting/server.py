"""Put the dashboard and the API on one Flask server."""

import os
import sys
import threading
import traceback
from typing import Any

from dash import Dash
from flask import Flask, Response, jsonify, redirect, request
from threadpoolctl import threadpool_limits
from werkzeug.wrappers import Response as Redirect

from obesity_model._api.errors import refusal
from obesity_model._api.routes import api
from obesity_model._dashboard.app import create_dashboard, warm_up
from obesity_model._hosting.admission import schedule_requests
from obesity_model._hosting.callback_guard import guard_callbacks
from obesity_model._hosting.compression import add_compression
from obesity_model._hosting.headers import add_security_headers
from obesity_model._hosting.heap import configure_heap, settle_heap
from obesity_model._hosting.settings import Settings
from obesity_model._messages import InputError
from obesity_model._scenario.schema import MOST_BYTES
from obesity_model._service import cache

# How long a thread may keep another waiting. A request hands over hundreds of times, so at
# Python's 5 ms it would crawl beside heavy work that is between two checkpoints.
_SWITCH_SECONDS = 0.0005


class _Server(Flask):
    def log_exception(self, exc_info: Any) -> None:
        """Where it failed, but not the error's message, which may quote a user."""
        kind, _, trace = exc_info
        stack = "".join(traceback.format_tb(trace))
        self.logger.error("%s in %s\n%s", kind.__name__, request.url_rule, stack)


def create_app(settings: Settings) -> Dash:
    """The Flask server is the result's `server`."""
    _use_one_blas_thread()
    configure_heap()
    sys.setswitchinterval(_SWITCH_SECONDS)
    cache.configure(settings.redis_url)
    prefix = settings.prefix
    server = _Server(__name__, static_folder=None)
    # A route that takes larger bodies raises the limit for itself.
    server.config.update(DEBUG=False, MAX_CONTENT_LENGTH=MOST_BYTES)
    server.register_error_handler(InputError, refusal)
    server.register_blueprint(api, url_prefix=f"{prefix}api")
    _add_entrances(server, prefix)
    dashboard = create_dashboard(server, prefix)
    schedule_requests(server, prefix, settings.threads)
    guard_callbacks(server, dashboard, prefix)
    add_security_headers(server, dashboard.csp_hashes())
    add_compression(server, prefix)
    return dashboard


def start_warm_up() -> None:
    """Call it in the process that serves: a thread does not survive a fork."""

    def prepare() -> None:
        warm_up()
        settle_heap()

    threading.Thread(target=prepare, name="warm-up", daemon=True).start()


def _use_one_blas_thread() -> None:
    """The arrays are small, so more threads only compete with other requests."""
    threadpool_limits(1, user_api="blas")
    # SciPy's copy of the library may be loaded later.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"


def _add_entrances(server: Flask, prefix: str) -> None:
    def health() -> Response:
        return jsonify(status="ok")

    def to_dashboard() -> Redirect:
        # Relative, since only the proxy knows the public scheme and host.
        query = request.query_string.decode(errors="replace")
        return redirect(f"{prefix}?{query}" if query else prefix)

    server.add_url_rule("/healthz", view_func=health)
    if prefix != "/":
        server.add_url_rule(f"{prefix}healthz", view_func=health)
        for path in ("/", prefix.rstrip("/")):
            server.add_url_rule(path, view_func=to_dashboard)
