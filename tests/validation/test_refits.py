"""The checks that refit the model: stored in full, and rerun in small."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.colombia_source import shipped
from obesity_model._estimation.regression import DESIGN_EFFECT
from obesity_model._service.engines import calibrated_engine
from obesity_model._validation import back_test, recovery, report, scores, stored
from obesity_model._validation import cross_validation as hidden


@pytest.fixture
def evidence():
    evidence = stored.stored_evidence()
    assert evidence, "run: obesity-model validate --slow --store data/fitted"
    return evidence


def verdicts(name, evidence):
    return report.section(name, evidence).query("status != 'reported'")["status"].tolist()


def test_the_department_forecast_beats_every_rival(evidence):
    errors = scores.mean_errors(pd.DataFrame(evidence["forecast"]))
    assert len(evidence["forecast"]) == 33
    assert errors["calibrated"] < min(errors[name] for name in scores.RIVALS)
    assert verdicts("forecast", evidence) == ["passed"] * 3


def test_the_national_forecast_beats_the_published_method_and_no_change(evidence):
    errors = scores.mean_errors(pd.DataFrame(evidence["back_test"]))
    assert errors["calibrated"] < min(errors["published"], errors["no_change"])


def test_hidden_cells_are_predicted_better_than_by_their_region_and_covered(evidence):
    figures = evidence["cross_validation"]
    assert figures["calibrated"] < min(figures["region"], figures["smoothed_region"])
    assert 0.85 <= figures["coverage_obese"] <= 0.95
    assert 0.85 <= figures["coverage_overweight_or_obese"] <= 0.95
    assert figures["cells"] > 0.95 * hidden.latest_rows()["cell"].nunique()


def test_synthetic_surveys_meet_their_targets(evidence):
    assert evidence["recovery"]["pairs"] >= 50
    assert verdicts("recovery", evidence) == ["passed"] * 4


def test_missed_targets_show_as_failed(evidence):
    evidence["cross_validation"] |= {"calibrated": 1, "coverage_obese": 0.84}
    evidence["recovery"] |= {"bias_obese": -0.11, "coverage_first": 0.84, "coverage_last": 0.96}
    evidence["forecast"] = [row | {"calibrated": 0.9} for row in evidence["forecast"]]
    for name, count in (("cross_validation", 4), ("recovery", 3), ("forecast", 3)):
        assert verdicts(name, evidence).count("failed") == count


@pytest.mark.parametrize("changed", ["stored_regression", "assumptions"])
def test_results_for_another_fit_or_other_assumptions_are_not_shown(
    evidence, tmp_path, monkeypatch, changed
):
    stored.store_evidence(evidence, tmp_path)
    assert stored.stored_evidence(tmp_path) == evidence
    monkeypatch.setattr(stored, changed, dict)
    assert stored.stored_evidence(tmp_path) is None
    for name in stored.SECTIONS:
        assert report.section(name)["status"].tolist() == ["not_run"]


def test_the_back_tests_fit_earlier_waves_only():
    dataset = back_test.earlier_waves()
    assert dataset.waves == (2005, 2010)
    assert dataset.headline.empty
    assert not dataset.is_built_in


@pytest.mark.slow
def test_the_stored_forecasts_are_what_the_code_gives_now(evidence):
    """The fingerprint cannot see a change in the code that projects."""
    fresh = {
        "forecast": back_test.department_forecast(),
        "back_test": back_test.national_forecast(),
        "forecast_ratio": back_test.ratio_forecast(),
    }
    for name, table in fresh.items():
        kept, bounds = pd.DataFrame(evidence[name]), ["low", "high"]
        pd.testing.assert_frame_equal(
            table.drop(columns=bounds), kept.drop(columns=bounds), atol=1e-4, check_dtype=False
        )
        np.testing.assert_allclose(table[bounds], kept[bounds], atol=5e-3)


def test_no_respondent_is_both_hidden_and_fitted():
    rows, sample = hidden.latest_rows(), ["area", "zone", "sex"]
    source = shipped("ensin2015/cells").reset_index(names="source")
    parts = source.merge(rows, on=sample, suffixes=("_source", ""))
    parts = parts[parts["age_from"].between(parts["age_from_source"], parts["age_to_source"])]
    assert parts.groupby("source")["cell"].nunique().tolist() == [1] * len(source)
    assert (rows.groupby("cell")[[*sample, "fold"]].nunique() == 1).all(axis=None)

    kept = hidden.without(rows[rows["fold"] == 0]).surveys
    gone = built_in().surveys.drop(kept.index)
    assert set(gone["year"]) == {2016}
    assert kept.merge(gone, on=[*sample, "year", "age_from"]).empty


@pytest.mark.slow
def test_one_fold_beats_the_simpler_predictors():
    errors = hidden.cross_validation(folds=1)
    assert errors["cells"] > 60
    assert errors["calibrated"] < min(errors["neighbours"], errors["region"])


@pytest.mark.slow
def test_synthetic_surveys_are_as_noisy_as_the_design_effect_says():
    real, random = (
        calibrated_engine(back_test.earlier_waves()).calibration,
        np.random.RandomState(0),
    )
    truth = recovery.known_truth(real, random)
    even = replace(truth, shares=np.full_like(truth.shares, 1 / 3))
    rows = recovery.drawn_surveys(real, even, random).surveys.query("n > 30 and ses != 'all'")
    dispersion = ((rows["obese"] - 1 / 3) ** 2 * rows["n"] / (2 / 9)).mean()
    assert dispersion == pytest.approx(DESIGN_EFFECT, rel=0.1)


@pytest.mark.slow
def test_one_synthetic_pair_is_recovered():
    figures = recovery.recovery(pairs=1)
    assert abs(figures["bias_overweight"]) < 0.1
    assert abs(figures["bias_obese"]) < 0.15
    assert figures["coverage_last"] > 0.75
