"""Ready-made policies, goal seek, and the summary of a policy's impact."""

import numpy as np
import pytest
from scipy.stats import norm

from obesity_model import InputError, Scenario, run
from obesity_model._datasets.policies import presets
from obesity_model._service.impact import impact, split
from obesity_model._service.presets import is_as_sized, preset_levers
from obesity_model._service.projection import Projection
from obesity_model._service.seek import seek

START = 2027
ONWARD = {"rate": "overweight_to_obese", "change": "scale", "value": 0.8, "start": START}
BACK = {"rate": "obese_to_overweight", "change": "add", "value": 0.01, "start": START}
OUT = {"rate": "overweight_to_not_overweight", "change": "set", "value": 0.05, "start": START}
both_methods = pytest.mark.parametrize("method", ["calibrated", "published"])


def point(**fields):
    return Projection(Scenario(**fields), intervals=False)


def shares(name, level, method, ages, ses="all"):
    """Without and with the policy, by measure and year, from five years on."""
    levers = preset_levers(point(method=method), name, level, START)
    outcome = point(method=method, levers=levers, end_year=2050).outcome([ages])
    return (
        np.stack(
            [
                side.share(own, "all", ses)[START + 5 - 2005 :, 0, 0]
                for own in ("overweight", "obese")
            ]
        )
        for side in (outcome.baseline.central, outcome.policy.central)
    )


def adults(table, year):
    return table.query("year == @year and sex == 'all' and ses == 'all' and ages == '20-59'").iloc[
        -1
    ]


@both_methods
@pytest.mark.parametrize(
    ("level", "ses", "falls"),
    [
        ("low", "lower", [0.015, 0.011]),
        ("high", "lower", [0.049, 0.024]),
        ("low", "higher", [0.029, 0]),
        ("high", "higher", [0.039, 0]),
    ],
)
def test_the_drink_tax_gives_the_published_falls_and_never_more(method, level, ses, falls):
    baseline, policy = shares("drink_tax", level, method, (20, 59), ses)
    assert (baseline - policy)[:, 0] == pytest.approx(falls, abs=1e-5)
    assert (baseline - policy).max(axis=1) == pytest.approx(falls, abs=1e-5)
    assert (baseline - policy)[0, -1] > 0.8 * falls[0]


@both_methods
def test_warning_labels_give_the_relative_fall_and_never_more(method):
    baseline, policy = shares("warning_labels", "central", method, (20, 59))
    relative = 1 - policy[1] / baseline[1]
    assert relative[0] == pytest.approx(0.147, abs=1e-4)
    assert relative.max() < 0.147 + 1e-4


@pytest.mark.parametrize(("level", "shift"), [("low", 0.001), ("central", 0.07), ("high", 0.14)])
def test_the_school_programme_shifts_the_mean_z_score(level, shift):
    def mean_z_score(overweight, obese):
        at_one, at_two = norm.isf(overweight + obese), norm.isf(obese)
        return 1 - at_one / (at_two - at_one)

    baseline, policy = shares("school_programme", level, "calibrated", (5, 17))
    assert mean_z_score(*baseline[:, 0]) - mean_z_score(*policy[:, 0]) == pytest.approx(
        shift, abs=1e-4
    )


@pytest.mark.parametrize("name", presets())
def test_every_ready_made_policy_is_known_until_it_is_edited(name):
    projection = point()
    levers = preset_levers(projection, name, "central", START)
    assert impact(projection.with_levers(levers)).change.value < 0
    assert is_as_sized(projection, [own.model_copy(update={"areas": ("05",)}) for own in levers])
    edited = levers[0].model_copy(update={"value": levers[0].value / 2})
    assert not is_as_sized(projection, [edited, *levers[1:]])
    assert bool(presets()[name].effects) == (presets()[name].evidence != "illustrative")


