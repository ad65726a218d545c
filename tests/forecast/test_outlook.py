"""What goes on after the last survey."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logit

from obesity_model._datasets.assumptions import assumed
from obesity_model._datasets.colombia import built_in
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.common_slope import common_slope
from obesity_model._service.engines import calibrated_engine
from tests.forecast.synthetic import AGES, survey


def yearly_change(model, trend="recent", *, drawn=False, **group):
    """The mean change in log-odds among followed adults, by regression and draw, cell by cell."""
    outlook, design = model.outlook(trend, drawn=drawn), model.design
    first, last = (design.waves.index(year) for year in outlook.window)
    by_wave = design.coefficients(outlook.change_effects, model.every_leaf)
    change = (by_wave[last] - by_wave[first]) / (outlook.window[1] - outlook.window[0])
    people = model.demography.people_in(model.latest_year) * design.followed
    people = people * model.grid.groups.select(**group)
    return np.einsum(
        "ak,alg,rklgd->rd", design.age_basis, people / people.sum(), change, optimize=True
    )


def ses_difference(model, trend="recent"):
    lower, higher = (yearly_change(model, trend, ses=ses) for ses in ("lower", "higher"))
    return (lower - higher).mean()


def slope_of(model):
    to_levels = model.design.common_levels(model.demography.people_in(model.latest_year))
    levels = model.fit.effects @ to_levels.T
    return common_slope(model.dataset.waves, levels, model.fit.level_covariances)


@pytest.fixture(scope="module")
def diverging():
    return Calibration(survey((2000, 2005, 2010), lower_slope=0.04))


def test_the_population_follows_the_common_slope_and_its_doubt(diverging):
    slope = slope_of(diverging)
    np.testing.assert_allclose(yearly_change(diverging)[:, 0], slope.mean)
    drawn = yearly_change(diverging, drawn=True)
    np.testing.assert_allclose(drawn.mean(axis=1), slope.mean, atol=1e-5)
    np.testing.assert_allclose(drawn.var(axis=1), slope.covariance.diagonal(), rtol=0.2)


def test_the_built_in_data_follow_the_same_rule():
    model = calibrated_engine(built_in()).calibration
    np.testing.assert_allclose(yearly_change(model)[:, 0], slope_of(model).mean)
    assert model.outlook("surveys").window == (2005, 2010)


def test_the_first_year_after_the_surveys_changes_by_the_outlook(diverging):
    chain = diverging.chain(diverging.every_leaf)
    excess = [chain.baseline_in(year)[0, 1:] for year in (2010, 2011)]
    before, after = (np.log(share / (1 - share)).mean() for share in excess)
    assert after - before == pytest.approx(yearly_change(diverging)[0, 0], abs=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize("trend", ["recent", "surveys", "fading"])
def test_young_adults_fare_alike_whether_or_not_the_data_include_children(trend):
    def rises(ages):
        model = Calibration(survey((2000, 2005, 2010), ages=ages, n=100_000))
        chain, at_20 = model.chain(model.every_leaf, trend), 20 - ages[0][0]
        shares = [chain.baseline_in(year)[:, at_20] for year in (2010, 2015, 2025, 2045)]
        return (np.array(shares[1:]) - shares[0]).mean(axis=(2, 3, 4))

    np.testing.assert_allclose(rises(AGES), rises(((0, 9), (10, 19), *AGES)), rtol=0.25)


def test_entrants_share_the_doubt_about_the_slope(diverging):
    schedule = diverging.chain([0], drawn=True).schedule
    surveyed, later = (logit(schedule.entrant_shares(year)[0]) for year in (2010, 2025))
    # Fifteen damped years count as nearly twelve, and a cell's departures add to the doubt.
    slope_error = np.sqrt(slope_of(diverging).covariance[0, 0])
    assert ((later - surveyed).std(axis=-1) > 11 * slope_error).all()


def test_infants_keep_the_last_shares():
    model = calibrated_engine(built_in()).calibration
    schedule = model.chain([0]).schedule
    np.testing.assert_allclose(
        schedule.entrant_shares(2040), schedule.shares(model.latest_year)[:, 0]
    )


def test_a_clear_shift_between_ses_groups_goes_on_damped(diverging):
    assert ses_difference(diverging, "surveys") == pytest.approx(0.04, abs=0.006)
    assert 0.6 * 0.04 < ses_difference(diverging) < assumed("ses_persistence") * 0.046


def test_a_shift_between_close_waves_mostly_does_not():
    model = Calibration(survey((2008, 2010), lower_slope=0.02, n=100_000))
    assert 0 < ses_difference(model) < 0.25 * ses_difference(model, "surveys")


def test_groups_that_moved_together_may_still_part():
    model = Calibration(survey((2000, 2010), n=1_000_000))
    lower, higher = (yearly_change(model, drawn=True, ses=ses) for ses in ("lower", "higher"))
    assert abs(ses_difference(model)) < 1e-4
    assert (lower - higher).std(axis=1).min() > 0.005


def test_a_last_wave_of_one_small_area_says_little_about_the_trend():
    whole = survey((2000, 2005), slope=0.06)
    rows = whole.surveys
    rows = rows[(rows["year"] == 2000) | (rows["area"] == "a")]
    rows = rows.assign(n=rows["n"].where(rows["year"] == 2000, 30)).reset_index(drop=True)
    full, partial = (slope_of(Calibration(data)) for data in (whole, replace(whole, surveys=rows)))
    prior = assumed("common_slope")
    assert (partial.mean - prior).max() < 0.5 * (full.mean - prior).min()


def test_the_drift_grows_and_then_levels_off(diverging):
    assert diverging.outlook("recent").drift == {}
    drift = diverging.outlook("recent", drawn=True).drift
    first, tenth, last = (np.log(drift[year]).std() for year in (2010, 2019, 2050))
    assert first == pytest.approx(assumed("drift"), rel=1e-4)
    assert 2 * first < tenth < last < 4.5 * first
