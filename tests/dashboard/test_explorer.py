"""The first screen and the panel, without a browser."""

import json
import re

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plotly.offline import get_plotlyjs_version

from obesity_model import run
from obesity_model._dashboard.explorer.page import Explorer
from obesity_model._dashboard.explorer.view import View
from obesity_model._datasets.colombia import built_in
from obesity_model._figures.chart import ACCENT, HARM, MUTED
from obesity_model._resources import ASSETS
from obesity_model._scenario.link import from_pairs, query_pairs
from obesity_model._scenario.schema import Lever, Policy, Scenario
from obesity_model._service import catalogue
from obesity_model._vocabulary import RATES
from tests.dashboard.asking import ask, complete, components, problems

EVERYONE = "zone=all&ages=20-110"
LEVER = "lever=overweight_to_obese,scale,0.8,start:2027"
TAX = "policy=drink_tax,0.2,start:2027"
EXTREME = "lever=overweight_to_obese,set,0,start:1950&lever=obese_to_overweight,set,1,start:1950"


def scenario(answer):
    return from_pairs(query_pairs(answer["query"]))[0]


def chart(answer, name):
    return next(found for found in components(answer, "Chart") if found["name"] == name)


def trace(answer, chart_name, name):
    return next(
        found for found in chart(answer, chart_name)["figure"]["data"] if found.get("name") == name
    )


def field(answer, name):
    return next(found for found in components(answer, "Field") if found["id"] == f"field-{name}")


def test_the_page_opens_on_everyone_and_a_released_link_on_urban_adults():
    assert EVERYONE in ask("lang=en&view=overview")["query"]
    released = scenario(ask("v=1&area=05"))
    assert (released.zone, released.ages) == ("urban", (20, 59))
    assert ask(f"area=05&{TAX}&view=map", ("reset",))["query"] == ask()["query"]


@pytest.mark.parametrize(
    "query",
    [
        f"area=19&{EVERYONE}&{TAX}&{LEVER}&lang=es&category=overweight_or_obese",
        "area=central&zone=rural&ages=0-4&year=2007",
        f"area=27&method=published&sex=female&ses_pair=higher,lower&{LEVER}",
        "area=11&method=published&end_year=2010",
        f"area=95&method=published&end_year=2050&{EXTREME}",
    ],
    ids=["policies", "a region in the past", "fallbacks", "no years ahead", "no obesity left"],
)
@pytest.mark.slow
def test_both_charts_are_valid_and_have_a_summary_a_source_and_a_table(query):
    answer, tables = ask(query), ask(f"{query}&table=bars&table=bubbles")
    assert problems(answer) == []
    json.dumps([answer, tables], allow_nan=False)
    for name in ("bars", "bubbles"):
        go.Figure(chart(answer, name)["figure"])
        assert chart(answer, name)["summary"]
        assert "ENSIN" in chart(answer, name)["source"]
        assert chart(tables, name)["table"]["rows"]


def test_the_bubbles_and_the_effect_are_the_public_tables_figures():
    answer = ask(f"area=05&{EVERYONE}&sex=female&{LEVER}")
    results = run(scenario(answer).replace(area="all"), intervals=False)
    ratios = results.ratio.query("year == 2040 and sex == 'female' and scenario == 'policy'")
    others, chosen = (trace(answer, "bubbles", name) for name in ("With policy", "Antioquia"))
    drawn = dict(zip(others["customdata"] + ["05"], others["y"] + chosen["y"], strict=True))
    assert set(drawn) == set(built_in().tree.leaves)
    assert drawn == pytest.approx(dict(ratios.set_index("area")["ratio"][list(drawn)]), abs=1e-4)
    assert len(chart(answer, "bubbles")["swatches"]) == len(built_in().tree.regions)

    effects = results.effects.query("area == '05' and year == 2040 and ages == '20+'")
    prevented = effects.set_index(["sex", "ses"])["cases_prevented"]["female", "lower"]
    labels = [part["text"] for part in chart(answer, "bars")["figure"]["data"] if "text" in part]
    assert labels[-2][0].startswith(f"−{float(f'{prevented:.3g}'):,.0f}<br>")


