import gzip
import io
import json

import pytest
from dash import ALL, MATCH, Dash, Input, Output, State, ctx, html
from flask import Flask

from obesity_model import InputError
from obesity_model._api.errors import refusal
from obesity_model._datasets.uploads import packing
from obesity_model._hosting.callback_guard import MOST_BYTES, MOST_VALUES, guard_callbacks

PATH = "/_dash-update-component"
LEVER = {"id": {"kind": "lever", "at": 0}, "property": "title", "value": "b"}
CALL = {
    "output": "..one.title...two.title..",
    "outputs": [{"id": "one", "property": "title"}, {"id": "two", "property": "title"}],
    "inputs": [{"id": "area", "property": "title", "value": "a"}, [LEVER]],
    "state": [{"id": "data", "property": "title"}],
    "changedPropIds": ['{"at":0,"kind":"lever"}.title'],
    "parsedChangedPropsIds": [LEVER["id"]],
}


@pytest.fixture(scope="module")
def post():
    server = Flask(__name__)
    server.register_error_handler(InputError, refusal)
    app = Dash(__name__, server=server)
    app.layout = html.Div()
    inputs = Input("area", "title"), Input({"kind": "lever", "at": ALL}, "title")
    app.callback(Output("one", "title"), Output("two", "title"), *inputs, State("data", "title"))(
        lambda area, levers, data: (str(levers), str(ctx.triggered_id))
    )
    app.callback(
        Output({"kind": "note", "at": MATCH}, "title", allow_duplicate=True),
        Input({"kind": "lever", "at": MATCH}, "title"),
        prevent_initial_call=True,
    )(str)
    app.clientside_callback("x => x", Output("three", "title"), Input("area", "title"))
    guard_callbacks(server, app, "/")

    def send(body, **options):
        data = body if isinstance(body, bytes) else json.dumps(body)
        return server.test_client().post(
            PATH, data=data, **{"content_type": "application/json", **options}
        )

    send.outputs = list(app.callback_map)
    return send


def with_value(text):
    return json.dumps(CALL).encode().replace(b'"a"', text)


def test_the_pages_own_requests_pass(post):
    assert post(CALL).json["response"]["one"] == {"title": "['b']"}
    assert (
        post({**CALL, "inputs": [CALL["inputs"][0], []], "changedPropIds": []}).status_code == 200
    )
    shared_output = post.outputs[1]
    note = {"id": {"kind": "note", "at": 0}, "property": shared_output.rpartition(".")[2]}
    assert post({"output": shared_output, "outputs": note, "inputs": [LEVER]}).status_code == 200


def test_the_largest_packed_upload_passes(post):
    assert post(with_value(b'"%s"' % (b"x" * packing._MAX_TEXT))).status_code == 200


MALFORMED = {
    "empty": b"",
    "not an object": [],
    "no output": {},
    "deep": with_value(b"[" * 5000 + b"]" * 5000),
    "many values": with_value(b"[%s0]" % (b"0," * MOST_VALUES)),
    "NaN": with_value(b"NaN"),
    "long integer": with_value(b"9" * 5000),
    "broken Unicode": with_value(rb'"\ud800"'),
    "unknown output": {**CALL, "output": "none.title"},
    "output of the browser": {**CALL, "output": "three.title"},
    "too few outputs": {**CALL, "outputs": CALL["outputs"][:1]},
    "one output for two": {**CALL, "outputs": CALL["outputs"][0]},
    "swapped outputs": {**CALL, "outputs": CALL["outputs"][::-1]},
    "no state": {**CALL, "state": []},
    "one value for a list": {**CALL, "inputs": [CALL["inputs"][0], LEVER]},
    "a list for one value": {**CALL, "inputs": [CALL["inputs"][:1], [LEVER]]},
    "foreign id": {**CALL, "inputs": [CALL["inputs"][0], [{**LEVER, "id": {"kind": "lever"}}]]},
    "broken trigger": {**CALL, "changedPropIds": ["{.title"]},
    "foreign trigger": {**CALL, "changedPropIds": ["none.title"]},
    "a stream": {**CALL, "streamCancel": 1},
    **{f"{key} is {odd}": {**CALL, key: odd} for key in CALL for odd in (None, 1, [1], {"a": 1})},
}


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_request_is_refused(post, name):
    answer = post(MALFORMED[name])
    assert (answer.status_code, answer.json["field"]) == (400, "body")


def test_other_encodings_are_refused(post):
    packed = gzip.compress(json.dumps(CALL).encode())
    for body in (packed, CALL):
        assert post(body, headers={"Content-Encoding": "gzip"}).status_code == 400
    assert post(CALL, content_type="text/plain").status_code == 400


def test_the_size_limit_holds_with_or_without_a_declared_length(client):
    body = json.dumps(CALL).encode().ljust(MOST_BYTES + 100)
    assert client.post(PATH, data=body).status_code == 413
    chunked = {"wsgi.input_terminated": True, "HTTP_TRANSFER_ENCODING": "chunked"}
    answer = client.post(PATH, input_stream=io.BytesIO(body), environ_overrides=chunked)
    assert answer.status_code == 413


def test_the_dashboard_is_guarded(client, dashboard):
    assert dashboard.callback_map
    for output in dashboard.callback_map:
        assert client.post(PATH, json={"output": output}).status_code == 400
