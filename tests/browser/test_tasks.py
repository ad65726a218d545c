"""What an adviser comes to do, from a cold start."""

import io

import openpyxl
import pytest
from pypdf import PdfReader

from obesity_model import run
from tests.browser.tasks import walk_main_path

pytestmark = pytest.mark.slow


def cases_prevented(scenario):
    effects = run(scenario).effects
    return effects.query("year == 2040 and sex == 'all' and ses == 'all' and ages == '20+'").iloc[0]


def test_main_path(visitor):
    walk_main_path(visitor("en"))


def test_from_a_question_to_a_brief(visitor):
    """Each question takes three actions or fewer."""
    user = visitor("de-DE").open()
    page, say = user.page, user.say
    # A browser in a third language gets Spanish.
    assert page.locator("html").get_attribute("lang") == "es"

    # Is obesity worse among poor women in the department of Popayán?
    user.choose("common.area", "Cauca (Popayán)", typed="popayan")
    poorer, richer, *_ = user.plotted("bars")["2040"]
    assert all(say.number(share, 1) in user.text("#key-ratio") for share in (poorer, richer))

    # And in children?
    user.choose("common.ages", say("panel.ages_children", low=5, high=17))
    assert "5 a 17" in user.text("h1")
    assert user.plotted("bars")["2040"][0] < poorer
    # Undo that.
    user.click("panel.undo").until(lambda: user.scenario.ages == (20, 110)).ready()

    # What would doubling the drink tax prevent?
    chain = user.click("kinds.name_drink_tax").text(".policy-chain")
    page.locator("#field-policy-0-size input:visible").click()
    page.keyboard.type("40")
    user.until(lambda: user.scenario.policies[0].size == 0.4).ready()
    assert user.text(".policy-chain") != chain
    effect = cases_prevented(user.scenario)
    assert say.people(effect["cases_prevented"]) in user.text("h1")
    for column in ("cases_prevented_low", "cases_prevented_high"):
        assert say.people(effect[column]) in user.text("#key-effect")

    _, brief = user.download(page.get_by_role("button", name=say("page.get_brief")))
    pages = PdfReader(io.BytesIO(brief)).pages
    assert "".join(user.text("h1").split()) in "".join(pages[0].extract_text().split())

    # Which policy does most for the poor?
    user.ready().click("views.tab_compare").click("views.compare_all")
    assert page.locator(".decision tbody tr").count() == 6
    user.click("page.share")
    _, workbook = user.download(page.get_by_role("button", name=say("page.get_workbook")))
    sheet = openpyxl.load_workbook(io.BytesIO(workbook), read_only=True).worksheets[0]
    assert say("kinds.name_school_programme") in str(list(sheet.values))

    page.get_by_role("link", name="English").click()
    page.wait_for_url("**lang=en")
    assert "School programme" in user.ready().text(".decision")


def test_a_click_on_a_bubble_the_map_or_the_ranking_chooses_that_area(visitor):
    user = visitor("en").open("?method=published")

    def click(x, y, name):
        user.page.mouse.move(x, y, steps=3)
        user.page.wait_for_selector(f".hovertext:has-text('{name}')")
        user.page.mouse.down()
        user.page.mouse.up()
        return user.ready().scenario.area

    def middle(shape):
        shape.scroll_into_view_if_needed()
        box = shape.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    plot = user.page.locator("#chart-bubbles .js-plotly-plot")
    areas = plot.evaluate("plot => plot.data[0].customdata")
    assert click(*middle(plot.locator(".point").nth(areas.index("99"))), "Vichada") == "99"

    user.click("views.tab_map")
    assert click(*middle(user.page.locator("#chart-map .scattergeo .point")), "Bogotá") == "11"
    shapes = user.page.locator("#chart-map .choropleth").nth(1).locator("path")
    islands = shapes.evaluate_all(_POINTS_IN_SAN_ANDRES)
    assert len(islands) > 100
    assert click(*islands[len(islands) * 3 // 4], "San Andrés") == "88"

    user.page.locator(".ranking").get_by_role("button", name="Area").click()
    user.page.locator(".ranking tbody button").first.click()
    assert user.ready().scenario.area == "91"


_POINTS_IN_SAN_ANDRES = """(shapes) => {
    const shape = shapes.find((path) => path.__data__.loc === "88");
    shape.scrollIntoView({ block: "center" });
    const box = shape.getBoundingClientRect();
    const inside = [];
    for (let x = box.left; x < box.right; x++) for (let y = box.top; y < box.bottom; y++) {
        const point = new DOMPoint(x, y).matrixTransform(shape.getScreenCTM().inverse());
        if (shape.isPointInFill(point)) inside.push([x, y]);
    }
    return inside;
}"""
