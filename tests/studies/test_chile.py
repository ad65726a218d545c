from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from obesity_model._datasets.added_waves import with_waves
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.studies import chile_surveys, whole_population
from obesity_model._datasets.uploads import read_dataset
from obesity_model._messages import InputError
from obesity_model._service import studies
from obesity_model._service.studies import run_study, study_values
from obesity_model._studies.chile_model import LeastSquares, Period, category_shares, smoothed
from obesity_model._studies.chile_settings import prior
from obesity_model._studies.chile_surveys import RANGE_STARTS, Grids

NHANES = Path(__file__).parents[3] / "shared/outside/nhanes_bmi_2003_2018.csv"
RANGES = tuple((age, age + 9) for age in RANGE_STARTS)
ERRORS = [f"{kind}_error_by_{way}" for kind in ("fit", "validation") for way in ("bmi", "cell")]


def synthetic(sex):
    start = smoothed(np.full(7, 1e6), np.full(7, np.log(26)), np.full(7, 0.17))
    period = Period(start, start.sum(axis=1), 7, Grids(RANGES, {}).ageing)
    return period, prior(study_values("chile", {}), sex, RANGES)


@pytest.mark.parametrize(("sex", "obese"), [("male", 24.3048), ("female", 23.9391)])
def test_a_free_fit_recovers_the_probabilities_behind_synthetic_data(sex, obese):
    period, belief = synthetic(sex)
    start, *_, end = period.path(belief.mean[:2])
    assert 100 * category_shares(start)[-1] == pytest.approx(19.9958, abs=5e-5)
    assert 100 * category_shares(end)[-1] == pytest.approx(obese, abs=5e-5)
    assert end.sum(axis=1) == pytest.approx(1e6)
    found, converged = LeastSquares(period, end).free(np.full((2, 7), 1 / 3))
    assert converged
    assert found == pytest.approx(belief.mean[:2], abs=1e-4)


def test_a_bounded_fit_respects_all_three_bounds_from_any_start():
    period, belief = synthetic("male")
    fit = LeastSquares(period, period.path(belief.mean[:2] + 0.2)[-1])
    low, high = belief.bounds(0.5)
    cold, _ = fit.solve(belief.mean[:2], low, high)
    warm, _ = fit.solve(fit.solve(belief.mean[:2], *belief.bounds(0.4))[0], low, high)
    probabilities = np.vstack([cold, 1 - cold.sum(axis=0)])
    assert ((probabilities > low - 1e-9) & (probabilities < high + 1e-9)).all()
    assert np.isclose(probabilities[2], low[2]).any()
    assert warm == pytest.approx(cold, abs=1e-5)


@pytest.mark.parametrize(
    ("version", "drift", "errors", "unchanged", "obese"),
    [
        ("main", 5.63, [2.12, 15.14], [6.80, 21.89], 27.73),
        ("alternative", 9.80, [0.86, 5.08], [11.68, 16.64], 32.18),
    ],
)
def test_pooled_chilean_surveys(version, drift, errors, unchanged, obese):
    summary = run_study("chile", {"version_2010": version, "scenarios": 2}).tables["summary"]
    percent = 100 * summary.drop(columns="sex").set_index("variant")
    free = percent.loc["free", ["net_drift", *ERRORS[::2], "obese", "obese_survey"]]
    assert free.tolist() == pytest.approx([drift, *errors, obese, 34.4], abs=0.005)
    assert percent.loc["no_change", ERRORS[::2]].tolist() == pytest.approx(unchanged, abs=0.005)


@pytest.mark.skipif(not NHANES.exists(), reason="the NHANES records are not distributed")
@pytest.mark.slow
def test_nhanes_errors_from_a_users_file():
    result = run_study("chile", {}, read_dataset(NHANES))
    summary = 100 * result.tables["summary"].set_index(["variant", "sex"])
    expected = {
        "scenarios": [2.99, 6.60, 6.79, 11.25, 2.57, 5.75, 7.79, 14.08],
        "free": [3.17, 4.76, 6.19, 11.75, 1.39, 4.02, 6.17, 15.45],
        "prior": [3.10, 9.35, 8.74, 13.68, 3.27, 8.89, 9.65, 13.43],
        "no_change": [7.77, 11.48, 14.15, 16.14, 5.87, 10.05, 11.39, 16.29],
    }
    for variant, errors in expected.items():
        assert summary.loc[variant, ERRORS].to_numpy().ravel() == pytest.approx(errors, abs=0.05)
    men = summary.loc[("scenarios", "male"), ["obese", "obese_low", "obese_high", "obese_survey"]]
    assert men.tolist() == pytest.approx([38.8, 37.9, 39.2, 41.9], abs=0.05)
    assert "studies.note_stalled" not in [note.key for note in result.notes]


def test_two_colombian_waves_give_a_forecast_but_no_validation_error():
    # A result that another test left in the cache would report no progress.
    studies._results.clear()
    seen = []
    given = {"surveys": "colombia", "scenarios": 3}
    result = run_study("chile", given, progress=lambda *counts: seen.append(counts))
    summary = result.tables["summary"]
    assert seen == [(done, 6) for done in range(1, 7)]
    assert summary[ERRORS[2:]].isna().all(axis=None)
    assert set(summary["forecast_year"]) == {2015}
    assert "studies.note_untested" in [note.key for note in result.notes]
    ages = result.tables["transitions"]["ages"].unique().tolist()
    assert ages == ["20-24", "25-34", "35-44", "45-54", "55-59"]
    shares = result.tables["distribution"].groupby(["sex", "variant", "year"])["share"].sum()
    assert shares.to_numpy() == pytest.approx(1)


