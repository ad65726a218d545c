"""Nobody waits for another's heavy work or slow connection, on a real gunicorn.

Nothing here is timed. Heavy requests are held in the middle of their work until the test opens a
gate, so a light request that waited for one of them would never finish.
"""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest

from obesity_model._datasets.uploads.limits import MAX_BYTES
from tests.browser.visitor import Visitor
from tests.hosting import clients
from tests.hosting.crowd import Change, policy_bars, with_cut, with_tax
from tests.hosting.surveys import survey_file
from tests.hosting.tab import Tab, callback_body, link
from tests.support import http, running_server

pytestmark = pytest.mark.slow

GATE = """
import pathlib, time
from obesity_model._hosting import admission, gunicorn_worker, scheduler

folder, checkpoint = pathlib.Path({folder!r}), scheduler.Job.checkpoint
admission.PAGE_PATIENCE_SECONDS = 0
renew = gunicorn_worker.PacedSocket.renew

def held(job):
    # The first checkpoint is in `heavy` itself. Later ones are inside the work.
    job.passed = getattr(job, "passed", 0) + bool(job._lane)
    marker = folder / f"held-{{job._lane}}"
    try:
        while job.passed > 1 and (folder / f"closed-{{job._lane}}").exists():
            marker.touch()
            checkpoint(job)
            time.sleep(0.05)
    except scheduler.AbandonedError:
        marker.unlink()
        (folder / "abandoned").touch()
        raise
    marker.unlink(missing_ok=True)
    checkpoint(job)

def renewed(connection):
    gunicorn_worker.STALL_SECONDS = 0.3 if (folder / "impatient").exists() else 600
    renew(connection)

scheduler.Job.checkpoint, gunicorn_worker.PacedSocket.renew = held, renewed
"""
SHORT = {"end_year": 2029}


@pytest.fixture(scope="module")
def gated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gates")
    with running_server(folder, before=GATE.format(folder=str(folder))) as server:
        server.folder = folder
        yield server


@pytest.fixture
def server(gated):
    yield gated
    open_gates(gated)
    (gated.folder / "impatient").unlink(missing_ok=True)
    assert "Traceback" not in gated.output


def close_gates(server, *lanes):
    for lane in lanes:
        (server.folder / f"closed-{lane}").touch()


def open_gates(server):
    for gate in server.folder.glob("closed-*"):
        gate.unlink()


def held_lanes(server):
    return {marker.name.removeprefix("held-") for marker in server.folder.glob("held-*")}


def assert_light_requests_finish(server, percent):
    assert http.get(server.url + "healthz", timeout=60).json() == {"status": "ok"}
    assert http.get(server.url, timeout=60).ok
    with Tab(server.url) as tab:
        department = Change.of_tax("19", percent).make(tab)
        country = Change.of_rate("CO", percent)
        country.plotted.append(policy_bars(tab.call("reply", link(country.before), country.event)))
    assert department.is_right()
    assert department.seconds_to_intervals
    assert country.is_right()
    assert tab.places == []


def test_light_requests_finish_while_heavy_ones_are_held_open(server):
    def in_a_tab(request):
        with Tab(server.url) as tab:
            return request(tab)

    table = with_tax("08", 15).replace(**SHORT).to_json().encode()
    requests = {
        "wide_intervals": lambda tab: tab.call("refined", link(with_cut("CO", 7).replace(**SHORT))),
        "export": lambda tab: tab.download(with_tax("05", 15).replace(**SHORT)),
        "seek": lambda tab: tab.seek(with_cut("76", 15).replace(**SHORT), 22),
        "upload": lambda tab: tab.fetch("upload?name=a.csv", survey_file(600_000)),
        "table": lambda tab: tab.fetch("api/v1/run?table=ratio", table),
    }
    close_gates(server, *requests)
    with ThreadPoolExecutor(20) as pool:
        try:
            heavy = {lane: pool.submit(in_a_tab, request) for lane, request in requests.items()}
            tables = [pool.submit(in_a_tab, requests["table"]) for _ in range(15)]
            server.wait_until(lambda: held_lanes(server) == set(requests))
            assert_light_requests_finish(server, 11)
            assert not any(request.done() for request in [*heavy.values(), *tables])
        finally:
            open_gates(server)
    answers = {lane: request.result() for lane, request in heavy.items()}
    assert answers["wide_intervals"]["complete"]
    assert answers["export"]["name"].endswith(".pdf")
    assert any(json.loads(line).get("pack") for line in answers["upload"].splitlines())
    assert {request.result() for request in tables} == {answers["table"]}


