"""The Python entry point."""

from collections.abc import Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from obesity_model._messages import ENGLISH
from obesity_model._scenario.schema import Scenario
from obesity_model._service.notices import notices
from obesity_model._service.projection import Projection
from obesity_model._service.tables import table


class Results:
    """What `run` returns. Each table is computed when it is first read."""

    def __init__(self, projection: Projection) -> None:
        self._projection = projection

    @property
    def scenario(self) -> Scenario:
        """The scenario that was run, with its areas as codes."""
        return self._projection.scenario

    @cached_property
    def notices(self) -> list[str]:
        """Choices that the data could not serve, and caveats."""
        return [ENGLISH(notice) for notice in notices(self._projection)]

    @cached_property
    def prevalence(self) -> pd.DataFrame:
        return table(self._projection, "prevalence")

    @cached_property
    def ratio(self) -> pd.DataFrame:
        return table(self._projection, "ratio")

    @cached_property
    def rates(self) -> pd.DataFrame:
        return table(self._projection, "rates")

    @cached_property
    def effects(self) -> pd.DataFrame:
        """Policy minus baseline. Its intervals hold if the policy works as set."""
        return table(self._projection, "effects")


def run(
    scenario: Scenario | Mapping[str, Any] | None = None,
    *,
    data: str | PathLike[str] | None = None,
    intervals: bool = True,
) -> Results:
    """Run a scenario on the built-in data, or on the survey in the file `data`.

    Without `intervals` it is much faster, and the `_low` and `_high` columns are empty.
    """
    if not isinstance(scenario, Scenario):
        scenario = Scenario() if scenario is None else Scenario.from_dict(scenario)
    dataset = None
    if data is not None:
        from obesity_model._datasets.uploads import read_dataset

        dataset = read_dataset(Path(data))
    return Results(Projection(scenario, dataset, intervals=intervals))
