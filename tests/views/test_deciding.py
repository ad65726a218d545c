"""Comparing, saving and opening policies, and finding the dose that meets a target."""

import json

import pytest

from obesity_model._dashboard.link import MOST_COMPARED
from obesity_model._service.catalogue import added
from obesity_model._service.health import health
from obesity_model._service.projection import Projection
from tests.dashboard.asking import ask, components, problems
from tests.views.reading import charts, column, scenario, words

PLACE = "area=95&zone=all&ages=20-110&end_year=2035"
COMPARE = f"{PLACE}&view=compare"
TAX = "policy=drink_tax,0.3,start:2027"
LEVER = "lever=overweight_to_obese,scale,0.8,start:2027"


def decision(answer):
    return components(answer["results"], "Table")[0]


def names(answer):
    return column(decision(answer), "Policy and dose")


def full_comparison():
    sizes = range(1, MOST_COMPARED + 1)
    return "&".join(f"c{size}.policy=energy,{size},start:2027" for size in sizes)


def test_one_click_fills_the_table_with_each_policys_own_figures():
    answer = ask(COMPARE, ("compare_all",), ("compare_all",))
    table = decision(answer)
    assert names(answer)[:2] == ["Sugary-drink tax (20%)", "Ultra-processed food tax (20%)"]
    assert len(set(names(answer))) == len(names(answer)) == 5
    start = int(answer["query"].partition("start:")[2][:4])
    tax = Projection(added(scenario(answer), "drink_tax", start), intervals=False)
    baseline, policy = tax.chosen.baseline.central, tax.chosen.policy.central
    for label, ses in (("Obesity cases averted", "all"), ("Of them, in the poorer group", "lower")):
        averted = baseline.cases("obese", ses=ses) - policy.cases("obese", ses=ses)
        assert column(table, label)[0] == pytest.approx(averted[-1, 0, 0])
    dalys = column(table, "Healthy years (DALYs)")
    assert dalys[0] == pytest.approx(health(tax).total("dalys", discounted=True).value)
    assert [point["y"][0] for point in charts(answer)["equity"]["figure"]["data"]] == pytest.approx(
        dalys, rel=1e-4
    )
    in_children = column(table, "And in children")
    assert [name for name, count in zip(names(answer), in_children, strict=True) if count] == [
        name for name in names(answer) if name.startswith("School")
    ]
    for_poorer = column(table, "Of them, in the poorer group")
    best = names(answer)[for_poorer.index(max(for_poorer))].partition(" (")[0]
    assert f"“{best}” does most for the poorer group" in words(answer)


def test_policies_that_start_apart_are_discounted_to_one_year():
    """Were each discounted to its own start, the late one would seem to do nearly as much."""
    late = "c1.policy=bmi,0.5,start:2027&c2.policy=bmi,0.5,start:2031"
    answer = ask(f"{COMPARE}&{late}")
    base = int(words(answer).partition("discounted to ")[2][:4])
    for start, shown in zip(
        (2027, 2031), column(decision(answer), "Healthy years (DALYs)"), strict=True
    ):
        run = Projection(added(scenario(answer), "bmi", start, 0.5), intervals=False)
        yearly = health(run).yearly("averted", "dalys").value
        assert shown == pytest.approx(yearly @ 1.05 ** (base - run.years.astype(float)))


def test_a_narrow_lead_is_called_one():
    def said(size):
        return words(
            ask(f"{COMPARE}&c1.policy=energy,20,start:2027&c2.policy=energy,{size},start:2027")
        )

    assert "(19 kcal a day less)” is close behind" in said(19)
    assert "close behind" not in said(10)


def test_compared_names_follow_the_language():
    spanish = ask(f"{COMPARE}&lang=es&{TAX}", ("save",), ("compare_preset", "", "food_tax"))
    english = ask(spanish["query"].replace("lang=es", "lang=en"), saved=spanish["effects"]["saved"])
    assert names(english) == ["Sugary-drink tax (30%)", "Ultra-processed food tax (20%)"]


