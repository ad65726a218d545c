"""The Dash application: the page's frame, and the two callbacks that fill it."""

import re
from collections.abc import Callable
from typing import Any

import flask
from dash import Dash, Input, Output
from pydantic import ValidationError

from obesity_model._dashboard.frame import skeleton
from obesity_model._dashboard.preview import preview
from obesity_model._dashboard.replies import opened, refinement, reply
from obesity_model._dashboard.visit import Request
from obesity_model._dashboard.your_data.route import upload
from obesity_model._messages import LANGUAGES, SPANISH, InputError, Language
from obesity_model._resources import ASSETS

_INDEX = """<!DOCTYPE html>
<html lang="LANGUAGE" data-prefix="PREFIX" data-built="BUILT">
<head>{%metas%}<title>{%title%}</title>
<link rel="icon" href="PREFIXassets/icon.svg" type="image/svg+xml">{%css%}</head>
<body data-state="busy">{%app_entry%}{%config%}{%scripts%}{%renderer%}
<link rel="preload" as="script" href="PREFIXassets/vendor/plotly.min.js?m=BUILT"></body>
</html>"""

# Dash loads these for every app. This one uses none, and on a slow line they take half a second.
_UNUSED_SCRIPTS = re.compile(
    r'<script src="[^"]*/dash/(dcc/|dash_table/|deps/polyfill)[^>]*></script>'
)


class _Dashboard(Dash):
    def interpolate_index(self, **parts: str) -> str:  # type: ignore[override]
        """Dash's page, with the answer already in it for a browser that is still loading."""
        prefix, request = self.config.url_base_pathname, flask.request
        path = request.path.removeprefix(prefix).rstrip("/")[:200]
        asked = Request(path=path, query=request.query_string.decode(errors="replace"))
        page = opened(asked, prefix, _preferred())
        parts["scripts"] = _UNUSED_SCRIPTS.sub("", parts["scripts"])
        index: str = super().interpolate_index(**parts)  # type: ignore[no-untyped-call]
        # The preview holds users' words, so it goes in after the template has been filled.
        index = index.replace("LANGUAGE", page.say.code, 1)
        return index.replace(parts["app_entry"], preview(page) + parts["app_entry"], 1)


def create_dashboard(server: flask.Flask, prefix: str) -> Dash:
    """`prefix` starts and ends with a slash."""
    # As Dash does for its assets, a version in the address lets browsers keep Plotly.
    built = max(path.stat().st_mtime for path in (ASSETS / "vendor").glob("*.js"))
    app = _Dashboard(
        __name__,
        server=server,  # type: ignore[arg-type]
        url_base_pathname=prefix,
        assets_folder=str(ASSETS),
        assets_path_ignore=["vendor"],
        index_string=_INDEX.replace("BUILT", str(built)).replace("PREFIX", prefix),
        title=SPANISH("page.product"),
        update_title="",
        on_error=_pass_on,
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
    )
    app.layout = skeleton()
    server.add_url_rule(f"{prefix}upload", view_func=upload, methods=["POST"])
    _connect(app, "request", "reply", lambda asked: reply(asked, prefix, _preferred()))
    _connect(app, "refinement", "refined", lambda asked: refinement(asked, prefix, _preferred()))
    return app


def warm_up() -> None:
    """Run the opening scenario before anyone asks for it."""
    refinement(Request(), "/", SPANISH)


def _connect(app: Dash, asked: str, answered: str, answer: Callable[[Request], Any]) -> None:
    @app.callback(Output(answered, "data"), Input(asked, "data"), prevent_initial_call=True)
    def _(fields: object) -> Any:
        try:
            request = Request.model_validate(fields)
        except ValidationError:
            raise InputError("page.bad_request", field="request") from None
        return answer(request)


def _pass_on(error: Exception) -> None:
    """With no handler, Dash prints the error's message, which may quote a user."""
    raise error


def _preferred() -> Language:
    """The browser's language if it is one of ours, and Spanish otherwise."""
    tags = (tag.partition("-")[0].lower() for tag, _ in flask.request.accept_languages)
    return LANGUAGES.get(next(tags, ""), SPANISH)
