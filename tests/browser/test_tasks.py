"""What an adviser comes to do, from a cold start."""

import io
from datetime import date

import openpyxl
import pytest
from pypdf import PdfReader

from obesity_model import Scenario, run
from obesity_model._scenario.link import from_pairs, query_pairs
from tests.browser.tasks import walk_main_path

both_languages = pytest.mark.parametrize("language", ["es", "en"])


def scenario_of(user):
    return from_pairs(query_pairs(user.page.url.partition("?")[2]))[0]


def in_2040(table):
    return table.query("year == 2040 and sex == 'all' and ses == 'all' and ages == '20-59'").iloc[
        -1
    ]


@both_languages
def test_main_path(visitor, language):
    walk_main_path(visitor(language))


@both_languages
def test_from_a_question_to_a_brief(visitor, language):
    user = visitor(language).open()
    say, page = user.say, user.page
    assert page.locator("html").get_attribute("lang") == language

    # Is obesity moving to the poor in Cauca?
    user.choose("common.area", "Cauca", typed="cauca")
    ratio = run(Scenario(area="19")).ratio.query("year == 2040 and sex == 'all'").iloc[0]
    assert say.percent(ratio["chance_above_1"], 0) in user.text("#summary .lead")
    assert say.number(ratio["ratio"], 2) in user.text("#key-ratio")

    user.choose("page.add_preset", say("presets.name_drink_tax"))
    taxed = scenario_of(user)
    assert min(lever.start for lever in taxed.levers) == date.today().year + 1
    effect = in_2040(run(taxed).effects)
    assert effect["cases_prevented"] > 0
    for column in ("cases_prevented", "cases_prevented_low", "cases_prevented_high"):
        assert say.people(effect[column]) in user.text("#key-effect")

    user.click("page.tab_compare").click("page.save")
    user.choose("page.compare_preset", say("presets.name_school_programme"))
    rows = page.locator(".impacts tbody tr")
    names = ["common.baseline", "presets.name_drink_tax", "presets.name_school_programme"]
    assert rows.locator("th").all_inner_texts() == list(map(say, names))
    assert say.people(effect["cases_prevented"]) in rows.nth(1).inner_text()
    assert len(user.plotted("compared-obesity")) == 3
    comparison, table = page.url, user.text(".impacts")

    user.click("page.tab_goal").enter("page.target", say.number(28.5, 1)).click("page.seek")
    sought = in_2040(run(scenario_of(user)).prevalence)
    assert sought["obese"] == pytest.approx(0.285, abs=5e-4)
    assert say.percent(0.285) in user.text("#key-end")

    _, brief = user.download(page.get_by_role("button", name=say("page.get_brief")))
    pages = PdfReader(io.BytesIO(brief)).pages
    assert len(pages) == 2
    assert "".join(user.text("h1").split()) in "".join(pages[0].extract_text().split())
    user.ready().click("page.more")
    _, workbook = user.download(page.get_by_role("button", name=say("page.get_workbook")))
    summary = openpyxl.load_workbook(io.BytesIO(workbook), read_only=True).worksheets[0]
    cells = [cell for row in summary.values for cell in row if isinstance(cell, float)]
    assert pytest.approx(sought["obese"], abs=1e-9) in cells

    # The link keeps its language, whatever the next browser prefers.
    other = visitor("en" if language == "es" else "es")
    assert other.open(page.url).text("#summary") == user.text("#summary")
    assert other.open(comparison).text(".impacts") == table


def test_a_browser_in_another_language_gets_spanish(visitor):
    user = visitor("de-DE").open()
    assert user.text("h1").startswith("En Colombia")
    user.page.get_by_role("link", name="English").click()
    user.page.wait_for_url("**lang=en")
    assert user.ready().text("h1").startswith("In Colombia")


def test_a_click_on_a_bubble_the_map_or_the_ranking_chooses_that_area(visitor):
    user = visitor("en").open("?method=published&view=bubbles")

    def click(shape, name):
        shape.scroll_into_view_if_needed()
        box = shape.bounding_box()
        user.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
        user.page.wait_for_selector(f".hovertext:has-text('{name}')")
        user.page.mouse.down()
        user.page.mouse.up()
        return scenario_of(user.ready()).area

    plot = user.page.locator("#chart-regions .js-plotly-plot")
    areas = plot.evaluate("plot => plot.data.at(-1).customdata")
    assert click(plot.locator(".point").nth(areas.index("bogota")), "Bogotá") == "bogota"

    user.click("page.tab_map")
    assert click(user.page.locator("#chart-map .scattergeo .point"), "Bogotá") == "11"
    islands = (
        user.page.locator("#chart-map .choropleth")
        .nth(1)
        .locator("path")
        .evaluate_all(
            """shapes => {
            const shape = shapes.find(own => own.__data__.loc === "88");
            const box = shape.getBoundingClientRect();
            const inside = [];
            for (let x = box.left; x < box.right; x++) for (let y = box.top; y < box.bottom; y++) {
                const point = new DOMPoint(x, y).matrixTransform(shape.getScreenCTM().inverse());
                if (shape.isPointInFill(point)) inside.push([x, y]);
            }
            return inside;
        }"""
        )
    )
    assert len(islands) > 100
    user.page.mouse.move(*islands[len(islands) * 3 // 4], steps=3)
    user.page.wait_for_selector(".hovertext:has-text('San Andrés')")
    user.page.mouse.down()
    user.page.mouse.up()
    assert scenario_of(user.ready()).area == "88"

    user.page.locator(".ranking").get_by_role("button", name="Area").click()
    user.page.locator(".ranking tbody button").first.click()
    assert scenario_of(user.ready()).area == "91"