def test_overlapping_rows_count_everyone_once():
    colombia = built_in()
    without_country = replace(colombia, surveys=colombia.surveys.query("area != 'CO'"))
    whole, regions = (
        whole_population(dataset).query("age_from >= 20")["weight"].sum()
        for dataset in (colombia, without_country)
    )
    national = colombia.surveys.query("area == 'CO' and ses == 'all' and age_from >= 20")
    assert whole == national["weight"].sum() == pytest.approx(regions, rel=0.01)


def with_later_wave(rows):
    later = built_in().surveys.query(f"year == 2010 and {rows}").assign(year=2015, zone="all")
    return run_study("chile", {"scenarios": 2}, with_waves(later, "later.csv"))


@pytest.mark.parametrize(
    ("zones", "note"),
    [
        (["urban", "urban", "urban", "rural"], "only_urban"),
        (["urban", "all", "all"], "zones_differ"),
    ],
)
def test_only_the_zones_of_every_survey_are_compared(zones, note):
    chile = chile_surveys("main")
    rural = chile.surveys.tail(1).assign(not_overweight=0.8, overweight=0.15, obese=0.05)
    surveys = pd.concat([chile.surveys, rural], ignore_index=True).head(len(zones))
    result = run_study(
        "chile", {"scenarios": 2}, replace(chile, surveys=surveys.assign(zone=zones))
    )
    assert result.tables["summary"]["obese_survey"][0] == pytest.approx(0.344)
    assert f"studies.note_{note}" in [message.key for message in result.notes]


def test_a_wave_from_one_department_is_compared_with_that_department():
    result = with_later_wave("area == '05'")
    unchanged = result.tables["summary"].query("variant == 'no_change'")
    assert unchanged["validation_error_by_cell"].to_numpy() == pytest.approx(0, abs=1e-12)
    assert [note.values for note in result.notes if note.key == "studies.note_some_areas"] == [
        {"areas": "Antioquia"}
    ]


def test_a_wave_of_women_is_compared_with_women():
    summary = with_later_wave("area == 'CO' and sex == 'female'").tables["summary"]
    assert set(summary["sex"]) == {"female"}
    assert summary["validation_error_by_bmi"].notna().all()


def test_a_wave_by_department_is_not_cut_down_to_the_areas_it_shares():
    colombia = built_in()
    capital = colombia.surveys.query("year == 2010 and area == '11' and sex != 'all'")
    later = pd.concat([capital, capital.assign(area="05")]).assign(year=2015)
    kept = whole_population(with_waves(later, "later.csv")).groupby("year")["area"].agg(set)
    assert kept.to_dict() == {2005: {"CO"}, 2010: {"CO"}, 2015: {"05", "11"}}


def test_only_the_ages_of_every_survey_are_compared():
    result = with_later_wave("area == 'CO' and 25 <= age_from < 45")
    assert result.tables["transitions"]["ages"].unique().tolist() == ["25-34", "35-44"]
    assert "studies.note_some_ages" in [note.key for note in result.notes]
    chile = chile_surveys("main")
    apart = chile.surveys.assign(age_from=[20, 40, 40], age_to=[39, 59, 59])
    with pytest.raises(InputError, match="no adult ages in common"):
        run_study("chile", {}, replace(chile, surveys=apart))


def test_surveys_of_different_ages_are_pointed_out():
    same = with_later_wave("area == 'CO'").notes
    keys = {note.key for note in same}
    assert not keys & {"studies.note_some_areas", "studies.note_areas_differ"}
    assert "studies.note_ages_differ" not in keys
    surveys = chile_surveys("main")
    surveys = replace(surveys, surveys=surveys.surveys.assign(age_from=[17, 15, 15]))
    notes = run_study("chile", {"scenarios": 2}, surveys).notes
    assert "studies.note_ages_differ" in [note.key for note in notes]


def test_tight_priors_of_the_users_own_decide_the_fit():
    means = {"increase": 0.3, "decrease": 0.1, "remain": 0.6}
    given = {"surveys": "colombia", "scenarios": 2}
    for move, mean in means.items():
        given |= {f"male_25-34_{move}_mean": mean, f"male_25-34_{move}_sd": 0.001}
    table = run_study("chile", given).tables["transitions"].set_index(["sex", "variant", "ages"])
    fitted = table.loc[("male", "scenarios", "25-34"), list(means)]
    assert fitted.to_dict() == pytest.approx(means, abs=0.003)


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"first_year": 2004}, "survey years are 2003, 2010, 2017"),
        ({"first_year": 2017}, "in that order"),
        ({"forecast_year": 2100}, "at most 40 years"),
        ({"oldest_age": 30}, "two survey years"),
        ({"scenarios": 10**6}, "between 2 and 500"),
        (
            {f"male_75+_{move}_mean": 0 for move in ("increase", "decrease", "remain")},
            "all be zero",
        ),
    ],
)
def test_impossible_requests_are_refused(given, complaint):
    with pytest.raises(InputError, match=complaint):
        run_study("chile", given)


def test_a_survey_with_an_empty_category_is_refused():
    chile = chile_surveys("main")
    surveys = chile.surveys.assign(not_overweight=0.6, overweight=0.4, obese=0.0)
    with pytest.raises(InputError, match="2003: too few data"):
        run_study("chile", {}, replace(chile, surveys=surveys))
