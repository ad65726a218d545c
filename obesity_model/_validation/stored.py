"""The checks that refit the model. Their results are stored, with a mark of what they tested."""

import hashlib
import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from obesity_model._datasets.assumptions import assumptions
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.fitted import FOLDER, stored_regression
from obesity_model._estimation.noise import DRAWS
from obesity_model._validation import back_test, scores
from obesity_model._validation.comparison import Comparison
from obesity_model._validation.cross_validation import FOLDS, cross_validation, hidden_comparisons
from obesity_model._validation.recovery import PAIRS, recovery, recovery_comparisons

FILE_NAME = "evidence.json"

Evidence = dict[str, Any]
"""The `fingerprint`, and the figures of each of `SECTIONS` as plain JSON."""

SECTIONS: dict[str, Callable[[Any], Iterable[Comparison]]] = {
    "forecast": lambda rows: scores.department_comparisons(pd.DataFrame(rows)),
    "back_test": lambda rows: scores.national_comparisons(pd.DataFrame(rows)),
    "forecast_ratio": lambda rows: scores.ratio_comparisons(pd.DataFrame(rows)),
    "cross_validation": hidden_comparisons,
    "recovery": recovery_comparisons,
}


def fingerprint() -> str:
    """It changes with the data, the stored fit, any assumption and the size of the checks."""
    assumed = {key: assumption.value for key, assumption in assumptions().items()}
    tested = [built_in().fingerprint, stored_regression(), assumed, DRAWS, FOLDS, PAIRS]
    return hashlib.sha256(json.dumps(tested, sort_keys=True).encode()).hexdigest()[:32]


def fresh_evidence() -> Evidence:
    """Run every check again, which takes minutes."""
    return {
        "fingerprint": fingerprint(),
        "forecast": back_test.department_forecast().round(6).to_dict("records"),
        "back_test": back_test.national_forecast().round(6).to_dict("records"),
        "forecast_ratio": back_test.ratio_forecast().round(6).to_dict("records"),
        "cross_validation": cross_validation(),
        "recovery": recovery(),
    }


def store_evidence(evidence: Evidence, folder: Path) -> None:
    """The product reads the copy in data/fitted."""
    text = json.dumps(evidence, indent=1, ensure_ascii=False)
    (folder / FILE_NAME).write_text(text + "\n", encoding="utf-8")


def stored_evidence(folder: Path = FOLDER) -> Evidence | None:
    """None if it was made for other data, another fit or other assumptions."""
    evidence: Evidence = json.loads((folder / FILE_NAME).read_text(encoding="utf-8"))
    return evidence if evidence["fingerprint"] == fingerprint() else None
