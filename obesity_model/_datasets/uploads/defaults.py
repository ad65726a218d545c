"""What stands in for the tables that a user's population lacks."""

from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.demography import demography
from obesity_model._messages import Message


def demographic_defaults(dataset: Dataset) -> list[Message]:
    """For showing before a run. The results carry the same notices."""
    return [Message(f"data.default_{table}") for table in demography(dataset).defaults]


def other_defaults(dataset: Dataset) -> list[Message]:
    youngest = dataset.ages[0]
    notes = [Message("uploads.assumed_entrants", age=youngest)]
    if youngest == 0 and dataset.births.empty:
        notes.append(Message("uploads.default_births"))
    if dataset.gdp.empty:
        notes.append(Message("uploads.default_gdp"))
    return notes
