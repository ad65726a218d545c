import io
import itertools
import json
import signal
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from obesity_model import run
from obesity_model._datasets.uploads.limits import MAX_BYTES
from obesity_model._hosting import callback_guard
from obesity_model._scenario.link import LONGEST_LINK
from tests.browser.tasks import bars_with_policy, expected_bars, walk_main_path
from tests.browser.visitor import Visitor
from tests.hosting.cluster import PREFIX
from tests.hosting.crowd import crowd
from tests.hosting.pages import linked_files
from tests.support import http

pytestmark = pytest.mark.slow

_values = itertools.count(50)


def new_scenarios(count=3):
    lever = {"rate": "overweight_to_obese", "change": "scale", "start": 2027}
    return [
        {
            "version": 1,
            "area": "05",
            "end_year": 2030,
            "levers": [{**lever, "value": next(_values) / 100}],
        }
        for _ in range(count)
    ]


def assert_right(url, scenarios):
    def ask(scenario):
        return http.post(url + "api/v1/run?table=ratio", json=scenario, timeout=60)

    with ThreadPoolExecutor(len(scenarios)) as users:
        answers = list(users.map(ask, scenarios))
    for scenario, answer in zip(scenarios, answers, strict=True):
        assert answer.status_code == 200
        table = pd.read_csv(io.StringIO(answer.text), dtype={"area": str})
        pd.testing.assert_frame_equal(table, run(scenario).ratio, check_dtype=False, rtol=1e-6)


def test_the_page_and_its_files_come_under_the_prefix(cluster):
    origin = cluster.url.removesuffix(PREFIX)
    files = linked_files(http.get(cluster.url).text)
    assert files
    for path in files:
        assert path.startswith(PREFIX)
        assert http.get(origin + path).status_code == 200
    for path in ("/healthz", PREFIX + "healthz"):
        assert http.get(origin + path).json() == {"status": "ok"}
    assert http.get(cluster.url + "api/v1/openapi.json").json()["servers"] == [{"url": PREFIX[:-1]}]


@pytest.mark.parametrize("path", ["/", PREFIX[:-1], PREFIX])
def test_the_longest_link_reaches_the_page(cluster, path):
    query = "?name=".ljust(LONGEST_LINK + 1, "x")
    page = http.get(cluster.url.removesuffix(PREFIX) + path + query)
    assert (page.status_code, page.url) == (200, cluster.url + query)


def test_one_instance_uses_what_the_other_stored(cluster):
    scenarios, statistics = new_scenarios(1), cluster.redis.client.info
    assert_right(cluster.instances[0].url, scenarios)
    hits = statistics("stats")["keyspace_hits"]
    assert_right(cluster.instances[1].url, scenarios)
    assert statistics("stats")["keyspace_hits"] > hits


def test_large_bodies_reach_the_application_without_touching_the_disk(cluster):
    padding = b" " * (callback_guard.MOST_BYTES - 2)
    answer = http.post(cluster.url + "_dash-update-component", data=b"{}" + padding)
    assert (answer.status_code, answer.json()["field"]) == (400, "body")
    survey = http.post(cluster.url + "upload", data=bytes(MAX_BYTES))
    assert survey.status_code == 200
    assert "review" in json.loads(survey.text.splitlines()[-1])


@pytest.mark.parametrize("size", [300_000, 1_100_000])
def test_too_large_a_body_is_refused_in_json(cluster, size):
    answer = http.post(cluster.url + "api/v1/run", data=b" " * size)
    assert (answer.status_code, answer.json()["field"]) == (413, "body")


def test_answers_stay_right_through_failures_and_logs_hold_no_user_text(cluster):
    earlier, victim = new_scenarios(), cluster.instances[0]
    assert_right(cluster.url, earlier)
    cluster.redis.signal(signal.SIGSTOP)
    assert_right(cluster.url, earlier + new_scenarios())
    cluster.redis.kill()
    assert_right(cluster.url, earlier + new_scenarios())
    with ThreadPoolExecutor() as background:
        in_flight = background.submit(assert_right, cluster.url, new_scenarios(6))
        answered = cluster.proxy.output.count("\n")
        cluster.proxy.wait_until(lambda: cluster.proxy.output.count("\n") > answered)
        victim.kill()
        in_flight.result()
    for _ in range(4):
        assert http.get(cluster.url + "?name=confidential").ok
    assert http.post(cluster.url + "api/v1/run", json={"confidential": 1}).status_code == 400
    assert_right(cluster.url, earlier + new_scenarios())
    assert "502, 200" in cluster.proxy.output, "no request was passed from the dead instance"

    cluster.redis.start()
    victim.start()
    victim.wait_for_page(victim.url + "healthz")
    assert_right(victim.url, earlier)
    for process in (cluster.proxy, *cluster.instances):
        assert "confidential" not in process.output


def test_simultaneous_users_each_get_their_own_answer(cluster):
    changes = crowd(cluster.url, users=8, changes=2, pause=0, on_colombia=0)
    assert [change.error for change in changes] == [None] * 16
    assert len({tuple(change.plotted[0]) for change in changes}) == 16
    assert all(change.is_right() for change in changes)


# This comes last, because it leaves two processes dead.
def test_the_main_path_in_a_browser_with_and_without_redis_and_an_instance(cluster, browser):
    user, victim = Visitor(browser, cluster.url), cluster.instances[1]
    walk_main_path(user)
    user.click("views.tab_map")
    assert user.page.locator("#chart-map .choropleth").nth(1).locator("path").count() == 33
    cluster.redis.kill()
    victim.kill()
    user.open("?area=19&end_year=2047").enter("panel.rate_overweight_to_obese", "-12")
    assert user.scenario.levers[0].value == 0.88
    assert bars_with_policy(user) == pytest.approx(expected_bars(user.scenario), abs=1e-4)
    assert user.faults == []
    user.context.close()
