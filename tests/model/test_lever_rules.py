"""What a lever does to a rate, against figures worked by hand."""

import numpy as np
import pytest

from obesity_model._model.levers import LeverSet, strength
from obesity_model._scenario.schema import Lever
from tests.model.runs import centrals

T2 = "overweight_to_obese"
METHODS = ("calibrated", "published")


def lever(change="add", value=0.01, **fields):
    return Lever(**{"rate": T2, "change": change, "value": value, "start": 2027, **fields})


def changed(*levers, year=2030):
    rates = [np.array([0.04])] * 4
    return LeverSet.of(levers, lambda _: np.ones(1)).apply(rates, year)[1].item()


def test_strength_follows_phase_in_coverage_and_end():
    phased = lever(phase_in=3, coverage=0.6, end=2031)
    by_year = [strength(phased, year) for year in range(2026, 2033)]
    assert by_year == pytest.approx([0, 0.2, 0.4, 0.6, 0.6, 0.6, 0])


@pytest.mark.parametrize(
    ("levers", "expected"),
    [
        ([lever("scale", 0.5)], 0.02),
        ([lever("scale", 0.5, coverage=0.5)], 0.03),
        ([lever("set", 0.1, coverage=0.5)], 0.07),
        ([lever("add", 0.02, coverage=0.5)], 0.05),
        ([lever("scale", 0.5), lever("scale", 0.5)], 0.01),
        ([lever("add", 0.01), lever("scale", 0.5), lever("set", 0.1)], 0.06),
        ([lever("add", -1)], 0),
        ([lever("scale", 100)], 1),
        ([lever("add", -1), lever("add", 1)], 0.04),
        ([lever("set", 0.1, end=2029), lever("set", 0.2, start=2030)], 0.2),
    ],
)
def test_sets_come_first_then_scales_then_adds(levers, expected):
    assert changed(*levers) == pytest.approx(expected)


def added(projection, band, sex="all", ses="lower"):
    outcome = projection.outcome([band], "flows")
    return outcome.change(lambda flows: flows.rate(T2, sex, ses)).value[:, 0]


@pytest.mark.parametrize("method", METHODS)
def test_the_rates_table_shows_each_years_strength(project, method):
    projection = project(method=method, levers=[lever(phase_in=2, coverage=0.5, end=2029)])
    by_year = added(projection, (30, 34), "female")[projection.index(2026) :][:5]
    assert by_year == pytest.approx([0, 0.0025, 0.005, 0.005, 0], abs=1e-12)


def test_part_of_an_age_group_counts_in_proportion(project):
    projection = project(method="published", levers=[lever(ages=(33, 39))])
    by_group = [added(projection, (age, age + 4), "male")[-1] for age in (25, 30, 35, 40)]
    assert by_group == pytest.approx([0, 0.004, 0.01, 0], abs=1e-12)


def test_single_years_of_age_are_reached_exactly(project):
    projection = project(area="17", levers=[lever(ages=(33, 39))])
    by_age = [added(projection, (age, age))[-1] for age in (32, 33, 39, 40)]
    assert by_age == pytest.approx([0, 0.01, 0.01, 0], abs=1e-12)


def test_one_sex_is_half_of_an_area_without_sexes(project):
    projection = project(method="published", area="17", levers=[lever(sex="female")])
    assert added(projection, (30, 34))[-1] == pytest.approx(0.005)


def test_a_department_is_its_share_of_a_published_region(project):
    projection = project(method="published", area="pacifica", levers=[lever(areas=("76",))])
    first_year = [
        outcome.baseline.central.people()[0, 0, 0]
        for outcome in projection.outcomes(["76", "pacifica"], [(0, 59)])
    ]
    share = first_year[0] / first_year[1]
    assert added(projection, (30, 34), "male")[-1] == pytest.approx(0.01 * share, rel=1e-3)


def test_the_first_years_effect_is_the_added_rate_times_those_at_risk(project):
    projection = project(area="17", levers=[lever(ages=(30, 30))])
    baseline, policy = centrals(projection.outcome([(30, 30), (31, 31)]))
    year = projection.index(2027)
    gained = policy.share("obese", "male", "lower") - baseline.share("obese", "male", "lower")
    at_risk = baseline.share("overweight", "male", "lower")[year, 0, 0]
    assert gained[year + 1, :, 0] == pytest.approx([0, 0.01 * at_risk], abs=1e-12)
