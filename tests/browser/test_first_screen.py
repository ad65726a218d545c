"""What shows with no click and no scroll, and how it moves."""

import itertools

import pytest

from obesity_model._vocabulary import RATES
from tests.browser.tasks import RATE, bars_with_policy, expected_bars

pytestmark = pytest.mark.slow

EVERYONE = "zone=all&ages=20-110"
TAX = "policy=drink_tax,0.2,start:2027"
LEVER = f"lever={RATE},scale,0.8,start:2027"
CHARTS = ("#chart-bars", "#chart-bubbles")
PARTS = [
    "#field-scenario-area input[aria-haspopup]",
    "#field-scenario-ses_pair input[aria-haspopup]",
    *(f"[data-rate={rate}] [role=slider]" for rate in RATES),
    "h1",
    "#field-year",
    *(f"{chart} {part}" for chart in CHARTS for part in (".plot", ".chart-actions > button")),
]

# The selectors that match nothing, or something that is off the screen or under something else.
_OUT_OF_SIGHT = """(selectors) => selectors.filter((selector) => {
    const shows = (node) => {
        const { left, top, right, bottom } = node.getBoundingClientRect();
        const middle = (left + right) / 2;
        const isOnTop = (y) => node.contains(document.elementFromPoint(middle, y));
        const isInside = left >= 0 && top >= 0 && right <= innerWidth && bottom <= innerHeight;
        return isInside && isOnTop(top + 4) && isOnTop(bottom - 4);
    };
    const nodes = [...document.querySelectorAll(selector)];
    return !nodes.length || !nodes.every(shows);
})"""
_CUT_OFF = """() => [...document.querySelectorAll(
    ".masthead nav, .sliding input, .people input, .key p, .key .term > span:first-child"
)].filter((node) => node.scrollWidth > node.clientWidth + 1)
    .map((node) => node.value ?? node.innerText)"""
_TEXTS = """() => [...document.querySelectorAll("#results .plot")].map((plot) => ({
    frame: plot.getBoundingClientRect().toJSON(),
    texts: [...plot.querySelectorAll(".annotation-text, .legendtext, .textpoint text, .xtick text")]
        .filter((node) => node.textContent.trim())
        .flatMap((node) => (node.querySelector(".line") ? [...node.children] : [node]))
        .filter((node) => node.textContent.trim())
        .map((node) => ({ ...node.getBoundingClientRect().toJSON(), text: node.textContent })),
}))"""
_SHAPES = """() => [...document.querySelectorAll(
    "#results :is(.barlayer .point > path, .scatterlayer .point, .textpoint text, .js-line)"
)].filter((node) => !node.closest(".trace").__data__[0].trace.meta).map((node) => {
    const { x, y, width, height } = node.getBoundingClientRect();
    return [node.textContent, [x, y, width, height]];
})"""
_FRAME = """() => [
    ...[...document.querySelectorAll("h1, .key, #results .plot, #timeline")]
        .map((node) => node.getBoundingClientRect().toJSON()),
    ...[...document.querySelectorAll("#results .js-plotly-plot")]
        .map(({ layout }) => [layout.xaxis.range, layout.yaxis.range, layout.yaxis2?.range]),
]"""


def _amount(user):
    return float(user.slider(RATE).get_attribute("aria-valuenow"))


def _value_sent(route):
    return route.request.post_data_json["inputs"][0]["value"]["events"][0]["value"]


def assert_texts_are_clear(user):
    """No text of a chart leaves it or lies on another. A line's box is taller than its letters."""
    for plot in user.page.evaluate(_TEXTS):
        frame = plot["frame"]
        for text in plot["texts"]:
            assert frame["left"] - 1 <= text["left"] <= text["right"] <= frame["right"] + 1, text
        for one, other in itertools.combinations(plot["texts"], 2):
            across = min(one["right"], other["right"]) - max(one["left"], other["left"])
            down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
            assert across < 1 or down < 5, (one["text"], other["text"])
    assert user.page.evaluate(_CUT_OFF) == []
    assert not user.overflows()


def test_a_laptop_shows_the_controls_the_answer_and_both_charts_at_once(visitor):
    for language in ("es", "en"):
        user = visitor(language).open(f"?area=05&{EVERYONE}")
        for area, policy in itertools.product(("CO", "05", "97"), ("", f"&{TAX}")):
            user.go(f"?area={area}&{EVERYONE}{policy}")
            assert user.page.evaluate(_OUT_OF_SIGHT, PARTS) == [], (language, area, policy)
            assert_texts_are_clear(user)
        user.choose("panel.add_policy", user.say("kinds.name_law_2277"))
        assert user.page.evaluate(_OUT_OF_SIGHT, PARTS[2:]) == []


def test_a_phone_shows_a_whole_chart_and_keeps_it_in_view_while_a_slider_moves(visitor):
    user = visitor("es", 390).open(f"?area=05&{EVERYONE}&{TAX}")
    bars = ["#chart-bars"]
    assert user.page.evaluate(_OUT_OF_SIGHT, ["h1", *bars]) == []
    assert_texts_are_clear(user)
    before = bars_with_policy(user.click("page.show_panel"))
    user.slider(RATE).hover()
    thumb, mouse = user.slider(RATE).bounding_box(), user.page.mouse
    mouse.down()
    mouse.move(thumb["x"] - 20, thumb["y"], steps=3)
    user.until(lambda: bars_with_policy(user) != before)
    assert user.page.evaluate(_OUT_OF_SIGHT, [*bars, f"[data-rate={RATE}] [role=slider]"]) == []
    mouse.up()
    assert user.ready().accessibility_faults() == []


