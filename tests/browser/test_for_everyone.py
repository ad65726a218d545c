"""Screen readers, keyboards and phones."""

import pytest

from tests.browser.tasks import RATE
from tests.browser.test_first_screen import EVERYONE, LEVER, TAX, assert_texts_are_clear

pytestmark = pytest.mark.slow

_VIEWS = ("health", "ages", "effect", "rates", "trends", "bubbles", "map", "compare", "goal")


def test_every_view_is_accessible_and_fits_a_laptop_and_a_phone(visitor):
    query = f"?area=19&{EVERYONE}&end_year=2032&{TAX}&{LEVER}"
    user = visitor("es").open(query)
    user.click("panel.inputs").click("panel.settings")
    user.page.locator("[data-rate] .flap > button").first.click()
    assert user.accessibility_faults() == []
    for view in _VIEWS:
        # The map and the regions need every department's draws, save by the published method.
        method = "&method=published" * (view in ("map", "bubbles"))
        user.go(f"{query}&view={view}{method}")
        assert user.accessibility_faults("#toolbar, #results") == [], view
        assert_texts_are_clear(user)
        user.page.set_viewport_size({"width": 390, "height": 844})
        assert_texts_are_clear(user.ready().ready())
        user.page.set_viewport_size({"width": 1366, "height": 768})

    user.page.set_viewport_size({"width": 390, "height": 844})
    user.go(f"{query}&table=bubbles")
    table = user.page.locator("#chart-bubbles")
    assert table.locator("tbody tr").count() > 30
    assert table.get_by_text(user.say("page.browser_sideways")).is_visible()
    assert user.accessibility_faults("#chart-bubbles thead, #chart-bubbles .sideways") == []


def test_the_keyboard_alone_is_enough(visitor):
    user = visitor("en").open("?area=05")
    keyboard = user.page.keyboard

    def tab_to(role, name):
        target = user.page.get_by_role(role, name=name).first
        for _ in range(40):
            if target.evaluate("node => node === document.activeElement"):
                return
            keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {name}")

    tab_to("textbox", "Area")
    keyboard.type("tunja")
    user.page.get_by_role("option", name="Boyacá").wait_for()
    keyboard.press("Enter")
    assert user.ready().scenario.area == "15"
    tab_to("button", "Sugary-drink tax")
    keyboard.press("Enter")
    user.ready().page.wait_for_selector("#field-policy-0-size [role=slider]:focus")
    keyboard.press("ArrowRight")
    assert user.ready().scenario.policies[0].size > 0.2
    tab_to("button", "price")
    keyboard.press("Enter")
    assert user.page.get_by_role("note").get_by_role("link").first.is_visible()
    keyboard.press("Escape")
    tab_to("slider", "Develop obesity")
    for _ in range(3):
        keyboard.press("ArrowLeft")
    [lever] = user.ready().scenario.levers
    assert (lever.rate, lever.value) == (RATE, 0.97)
    tab_to("button", "Table")
    keyboard.press("Space")
    assert user.ready().page.locator("#chart-bars table").is_visible()
