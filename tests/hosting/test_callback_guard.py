import gzip
import io
import json

import pytest
from dash import Dash, Input, Output, html
from flask import Flask

from obesity_model import InputError
from obesity_model._api.errors import refusal
from obesity_model._datasets.uploads import packing
from obesity_model._hosting.callback_guard import MOST_BYTES, MOST_VALUES, guard_callbacks

PATH = "/_dash-update-component"
ASKED = {"id": "request", "property": "data", "value": "a"}
CALL = {
    "output": "reply.data",
    "outputs": {"id": "reply", "property": "data"},
    "inputs": [ASKED],
    "changedPropIds": ["request.data"],
    "parsedChangedPropsIds": ["request.data"],
}


@pytest.fixture(scope="module")
def post():
    server = Flask(__name__)
    server.register_error_handler(InputError, refusal)
    app = Dash(__name__, server=server)
    app.layout = html.Div()
    app.callback(Output("reply", "data"), Input("request", "data"))(lambda asked: len(asked))
    app.clientside_callback("x => x", Output("drawn", "data"), Input("request", "data"))
    guard_callbacks(server, app, "/")

    def send(body, **options):
        data = body if isinstance(body, bytes) else json.dumps(body)
        return server.test_client().post(
            PATH, data=data, **{"content_type": "application/json", **options}
        )

    return send


def with_value(text):
    return json.dumps(CALL).encode().replace(b'"a"', text)


def test_the_pages_own_requests_pass(post):
    assert post(CALL).json["response"]["reply"] == {"data": 1}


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
    "output of the browser": {
        **CALL,
        "output": "drawn.data",
        "outputs": {"id": "drawn", "property": "data"},
    },
    "another output": {**CALL, "outputs": {"id": "drawn", "property": "data"}},
    "a list of outputs": {**CALL, "outputs": [CALL["outputs"]]},
    "no input": {**CALL, "inputs": []},
    "two inputs": {**CALL, "inputs": [ASKED, ASKED]},
    "a list for one input": {**CALL, "inputs": [[ASKED]]},
    "foreign id": {**CALL, "inputs": [{**ASKED, "id": {"kind": "lever"}}]},
    "state": {**CALL, "state": [ASKED]},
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


def test_the_dashboard_is_guarded_and_has_only_callbacks_that_the_guard_knows(client, dashboard):
    on_server = {key: entry for key, entry in dashboard.callback_map.items() if "callback" in entry}
    assert on_server
    for output, callback in on_server.items():
        assert isinstance(callback["output"], Output)
        assert not callback["state"]
        assert "{" not in output + "".join(asked["id"] for asked in callback["inputs"])
        assert client.post(PATH, json={"output": output}).status_code == 400
