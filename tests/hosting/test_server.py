import base64
import gzip
import hashlib
import re

import pytest
from flask_compress import flask_compress
from threadpoolctl import threadpool_info

from obesity_model import InputError
from obesity_model._hosting.settings import Settings, from_environment
from tests.hosting.pages import PLOTLY, linked_files

GZIP = {"Accept-Encoding": "gzip"}


@pytest.mark.parametrize("path", ["/", "/healthz", "/api/v1/areas", "/api/none", "/assets/none.js"])
def test_every_answer_has_the_security_headers(client, path):
    headers = client.get(path).headers
    assert headers["Referrer-Policy"] == "no-referrer"
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert headers["Cache-Control"] == "no-store"
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert "Set-Cookie" not in headers


def test_the_policy_allows_the_pages_own_scripts_and_no_others(client):
    page = client.get("/")
    sources = re.search(r"script-src ([^;]*)", page.headers["Content-Security-Policy"])[1]
    scripts = re.findall(r"<script(?![^>]*(?:src=|application/json))[^>]*>(.*?)</", page.text, re.S)
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()) for script in scripts)
    assert set(sources.split()) == {
        "'self'",
        *(f"'sha256-{digest.decode()}'" for digest in digests),
    }


def test_a_static_file_is_compressed_once(client, monkeypatch):
    plain = client.get(PLOTLY).data
    assert gzip.decompress(client.get(PLOTLY, headers=GZIP).data) == plain
    monkeypatch.delattr(flask_compress, "_compress_data")
    assert gzip.decompress(client.get(PLOTLY + "?again", headers=GZIP).data) == plain


def test_browsers_keep_static_files(client):
    for path in linked_files(client.get("/").text):
        if path.partition("?")[0].endswith((".js", ".css")):
            assert "immutable" in client.get(path, headers=GZIP).headers["Cache-Control"]
    unversioned = client.get(PLOTLY, headers=GZIP)
    assert unversioned.headers["Cache-Control"] == "no-cache"
    again = client.get(PLOTLY, headers={**GZIP, "If-None-Match": unversioned.headers["ETag"]})
    assert (again.status_code, again.data) == (304, b"")


@pytest.mark.parametrize("encoding", ["gzip", "br"])
def test_the_page_and_its_files_leave_room_for_a_first_answer(client, encoding):
    paths = ["/", "/_dash-layout", "/_dash-dependencies", *linked_files(client.get("/").text)]
    # A script fetches it, so the page does not link to it.
    paths.append(PLOTLY)
    answers = [client.get(path, headers={"Accept-Encoding": encoding}) for path in paths]
    # A first visit may take 2.5 MB in all.
    assert sum(len(answer.data) for answer in answers) < 2_400_000


def test_one_users_compressed_answer_is_not_given_to_another(client):
    for area in ("05", "08"):
        scenario = {"version": 1, "area": area, "method": "published"}
        answer = client.post("/api/v1/run?table=ratio", json=scenario, headers=GZIP)
        assert gzip.decompress(answer.data).splitlines()[1].startswith(area.encode())
    for path in ("/api/v1/areas", "/api/v1/openapi.json"):
        assert gzip.decompress(client.get(path, headers=GZIP).data) == client.get(path).data


def test_a_failure_shows_and_logs_no_user_text(client, monkeypatch, caplog):
    def fail(projection):
        raise RuntimeError(projection.scenario.name)

    monkeypatch.setattr("obesity_model._api.routes.notices", fail)
    answer = client.post("/api/v1/notices", json={"version": 1, "name": "confidential"})
    assert answer.status_code == 500
    assert "RuntimeError in /api/v1/notices" in caplog.text
    assert "confidential" not in caplog.text + answer.text


def test_a_failed_callback_logs_no_user_text(client, monkeypatch, caplog, capsys):
    def fail(request, *_):
        raise RuntimeError(request.query)

    def status(value):
        asked = {"id": "request", "property": "data", "value": value}
        outputs = {"id": "reply", "property": "data"}
        body = {"output": "reply.data", "outputs": outputs, "inputs": [asked]}
        return client.post("/_dash-update-component", json=body).status_code

    monkeypatch.setattr("obesity_model._dashboard.app.reply", fail)
    assert (status({"query": "confidential"}), status(["confidential"])) == (500, 400)
    assert "RuntimeError" in caplog.text
    assert "confidential" not in caplog.text + "".join(capsys.readouterr())


def test_debug_is_off_and_blas_has_one_thread(dashboard):
    assert not dashboard.server.debug
    assert all(pool["num_threads"] == 1 for pool in threadpool_info() if pool["user_api"] == "blas")


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("PREFIX", "obesidad", Settings(prefix="/obesidad/")),
        ("PREFIX", "//salud//obesidad", Settings(prefix="/salud/obesidad/")),
        ("PORT", "", Settings()),
        ("WORKERS", " 3 ", Settings(workers=3)),
        ("REDIS_URL", "redis://127.0.0.1/2", Settings(redis_url="redis://127.0.0.1/2")),
    ],
)
def test_settings_come_from_the_environment(name, text, expected, monkeypatch):
    monkeypatch.setenv(f"OBESITY_MODEL_{name}", text)
    assert from_environment() == expected


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("PREFIX", "/a/../b"),
        ("PREFIX", "/<path:x>"),
        ("PORT", "70000"),
        ("WORKERS", "0"),
        ("THREADS", "²"),
        ("REDIS_URL", "http://:secret@127.0.0.1"),
        ("REDIS_URL", "redis://127.0.0.1:secret"),
    ],
)
def test_a_bad_setting_is_named(name, text, monkeypatch):
    monkeypatch.setenv(f"OBESITY_MODEL_{name}", text)
    with pytest.raises(InputError, match=f"^OBESITY_MODEL_{name}: ") as caught:
        from_environment()
    assert "secret" not in str(caught.value)
