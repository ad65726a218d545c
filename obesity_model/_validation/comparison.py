"""One row of the report: their figure, ours and a verdict."""

from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np
import pandas as pd

from obesity_model._messages import Message

Status = Literal["passed", "failed", "not_run", "reported"]
COLUMNS = ("section", "item", "theirs", "ours", "gap", "status")
Comparison = tuple[Message, float, float, Status]
"""The item, their figure, ours and the verdict."""


def verdict(holds: bool | np.bool_) -> Status:
    """The status of a check that has a right answer."""
    return "passed" if holds else "failed"


def status_label(status: str) -> Message:
    return Message(f"battery.status_{status}")


def comparison_table(sections: Mapping[str, Iterable[Comparison]]) -> pd.DataFrame:
    """Rows of `COLUMNS`. Each item states its unit, and `gap` is ours less theirs."""
    rows = [
        (section, item, theirs, ours, ours - theirs, status)
        for section, compared in sections.items()
        for item, theirs, ours, status in compared
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS))
