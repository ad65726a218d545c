"""The built-in tables, the survey points drawn from them, and the GDP forecast."""

import numpy as np
import pytest

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.colombia_source import corrected, shipped, suspect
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
    points = direct.points("11", "male", "lower", (30, 34))
    assert [point.year for point in points] == [2005, 2010]
    np.testing.assert_allclose([point.shares for point in points], rows[list(CATEGORIES)])
    np.testing.assert_allclose([p.effective_size for p in points], rows["n"] / DESIGN_EFFECT)


def test_a_point_weighs_ages_by_the_models_people(direct, project):
    rows = built_in().surveys.query(
        "area == '17' and ses == 'lower' and year == 2010 and age_from >= 20"
    )
    bands = list(zip(rows["age_from"], rows["age_to"], strict=True))
    people = project(area="17").outcome(bands).baseline.central.people(ses="lower")[5, :, 0]
    point = direct.points("17", "all", "lower", ADULTS)[-1]
    assert point.shares[2] == pytest.approx(np.average(rows["obese"], weights=people))
    assert point.effective_size < rows["n"].sum() / DESIGN_EFFECT


def test_there_is_no_point_where_nobody_was_measured(direct):
    assert [point.year for point in direct.points("95", "all", "all", ADULTS)] == [2010]
    assert direct.points("17", "female", "all", ADULTS) == []
    assert direct.points("27", "all", "higher", ADULTS) == []


def test_respondents_are_counted_once(direct, calibration):
    assert direct.respondents("CO", band=(0, 4)) == 8515 + 11368
    in_2010 = calibration.regression.respondents.reshape(2, 60, -1)[1]
    assert in_2010.sum() == pytest.approx(11368 + 93505, rel=0.002)


def test_small_areas_borrow_more(direct):
    large, small = (direct.own_shares(area, ("lower", "middle"))[0] for area in ("76", "99"))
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
