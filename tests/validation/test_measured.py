"""The stored fit beside the 2015 survey, DANE and NCD-RisC, held to the required limits."""

import numpy as np
import pytest

from obesity_model import Scenario, run
from obesity_model._datasets.colombia import built_in
from obesity_model._model.state import Stocks
from obesity_model._service.engines import calibrated_engine
from obesity_model._validation import population, report, surveys, trend


def test_head_counts_follow_dane_in_every_department_zone_and_year():
    counts = population.head_counts()
    assert counts.groupby("zone").size().to_dict() == {
        "all": 33 * 46,
        "rural": 33 * 41,
        "urban": 33 * 41,
    }
    np.testing.assert_allclose(counts["ours"], counts["dane"], rtol=0.005)
    assert counts.query("year == 2025 and zone == 'all'")["dane"].sum() == 53_057_212


@pytest.mark.slow
def test_people_balance_and_zones_and_departments_add_up():
    assert (report.section("balance")["ours"] < 1e-9).tolist() == [True] * 3


def test_the_balance_notices_one_person_in_the_wrong_category():
    calibration = calibrated_engine(built_in()).calibration
    chain = calibration.chain(calibration.every_leaf)
    *states, last = chain.years(2008, with_rates=True)
    assert population.imbalance(chain, [*states, last]) < 1e-12
    people, shares = last.stocks.people, last.stocks.shares.copy()
    shares[1, 30, 0, 0] += 1 / people[30, 0, 0]
    assert (
        population.imbalance(chain, [*states, last._replace(stocks=Stocks(people, shares))]) > 1e-7
    )


def test_the_country_matches_the_2015_survey_for_each_sex_and_zone():
    table = surveys.latest_national().set_index(["zone", "sex", "measure"])
    assert table["survey"]["urban", "female", "obese"] == 0.2313
    gaps = (table["calibrated"] - table["survey"]).abs()
    assert len(gaps["urban"]) == len(gaps["rural"]) == 4
    assert gaps["urban"].max() <= 0.006
    assert gaps["rural"].max() <= 0.010


def test_urban_departments_match_the_2015_survey_on_average():
    assert len(surveys.surveyed_departments()) == 33
    assert max(surveys.latest_department_gaps().values()) <= 0.015


def test_the_opposite_gradients_of_women_and_men_are_within_the_surveys_limits():
    ratios = surveys.latest_ratios().set_index("sex")
    assert ratios["survey"].round(2).to_dict() == {"female": 1.21, "male": 0.78}
    assert ratios["calibrated"].between(ratios["low"], ratios["high"]).all()
    assert ratios["high"]["male"] < 1 < ratios["low"]["female"]


@pytest.mark.parametrize("people", [{}, {"zone": "all", "ages": (20, 110)}])
def test_the_national_ratio_has_no_kinks_from_2018(people):
    table = run(Scenario(end_year=2050, **people), intervals=False).ratio
    ratios = table.query("scenario == 'baseline' and sex == 'all' and year >= 2018")["ratio"]
    assert trend.largest_kink(ratios.to_numpy()) < 0.003


def test_a_kink_is_a_change_of_slope():
    assert trend.largest_kink(np.array([1.0, 1.1, 1.2, 1.3])) == pytest.approx(0)
    assert trend.largest_kink(np.array([1.0, 1.1, 1.2, 1.2])) == pytest.approx(0.1)


def test_the_2010_ratio_is_inside_the_surveys_interval():
    rows = report.section("ratio").dropna(subset="theirs")
    assert [item.key for item in rows["item"]][-2:] == [
        "validation.surveyed_ratio",
        "validation.regional_ratio",
    ]
    assert rows["status"].tolist() == ["passed"] * 4


def test_the_rise_beside_ncd_riscs_is_standardised_for_age():
    rises = trend.beside_ncd_risc(intervals=False).set_index(["people", "sex"])
    assert rises["theirs"]["adults", "female"] == pytest.approx(0.299 - 0.261, abs=1e-3)
    table = run(Scenario(zone="all", ages=(5, 19), end_year=2022), intervals=False).prevalence
    girls = table.query("scenario == 'baseline' and sex == 'female' and ses == 'all'")
    shares = girls.pivot(index="ages", columns="year", values="obese").loc[
        ["5-9", "10-14", "15-19"]
    ]
    expected = np.average(shares[2022] - shares[2016], weights=[8.69, 8.60, 8.47])
    assert rises["ours"]["children", "female"] == pytest.approx(expected)
    assert set(report.section("ncd_risc")["status"]) == {"reported"}
