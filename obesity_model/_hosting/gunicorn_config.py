"""For `gunicorn --config python:obesity_model._hosting.gunicorn_config app:server`."""

import logging
import re

from gunicorn.http import message

from obesity_model._hosting.settings import from_environment

_settings = from_environment()

bind = f"[{_settings.host}]" if ":" in _settings.host else _settings.host
bind += f":{_settings.port}"
workers = _settings.workers
threads = _settings.threads
worker_class = "obesity_model._hosting.gunicorn_worker.PacedWorker"
# A file sent by the kernel would escape the worker's limit on slow clients.
sendfile = False
preload_app = True
# Longer than the proxy's, so that it never sends a request down a closing connection.
keepalive = 75
graceful_timeout = 8
control_socket_disable = True
loglevel = "warning"

# A link takes up to 60 kB. The setting alone offers only 8 kB or no limit at all.
limit_request_line = message.MAX_REQUEST_LINE = 2**16


def _without_query(record: logging.LogRecord) -> bool:
    record.msg, record.args = re.sub(r"\?.*", "?", record.getMessage()), ()
    return True


def on_starting(arbiter: object) -> None:
    """A hook of gunicorn's. Its log of a bad request would quote the link."""
    logging.getLogger("gunicorn.error").addFilter(_without_query)


def post_worker_init(worker: object) -> None:
    """A hook of gunicorn's, called in each worker once it has the application."""
    from obesity_model._hosting.server import start_warm_up

    start_warm_up()
