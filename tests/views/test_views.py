"""The explorer's views beyond the overview, as the browser asks for them."""

import base64
import json
import re

import plotly.graph_objects as go
import pytest

from obesity_model import Scenario
from obesity_model._figures.chart import ACCENT, HARM
from obesity_model._service.health import appraisal, health
from obesity_model._service.projection import Projection
from tests.dashboard.asking import ask, complete, components, problems
from tests.dashboard.surveys import packed
from tests.views.reading import charts, column, scenario, words

TAX = "policy=drink_tax,0.2,start:2027"
LEVER = "lever=overweight_to_obese,scale,0.8,start:2027"
EMPTYING = "&".join(
    f"lever={change},start:1950,areas:95"
    for change in ("overweight_to_obese,set,0", "obese_to_overweight,set,1")
)
SMALL = "area=95&zone=all&ages=20-110&end_year=2032"
FIRST_CHARTS = {
    "health": "health-averted",
    "detail": "effect-by-age",
    "ages": "effect-by-age",
    "effect": "gains",
    "rates": "rate-changes",
    "trends": "prevalence",
    "bubbles": "regions",
    "map": "map",
    "compare": "equity",
    "goal": "prevalence",
}


def check_charts(answer):
    json.dumps(answer, allow_nan=False)
    assert problems(answer) == []
    for chart in charts(answer).values():
        go.Figure(chart["figure"])
        traces = chart["figure"]["data"]
        assert any(
            value is not None for trace in traces for value in trace.get("z", trace.get("y"))
        )
        said = " ".join(chart[part] for part in ("title", "subtitle", "summary", "note", "source"))
        assert all(chart[part] for part in ("title", "summary", "source"))
        # An image is read far from the page, so its words cite nothing that is only there.
        assert not re.search(r"\bnan\b|\btab(le|la)\b|[{}]", said), said


