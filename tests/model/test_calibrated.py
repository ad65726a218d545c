import itertools

import numpy as np
import pytest
from scipy.special import logit

from obesity_model._datasets.colombia import built_in
from obesity_model._estimation.calibration import DRAWS, Calibration
from obesity_model._estimation.schedule import FADING_HALF_LIFE
from obesity_model._scenario.schema import Lever
from obesity_model._service import memory
from obesity_model._service.counts import EXCESS
from obesity_model._service.engines import CalibratedEngine, Query
from obesity_model._service.tables import table
from obesity_model._validation.balance import area_mismatch
from obesity_model._validation.observed import beside_surveys
from obesity_model._vocabulary import ADULTS, SEXES
from tests.model.runs import centrals

CUT = Lever(rate="overweight_to_obese", change="scale", value=0.5, start=2027)
WITHOUT_HIGHER = {"27", "86", "94", "95", "97", "99"}


def obesity(counts):
    return counts.share("obese")


@pytest.mark.parametrize("area", ["17", "08"])
@pytest.mark.parametrize("trend", ["recent", "surveys", "fading"])
def test_people_balance_against_the_datasets_own_tables(project, area, trend):
    """Atlántico's printed mortality is unsound, so it dies at national rates."""
    dataset, ages = built_in(), [(age, age) for age in range(60)]
    counts = (
        project(area=area, trend=trend, end_year=2050, levers=[CUT]).outcome(ages).policy.central
    )
    series = dataset.fertility[dataset.fertility["area"] == area]
    fertility = np.interp(range(2005, 2050), series["year"], series["rate"])
    births = counts.people("female")[:-1, 15:50, 0].sum(axis=1) * fertility / 35
    rows = dataset.mortality[dataset.mortality["area"] == {"08": "CO"}.get(area, area)]
    for sex in SEXES:
        people = counts.people(sex)[..., 0]
        survival = np.exp(-rows.loc[rows["sex"] == sex, "rate"].to_numpy().repeat(5))
        np.testing.assert_allclose(people[1:, 1:], (people * survival)[:-1, :-1], rtol=1e-9)
        np.testing.assert_allclose(people[1:, 0], births / 2, rtol=1e-9)


def test_departments_sum_to_regions_and_the_country(project):
    assert area_mismatch(project(end_year=2030, levers=[CUT], mortality_by_bmi=True)) < 1e-9


def test_draws_sum_to_their_region(project):
    areas = ["pacifica", "19", "27", "52", "76"]
    region, *parts = (
        own.baseline.drawn.values for own in project(True, end_year=2016).outcomes(areas)
    )
    np.testing.assert_allclose(sum(parts), region, rtol=1e-5)


def test_both_methods_start_from_the_same_people(project):
    ours, papers = (
        project(method=method).outcome([(0, 59)]).baseline.central.people()[0, 0, 0]
        for method in ("calibrated", "published")
    )
    assert ours == pytest.approx(papers, rel=1e-4)


def test_it_passes_through_the_surveys_of_every_area():
    for area in built_in().tree.names:
        figures = beside_surveys(area)
        assert len(figures) >= 6
        assert ((figures["calibrated"] - figures["survey"]).abs() <= figures["margin"]).all()


def test_the_chain_lands_on_the_fitted_surface(calibration):
    surface = calibration.regression.shares(calibration.fit).reshape(3, 2, *calibration.grid.shape)
    people = calibration.people_at_waves[2010]
    np.testing.assert_allclose(people, surface[:, 1] * people.sum(axis=0), rtol=1e-9)


@pytest.mark.parametrize(
    ("band", "measure", "then", "later"),
    [
        ((18, 59), "obese", 0.164, 0.187),
        ((18, 59), EXCESS, 0.512, 0.564),
        ((5, 12), EXCESS, 0.188, 0.244),
        ((13, 17), EXCESS, 0.155, 0.179),
    ],
)
def test_the_default_trend_matches_the_headlines_change(project, band, measure, then, later):
    shares = project(end_year=2016).outcome([band]).baseline.central.share(measure)[[5, 11], 0, 0]
    assert np.diff(logit(shares)).item() == pytest.approx(logit(later) - logit(then), abs=1e-4)


