"""A scenario as a file and as a link."""

import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from obesity_model import InputError, Policy, Scenario
from obesity_model._messages import ENGLISH, SPANISH
from obesity_model._scenario.link import from_pairs, query_pairs, query_string, to_pairs
from obesity_model._service.catalogue import added
from tests.scenario.strategies import scenarios

LEVER = {"rate": "overweight_to_obese", "change": "scale", "value": 0.8, "start": 2027}
TAX = {"kind": "drink_tax", "start": 2027}


@given(scenarios)
@pytest.mark.slow
def test_any_scenario_survives_a_link_and_a_file(scenario):
    assert from_pairs(query_pairs(query_string(to_pairs(scenario)))) == (scenario, [])
    assert Scenario.from_json(scenario.to_json().encode()) == scenario


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["v", "lever", "policy", "ages", "area", "end_year", "ses_pair", "x"]),
            st.text(),
        )
    )
)
def test_any_link_gives_a_scenario_and_readable_notices(pairs):
    scenario, notices = from_pairs(pairs)
    assert isinstance(scenario, Scenario)
    assert all(SPANISH(notice) != ENGLISH(notice) for notice in notices)


def test_a_link_is_readable():
    scenario = Scenario(area="05", levers=[{**LEVER, "ages": [20, 59], "ses": ["lower"]}])
    assert query_string(to_pairs(scenario)) == (
        "v=1&area=05&method=calibrated&sex=all&ses_pair=lower,higher&end_year=2040&trend=recent"
        "&lever=overweight_to_obese,scale,0.8,start:2027,ages:20-59,ses:lower"
    )


def test_a_link_may_leave_out_a_default_size_and_write_an_open_band():
    query = "zone=all&ages=20+&policy=drink_tax,start:2027,settings.compensation:0"
    scenario, notices = from_pairs(query_pairs(query))
    tax = Policy(**TAX, size=0.2, settings={"compensation": 0})
    assert (scenario, notices) == (Scenario(zone="all", ages=(20, 110), policies=[tax]), [])
    assert to_pairs(scenario)[-1] == ("policy", "drink_tax,0.2,start:2027,settings.compensation:0")


def test_a_scenario_with_settings_is_immutable_and_can_be_pickled():
    scenario = Scenario(policies=[{**TAX, "settings": {"intake": 90, "compensation": 0}}])
    assert {scenario, pickle.loads(pickle.dumps(scenario))} == {scenario}
    with pytest.raises(TypeError):
        scenario.policies[0].settings["intake"] = 1


