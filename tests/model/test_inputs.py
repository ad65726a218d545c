"""The built-in tables, the survey points drawn from them, and the GDP forecast."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logit

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.colombia_source import corrected, shipped, suspect, with_ages
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.direct import DirectEstimates
from obesity_model._estimation.gdp import extended
from obesity_model._estimation.regression import DESIGN_EFFECT
from obesity_model._service.engines import calibrated_engine
from obesity_model._service.gdp import gdp_series
from obesity_model._vocabulary import ADULTS, CATEGORIES

YEARS = np.arange(2005, 2026)


@pytest.fixture(scope="module")
def direct():
    return calibrated_engine(built_in()).direct


@pytest.mark.parametrize("name", ["prevalence", "population", "mortality", "births", "fertility"])
def test_each_erratum_replaces_the_value_that_it_names(name):
    errata = shipped("colombia/errata").query(f"file == '{name}.csv'").dropna(axis=1, how="all")
    for table, column, slack in (
        (shipped(f"colombia/{name}"), "published", 1e-12),
        (corrected(name), "corrected", 2e-4),
    ):
        rows = errata.merge(table)
        values = [row[row["column"]] for row in rows.to_dict("records")]
        assert len(rows) == len(errata)
        np.testing.assert_allclose(values, rows[column], atol=slack)


def test_copied_blocks_are_left_out_of_the_surveys():
    rows = built_in().surveys.query("year == 2005")
    assert not suspect("prevalence_2005_copied") & set(zip(rows["area"], rows["ses"], strict=True))


def test_a_single_cells_point_is_the_printed_row(direct):
    rows = built_in().surveys.query(
        "area == '11' and sex == 'male' and ses == 'lower' and age_from == 30"
    )
    points = direct.points("11", "male", "lower", (30, 34), "urban")[:2]
    assert [point.year for point in points] == [2005, 2010]
    np.testing.assert_allclose(
        [point.shares for point in points], rows[list(CATEGORIES)], atol=1e-12
    )
    np.testing.assert_allclose([p.effective_size for p in points], rows["n"] / DESIGN_EFFECT)


@pytest.mark.slow
def test_a_point_weighs_its_rows_misses_by_the_models_people(calibration):
    """Raising one row by ten points raises the point by that row's part of the people."""
    rows = built_in().surveys.copy()
    raised = rows.query("area == '17' and ses == 'lower' and year == 2010 and age_from == 30").index
    rows.loc[raised, ["overweight", "obese"]] += [-0.1, 0.1]
    changed = Calibration(replace(built_in(), surveys=rows), calibration.fit)
    before, after = (
        DirectEstimates(each).points("17", "all", "lower", ADULTS, "urban")[1]
        for each in (calibration, changed)
    )
    people, grid = calibration.demography.people_in(2010).ravel(), calibration.grid
    part, whole = (
        people[grid.cells_of("17", "all", "lower", ages, "urban")].sum()
        for ages in ((30, 34), ADULTS)
    )
    assert after.shares[2] - before.shares[2] == pytest.approx(0.1 * part / whole)


def test_there_is_no_point_where_nobody_was_measured(direct):
    def years(area, sex="all", ses="all", zone="urban", ages=ADULTS):
        return [point.year for point in direct.points(area, sex, ses, ages, zone)]

    assert years("95") == [2010, 2016]
    assert years("17", "female") == years("17", zone="rural") == years("CO", zone="all") == [2016]
    assert years("CO", ages=(5, 14)) == [2005, 2010]
    assert years("27", ses="higher") == years("97", zone="all") == years("CO", ages=(65, 110)) == []


def test_respondents_are_counted_once(direct, calibration):
    assert direct.respondents("CO", band=(0, 4)) == 8515 + 11368
    in_2010 = calibration.regression.respondents.reshape(3, -1)[1]
    assert in_2010.sum() == pytest.approx(11368 + 93505, rel=0.002)


def test_the_2015_rows_keep_the_surveys_weighted_totals():
    rows, cells = built_in().surveys.query("year == 2016"), shipped("ensin2015/cells")
    assert not rows.duplicated(["area", "zone", "sex", "ses", "age_from"]).any()
    assert rows["weight"].sum() == pytest.approx(cells["weight_sum"].sum())
    # The survey's published figure is 18.7%.
    assert np.average(rows["obese"], weights=rows["weight"]) == pytest.approx(0.187, abs=5e-4)


def test_the_switch_to_weights_does_not_count_as_change():
    printed = corrected("prevalence").query("area == 'CO' and sex == 'female' and ses == 'all'")
    ours = built_in().surveys.query("area == 'CO' and sex == 'female' and ses == 'all'")
    pairs = with_ages(printed).merge(ours, on=["year", "age_from"], suffixes=("_printed", ""))
    moved = logit(pairs["obese"]) - logit(pairs["obese_printed"])
    # In 2015, weights take urban women's obesity from 23.65% to 22.24%.
    wanted = np.where(pairs["age_from"] >= 15, logit(0.22236) - logit(0.23655), 0)
    np.testing.assert_allclose(moved, wanted, atol=1e-4)


def test_small_areas_borrow_more(direct):
    large, small = (direct.local_weights(area, ("lower", "middle"))[0] for area in ("76", "99"))
    assert 0 < small < large < 1


def test_gdp_extends_a_straight_line_exactly():
    series = extended(YEARS, 100.0 + 3 * (YEARS - 2005))
    assert series.at(np.array([2005, 2025, 2050])) == pytest.approx([100, 160, 235])
    assert (series.last_observed, series.fits_badly) == (2025, False)


def test_a_falling_gdp_stays_positive_and_an_erratic_one_is_flagged():
    assert extended(YEARS, 100.0 - 4.5 * (YEARS - 2005)).values.min() > 0
    assert extended(YEARS, 100 + 40 * np.sin(YEARS / 1.5)).fits_badly
    assert extended(YEARS[:3], np.array([1.0, 2, 3])).fits_badly


def test_every_area_has_gdp_and_the_oil_departments_are_flagged():
    series = gdp_series(built_in())
    printed = shipped("context/gdp").query("area == '05'")["gdp_per_capita_constant2015_cop"]
    assert series.keys() == built_in().tree.names.keys()
    np.testing.assert_allclose(series["05"].at(YEARS), printed, rtol=1e-5)
    assert all(series[area].fits_badly for area in ("50", "81", "85", "86"))
    assert not series["CO"].fits_badly
