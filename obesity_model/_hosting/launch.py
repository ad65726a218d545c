"""Serve from this process: with gunicorn, or with Waitress on Windows, which cannot fork."""

import socket
from collections.abc import Callable
from importlib.util import find_spec

from flask import Flask

from obesity_model._datasets.uploads.limits import MAX_BYTES, MEGABYTE
from obesity_model._hosting.server import create_app, start_warm_up
from obesity_model._hosting.settings import STALL_SECONDS, Settings
from obesity_model._messages import InputError


def serve(settings: Settings, announce: Callable[[str], None]) -> None:
    """Runs until it is stopped. `announce` is given the address once requests are accepted."""
    listener = _listen(settings)
    server = create_app(settings).server
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)
    host = f"[{host}]" if ":" in host else host
    announce(f"http://{host}:{listener.getsockname()[1]}{settings.prefix}")
    if find_spec("gunicorn"):
        _serve_with_gunicorn(server, listener)
    else:
        _serve_with_waitress(server, listener, settings)


def _listen(settings: Settings) -> socket.socket:
    """Done here so that a port in use is one clear line, whichever server follows."""
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server((settings.host, settings.port), family=family)
    except (OSError, TypeError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        raise InputError(
            "hosting.cannot_listen", host=settings.host, port=settings.port, reason=reason
        ) from None


def _serve_with_gunicorn(server: Flask, listener: socket.socket) -> None:
    from gunicorn.app.base import Application

    from obesity_model._hosting import gunicorn_config

    class Gunicorn(Application):  # type: ignore[misc]
        def load_config(self) -> None:
            self.load_config_from_module_name_or_filename(f"python:{gunicorn_config.__name__}")
            self.cfg.set("bind", f"fd://{listener.detach()}")

        def load(self) -> Flask:
            return server

    Gunicorn().run()


def _serve_with_waitress(server: Flask, listener: socket.socket, settings: Settings) -> None:
    import waitress

    start_warm_up()
    # Waitress reads a whole body first; these sizes keep a user's records off the disk.
    largest = MAX_BYTES + MEGABYTE
    waitress.serve(
        server,
        sockets=[listener],
        threads=settings.threads,
        max_request_body_size=largest,
        inbuf_overflow=largest,
        channel_timeout=STALL_SECONDS,
        cleanup_interval=STALL_SECONDS // 4,
        # Only while it reads ahead does it notice that a client has left.
        channel_request_lookahead=1,
        connection_limit=500,
    )
