"""What stands in for the tables that a user's population lacks."""

from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.demography import demography
from obesity_model._messages import Message


def stated_defaults(dataset: Dataset) -> list[Message]:
    lacking = list(demography(dataset).defaults)
    youngest = dataset.ages[0]
    if youngest == 0 and dataset.births.empty:
        lacking.append("births")
    if dataset.gdp.empty:
        lacking.append("gdp")
    notes = [Message(f"uploads.default_{table}") for table in lacking]
    return [*notes, Message("uploads.assumed_entrants", age=youngest)]