@pytest.mark.slow
@pytest.mark.parametrize("name", catalogue.READY_MADE)
def test_every_ready_made_policy_is_seen_and_read_in_people_in_every_department(name):
    query = ask(EVERYONE, ("add_policy", name))["query"]
    for area in built_in().tree.leaves:
        answer = ask(query.replace("area=CO", f"area={area}"), redraw=False, opening=False)
        low, high = chart(answer, "bars")["figure"]["layout"]["yaxis2"]["range"]
        assert np.abs(trace(answer, "bars", "Effect")["y"]).max() > 0.14 * (high - low), area
        headline = components(answer, "H1")[0]["children"][0]
        assert re.search(r"\b[1-9][\d,]* (fewer|more) ", headline), headline


@pytest.mark.parametrize(
    ("query", "colour"),
    [(TAX, ACCENT), (LEVER.replace("0.8", "1.2"), HARM), (f"{LEVER}&category=overweight", MUTED)],
)
def test_harm_is_never_in_the_colour_of_gain(query, colour):
    assert set(trace(ask(f"area=11&{query}"), "bars", "Effect")["marker"]["color"]) == {colour}


def test_the_selectors_show_what_the_results_use():
    choco = ask(f"area=27&{EVERYONE}")
    assert field(choco, "scenario-ses_pair")["value"] == "lower,middle"
    assert "middle" in chart(choco, "bubbles")["subtitle"]
    published = ask(f"area=05&{EVERYONE}&method=published")
    assert field(published, "scenario-ages")["value"] == "20-59"
    school = ask(f"area=05&{EVERYONE}", ("add_policy", "school_programme"))
    assert "5–17" in chart(school, "bars")["subtitle"]
    assert "shown at ages 5 to 17" in json.dumps(school["controls"])


@pytest.mark.parametrize("area", ["CO", "11", "bogota"])
def test_bogota_is_listed_once_and_every_other_capital_can_be_searched(area):
    selector = field(ask(f"area={area}"), "scenario-area")
    places = [place for group in selector["settings"]["data"] for place in group["items"]]
    assert sum("Bogotá" in str(place) for place in places) == 1
    assert selector["value"] in [place["value"] for place in places]
    with_capital = {place["value"] for place in places if place.get("capital")}
    assert with_capital == set(built_in().tree.leaves) - {"11", "25"}


def test_the_four_sliders_are_ordinary_levers_and_leave_none_at_rest():
    amounts = dict(zip(RATES, (-10, 25, 1.5, 2), strict=True))
    moved = ask("area=05", *(("rate", f"{rate}.amount", size) for rate, size in amounts.items()))
    assert [(lever.change, lever.value) for lever in scenario(moved).levers] == [
        *[("scale", 0.9), ("scale", 1.25), ("add", 0.015), ("add", 0.02)]
    ]
    assert {rate: field(moved, f"rate-{rate}-amount")["value"] for rate in RATES} == amounts
    limited = ask(moved["query"], ("rate", f"{RATES[0]}.ses", ["lower"]))
    rested = ask(limited["query"], *(("rate", f"{rate}.amount", 0) for rate in RATES))
    assert [(lever.value, lever.ses) for lever in scenario(rested).levers] == [(1, ("lower",))]


def test_a_lever_that_fits_no_slider_gets_a_card():
    answer = ask(f"area=05&{LEVER}", ("add_lever", RATES[1]), ("lever", "1.change", "set"))
    assert field(answer, f"rate-{RATES[1]}-amount")["value"] == -20
    assert field(answer, "lever-1-amount")["value"] == 1
    assert scenario(ask(answer["query"], ("remove", "1"))).levers == scenario(answer).levers[:1]


def test_a_step_of_a_drag_sends_results_only_and_leaves_the_slow_ones_to_follow():
    step = ask(f"area=05&{TAX}", ("policy", "0.size", 31, True), redraw=False)
    assert step["controls"] is None
    assert scenario(step).policies[0].size == 0.31
    assert "price +" in json.dumps(step["results"]["chain-0"])
    assert (step["hurried"], step["complete"]) == (True, False)
    assert "key-deaths" not in json.dumps(step)
    assert "below" not in step["results"]
    assert "key-deaths" in json.dumps(ask(step["query"]))
    assert components(complete(step["query"])["results"]["below"], "Chart")
    first_step = ask("area=05", ("rate", f"{RATES[0]}.amount", -7, True), redraw=False)
    assert "key-deaths" in json.dumps(first_step)