def test_the_three_trends_part_only_where_they_should(project):
    recent, surveys, fading = (
        obesity(project(trend=trend, end_year=2050).chosen.baseline.central)[:, 0, 0]
        for trend in ("recent", "surveys", "fading")
    )
    assert np.array_equal(recent[:6], surveys[:6])
    assert np.array_equal(recent[:13], fading[:13])
    assert (fading[13:] < recent[13:]).all()
    assert (recent[6:] < surveys[6:]).all()


def test_fading_keeps_half_the_change_after_its_half_life(project):
    ages, year = [(40, 40)], 2016 + FADING_HALF_LIFE - 2005
    fading = project(area="11", trend="fading").outcome([*ages, (39, 39)]).baseline.central
    flows = project(area="11").outcome([(39, 39)], "flows").baseline.central
    group = "female", "middle"
    obese, overweight = (fading.share(name, *group)[..., 0] for name in ("obese", "overweight"))
    rate = flows.rate("overweight_to_obese", *group)[year, 0, 0]
    unfaded = obese[year, 1] + rate * overweight[year, 1] - obese[year, 0]
    assert obese[year + 1, 0] - obese[year, 0] == pytest.approx(unfaded / 2)


def test_mortality_by_bmi_leaves_baseline_deaths_and_lets_a_policy_save_lives(project):
    plain, by_bmi = (
        centrals(
            project(area="17", levers=[CUT], mortality_by_bmi=own).outcome([(0, 17), (18, 59)])
        )
        for own in (False, True)
    )
    np.testing.assert_allclose(by_bmi[0].people(), plain[0].people(), rtol=1e-9)
    np.testing.assert_allclose(plain[1].people(), plain[0].people(), rtol=1e-9)
    np.testing.assert_allclose(obesity(by_bmi[0])[:, 0], obesity(plain[0])[:, 0], rtol=1e-9)
    assert obesity(by_bmi[0])[-1, 1] < obesity(plain[0])[-1, 1]
    assert by_bmi[1].people()[-1, 1] > by_bmi[0].people()[-1, 1] + 1


def test_hazards_lie_within_their_categories_published_bands(calibration):
    ratios = calibration.hazards.ratios
    assert (ratios[:, :18] == 1).all()
    assert (np.array([1, 1.07, 1.45]) < ratios[:, 18]).all()
    assert (ratios[:, 18] < np.array([1.13, 1.2, 1.94])).all()


def test_draws_are_fixed(project, calibration):
    anew = CalibratedEngine(Calibration(built_in(), calibration.fit))
    first = project(True, area="17", levers=[CUT]).chosen.policy.drawn.values
    memory.forget()
    assert first.shape[-1] == DRAWS
    assert np.array_equal(anew.draws("17", Query(2040, (ADULTS,), (CUT,)), 2027).values, first)


def test_intervals_widen_with_time_and_with_fewer_respondents(project):
    large, small = (
        project(True, area=area).chosen.side("baseline", obesity) for area in ("11", "97")
    )
    widths = (large.high - large.low)[:, 0]
    assert (np.diff(widths[5:]) > 0).all()
    assert ((small.high - small.low) / small.value)[5, 0] > 1.5 * widths[5] / large.value[5, 0]
    assert (large.low < large.value).all()
    assert (large.value < large.high).all()


def test_a_policys_interval_shares_the_baselines_draws(project):
    outcome = project(True, area="17", levers=[CUT]).chosen
    change, baseline = outcome.change(obesity)[:, 0], outcome.side("baseline", obesity)[:, 0]
    assert not change.low[:23].any()
    assert (change.high[23:] < 0).all()
    assert (change.high - change.low)[-1] < (baseline.high - baseline.low)[-1] / 2


@pytest.mark.parametrize("method", ["calibrated", "published"])
def test_an_absent_group_is_never_invented(project, method):
    projection = project(method=method, area="27")
    lacking = {a for a in projection.tree.names if "higher" not in projection.engine.ses_groups(a)}
    assert lacking == WITHOUT_HIGHER
    assert projection.pair == ("lower", "middle")
    assert np.isnan(projection.chosen.baseline.central.share("obese", ses="higher")).all()
    assert set(table(projection, "prevalence")["ses"]) == {"all", "lower", "middle"}


def test_every_department_has_results_by_sex(project):
    projection = project()
    areas = projection.tree.leaves
    assert len(areas) == 33
    for outcome, sex in itertools.product(projection.outcomes(areas), SEXES):
        shares = outcome.baseline.central.share("obese", sex, "lower")
        assert ((shares > 0.02) & (shares < 0.7)).all()
