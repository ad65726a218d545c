"""The Python entry point."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from obesity_model._lazy import lazy
from obesity_model._messages import ENGLISH, Message
from obesity_model._scenario.schema import Scenario
from obesity_model._service.notices import notices
from obesity_model._service.projection import Projection
from obesity_model._service.tables import table


class Results:
    """What `run` returns. Each table is computed when it is first read."""

    def __init__(self, projection: Projection, remarks: Sequence[Message] = ()) -> None:
        self._projection, self._remarks = projection, remarks

    @property
    def scenario(self) -> Scenario:
        """The scenario that was run, with its areas as codes."""
        return self._projection.scenario

    @lazy
    def notices(self) -> list[str]:
        """How a survey file was read, choices that the data could not serve, and caveats."""
        return list(dict.fromkeys(map(ENGLISH, [*self._remarks, *notices(self._projection)])))

    @lazy
    def prevalence(self) -> pd.DataFrame:
        return table(self._projection, "prevalence")

    @lazy
    def ratio(self) -> pd.DataFrame:
        return table(self._projection, "ratio")

    @lazy
    def rates(self) -> pd.DataFrame:
        return table(self._projection, "rates")

    @lazy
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
    if data is None:
        return Results(Projection(scenario, intervals=intervals))

    from obesity_model._datasets.uploads import read_file
    from obesity_model._service.own_survey import on_survey

    return Results(*on_survey(scenario, read_file(Path(data)), intervals=intervals))