def test_opening_a_policy_keeps_the_one_in_the_panel():
    events = ("compare_preset", "", "food_tax"), ("open_compared", "0")
    answer = ask(f"{COMPARE}&{TAX}", *events)
    assert scenario(answer).policies[0].kind == "food_tax"
    assert "Sugary-drink tax (30%)" in names(answer)
    swapped = ask(f"{COMPARE}&{TAX}&{full_comparison()}", ("open_compared", "0"))
    assert scenario(swapped).policies[0].size == 1
    assert "Sugary-drink tax (30%)" in names(swapped)


def test_a_full_comparison_says_so():
    answer = ask(f"{COMPARE}&{TAX}&{full_comparison()}", ("compare_preset", "", "food_tax"))
    assert problems(answer) == ["At most 8 policies are compared at once. Take one out first."]
    assert "not in this comparison" in words(answer)
    assert "Sugary-drink tax (30%)" in names(ask(answer["query"], ("drop_compared", "7")))


def test_a_compared_policy_takes_the_cost_typed_for_it():
    events = ("compare_all",), ("open_compared", "0"), ("yearly_cost", "", 90)
    costs = column(decision(ask(COMPARE, *events)), "Cost, COP millions")
    assert costs[0] > 90
    assert costs[1:] == [None] * 4


def test_what_the_first_release_saved_and_linked_still_opens():
    lever = {"rate": "obese_to_overweight", "change": "add", "value": 0.01, "start": 2027}
    stored = {"version": 1, "name": "Plan", "area": "19", "levers": [lever], "cost_per_person": 7}
    saved = json.dumps({"version": 1, "scenarios": [stored]})
    answer = ask(f"{COMPARE}&{TAX}", ("open_saved", "Plan"), saved=saved)
    opened = scenario(answer)
    assert (opened.area, opened.zone, opened.ages) == ("19", "urban", (20, 59))
    assert (opened.levers[0].value, opened.cost_per_person) == (0.01, 7)
    assert names(answer) == ["Sugary-drink tax (30%)", "Plan"]
    link = f"area=95&view=compare&c1.name=Programa+escolar&c1.{LEVER},preset:school_programme"
    assert names(ask(link))[0].startswith("School programme")


def test_saving_keeps_what_it_cannot_read():
    unknown = {"version": 99, "name": "From the future"}
    stored = json.dumps({"version": 1, "scenarios": [unknown]})
    answer = ask(f"{PLACE}&{LEVER}", ("save",), ("save",), saved=stored)
    kept, first, second = json.loads(answer["effects"]["saved"])["scenarios"]
    assert kept == unknown
    assert second["name"] == f"{first['name']} (2)"
    refused = ask(PLACE, ("save",), saved='{"version": 2, "entries": []}')
    assert "saved" not in refused["effects"]
    assert "left untouched" in problems(refused)[0]


@pytest.mark.parametrize("goal", ["cases", "deaths"])
def test_a_goal_is_met_in_the_policys_own_unit(goal):
    query = f"area=05&zone=all&ages=20-110&policy=drink_tax,0.1,start:2027&view=goal&goal={goal}"
    answer = ask(query, ("seek",))
    target = float(answer["query"].partition("target=")[2].partition("&")[0])
    run = Projection(scenario(answer), intervals=False)
    reached = health(run).total("deaths").value
    if goal == "cases":
        reached = run.chosen.avoided(lambda counts: counts.cases("obese")).value[-1, 0]
    assert reached == pytest.approx(target, rel=0.01)
    size = 100 * run.scenario.policies[0].size
    assert f"(10%) → ({size:.3g}%)" in words(answer["controls"])


def test_a_goal_out_of_reach_changes_nothing_until_asked():
    query = f"{PLACE}&{TAX}&{LEVER}&view=goal&target=5&fixed=0"
    answer = ask(query, ("seek",))
    assert scenario(answer).levers[0].value == 0.8
    assert "has not been applied" in words(answer["controls"])
    closest = scenario(ask(query, ("seek", "closest")))
    assert (closest.levers[0].value, closest.policies[0].size) == (0, 0.3)