def test_numpy_numbers_are_accepted():
    tax = {"kind": "drink_tax", "size": np.float32(0.25), "start": np.int64(2027)}
    given = Scenario(end_year=np.int64(2035), mortality_by_bmi=np.True_, policies=[tax])
    plain = Scenario(end_year=2035, mortality_by_bmi=True, policies=[{**TAX, "size": 0.25}])
    assert given.to_json() == plain.to_json()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_read_however_it_was_saved(encoding):
    text = '{\r\n"version": 1, "name": "Nariño"}\r\n'
    assert Scenario.from_json(text.encode(encoding)).name == "Nariño"


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"end_yaer": 2040}, "end_yaer", "end_year"),
        ({"levers": [{**LEVER, "coverge": 1}]}, "levers.0.coverge", "coverage"),
        ({"version": 2}, "version", "newer"),
        ({"end_year": 2051}, "end_year", "2050"),
        ({"end_year": "2040"}, "end_year", "whole number"),
        ({"ses_pair": ["lower", "lower"]}, "ses_pair", "differ"),
        ({"name": "two\nlines"}, "name", "one line"),
        ({"levers": [LEVER] * 41}, "levers", "40"),
        ({"levers": [{**LEVER, "value": float("nan")}]}, "levers.0.value", "finite"),
        ({"levers": [{**LEVER, "value": -1}]}, "levers.0.value", "between 0 and 100"),
        ({"levers": [{**LEVER, "ages": [50, 20]}]}, "levers.0.ages", "above"),
        ({"levers": [{**LEVER, "end": 2020}]}, "levers.0.end", "before it starts"),
        ({"levers": [{**LEVER, "change": "set"}] * 2}, "levers.1", "both set"),
        ({"policies": [{**TAX, "coverage": i / 10} for i in range(9)]}, "policies", "at most 8"),
        (
            {"policies": [{**TAX, "ages": [i, 90], "areas": [str(i)]} for i in range(40)]},
            "policies",
            "too many ways",
        ),
        ({"zone": "city"}, "zone", "urban, rural, all"),
        ({"discount_rate": 5}, "discount_rate", "0.2"),
        ({"policies": [{**TAX, "size": 20}]}, "policies.0.size", "between 0 and 1.*20% is 0.20"),
        (
            {"policies": [{**TAX, "kind": "energy", "size": 5000}]},
            "policies.0.size",
            "-500 and 500",
        ),
        ({"policies": [{**TAX, "kind": "energy"}]}, "policies.0.size", "needs a size"),
        ({"policies": [{**TAX, "kind": "drinks_tax"}]}, "policies.0.kind", "mean “drink_tax”"),
        ({"policies": [{**TAX, "sise": 0.1}]}, "policies.0.sise", "mean “size”"),
        ({"policies": [{**TAX, "settings": []}]}, "policies.0.settings", "JSON object"),
        (
            {"policies": [{**TAX, "settings": {"elastisity": -1}}]},
            "policies.0.settings.elastisity",
            "mean “elasticity”",
        ),
        (
            {"policies": [{**TAX, "settings": {"elasticity": 1.6}}]},
            "policies.0.settings.elasticity",
            "between -4 and 0",
        ),
    ],
)
def test_an_error_names_the_field_and_the_cause(fields, field, words):
    with pytest.raises(InputError, match=words) as caught:
        Scenario.from_json(json.dumps({"version": 1, **fields}))
    assert caught.value.field == field


@pytest.mark.parametrize(
    "text", ["", "{}", "[]", "[" * 50_000, '{"version": 1, "version": 1}'], ids=len
)
def test_what_is_not_a_scenario_is_refused(text):
    with pytest.raises(InputError):
        Scenario.from_json(text)


LAW = {"kind": "law_2277"}


def test_the_law_is_listed_by_name_in_a_file_and_a_link():
    kept = Scenario(policies=[LAW])
    assert kept == added(Scenario(), "law_2277", 2026)
    assert from_pairs([("policy", "law_2277")]) == (kept, [])
    repealed, notices = from_pairs([("policy", "law_2277,0,start:2028")])
    assert (repealed, notices) == (added(Scenario(), "law_2277", 2028, 0), [])
    assert Scenario.from_json(repealed.to_json()) == repealed
    *steps, tax = Scenario(policies=[LAW | {"zone": "rural", "end": 2030}, TAX]).policies
    assert {step.zone for step in steps} == {"rural"}
    assert max(step.end for step in steps) == 2030
    assert tax == Policy(**TAX)


@pytest.mark.parametrize(
    ("policies", "field", "words"),
    [
        ([LAW | {"start": 2023}], "policies.0.start", "own dates"),
        ([LAW | {"size": 0.3}], "policies.0.start", "needs the year"),
        ([LAW | {"size": 30, "start": 2027}], "policies.0.size", "between 0 and 1"),
        ([LAW | {"phase_in": 3}], "policies.0.phase_in", "does not take"),
        ([LAW, TAX | {"size": 20}], "policies.1.size", "between 0 and 1"),
        ([LAW, "drink_tax"], "policies.1", "JSON object"),
        ([LAW, LAW], "policies", "twice"),
        ([{"kind": "ley_2277"}], "policies.0.kind", "Did you mean “law_2277”"),
        ([TAX | {"elasticity": -1}], "policies.0.elasticity", "inside “settings”"),
    ],
)
def test_a_near_miss_is_told_what_to_write(policies, field, words):
    with pytest.raises(InputError, match=words) as caught:
        Scenario(policies=policies)
    assert caught.value.field == field


def test_the_law_as_one_policy_points_to_the_scenario():
    with pytest.raises(InputError, match=r"Scenario\(policies="):
        Policy(**LAW)
