"""Broken links, odd names, slow servers and saved scenarios."""

import json
import xml.etree.ElementTree as ElementTree

from tests.browser.test_tasks import scenario_of

LEVER = "lever=overweight_to_obese,scale,0.8,start:2027"
NAME = '=1+1 <img src=x onerror="alert(1)"> <b>ñ</b> & %{x}'


def test_a_broken_link_says_what_was_ignored_and_shows_the_rest(visitor):
    user = visitor("en").open(f"?area=Atlantis&end_year=3000&colour=red&view=pie&{LEVER}&lever=x")
    told = user.text("#messages")
    assert all(part in told for part in ("Atlantis", "3000", "colour", "pie", "lever=x"))
    assert set(user.plotted("prevalence")) == {"Baseline", "With policy", "Survey"}


def test_a_refused_change_loses_nothing(visitor):
    user = visitor("en").open(f"?area=05&{LEVER}")
    before = user.page.url
    user.page.get_by_role("button", name="How, for whom and when").click()
    user.enter("page.end", "2020")
    assert "cannot end before it starts" in user.text("#messages")
    assert user.page.get_by_role("textbox", name="Until").input_value() == ""
    user.enter("page.amount_scale", "-150")
    assert user.page.url == before
    assert scenario_of(user.click("page.reset")).levers == ()


def test_a_quickly_dragged_slider_ends_where_it_is_let_go(visitor):
    user = visitor("en").open(f"?area=05&{LEVER}")
    user.page.get_by_role("button", name="How, for whom and when").click()
    thumb, mouse = user.page.get_by_role("slider", name="Youngest age"), user.page.mouse
    thumb.hover()
    box = thumb.bounding_box()
    mouse.down()
    mouse.move(box["x"] + 140, box["y"], steps=12)
    mouse.up()
    youngest = scenario_of(user.ready()).levers[0].ages[0]
    assert youngest == int(thumb.get_attribute("aria-valuenow")) > 25


def test_a_saved_scenario_survives_a_reload_and_its_name_stays_text(visitor, tmp_path):
    user = visitor("en").open(f"?area=05&{LEVER}&view=compare")
    user.enter("page.name", NAME)
    user.click("page.more")
    _, saved = user.download(user.page.get_by_role("button", name="Download the scenario"))
    assert json.loads(saved)["name"] == NAME
    user.ready().click("page.save")

    user.open("?view=compare").page.get_by_role("button", name=NAME, exact=True).click()
    assert NAME in user.ready().page.locator(".impacts tbody th").all_inner_texts()
    assert user.page.locator("#results img, #toolbar img").count() == 0
    chart = user.page.locator("#chart-compared-obesity")
    assert "<img" in chart.locator(".infolayer").text_content()
    image = ElementTree.fromstring(user.download(chart.get_by_text("SVG", exact=True))[1])
    assert NAME in " ".join(image.itertext())
    assert f"\"'{NAME[:8]}" in user.download(chart.get_by_text("CSV", exact=True))[1].decode()

    user.open()
    (tmp_path / "saved.json").write_bytes(saved)
    with user.page.expect_response("**/_dash-update-component*"):
        user.page.locator("input[type=file]").set_input_files(tmp_path / "saved.json")
    assert scenario_of(user.ready()).to_dict() == json.loads(saved)


def test_point_estimates_do_not_wait_and_a_late_answer_never_wins(visitor):
    user = visitor("en").open(
        "?area=76&end_year=2037&lever=overweight_to_obese,scale,0.81,start:2027"
    )
    page, held = user.page, []

    def hold_intervals(route):
        is_slow = route.request.post_data_json["output"] == "refined.data" and not held
        held.append(route) if is_slow else route.continue_()

    def change(amount):
        before = user.plotted("prevalence")["With policy"][-1]
        page.get_by_role("textbox", name="Change it by").fill(amount)
        user.until(lambda: user.plotted("prevalence")["With policy"][-1] != before)
        return user.plotted("prevalence")["With policy"]

    page.route("**/_dash-update-component*", hold_intervals)
    change("-41.3")
    user.until(lambda: held)
    page.wait_for_selector("#progress:has-text('Working out')")
    assert user.text("#key-effect .key-interval") == ""
    latest = change("-77.3")
    held[0].continue_()
    assert user.ready().plotted("prevalence")["With policy"] == latest
    assert "90%" in user.text("#key-effect .key-interval")


def test_a_lost_connection_is_reported_and_the_change_is_kept(visitor):
    user = visitor("en").open("?area=05")
    user.page.route("**/_dash-update-component*", lambda route: route.abort())
    user.page.get_by_role("button", name="Add your own lever").click()
    retry = user.page.get_by_role("button", name="Try again")
    retry.wait_for()
    user.page.unroute("**/_dash-update-component*")
    retry.click()
    assert len(scenario_of(user.ready()).levers) == 1
    # The browser itself logs the failed request.
    user.faults.clear()
