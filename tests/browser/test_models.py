"""The pages under "More models", in a browser."""

import pytest

from obesity_model._service.studies import STUDIES

pytestmark = pytest.mark.slow


def test_each_model_is_reached_from_the_list_and_is_accessible_on_a_phone(visitor):
    user = visitor("es", 390)
    for study in STUDIES:
        user.open("models")
        with user.page.expect_navigation():
            user.page.locator(f"a[data-path='models/{study}']").click()
        user.ready()
        assert user.text(".question").endswith("?")
        assert user.page.locator(".js-plotly-plot").count() == 2
        assert not user.overflows()
        assert user.accessibility_faults() == []


def test_an_experiment_is_chosen_by_keyboard_and_restored_by_its_link(visitor):
    user = visitor("en").open("models/colombia-2016")
    experiment = user.page.get_by_role("button", name="2% a year leave obesity")
    experiment.focus()
    user.page.keyboard.press("Enter")
    plotted = user.ready().plotted("prevalence")
    assert plotted["Obesity, with policy"][-1] == pytest.approx(9.7, abs=0.05)
    assert experiment.evaluate("button => button === document.activeElement")
    assert user.accessibility_faults() == []
    assert visitor("es").open(user.page.url).plotted("prevalence") == plotted


def test_a_lever_is_typed_on_a_phone_and_its_chart_saved(visitor):
    user = visitor("es", 390).open("models/peru?show=differences")
    user.click("page.show_panel").click("studies.condition_stunting")
    box = user.page.get_by_role("textbox", name="Recuperación, 1-5 años")
    box.fill("50")
    box.press("Enter")
    user.ready().click("page.hide_panel")
    assert user.plotted("difference-stunting")["1–5 años"][-1] == pytest.approx(-1.744, abs=1e-3)
    name, content = user.download(user.page.get_by_role("button", name="Descargar SVG"))
    assert name.endswith(".svg")
    assert "cambiar en +50" in content.decode()


def test_chile_says_what_it_is_fitting_until_it_is_done(visitor):
    user = visitor("en")
    user.page.goto(f"{user.url}models/chile?set.surveys=colombia&set.scenarios=254")
    assert "Fitting 508 scenarios" in user.text(".fitting")
    user.ready()
    assert user.page.locator(".fitting").count() == 0
    assert user.plotted("forecast-male")["Forecast"][-1] == pytest.approx(18.2, abs=0.05)
