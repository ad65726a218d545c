"""The main page's replies, without a browser."""

import base64
import io
import json

import pandas as pd
import plotly.graph_objects as go
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plotly.offline import get_plotlyjs_version

from obesity_model._dashboard.explorer.page import Explorer
from obesity_model._dashboard.explorer.view import TABS, View
from obesity_model._datasets.colombia import built_in
from obesity_model._resources import ASSETS
from obesity_model._scenario.link import from_pairs, query_pairs
from obesity_model._scenario.schema import Lever, Scenario
from tests.dashboard.asking import ask, complete, components, problems

LEVER = "lever=overweight_to_obese,scale,0.8,start:2027"
POLICY = f"{LEVER}&lever=obese_to_overweight,add,0.01,start:2028,ses:lower"
EXTREME = "lever=overweight_to_obese,set,0,start:1950&lever=obese_to_overweight,set,1,start:1950"
EMPTYING = {"overweight_to_obese": 0, "obese_to_overweight": 1}


def scenario(answer):
    return from_pairs(query_pairs(answer["query"]))[0]


def drawn_values(chart):
    traces = chart["figure"]["data"]
    return [
        own for trace in traces for own in trace.get("z", trace.get("y", [])) if own is not None
    ]


@pytest.mark.parametrize("tab", TABS)
@pytest.mark.parametrize(
    "query",
    [
        f"area=19&{POLICY}&lang=es&cost_per_person=5",
        f"area=27&method=published&sex=female&{POLICY}&measure=effect",
        "area=11&method=published&end_year=2010&measure=chance&goal=ratio",
        f"area=95&method=published&end_year=2050&{EXTREME}&measure=ratio&by=ses",
    ],
    ids=["policy", "fallbacks", "no years ahead", "no obesity left"],
)
def test_every_chart_is_valid_and_has_a_summary_a_source_and_a_table(tab, query):
    query = f"{query}&view={tab}"
    charts = components(complete(query), "Chart")
    assert charts
    assert problems(ask(query)) == []
    for chart in charts:
        go.Figure(chart["figure"])
        assert drawn_values(chart)
        assert chart["summary"]
        assert "ENSIN" in chart["source"]
    answer = ask(query, ("table", charts[-1]["name"]), ("csv", charts[-1]["name"]))
    json.dumps(answer, allow_nan=False)
    file = pd.read_csv(io.BytesIO(base64.b64decode(answer["effects"]["download"]["base64"])))
    assert len(file) == len(components(answer, "Chart")[-1]["table"]["rows"]) > 0


@pytest.mark.parametrize("method", ["calibrated", "published"])
def test_no_area_or_pair_gives_a_blank_chart(method):
    for area in built_in().tree.names:
        for pair in ("lower,higher", "higher,middle"):
            answer = ask(f"area={area}&method={method}&sex=male&ses_pair={pair}&{LEVER}")
            charts = components(answer["results"], "Chart")
            assert [len(drawn_values(chart)) > 36 for chart in charts] == [True, True]


def test_the_headline_claims_a_rise_only_if_its_interval_does():
    def headline(query):
        return components(complete(query), "H1")[0]["children"]

    assert "projected to rise" in headline("area=05&trend=surveys")
    assert "could rise or fall" in headline("area=11&trend=fading")
    assert "down from" in headline(f"area=05&{LEVER}")
    assert "unchanged" in headline("area=05&lever=overweight_to_obese,scale,1,start:2027")


def test_it_says_plainly_when_a_policy_widens_the_gap():
    lever = "lever=overweight_to_obese,scale,0.3,start:2027,ses:higher"
    assert "It widens the gap: higher SES gains" in json.dumps(
        complete(f"area=pacifica&sex=female&{lever}&view=effect")
    )


def test_a_gap_that_changes_sides_is_not_just_said_to_widen():
    lever = "lever=overweight_to_obese,scale,0,start:2027,ses:lower"
    said = json.dumps(complete(f"area=76&{lever}&view=effect"))
    assert "reverses the gap, and leaves it wider: lower SES gains" in said


def test_a_region_is_called_one():
    assert components(ask("area=central"), "H1")[0]["children"].startswith("In the Central region")


def test_a_goal_seek_shows_how_the_levers_change_and_offers_the_closest():
    def seek(target, about=""):
        answer = ask(f"area=05&{LEVER}&view=goal&target={target}", ("seek", about))
        return scenario(answer).levers[0].value, json.dumps(answer["controls"], ensure_ascii=False)

    value, said = seek(22)
    assert f"−20% → −{100 * (1 - value):.1f}%" in said
    value, said = seek(5)
    assert value == 0.8
    assert all(part in said for part in ("out of reach", "−20% → −100%", "Apply the closest"))
    assert seek(5, "closest")[0] == 0
    value, said = seek(60)
    assert value == 0.8
    assert "met without these levers" in said


