"""The cross-validation and the synthetic surveys: stored in full, rerun in small."""

from dataclasses import replace

import numpy as np
import pytest

from obesity_model._datasets.colombia import built_in
from obesity_model._estimation.regression import DESIGN_EFFECT
from obesity_model._service.engines import calibrated_engine
from obesity_model._validation import cross_validation as held_out
from obesity_model._validation import recovery, report, slow


@pytest.fixture(scope="module")
def real():
    return calibrated_engine(built_in()).calibration


def test_the_stored_results_are_fresh_and_meet_their_targets():
    evidence = slow.stored_evidence()
    assert evidence, "run: obesity-model validate --slow --store data/fitted"
    assert evidence["recovery"]["pairs"] >= 50
    for name, verdicts in (("cross_validation", 3), ("recovery", 4)):
        statuses = report.section(name).query("status != 'reported'")["status"]
        assert statuses.tolist() == ["passed"] * verdicts


def test_results_for_another_fit_are_not_shown(tmp_path, monkeypatch):
    slow.store_evidence(slow.stored_evidence(), tmp_path)
    assert slow.stored_evidence(tmp_path)
    monkeypatch.setattr(slow, "stored_regression", lambda: {"effects": [0]})
    assert slow.stored_evidence(tmp_path) is None
    assert report.section("recovery")["status"].tolist() == ["not_run"]


def test_missed_targets_show_as_failed():
    evidence = slow.stored_evidence()
    evidence["cross_validation"]["calibrated"] = 1
    evidence["recovery"] |= {"bias_obese": -0.11, "coverage_first": 0.84, "coverage_last": 0.96}
    for name in ("cross_validation", "recovery"):
        assert (report.section(name, evidence)["status"] == "failed").sum() == 3


def test_no_total_gives_a_hidden_cell_away():
    dataset = built_in()
    cell = "year == 2010 and age_from == 30 and ses == 'lower' and area == '17'"
    kept = held_out.without(dataset, dataset.surveys.query(cell)).surveys
    gone = dataset.surveys.drop(kept.index)
    assert set(zip(gone["year"], gone["age_from"], strict=True)) == {(2010, 30)}
    assert gone.groupby("area").size().to_dict() == {"17": 2, "central": 4, "CO": 4}
    assert set(gone["ses"]) == {"lower", "all"}


def test_one_fold_beats_the_simpler_predictors():
    errors = held_out.cross_validation(built_in(), folds=1)
    assert errors["cells"] > 150
    assert errors["calibrated"] < min(errors["neighbours"], errors["region"])


def test_synthetic_surveys_are_as_noisy_as_the_design_effect_says(real):
    random = np.random.RandomState(0)
    truth = recovery.known_truth(real, random)
    even = replace(truth, shares=np.full_like(truth.shares, 1 / 3))
    rows = recovery.drawn_surveys(real, even, random).surveys.query("n > 30 and ses != 'all'")
    dispersion = ((rows["obese"] - 1 / 3) ** 2 * rows["n"] / (2 / 9)).mean()
    assert dispersion == pytest.approx(DESIGN_EFFECT, rel=0.1)


def test_one_synthetic_pair_is_recovered(real):
    figures = recovery.recovery(real, pairs=1)
    assert abs(figures["bias_overweight"]) < 0.1
    assert abs(figures["bias_obese"]) < 0.15
    assert figures["coverage_last"] > 0.75
