"""Compress every answer; a static file only once, and let browsers keep it."""

import hashlib
import threading
from http import HTTPStatus

from cachetools import LRUCache
from flask import Flask, Response, g, request
from flask_compress import Compress

_MOST_BYTES = 16_000_000
_YEAR_SECONDS = 365 * 24 * 3600


class _CompressedFiles:
    """Flask-Compress offers it every answer, as "encoding;key". Only static files have a key."""

    def __init__(self) -> None:
        self._files: LRUCache[str, bytes] = LRUCache(_MOST_BYTES, len)
        self._lock = threading.Lock()

    def get(self, key: str) -> bytes | None:
        with self._lock:
            return self._files.get(key)

    def set(self, key: str, value: bytes) -> None:
        if not key.endswith(";"):
            with self._lock:
                self._files[key] = value


def add_compression(server: Flask, prefix: str) -> None:
    """Brotli or gzip, whichever the client takes. Streams are compressed as they go."""
    server.config.update(
        COMPRESS_REGISTER=False,
        COMPRESS_ALGORITHM=["br", "gzip"],
        COMPRESS_ALGORITHM_STREAMING=["br", "gzip"],
        COMPRESS_LEVEL=5,
        COMPRESS_BR_LEVEL=6,
        COMPRESS_CACHE_BACKEND=_CompressedFiles,
        COMPRESS_CACHE_KEY=lambda _: g.get("file_digest", ""),
    )
    compress = Compress(server)
    compress.compress_mimetypes_set |= {"text/csv", "application/geo+json"}
    static_folders = (f"{prefix}assets/", f"{prefix}_dash-component-suites/")

    @server.after_request
    def compressed(response: Response) -> Response:
        if response.status_code != HTTPStatus.OK:
            return response
        is_static = request.path.startswith(static_folders) and response.mimetype != "text/html"
        if is_static:
            _mark_static(response)
        response = compress.after_request(response)
        if is_static:
            response.make_conditional(request)
        return response


def _mark_static(response: Response) -> None:
    """Name a file by its content, which is the same on every replica and under every address."""
    response.direct_passthrough = False
    g.file_digest = hashlib.sha256(response.get_data()).hexdigest()[:32]
    response.set_etag(g.file_digest, weak=True)
    # Dash puts a file's version in its address: as `?m=` for assets, and in the name otherwise.
    versioned = "m" in request.args or response.cache_control.max_age
    lasting = f"public, max-age={_YEAR_SECONDS}, immutable"
    response.headers["Cache-Control"] = lasting if versioned else "no-cache"
