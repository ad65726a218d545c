"""The Dash application: two callbacks on the server, and the browser's side of each."""

from collections.abc import Callable
from typing import Any

import flask
from dash import ClientsideFunction, Dash, Input, Output
from pydantic import ValidationError

from obesity_model._dashboard.frame import skeleton
from obesity_model._dashboard.replies import refinement, reply
from obesity_model._dashboard.visit import Request
from obesity_model._dashboard.your_data.route import upload
from obesity_model._messages import LANGUAGES, SPANISH, InputError, Language
from obesity_model._resources import ASSETS
from obesity_model._scenario.schema import Scenario
from obesity_model._service.projection import Projection

_INDEX = """<!DOCTYPE html>
<html lang="es" data-prefix="PREFIX">
<head>{%metas%}<title>{%title%}</title>
<link rel="icon" href="PREFIXassets/icon.svg" type="image/svg+xml">{%css%}</head>
<body data-state="busy">{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""


def create_dashboard(server: flask.Flask, prefix: str) -> Dash:
    """`prefix` starts and ends with a slash."""
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        url_base_pathname=prefix,
        assets_folder=str(ASSETS),
        index_string=_INDEX.replace("PREFIX", prefix),
        title=SPANISH("page.product"),
        update_title="",
        on_error=_pass_on,
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
    )
    app.layout = skeleton()
    server.add_url_rule(f"{prefix}upload", view_func=upload, methods=["POST"])
    _connect(app, "request", "reply", lambda own: reply(own, prefix, _preferred()))
    _connect(app, "refinement", "refined", lambda own: refinement(own, prefix, _preferred()))
    return app


def warm_up() -> None:
    """Run the opening scenario before anyone asks for it."""
    Projection(Scenario()).outcome()


def _connect(app: Dash, asked: str, answered: str, answer: Callable[[Request], Any]) -> None:
    @app.callback(Output(answered, "data"), Input(asked, "data"), prevent_initial_call=True)
    def _(fields: object) -> Any:
        try:
            request = Request.model_validate(fields)
        except ValidationError:
            raise InputError("page.bad_request", field="request") from None
        return answer(request)

    listener = ClientsideFunction("obesity", answered)
    app.clientside_callback(listener, Input(answered, "data"))  # type: ignore[no-untyped-call]


def _pass_on(error: Exception) -> None:
    """With no handler, Dash prints the error's message, which may quote a user."""
    raise error


def _preferred() -> Language:
    """The browser's language if it is one of ours, and Spanish otherwise."""
    tags = (tag.partition("-")[0].lower() for tag, _ in flask.request.accept_languages)
    return LANGUAGES.get(next(tags, ""), SPANISH)