def test_a_drag_draws_as_it_goes_and_is_one_step_to_undo(visitor):
    user = visitor("en").open(f"?area=76&{EVERYONE}")
    start, mouse, seen = user.page.url, user.page.mouse, []
    user.slider(RATE).hover()
    thumb = user.slider(RATE).bounding_box()
    mouse.down()
    for distance in (6, 14, 22):
        address = user.page.url
        mouse.move(thumb["x"] + 8 - distance, thumb["y"], steps=4)
        seen.append(user.until(lambda old=address: user.page.url != old).text("h1"))
    mouse.up()
    assert len(set(seen)) == 3
    [lever] = user.ready().scenario.levers
    assert lever.value == pytest.approx(1 + _amount(user) / 100)
    assert bars_with_policy(user) == pytest.approx(expected_bars(user.scenario), abs=1e-3)

    dragged = user.page.url
    assert user.click("panel.clear").scenario.area == "76"
    assert user.scenario.levers == ()
    user.page.go_back()
    assert user.ready().page.url == dragged
    user.click("panel.undo").until(lambda: user.page.url == start).ready()
    assert _amount(user) == 0
    assert user.page.get_by_role("button", name="Undo").is_disabled()
    user.page.keyboard.press("Control+Shift+Z")
    assert user.until(lambda: user.page.url == dragged).ready().scenario.levers == (lever,)


def test_figures_come_first_and_intervals_move_nothing_and_late_answers_are_dropped(visitor):
    user = visitor("en").open(f"?area=76&{EVERYONE}&end_year=2037&{LEVER}")
    page, held, holding = user.page, [], {"refined.data"}

    def hold(route):
        is_held = route.request.post_data_json["output"] in holding
        held.append(route) if is_held else route.continue_()

    page.route("**/_dash-update-component", hold)
    diabetes = user.text("#key-diabetes .key-value")
    # The first shapes after a key press are those moved in place; Plotly then draws its own.
    page.locator("#chart-bars .js-plotly-plot").evaluate(
        f"plot => plot.once('plotly_afterplot', () => setTimeout(() => "
        f"(window.nudged = [plot.matches('.nudged'), ({_SHAPES})()])))"
    )
    user.slider(RATE).press("ArrowLeft")
    user.until(lambda: held and not page.locator("#results [data-drawing]").count())
    was_nudged, shapes = page.evaluate("nudged")
    assert was_nudged
    for (text, box), (redrawn_text, redrawn) in zip(shapes, page.evaluate(_SHAPES), strict=True):
        assert text == redrawn_text
        assert box == pytest.approx(redrawn, abs=1.1)
    assert user.text("#key-effect .key-interval") == ""
    assert user.text(".lagging:not(.behind) #key-diabetes .key-value") != diabetes
    frame = page.evaluate(_FRAME)
    holding.clear()
    held.pop().continue_()
    assert "90%" in user.ready().text("#key-effect .key-interval")
    assert page.evaluate(_FRAME) == frame

    holding.add("reply.data")
    user.slider(RATE).hover()
    thumb = user.slider(RATE).bounding_box()
    page.mouse.down()
    for distance in (10, 20):
        before = _amount(user)
        page.mouse.move(thumb["x"] + 8 - distance, thumb["y"])
        user.until(lambda old=before: _amount(user) < old - 5)
        user.until(lambda: held and _value_sent(held[-1]) == _amount(user))
    page.mouse.up()
    holding.clear()
    held.pop().continue_()
    latest = bars_with_policy(user.ready())
    assert held
    for overtaken in held:
        with page.expect_response("**/_dash-update-component"):
            overtaken.continue_()
    assert bars_with_policy(user.ready()) == latest
    assert user.scenario.levers[0].value == pytest.approx(1 + _amount(user) / 100)


def test_the_years_play_and_a_year_to_come_becomes_the_end_year(visitor):
    user = visitor("en").open("?area=05&method=published&end_year=2030&year=2027")
    user.page.get_by_role("button", name="Play").click()
    user.until(lambda: "year=2028" in user.page.url)
    user.page.get_by_role("button", name="Play").wait_for()
    assert "2030" in user.ready().text("#chart-bubbles h2")
    user.page.get_by_role("slider", name="Year").press("End")
    assert user.ready().scenario.end_year == 2050
    assert "2050" in user.text("h1")


def test_the_answer_is_there_before_any_script(browser, live_server):
    with browser.new_context(java_script_enabled=False, locale="es-CO") as context:
        page = context.new_page()
        page.goto(f"{live_server.url}?area=05&{TAX}&name=<b>{{%25css%25}}</b>")
        assert "Antioquia" in page.inner_text("h1")
        assert page.locator("#preview .key-value").count() == 4
        assert page.locator("#preview :is(b, link)").count() == 0
