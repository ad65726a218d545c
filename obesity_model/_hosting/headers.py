"""Headers that tell a browser what the page may do."""

from collections.abc import Sequence

from flask import Flask, Response


def add_security_headers(server: Flask, script_hashes: Sequence[str]) -> None:
    """`script_hashes` are those of Dash's inline scripts, the only ones that may run."""
    policy = {
        "default-src": "'self'",
        "script-src": " ".join(["'self'", *script_hashes]),
        # Plotly and Mantine write their styles into the page.
        "style-src": "'self' 'unsafe-inline'",
        # Plotly draws a PNG by way of a blob.
        "img-src": "'self' data: blob:",
        "object-src": "'none'",
        "base-uri": "'none'",
        "form-action": "'self'",
        "frame-ancestors": "'none'",
    }
    headers = {
        "Content-Security-Policy": "; ".join(map(" ".join, policy.items())),
        "Cross-Origin-Opener-Policy": "same-origin",
        "Cross-Origin-Resource-Policy": "same-origin",
        "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
        # The address holds the scenario, with its author's words.
        "Referrer-Policy": "no-referrer",
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "DENY",
    }

    @server.after_request
    def secure(response: Response) -> Response:
        response.headers.update(headers)
        response.headers.setdefault("Cache-Control", "no-store")
        return response