def test_the_excess_gets_a_place_in_line_and_work_stops_when_its_visitor_leaves(server):
    address, scenario = server.url + "_dash-update-component", with_cut("05", 33).replace(**SHORT)
    body = callback_body("refined", query=link(scenario))
    close_gates(server, "intervals")
    with clients.unread(address, body):
        server.wait_until(lambda: held_lanes(server) == {"intervals"})
        first = http.post(address, json=body, headers={"Accept-Language": "es-CO"})
        second = http.post(address, json=body)
        again = http.post(address, json=body, headers={"X-Ticket": first.headers["X-Ticket"]})
    assert (first.status_code, first.headers["Retry-After"]) == (503, "1")
    assert [answer.json()["place"] for answer in (first, second, again)] == [1, 2, 1]
    assert "número 1" in first.json()["reason"]
    assert "number 2" in second.json()["reason"]
    # The gate is still closed, so only the closed connection can have ended the work.
    server.wait_until(lambda: not held_lanes(server))


def test_the_page_shows_its_place_asks_again_and_lets_go_when_it_moves_on(server, browser):
    user, scenario = Visitor(browser, server.url, "en"), with_cut("08", 34).replace(**SHORT)
    body = callback_body("refined", query=link(scenario.replace(area="13")))
    (server.folder / "abandoned").unlink(missing_ok=True)
    close_gates(server, "intervals")
    with clients.unread(server.url + "_dash-update-component", body):
        server.wait_until(lambda: held_lanes(server))
        user.page.goto(f"{server.url}?{link(scenario)}")
        user.page.wait_for_selector("#line:has-text('in line')")
    abandoned = server.folder / "abandoned"
    user.until(abandoned.exists)
    abandoned.unlink()
    # The lane is free, and the page comes back by itself to take it.
    user.until(lambda: held_lanes(server))
    user.slider("overweight_to_obese").press("ArrowLeft")
    user.until(abandoned.exists)
    open_gates(server)
    assert user.ready().text("#line") == ""
    user.context.close()


def test_an_upload_waits_unread_for_room_and_is_refused_at_one_byte_over(server):
    address = server.url + "upload?name=a.csv"
    with (
        clients.stalled_upload(server.url, MAX_BYTES),
        clients.stalled_upload(server.url, MAX_BYTES // 2),
    ):
        # The whole body is sent before the answer is read, as a browser does.
        server.wait_until(lambda: http.post(address, data=bytes(3_000_000)).status_code == 503)
        assert http.post(address, data=b"year,sex").status_code == 200
    assert http.post(address, data=bytes(3_000_000)).status_code == 200
    with clients.stalled_upload(server.url, MAX_BYTES + 1) as connection:
        assert connection.recv(12) == b"HTTP/1.1 413"


def test_stalled_clients_hold_up_nobody(server):
    stalls = (clients.stalled_head, clients.stalled_upload, clients.stalled_download)
    with ExitStack() as stack:
        for stall, count in zip(stalls, (16, 16, 8), strict=True):
            for _ in range(count):
                stack.enter_context(stall(server.url))
        assert_light_requests_finish(server, 12)
        scenario = {"version": 1, "area": "05", "end_year": 2020}
        assert http.post(server.url + "api/v1/run?table=ratio", json=scenario, timeout=60).ok


@pytest.mark.parametrize("stall", [clients.stalled_head, clients.stalled_upload])
def test_a_client_that_stops_sending_is_dropped(server, stall):
    (server.folder / "impatient").touch()
    with stall(server.url) as connection, suppress(ConnectionResetError):
        assert connection.recv(100) == b""