@both_methods
@pytest.mark.parametrize("levers", [[ONWARD], [BACK], [OUT], [ONWARD, BACK]])
def test_a_sought_scenario_meets_its_target_when_run_again(method, levers):
    projection = point(area="19", method=method, levers=levers)
    target = (
        adults(run(projection.with_levers(()).scenario, intervals=False).prevalence, 2038)["obese"]
        - 0.004
    )
    sought = seek(projection, "obesity", target, 2038)
    again = run(Scenario.from_json(sought.scenario.to_json()), intervals=False)
    assert sought.status == "met"
    assert adults(again.prevalence, 2038)["obese"] == pytest.approx(target, abs=5e-4)


def test_seek_holds_the_ratio_with_only_the_chosen_levers():
    projection = point(levers=[BACK, {**ONWARD, "ses": ["lower"]}])
    sought = seek(projection, "ratio", 0.9, 2040, chosen=[1])
    ratio = run(sought.scenario, intervals=False).ratio.query("year == 2040 and sex == 'all'")
    assert ratio["ratio"].iloc[-1] == pytest.approx(0.9, abs=5e-4)
    assert sought.scenario.levers[0] == projection.scenario.levers[0]
    assert sought.scenario.levers[1].value == pytest.approx(1 - 0.2 * sought.factor, abs=1e-5)


def test_seek_says_when_a_target_is_out_of_reach_or_already_met():
    projection = point(area="05", levers=[ONWARD])
    closest = seek(projection, "obesity", 0.02, 2040)
    assert (closest.status, closest.scenario.levers[0].value) == ("out_of_reach", 0)
    assert closest.reached == pytest.approx(impact(Projection(closest.scenario)).obesity.value)
    assert seek(projection, "obesity", 0.9, 2040).status == "already"
    with pytest.raises(InputError, match="no lever"):
        seek(point(), "obesity", 0.2, 2040)
    with pytest.raises(InputError, match=r"0\.22"):
        seek(projection, "obesity", 22, 2040)


def test_impact_agrees_with_the_tables():
    lever = {**ONWARD, "ages": [20, 59], "coverage": 0.5}
    scenario = Scenario(area="19", levers=[lever], cost_per_person=1000)
    figures, results = impact(Projection(scenario)), run(scenario)
    effects = results.effects.query("sex == 'all' and ses == 'all' and ages == '20-59'")
    people = results.prevalence.query(
        "scenario == 'policy' and sex == 'all' and ses == 'all' and ages == '20-59'"
    )
    reached = people.query("@START <= year < 2040")["people"] / 2
    last = effects.iloc[-1]
    assert figures.cases_prevented.value == pytest.approx(last["cases_prevented"])
    assert figures.change.low == pytest.approx(last["obese_change_low"], rel=1e-4)
    assert figures.case_years_avoided.value == pytest.approx(effects["cases_prevented"].sum())
    assert figures.people_reached == pytest.approx(reached.max())
    cost = figures.cost_per_case_year
    assert cost.value == pytest.approx(1000 * reached.sum() / effects["cases_prevented"].sum())
    assert cost.low < cost.value < cost.high


def test_the_split_adds_up_ignores_order_and_is_near_shapleys():
    levers = [ONWARD, BACK, OUT]

    def effect(*positions):
        return impact(point(area="05", levers=[levers[own] for own in positions])).change.value

    first = (2 * effect(0) + effect(0, 1) - effect(1) + effect(0, 2) - effect(2)) / 6
    first += (effect(0, 1, 2) - effect(1, 2)) / 3
    parts = split(point(area="05", levers=levers)).value
    assert parts.sum() == pytest.approx(effect(0, 1, 2), abs=1e-12)
    assert parts[0] == pytest.approx(first, abs=2e-4)
    assert split(point(area="05", levers=levers[::-1])).value[::-1] == pytest.approx(
        parts, abs=1e-12
    )
    idle = {**ONWARD, "value": 1}
    assert split(point(area="05", levers=[*levers, idle])).value[-1] == pytest.approx(0, abs=1e-12)