def test_a_compared_policy_takes_the_cost_typed_for_it():
    events = [("compare_preset", "", "experiment_both"), ("open_saved", "Experiment: both at once")]
    answer = ask("area=05&view=compare", *events, ("scenario", "cost_per_person", 900))
    assert "c1.cost_per_person=900" in answer["query"]


def test_a_ratio_with_nothing_under_it_is_not_reported():
    levers = "&".join(f"lever={rate},set,{value},start:2006" for rate, value in EMPTYING.items())
    said = json.dumps(complete(f"area=05&{levers}")["results"]["summary"])
    assert "so there is no ratio" in said
    assert "passe" not in said.replace("passes 1, the burden", "")


def test_only_the_open_tab_is_sent_and_a_slider_does_not_redraw_the_controls():
    answer = ask(f"area=05&{LEVER}", ("lever", "0.amount", -30, True), redraw=False)
    assert answer["controls"] is None
    assert [chart["name"] for chart in components(answer, "Chart")] == ["prevalence", "ratio"]
    assert scenario(answer).levers[0].value == 0.7


def test_a_ready_made_policy_can_be_resized_limited_edited_and_removed():
    events = [("add_preset", "", "school_programme"), ("preset", "0.areas", ["19"])]
    central = ask("area=19", *events)
    high = ask(central["query"], ("preset", "0.level", "high"), ("preset", "0.start", 2030))
    assert {lever.areas for lever in scenario(high).levers} == {("19",)}
    assert scenario(high).levers[0].start == 2030
    assert scenario(high).levers[0].value > 1.5 * scenario(central).levers[0].value
    caution = "no longer matches the evidence"
    assert caution not in json.dumps(high)
    edited = ask(high["query"], ("lever", "0.amount", 4))
    assert caution in json.dumps(edited)
    assert "Moderate evidence" not in json.dumps(edited)
    assert ask(edited["query"], ("restore_preset", "0"))["query"] == high["query"]
    assert scenario(ask(high["query"], ("remove_group", "0"))).levers == ()


def test_at_most_four_scenarios_are_compared():
    names = ["community_activity", "experiment_both", "experiment_obesity", "experiment_overweight"]
    events = [("compare_preset", "", name) for name in [*names, "warning_labels"]]
    answer = ask("area=05&view=compare", *events)
    assert problems(answer) == ["At most 4 scenarios are compared at once. Switch one off first."]
    assert len(components(ask(answer["query"]), "Table")[0]["rows"]) == 5
    assert "not in this comparison" in json.dumps(ask(answer["query"], ("add_lever",)))


def test_saving_keeps_what_it_cannot_read():
    unknown = {"version": 99, "name": "From the future"}
    stored = json.dumps({"version": 1, "scenarios": [unknown]})
    answer = ask(f"area=05&{LEVER}", ("save",), ("save",), saved=stored)
    kept, first, second = json.loads(answer["effects"]["saved"])["scenarios"]
    assert kept == unknown
    assert second["name"] == f"{first['name']} (2)"
    refused = ask("area=05", ("save",), saved='{"version": 2, "entries": []}')
    assert "saved" not in refused["effects"]
    assert "left untouched" in problems(refused)[0]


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
_ABOUT = [
    *Scenario.model_fields,
    *View.model_fields,
    *(f"0.{own}" for own in (*Lever.model_fields, "amount", "level")),
]
_SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
_VALUES = (
    _SCALARS
    | st.lists(_SCALARS, max_size=2)
    | st.dictionaries(st.text(max_size=2), _SCALARS, max_size=1)
)


@settings(max_examples=250)
@given(
    st.sampled_from([*_NAMES, "lever", "view", "preset", "x"]),
    st.sampled_from([*_ABOUT, "", "0", "9"]),
    _VALUES,
)
def test_any_event_is_carried_out_or_refused_with_nothing_lost(name, about, value):
    query = ask(f"area=05&method=published&end_year=2030&{LEVER},preset:experiment_both")["query"]
    answer = ask(query, (name, about, value))
    assert not problems(answer) or answer["query"] == query
    assert problems(ask(answer["query"])) == []


def test_the_shipped_plotly_is_the_version_that_validates_the_figures():
    with (ASSETS / "vendor" / "plotly.min.js").open(encoding="utf-8") as script:
        assert f"plotly.js v{get_plotlyjs_version()}:" in script.readline()
