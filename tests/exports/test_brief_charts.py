"""The brief's marks stand where its axes' labels say that their numbers are."""

import io
import itertools
import math
from collections import defaultdict

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reportlab.pdfgen.canvas import Canvas

from obesity_model._exports.brief.bars import BarPlot
from obesity_model._exports.brief.drawing import apart, overlap
from obesity_model._exports.brief.plots import FigurePlot
from obesity_model._figures.bars import bar_groups
from obesity_model._figures.bubble_points import bubble_points
from obesity_model._figures.bubbles import bubbles
from obesity_model._figures.chart import ACCENT, HARM, SES_COLOURS
from obesity_model._figures.outlook import prevalence_over_time
from obesity_model._messages import ENGLISH
from tests.exports.take_away_samples import case


def drawn(plot):
    """The arguments of each call to the plot's marks, and the place of each text."""
    calls = defaultdict(list)
    for name in ("stroke", "block", "disc", "write"):
        setattr(plot, name, lambda *values, name=name, **_: calls[name].append(values))
    plot.drawOn(Canvas(io.BytesIO()), 0, 0)
    return calls, {text: spot for spot, text, *_ in calls["write"]}


def between(position, first, second):
    return (position - first) / (second - first)


def test_a_line_ends_at_its_year_and_share():
    run = case("no_policy")
    calls, texts = drawn(FigurePlot(ENGLISH, prevalence_over_time(ENGLISH, run), 300, 200))
    x, y = max((points for points, *_ in calls["stroke"]), key=len)[-1]
    share = 0.2 * between(y, texts["0%"][1], texts["20%"][1])
    assert x == texts["2040"][0]
    assert share == pytest.approx(run.chosen.baseline.central.share("obese")[-1, 0, 0], abs=1e-5)


@pytest.mark.parametrize(("name", "effect"), [("law", ACCENT), ("markup", HARM)])
def test_bars_reach_their_shares_and_harm_has_its_colour(name, effect):
    run = case(name)
    calls, texts = drawn(BarPlot(ENGLISH, run, "obese", 250, 220))
    tops = [box[3] for box, colour, _ in calls["block"] if colour in SES_COLOURS.values()]
    shares = [0.2 * between(top, texts["0%"][1], texts["20%"][1]) for top in tops]
    groups = bar_groups(run, run.scenario.end_year)
    expected = [
        bar.value for group in groups for bar in (group.today, group.baseline, group.policy)
    ]
    assert shares == pytest.approx(expected)
    marks = [(box, colour) for box, colour, _ in calls["block"] if colour in (ACCENT, HARM)]
    assert {colour for box, colour in marks if box[1] != box[3]} == {effect}


def test_bubbles_stand_at_their_gdp_and_ratio_and_no_labels_overlap():
    run = case("no_policy")
    calls, texts = drawn(FigurePlot(ENGLISH, bubbles(ENGLISH, run, 2040), 250, 220))
    places = [
        (
            10e6 * 2 ** between(x, texts["10"][0], texts["20"][0]),
            1 - 0.2 * between(y, texts["1.0"][1], texts["0.8"][1]),
        )
        for (x, y), *_ in calls["disc"]
    ]
    for point in bubble_points(run):
        gdp, ratio = point.gdp[-1], point.ratios["baseline"].value[-1]
        assert min(math.hypot(x / gdp - 1, y - ratio) for x, y in places) < 1e-4, point.name
    assert "Cauca" in texts
    backings = [box for box, *_ in calls["block"]]
    assert len(backings) > 4
    assert not any(itertools.starmap(overlap, itertools.combinations(backings, 2)))


@given(st.lists(st.floats(-20, 120), min_size=1, max_size=6))
def test_line_labels_keep_their_order_and_never_overlap(wanted):
    places = [place for _, place in sorted(zip(wanted, apart(wanted, 9, 0, 100), strict=True))]
    assert all(above - below > 9 - 1e-9 for below, above in itertools.pairwise(places))
    assert -1e-9 < places[0] <= places[-1] < 100 + 1e-9