@pytest.mark.slow
@pytest.mark.parametrize("view", FIRST_CHARTS)
def test_each_view_opens_on_its_chart_with_a_table_and_a_file(view):
    query = f"{SMALL}&{TAX}&{LEVER}&lang=es&cost_per_person=500&view={view}"
    answer = ask(query)
    check_charts(answer)
    names = list(charts(answer))
    assert names[0] == FIRST_CHARTS[view]
    tabled = charts(ask(query, *(("table", name) for name in names)))
    assert all(chart["table"]["rows"] for chart in tabled.values())
    if view not in ("map", "bubbles"):
        file = ask(query, ("csv", names[0]))["effects"]["download"]
        lines = base64.b64decode(file["base64"]).decode().splitlines()
        assert len(lines) == 1 + len(tabled[names[0]]["table"]["rows"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "query",
    [
        f"area=27&method=published&sex=female&{LEVER}&measure=effect&against=groups",
        "area=11&method=published&end_year=2010&measure=chance&goal=ratio",
        f"area=95&method=published&end_year=2050&{EMPTYING}&measure=ratio&by=ses",
        "area=97&zone=rural&ages=0-4&end_year=2026&category=overweight&measure=dalys&goal=deaths",
        "area=88&zone=rural&end_year=2027&policy=bmi,0,start:2040&measure=cases&outcome=cost",
    ],
    ids=["published", "no years ahead", "no obesity left", "no policy", "no effect"],
)
def test_no_view_fails_at_the_edges(query):
    for view in FIRST_CHARTS:
        check_charts(ask(f"{query}&view={view}"))


@pytest.mark.slow
@pytest.mark.parametrize("survey", ["adults", "children", "odd_names", "elders"])
def test_every_view_serves_a_survey_or_says_why_not(survey):
    upload, fingerprint = packed(survey)
    for view in FIRST_CHARTS:
        answer = ask(f"data={fingerprint}&{LEVER}&view={view}", upload=upload)
        check_charts(answer)
        assert charts(answer) or "Health results" in words(answer)


@pytest.mark.slow
def test_below_the_overview_are_the_difference_the_country_and_the_surveys():
    below = charts(complete(f"area=95&end_year=2032&{TAX}"))
    run = Projection(scenario(ask(f"area=95&end_year=2032&{TAX}")), intervals=False)
    cases = [
        side.central.cases("obese")[-1, 0, 0] for side in (run.chosen.baseline, run.chosen.policy)
    ]
    [bars] = below["averted"]["figure"]["data"]
    assert (bars["x"][0], bars["y"][0]) == (2027, 0)
    assert bars["y"][-1] == pytest.approx(cases[0] - cases[1], rel=1e-4)
    assert bars["error_y"]["array"][-1] > 0
    lines = {trace.get("name"): trace for trace in below["prevalence"]["figure"]["data"]}
    assert lines["Survey"]["x"] == [2010, 2016]
    country = Projection(Scenario(end_year=2032), intervals=False).chosen.baseline.central
    assert lines["Colombia"]["y"][-1] == pytest.approx(
        100 * country.share("obese")[-1, 0, 0], rel=1e-4
    )
    assert {"Women", "Men", "Colombia"} <= {label["text"] for label in below["ratio"]["labels"]}


def test_harm_is_never_drawn_in_the_colour_of_gain():
    for size, colour, other in ((20, ACCENT, HARM), (-20, HARM, ACCENT)):
        for view in ("health", "ages", "effect", "goal&goal=cases", "map&measure=cases"):
            first = next(
                iter(charts(ask(f"{SMALL}&policy=energy,{size},start:2027&view={view}")).values())
            )
            figure = first["figure"]
            drawn = figure["layout"].get("coloraxis") or figure["data"][0]["marker"]["color"][-1]
            assert colour in str(drawn), view
            assert other not in str(drawn), view


def test_the_health_view_gives_the_life_tables_figures_and_their_credit():
    answer = ask(f"{SMALL}&{TAX}&view=health&outcome=cost&sex=female")
    results = health(Projection(scenario(answer), intervals=False))
    [table] = components(answer["results"], "Table")
    totals = [float(results.total(name, "female").value) for name in results.outcomes]
    assert column(table, "Averted in all by 2032") == pytest.approx(
        [*totals[:-1], totals[-1] / 1e6]
    )
    assert "millions of 2024 pesos" in charts(answer)["health-averted"]["subtitle"]
    assert list(charts(answer)) == [
        "health-averted",
        "health-groups",
        "health-burden",
        "influences",
    ]
    for phrase in (
        "Institute for Health Metrics",
        "our own estimates",
        "after 2032",
        "Worth paying",
        "Both sexes, discounted at 5%",
    ):
        assert phrase in words(answer)


def test_a_cost_is_set_against_the_threshold():
    def priced(millions):
        events = ("yearly_cost", "", millions), ("discount", "", 3)
        return ask(f"{SMALL}&{TAX}&view=health", *events)

    dear = priced(5000)
    assert (scenario(dear).cost_per_year, scenario(dear).discount_rate) == (5e9, 0.03)
    price = appraisal(Projection(scenario(dear), intervals=False)).cost_per_daly.value
    assert price > 1e9
    assert f"COP {price / 1e9:.3g} billion" in words(dear)
    assert "Over the threshold, COP 23.7 million" in words(dear)
    assert "Pays for itself" in words(priced(0.001))
    assert "No health gained" in words(ask(dear["query"].replace("drink_tax,0.2", "energy,-9")))
    assert problems(priced(-1))


def test_the_map_names_the_areas_with_another_pair_only_where_that_matters():
    ratio, level = (
        charts(ask(f"{SMALL}&view=map&measure={name}"))["map"] for name in ("ratio", "obesity")
    )
    assert "Chocó" in ratio["note"]
    assert "Chocó" not in level["note"]
    assert "*" not in ratio["note"] + ratio["summary"]


def test_the_map_of_deaths_averted_agrees_with_the_areas_own_page():
    answer = ask(f"{SMALL}&{TAX}&view=map&measure=deaths")
    [table] = components(answer["results"], "Table")
    results = health(Projection(scenario(answer), intervals=False))
    row = table["areas"].index("95")
    assert column(table, "Deaths from these diseases")[row] == pytest.approx(
        results.total("deaths").value
    )
    rate = results.total("deaths", per_100k=True).value
    assert column(table, "Per 100,000 adults")[row] == pytest.approx(rate)