def test_a_policy_can_be_limited_given_other_inputs_and_cleared():
    events = [("policy", "0.ages", [40, 85]), ("setting", "0.compensation", 0)]
    answer = ask(f"area=19&sex=male&{TAX}&cost_per_person=5", *events)
    [policy] = scenario(answer).policies
    assert (policy.ages, dict(policy.settings)) == ((40, 110), {"compensation": 0})
    assert not scenario(ask(answer["query"], ("setting", "0.compensation"))).policies[0].settings
    assert scenario(ask(answer["query"], ("clear",))) == Scenario(area="19", sex="male")


def test_the_law_can_be_repealed_in_a_chosen_year():
    events = [("add_policy", "law_2277"), ("policy", "0.start", 2031), ("policy_size", "0.0")]
    answer = ask("area=05", *events)
    [law] = catalogue.interventions(scenario(answer))
    assert (law.policy.start, law.policy.size) == (2031, 0)
    assert min(policy.start for policy in scenario(answer).policies) < 2025


def test_an_old_links_levers_run_as_they_are_until_the_new_policy_is_asked_for():
    old = ask(f"area=05&{LEVER},preset:drink_tax")
    assert scenario(old).levers[0].value == 0.8
    assert '"data-event": "replace"' in json.dumps(old["controls"])
    new = scenario(ask(old["query"], ("replace", "0")))
    assert (new.levers, [policy.kind for policy in new.policies]) == ((), ["drink_tax"])
    unpacked = ask(old["query"], ("unpack", "0"))
    assert field(unpacked, f"rate-{RATES[1]}-amount")["value"] == -20


def test_the_year_slider_looks_back_without_shortening_the_run():
    ahead = ask("area=05", ("year", "2040", 2033))
    assert (scenario(ahead).end_year, "&year=" in ahead["query"]) == (2033, False)
    back = ask(ahead["query"], ("year", "2040", 2012))
    assert scenario(back).end_year == 2040
    assert chart(back, "bubbles")["title"].endswith("2012")


def test_limits_hold_on_links_and_events():
    many = "&".join([LEVER] * 45)
    answer = ask(f"area=05&{many}")
    assert answer["query"].count("lever=") == 45
    assert len(problems(answer)) == 5
    refused = ask(answer["query"], ("add_lever",), opening=False)
    assert len(scenario(refused).levers) == 40
    assert problems(refused) == ["It may have at most 40 items."]
    assert "too long" in problems(ask("name=" + "x" * 70_000))[0]


_NAMES = [name.removeprefix("on_") for name in dir(Explorer) if name.startswith("on_")]
_FIELDS = [*Lever.model_fields, *Policy.model_fields, "amount", "compensation", "nan"]
_ADDRESSED = st.tuples(
    st.sampled_from(["rate", "lever", "policy", "policy_size", "setting"]),
    st.builds("{}.{}".format, st.sampled_from(["0", "1", RATES[2]]), st.sampled_from(_FIELDS)),
)
_ANY = st.tuples(
    st.sampled_from([*_NAMES, "x"]), st.sampled_from(["", "0", "1", "9", "2030", "age_range"])
)
_SETTINGS = st.tuples(st.just("scenario"), st.sampled_from(list(Scenario.model_fields)))
_VIEWS = st.tuples(st.just("view"), st.sampled_from(list(View.model_fields)))
_SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
_VALUES = (
    _SCALARS
    | st.lists(_SCALARS, max_size=2)
    | st.dictionaries(st.text(max_size=2), _SCALARS, max_size=1)
)


@pytest.mark.slow
@settings(max_examples=120)
@given(_ADDRESSED | _ANY | _SETTINGS | _VIEWS, _VALUES)
def test_any_event_is_carried_out_or_refused_with_nothing_lost(event, value):
    query = "v=1&area=05&method=published&sex=all&ses_pair=lower,higher&end_year=2030&trend=recent"
    query = f"{query}&{LEVER},preset:experiment_both&{TAX}&lang=en"
    answer = ask(query, (*event, value))
    if problems(answer):
        assert answer["query"] == query
    elif answer["query"] != query:
        assert problems(ask(answer["query"])) == []


def test_the_shipped_plotly_is_the_version_that_validates_the_figures():
    with (ASSETS / "vendor" / "plotly.min.js").open(encoding="utf-8") as script:
        assert f"plotly.js v{get_plotlyjs_version()}:" in script.readline()
