"""Goal seek, and the summary of a policy's impact."""

import pytest

from obesity_model import InputError, Scenario, run
from obesity_model._cli.main import main
from obesity_model._messages import ENGLISH
from obesity_model._service.catalogue import added, interventions
from obesity_model._service.impact import impact, split
from obesity_model._service.projection import Projection
from obesity_model._service.seek import seek

START = 2027
ONWARD = {"rate": "overweight_to_obese", "change": "scale", "value": 0.8, "start": START}
BACK = {"rate": "obese_to_overweight", "change": "add", "value": 0.01, "start": START}
OUT = {"rate": "overweight_to_not_overweight", "change": "set", "value": 0.05, "start": START}
TAX = {"kind": "drink_tax", "start": START}
both_methods = pytest.mark.parametrize("method", ["calibrated", "published"])


def point(**fields):
    return Projection(Scenario(**fields), intervals=False)


def adults(table, year):
    return table.query("year == @year and sex == 'all' and ses == 'all' and ages == '20-59'").iloc[
        -1
    ]


@both_methods
@pytest.mark.parametrize("levers", [[ONWARD], [BACK], [OUT], [ONWARD, BACK]])
@pytest.mark.slow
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
    sought = seek(projection, "ratio", 0.9, 2040, chosen=interventions(projection.scenario)[1:])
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
    with pytest.raises(InputError, match="no policy or change"):
        seek(point(), "obesity", 0.2, 2040)
    with pytest.raises(InputError, match=r"0\.22"):
        seek(projection, "obesity", 22, 2040)


@pytest.mark.parametrize(
    ("measure", "target"), [("cases", 9000), ("diabetes", 500), ("deaths", 30)]
)
def test_seek_answers_in_the_policys_own_unit(measure, target):
    sought = seek(point(area="05", policies=[TAX]), measure, target, 2038)
    results, everyone = run(sought.scenario, intervals=False), "sex == 'all' and ses == 'all'"
    if measure == "cases":
        reached = adults(results.effects, 2038)["cases_prevented"]
    else:
        reached = results.health.query(f"{everyone} and year <= 2038 and outcome == @measure")[
            "averted"
        ].sum()
    assert (sought.status, sought.plausible) == ("met", True)
    assert reached == pytest.approx(target, rel=1e-3)
    assert f"tax ({100 * sought.scenario.policies[0].size:.3g}%)" in ENGLISH(
        sought.message(ENGLISH)
    )


def test_seek_says_when_no_plausible_dose_is_enough():
    most = impact(point(area="05", policies=[{**TAX, "size": 0.9}])).cases_prevented.value
    sought = seek(point(area="05", policies=[{**TAX, "size": 0}]), "cases", most, 2040)
    assert sought.scenario.policies[0].size == pytest.approx(0.9, abs=1e-3)
    assert ENGLISH(sought.message(ENGLISH)).startswith("No plausible dose is enough")
    beyond = seek(point(area="05", policies=[TAX]), "cases", 10 * most, 2040)
    assert (beyond.status, beyond.scenario.policies[0].size) == ("out_of_reach", 1)


def test_the_command_resizes_the_law_but_not_its_past(tmp_path, capsys):
    law = added(Scenario(area="05"), "law_2277", START)
    (tmp_path / "law.json").write_text(law.to_json())
    assert main(["seek", str(tmp_path / "law.json"), "--zone", "all", "--deaths", "800"]) == 0
    printed = capsys.readouterr()
    assert Scenario.from_json(printed.out).policies[:-2] == law.policies[:-2]
    assert "Law 2277, raised to" in printed.err
    assert "800 deaths would be averted by 2040" in printed.err


def test_the_split_covers_policies_and_levers():
    both = point(area="05", policies=[TAX], levers=[ONWARD])
    parts = split(both).value
    assert parts.sum() == pytest.approx(impact(both).change.value)
    assert parts[0] == pytest.approx(impact(both.with_levers(())).change.value, rel=0.05)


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
        return impact(
            point(area="05", levers=[levers[position] for position in positions])
        ).change.value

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


def test_seek_turns_added_calories_into_a_cut():
    found = [
        seek(
            point(area="27", policies=[TAX | {"kind": "energy", "size": size}]), "cases", 500, 2040
        )
        for size in (-20, 20)
    ]
    assert found[0].status == "met"
    assert found[0].scenario == found[1].scenario


def test_one_tax_with_the_laws_name_is_not_the_law():
    (lone,) = interventions(Scenario(policies=[TAX | {"preset": "law_2277"}]))
    (law,) = interventions(Scenario(policies=[{"kind": "law_2277"}]))
    assert (lone.name, law.name) == ("drink_tax", "law_2277")
