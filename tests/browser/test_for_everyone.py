"""Screen readers, keyboards and phones."""

import itertools

import pytest

from obesity_model._dashboard.explorer.view import TABS
from tests.browser.test_tasks import scenario_of

POLICY = "?area=19&lever=overweight_to_obese,scale,0.8,start:2027"
_LABELS = """() => [...document.querySelectorAll(".js-plotly-plot")].map((plot) => ({
    frame: plot.getBoundingClientRect().toJSON(),
    labels: [...plot.querySelectorAll(".annotation-text, .legendtext")]
        .map((own) => own.getBoundingClientRect().toJSON()),
}))"""
_CUT_OFF = """() => [...document.querySelectorAll("#header nav, .sliding input")]
    .filter((own) => own.scrollWidth > own.clientWidth)
    .map((own) => own.value ?? own.innerText)"""


def assert_labels_are_clear(user):
    for plot in user.page.evaluate(_LABELS):
        for label in plot["labels"]:
            assert (
                plot["frame"]["left"] <= label["left"] <= label["right"] <= plot["frame"]["right"]
            )
        for one, other in itertools.combinations(plot["labels"], 2):
            across = min(one["right"], other["right"]) - max(one["left"], other["left"])
            down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
            assert min(across, down) < 1


@pytest.mark.parametrize(("language", "width"), [("es", 390), ("en", 1366)])
def test_every_view_is_accessible_and_fits(visitor, language, width):
    user = visitor(language, width).open(f"{POLICY}&by=ses&region=central")
    if width < 700:
        user.click("page.show_panel")
    user.choose("page.add_preset", user.say("presets.name_school_programme"))
    user.page.locator("#panel .fold > button").last.click()
    user.page.locator("#panel .fold > button").first.click()
    assert user.accessibility_faults() == []
    if width < 700:
        user.click("page.hide_panel")
    for tab in TABS:
        user.click(f"page.tab_{tab}")
        assert user.accessibility_faults() == [], tab
        assert not user.overflows(), tab
        assert user.page.evaluate(_CUT_OFF) == [], tab
        assert_labels_are_clear(user)
    user.click("page.table")
    assert user.page.locator(".chart-table tbody tr").count() > 30
    assert user.accessibility_faults() == []


def test_the_keyboard_alone_is_enough(visitor):
    user = visitor("en").open()
    keyboard = user.page.keyboard

    def tab_to(role, name):
        target = user.page.get_by_role(role, name=name, exact=True).first
        for _ in range(60):
            if target.evaluate("own => own === document.activeElement"):
                return
            keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {name}")

    tab_to("textbox", "Area")
    keyboard.type("boyaca")
    user.page.get_by_role("option", name="Boyacá").wait_for()
    keyboard.press("Enter")
    assert scenario_of(user.ready()).area == "15"
    tab_to("button", "+ Add your own lever")
    keyboard.press("Enter")
    user.ready().page.wait_for_selector("#field-lever-0-amount :focus")
    tab_to("slider", "Change it by")
    for _ in range(3):
        keyboard.press("ArrowLeft")
    assert scenario_of(user.ready()).levers[0].value == 0.77
    tab_to("button", "By age")
    keyboard.press("Enter")
    user.ready()
    tab_to("button", "Table")
    keyboard.press("Space")
    assert user.ready().page.locator("#chart-ages table").is_visible()
