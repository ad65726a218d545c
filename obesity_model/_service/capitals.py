"""Other names by which a user may look for an area."""

from obesity_model._datasets.capitals import department_capitals
from obesity_model._datasets.dataset import Dataset


def capitals(dataset: Dataset) -> dict[str, str]:
    """Each department's capital, by area code; none outside Colombia."""
    return department_capitals() if dataset.is_colombian else {}
