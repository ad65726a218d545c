"""Broken links, odd names, a busy or absent server, and saved scenarios."""

import json
import xml.etree.ElementTree as ElementTree

import pytest

from tests.browser.tasks import RATE, bars_with_policy

pytestmark = pytest.mark.slow

LEVER = f"lever={RATE},scale,0.8,start:2027"
NAME = '=1+1 <img src=x onerror="alert(1)"> <b>ñ</b> & %{x}'
CALLS = "**/_dash-update-component"


def test_a_broken_link_shows_the_rest_and_a_refused_change_loses_nothing(visitor):
    user = visitor("en").open(f"?area=05&end_year=3000&colour=red&view=pie&{LEVER}&lever=x")
    assert all(part in user.text("#messages") for part in ("3000", "colour", "pie", "lever=x"))
    assert len(bars_with_policy(user)) == 4

    user.page.get_by_role("button", name="Develop obesity: for whom").click()
    thumb, mouse = user.page.get_by_role("slider", name="Youngest age"), user.page.mouse
    thumb.hover()
    box = thumb.bounding_box()
    mouse.down()
    mouse.move(box["x"] + 140, box["y"], steps=12)
    mouse.up()
    assert user.ready().scenario.levers[0].ages == (int(thumb.get_attribute("aria-valuenow")), 110)

    before = user.page.url
    user.enter("panel.scope_end", "2020")
    assert "cannot end before it starts" in user.text("#messages")
    assert user.page.get_by_role("textbox", name="Until").input_value() == ""
    user.enter(f"panel.rate_{RATE}", "-150")
    assert user.page.url == before


def test_a_saved_scenario_survives_a_reload_and_its_name_stays_text(visitor, tmp_path):
    user = visitor("en").open(f"?area=05&{LEVER}&view=compare")
    user.click("views.saved", count=0).enter("views.name", NAME).click("page.share")
    _, saved = user.download(user.page.get_by_role("button", name="Download the scenario"))
    assert json.loads(saved)["name"] == NAME
    user.ready().click("views.save")

    user.open("?area=05&view=compare")
    chip = user.page.get_by_role("button", name=NAME, exact=True)
    if not chip.count():
        user.click("views.saved", count=1)
    chip.click()
    assert NAME in user.ready().text(".decision tbody")
    assert user.page.locator("#results img, #toolbar img").count() == 0
    chart = user.page.locator("#results .chart").last
    assert "<img" in chart.locator(".plot").text_content()
    image = ElementTree.fromstring(user.download(chart.get_by_text("SVG", exact=True))[1])
    assert NAME in " ".join(image.itertext())
    assert f"'{NAME[:8]}" in user.download(chart.get_by_text("CSV", exact=True))[1].decode()

    (tmp_path / "saved.json").write_bytes(saved)
    user.ready().page.locator("input[type=file]").set_input_files(tmp_path / "saved.json")
    user.until(lambda: "lever=" in user.page.url.partition("c1.")[0]).ready()
    assert user.scenario.to_dict() == json.loads(saved)


def test_a_busy_server_gives_a_place_in_line_and_a_lost_one_keeps_the_change(visitor):
    user = visitor("en").open(f"?area=05&{LEVER}")
    page, tickets = user.page, []

    def be_busy(route):
        if route.request.post_data_json["inputs"][0]["value"]["events"][:1] != [download]:
            return route.continue_()
        tickets.append(route.request.headers.get("x-ticket"))
        if user.scenario.levers[0].value != 0.8:
            return route.continue_()
        headers = {"Retry-After": "1", "X-Ticket": "seven"}
        return route.fulfill(status=503, headers=headers, json={"place": 3, "reason": "Third."})

    download = {"name": "download", "about": "scenario", "live": True}
    page.route(CALLS, be_busy)
    user.click("page.share")
    with page.expect_download():
        page.get_by_role("button", name="Download the scenario").click()
        page.wait_for_selector("#line:has-text('Third.')")
        # The slider does not wait behind it.
        user.slider(RATE).press("ArrowLeft")
    assert (tickets[0], tickets[-1]) == (None, "seven")
    assert user.ready().text("#line") == user.text("#messages") == ""

    page.route(CALLS, lambda route: route.abort())
    page.get_by_role("button", name="Warning labels").click()
    retry = page.get_by_role("button", name="Try again")
    retry.wait_for()
    page.unroute(CALLS)
    retry.click()
    assert [policy.kind for policy in user.ready().scenario.policies] == ["warning_labels"]
    # The browser itself logs each failed request.
    user.faults[:] = [fault for fault in user.faults if "Failed to load resource" not in fault]
