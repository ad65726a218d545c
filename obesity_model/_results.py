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
    """What `run` returns. Each table is computed when it is first read.

    Shares and rates are fractions, and `_low` and `_high` bound a 90% interval. It can be pickled,
    with the tables that have been read so far.
    """

    def __init__(self, projection: Projection, remarks: Sequence[Message] = ()) -> None:
        self._projection, self._remarks = projection, remarks

    def __getstate__(self) -> dict[str, Any]:
        # The fitted model is large and tied to this process. The receiver has or makes its own.
        projection = self._projection
        dataset = None if projection.dataset.is_built_in else projection.dataset
        return vars(self) | {"_projection": (projection.scenario, dataset, projection.intervals)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        scenario, dataset, intervals = state["_projection"]
        vars(self).update(state, _projection=Projection(scenario, dataset, intervals=intervals))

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
        """People, and their share in each BMI category, by year, sex, SES group and ages."""
        return table(self._projection, "prevalence")

    @lazy
    def ratio(self) -> pd.DataFrame:
        """Obesity in one SES group divided by that in another, at the scenario's ages."""
        return table(self._projection, "ratio")

    @lazy
    def rates(self) -> pd.DataFrame:
        """The four transference rates: the net share of a category that moves in a year."""
        return table(self._projection, "rates")

    @lazy
    def effects(self) -> pd.DataFrame:
        """Policy minus baseline. Its intervals hold if the policy works as set."""
        return table(self._projection, "effects")

    @lazy
    def health(self) -> pd.DataFrame:
        """New cases, deaths, DALYs and care costs (2024 pesos) at ages 20+, by year, undiscounted.

        Raises `InputError` where there are none, as with the `published` method.
        """
        return table(self._projection, "health")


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
