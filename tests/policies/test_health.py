"""The life table: against a published cohort and plain calculations, and its totals."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from obesity_model._messages import ENGLISH
from obesity_model._resources import DATA
from obesity_model._service.disease_rates import central_and_drawn_risks
from obesity_model._service.dosing import DRAWN
from obesity_model._service.estimate import Estimate
from obesity_model._service.health import appraisal, health, people_reached
from obesity_model._service.health_checks import check_figures, cohort_gains
from obesity_model._service.influence import influences
from obesity_model._service.life_tables import LifeTable
from obesity_model._service.tables import table
from tests.policies.runs import LEVER, START, fewer_obese, policy, project

OUTCOMES = ("diabetes", "ihd", "stroke", "deaths", "dalys", "cost")


@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_the_published_cohort_is_reproduced(precision):
    assert list(cohort_gains(precision).values()) == pytest.approx([8621.17, 8036.14], abs=0.005)


@pytest.mark.slow
def test_our_figures_are_within_a_third_of_the_plain_calculations():
    plain = [figure for figure in check_figures() if not figure.source]
    assert len(plain) == 10
    for figure in plain:
        assert figure.ours == pytest.approx(np.mean(figure.reference), rel=1 / 3), figure.name


def test_the_nation_has_the_tables_incidence_in_their_year():
    projection = project()
    rows = pd.read_csv(DATA / "health" / "diseases.csv").query("disease == 'ihd' and age_from < 85")
    bands = [(first, first + 4) for first in range(20, 85, 5)] + [(85, 110)]
    counts = projection.outcome(bands).baseline.central
    expected = 0
    for sex, rates in rows.groupby("sex"):
        onset = (1 - rates["prevalence"]) * -np.expm1(-rates["incidence"])
        # The open group is a few percent of the cases, and has the rates of about age 88.
        oldest = {"male": 0.0265, "female": 0.0202}[sex]
        expected += counts.people(sex)[2019 - 2005, :, 0] @ [*onset, oldest]
    ours = health(projection).yearly("baseline", "ihd").value[2019 - 2005]
    assert ours == pytest.approx(expected, rel=0.015)


def plain_gains(projection, fall, group):
    """One urban group's yearly gains, by the textbook's equations on two whole tables."""
    inputs, sex = projection.health_inputs, ("male", "female").index(group["sex"])
    ages = np.arange(20, 60)
    rates = {name: values[:, sex, ages - 20] for name, values in inputs.by_disease.items()}
    mortality, disability = (
        inputs.all_causes[name][sex, ages - 20] for name in ("mortality", "yld_rate")
    )
    z, people = np.linspace(-5, 5, 101), projection.outcome([(age, age) for age in ages.tolist()])

    def risks(run, year, shift=0.0, **labels):
        """The mean over the cells of these groups, by disease and age."""
        cells = run.calibrated.cells([run.area], run.query())
        chosen = cells.layout.groups.select(**labels)
        above = norm.ppf(cells.shares(year)[0][:, ages][:, :, :, chosen])
        bmi = 25 * 1.2 ** ((z + above[0]) / (above[0] - above[1])) - shift
        per_five = rates["rr_per_5_bmi"][..., None, None, None]
        means = np.average(per_five ** ((np.clip(bmi, 22.5, 50) - 22.5) / 5), -1, norm.pdf(z))
        weights = cells.people()[year - 2005, ages][:, :, chosen]
        return (means * weights).sum(axis=(2, 3)) / weights.sum(axis=(1, 2))

    counts, nation = people.baseline.central, risks(project(), 2019, sex=group["sex"])
    settled = 1 - (1 - rates["prevalence"]) ** (risks(projection, 2019, **group) / nation)
    prevalence, alive, gains = np.stack([settled] * 2), np.ones(len(ages)), []
    for year in range(2019, 2030):
        shifts = (0, fall * (year > 2019) * (ages[:, None, None, None] < 45))
        i = np.stack(
            [
                rates["incidence"] * risks(projection, year, shift, **group) / nation
                for shift in shifts
            ]
        )
        f, healthy = rates["case_fatality"], 1 - prevalence
        well = healthy * np.exp(-i)
        ill = prevalence * np.exp(-f) + healthy * i * (np.exp(-i) - np.exp(-f)) / (f - i)
        mid_year, dying = (prevalence + ill) / (1 + well + ill), -np.log(well + ill).sum(axis=1)
        start = counts.people(**group)[year - 2005, :, 0] * np.stack([np.ones(len(ages)), alive])
        end = start * np.exp(-(mortality + dying - dying[0]))
        disabled = disability + (rates["disability_weight"] * (mid_year - mid_year[0])).sum(axis=1)
        new, lived = (healthy - well) * start[:, None], (start + end) / 2
        cost = inputs.costs[0] @ new + inputs.costs[1] @ (mid_year * lived[:, None])
        totals = np.stack([*new.swapaxes(0, 1), start - end, -lived * (1 - disabled), cost]).sum(
            axis=-1
        )
        gains.append(totals[:, 0] - totals[:, 1])
        prevalence = np.concatenate(
            [np.stack([settled[:, :1]] * 2), (ill / (well + ill))[..., :-1]], -1
        )
        alive = np.concatenate([[1], (end[1] / end[0])[:-1]])
    return np.array(gains).T


@pytest.mark.parametrize("fall", [0.1, 3])
@pytest.mark.slow
def test_the_gains_match_a_plain_life_table_in_double_precision(fall):
    group = {"sex": "female", "ses": "lower"}
    programme = policy("bmi", size=fall, start=2019, ages=(20, 44))
    projection = project(programme, area="05", zone="urban", end_year=2029)
    ours = [health(projection).yearly("averted", name, **group).value[-11:] for name in OUTCOMES]
    assert np.array(ours) == pytest.approx(plain_gains(projection, fall, group), rel=0.01, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    "done", [{"policies": [policy("food_tax")]}, {"policies": [policy("bmi")]}, {"levers": [LEVER]}]
)
def test_intervals_from_the_pooled_table_match_those_from_the_full_one(done):
    projection = project(area="19", zone="urban", intervals=True, **done)
    cells, years = projection.calibrated.cells(["19"], projection.query()), range(START, 2041)
    full = LifeTable(
        cells, projection.health_inputs, lambda name: central_and_drawn_risks(name)[1:]
    )

    def shares(query):
        states = cells.under(query).states(drawn=True, save_at=None)
        return full.band_means(np.array([state.stocks.shares for state in states]))

    baseline = shares(cells.query.baseline)
    burden, kept = full.baseline(baseline, len(years))
    shifts = cells.shifts(years, DRAWN).shifts
    falls = [(shift.share, shift.by_cell()[:, full.adults]) for shift in shifts]
    crossed = baseline[:, -len(years) :] - shares(cells.query)[:, -len(years) :]
    gains, result = full.averted(kept, crossed, falls), health(projection)
    for position, name in enumerate(OUTCOMES):
        pairs = [
            (result.total(name), gains[position].sum(axis=(0, 1, 2))),
            (result.yearly("attributable", name)[-1], burden[1, position, -1].sum(axis=(0, 1))),
        ]
        for pooled, draws in pairs:
            plain = Estimate.of(np.array([pooled.value]), draws)
            slack = 0.1 * (plain.high - plain.low)
            print(
                name, (np.array([pooled.low, pooled.high]) - [plain.low, plain.high]) / slack / 10
            )
            assert (pooled.low, pooled.high) == pytest.approx((plain.low, plain.high), abs=slack), (
                name
            )


def test_the_table_has_the_documented_columns_and_sensible_figures():
    rows = table(project(policy("drink_tax"), area="27", end_year=2030, intervals=True), "health")
    parts = [
        f"{part}{end}"
        for part in ("baseline", "attributable", "averted")
        for end in ("", "_low", "_high")
    ]
    assert list(rows) == ["area", "year", "sex", "ses", "outcome", *parts]
    assert tuple(rows["outcome"].unique()) == OUTCOMES
    assert set(rows["ses"]) == {"all", "lower", "middle"}
    assert len(rows) == 26 * 3 * 3 * 6
    assert (
        (rows["averted"] < rows["attributable"]) & (rows["attributable"] < rows["baseline"])
    ).all()
    last = rows.query("year == 2030")
    assert (last["averted_low"] > 0).all()
    assert (last["averted_high"] > 1.5 * last["averted"]).all()


def test_intervals_narrow_when_the_user_fixes_the_policys_inputs():
    known = {"intake": 45.9, "compensation": 0.39, "elasticity": -1.61, "pass_through": 0.822}
    doubted, fixed = (
        health(project(policy("drink_tax", settings=given), area="27", intervals=True)).total("ihd")
        for given in ({}, known)
    )
    assert fixed.value == pytest.approx(doubted.value)
    assert 0.2 * fixed.value < fixed.high - fixed.low < (doubted.high - doubted.low) / 2


def test_lives_saved_are_not_counted_again_through_mortality_by_bmi():
    plain, weighted = (
        project(policy("bmi"), area="05", mortality_by_bmi=on) for on in (False, True)
    )
    assert weighted.chosen.policy.central.people() == pytest.approx(
        plain.chosen.baseline.central.people()
    )
    assert health(weighted).total("deaths").value == pytest.approx(
        health(plain).total("deaths").value, rel=0.05
    )


def test_the_appraisal_discounts_gains_and_costs_to_the_start():
    costs = {"cost_per_year": 2e9, "cost_per_person": 300, "discount_rate": 0.03}
    projection = project(policy("bmi", end=2031, coverage=0.5), area="27", intervals=True, **costs)
    found, result = appraisal(projection), health(projection)
    worth = 1.03 ** -np.arange(14.0)
    adults = projection.outcome([(18, 110)]).baseline.central.people()[-14:-9, 0, 0]
    assert people_reached(projection)[-14:] == pytest.approx([*adults / 2, *[0] * 9])
    assert found.cost == pytest.approx((2e9 + 300 * adults / 2) @ worth[:5])
    dalys, savings = (
        result.yearly("averted", name).value[-14:] @ worth for name in ("dalys", "cost")
    )
    assert (found.dalys.value, found.savings.value) == pytest.approx((dalys, savings))
    assert found.cost_per_daly.value == pytest.approx((found.cost - savings) / dalys)
    assert found.cost_per_daly.low < found.cost_per_daly.value < found.cost_per_daly.high
    at_par = found.break_even_cost.value / worth[:5].sum()
    even = projection.of(
        projection.scenario.replace(cost_per_person=0, cost_per_year=at_par), intervals=True
    )
    assert appraisal(even).cost_per_daly.value == pytest.approx(23_670_000)
    assert 0.3 < appraisal(even).probability_cost_effective < 0.7
    assert np.isnan(appraisal(project(policy("bmi"), area="27")).net_cost.value)


@pytest.mark.parametrize("outcome", ["dalys", "cases"])
def test_the_ranking_of_inputs_agrees_with_setting_each_one(outcome):
    def answer(**given):
        projection = project(policy("drink_tax", settings=given), area="19", levers=[LEVER])
        return (
            fewer_obese(projection)[-1]
            if outcome == "cases"
            else health(projection).total(outcome).value
        )

    first, second, *rest = influences(
        project(policy("drink_tax"), area="19", levers=[LEVER]), outcome
    )
    assert (ENGLISH(first.label), first.assumed) == ("Intake before the tax", True)
    expected = answer(), answer(intake=23), answer(intake=92), answer(compensation=0)
    assert (first.central, first.at_low, first.at_high, second.at_low) == pytest.approx(
        expected, rel=0.03
    )
    assert len(rest) == (6 if outcome == "dalys" else 3)
