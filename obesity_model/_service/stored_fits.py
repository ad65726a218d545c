"""Refit both methods to the built-in data, which is too slow to do at every start."""

from pathlib import Path

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.fitted import FOLDER, store
from obesity_model._datasets.paper import paper_tables
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.paper_rates import paper_rates


def refit(folder: Path | None = None) -> None:
    """Write the fits to a folder, by default the one that the product reads."""
    regression = Calibration(built_in()).fit.to_dict()
    store(regression, paper_rates(paper_tables().shares), folder or FOLDER)
