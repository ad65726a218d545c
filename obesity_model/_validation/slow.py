"""The two studies that take minutes. Their results are stored, with a mark of what they tested."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.fitted import FOLDER, stored_regression
from obesity_model._estimation.calibration import DRAWS
from obesity_model._estimation.regression import DESIGN_EFFECT
from obesity_model._messages import Message
from obesity_model._service.engines import calibrated_engine
from obesity_model._validation.battery import Comparison, verdict
from obesity_model._validation.cross_validation import FOLDS, PREDICTORS, cross_validation
from obesity_model._validation.labels import predictor_label
from obesity_model._validation.recovery import PAIRS, recovery

FILE_NAME = "evidence.json"
LARGEST_BIAS = 0.10
COVERAGE = (0.85, 0.95)
NOMINAL_COVERAGE = 0.90

Evidence = dict[str, Any]


def fingerprint() -> str:
    """It changes with the data, the stored fit and the settings of the two studies."""
    tested = [built_in().fingerprint, stored_regression(), DESIGN_EFFECT, DRAWS, FOLDS, PAIRS]
    return hashlib.sha256(json.dumps(tested).encode()).hexdigest()[:32]


def fresh_evidence() -> Evidence:
    dataset = built_in()
    return {
        "fingerprint": fingerprint(),
        "cross_validation": cross_validation(dataset),
        "recovery": recovery(calibrated_engine(dataset).calibration),
    }


def store_evidence(evidence: Evidence, folder: Path) -> None:
    (folder / FILE_NAME).write_text(json.dumps(evidence, indent=2) + "\n", encoding="utf-8")


def stored_evidence(folder: Path = FOLDER) -> Evidence | None:
    """None if it was made for other data or another fit."""
    evidence: Evidence = json.loads((folder / FILE_NAME).read_text(encoding="utf-8"))
    return evidence if evidence["fingerprint"] == fingerprint() else None


def slow_sections(evidence: Evidence | None) -> dict[str, list[Comparison]]:
    if evidence is None:
        stale: Comparison = Message("validation.stale"), np.nan, np.nan, "not_run"
        return {"cross_validation": [stale], "recovery": [stale]}
    return {
        "cross_validation": list(_cross_validation(evidence["cross_validation"])),
        "recovery": list(_recovery(evidence["recovery"])),
    }


def _cross_validation(figures: dict[str, float]) -> Iterator[Comparison]:
    ours = 100 * figures["calibrated"]
    for name in PREDICTORS[1:]:
        item = Message("validation.held_out", cells=figures["cells"], other=predictor_label(name))
        yield item, 100 * figures[name], ours, verdict(ours < 100 * figures[name])
    yield Message("validation.dispersion"), DESIGN_EFFECT, figures["dispersion"], "reported"


def _recovery(figures: dict[str, float]) -> Iterator[Comparison]:
    pairs, (first, last) = figures["pairs"], built_in().waves
    for name, rate in (
        ("bias_overweight", "not_overweight_to_overweight"),
        ("bias_obese", "overweight_to_obese"),
    ):
        item = Message("validation.bias", rate=Message(f"common.rate_{rate}"), pairs=pairs)
        yield item, 0.0, 100 * figures[name], verdict(abs(figures[name]) < LARGEST_BIAS)
    for name, year in (("coverage_first", first), ("coverage_last", last)):
        item = Message("validation.coverage", year=year, pairs=pairs)
        within = COVERAGE[0] <= figures[name] <= COVERAGE[1]
        yield item, 100 * NOMINAL_COVERAGE, 100 * figures[name], verdict(within)
    item = Message("validation.recovery_error", year=last)
    yield item, np.nan, 100 * figures["error_last"], "reported"
