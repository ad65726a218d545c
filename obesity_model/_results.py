"""The Python entry point."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from obesity_model._lazy import lazy
from obesity_model._messages import ENGLISH, LANGUAGES, InputError, Message
from obesity_model._scenario.schema import Scenario
from obesity_model._service.areas import area_rows
from obesity_model._service.notices import health_notices, notices
from obesity_model._service.projection import Projection
from obesity_model._service.tables import table

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_Path = str | PathLike[str]


class Results:
    """What `run` returns. Each table is computed when it is first read.

    Shares and rates are fractions, and `_low` and `_high` bound a 90% interval. It can be pickled,
    with the tables that have been read so far.
    """

    def __init__(
        self, projection: Projection, remarks: Sequence[Message], health_data: Path | None
    ) -> None:
        self._remarks, self._health_data = remarks, health_data
        self._projection = projection.with_health_data(health_data) if health_data else projection

    def __getstate__(self) -> dict[str, Any]:
        # The fitted model is large and tied to this process. The receiver has or makes its own.
        projection = self._projection
        dataset = None if projection.dataset.is_built_in else projection.dataset
        return vars(self) | {"_projection": (projection.scenario, dataset, projection.intervals)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        scenario, dataset, intervals = state["_projection"]
        projection = Projection(scenario, dataset, intervals=intervals)
        if health_data := state["_health_data"]:
            projection = projection.with_health_data(health_data)
        vars(self).update(state, _projection=projection)

    @property
    def scenario(self) -> Scenario:
        """The scenario that was run, with its areas as codes."""
        return self._projection.scenario

    @lazy
    def notices(self) -> list[str]:
        """How a survey file was read, choices that the data could not serve, and caveats."""
        return list(dict.fromkeys(map(ENGLISH, [*self._remarks, *notices(self._projection)])))

    @lazy
    def health_notices(self) -> list[str]:
        """What the `health` table leaves out or borrows, and the terms of its inputs."""
        return list(map(ENGLISH, health_notices(self._projection)))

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

    @lazy
    def areas(self) -> pd.DataFrame:
        """Every area of the data, with its `name`, `level` and `parent`, to join to a table."""
        return pd.DataFrame(area_rows(self._projection))

    def figures(
        self, view: str = "overview", *, lang: str = "en", **options: object
    ) -> dict[str, "Figure"]:
        """The charts of one of the page's views, as Plotly figures by name.

        `view` and `options`, such as `year=2035` or `outcome="deaths"`, are those of the page's
        address. docs/command-line.md lists them.
        """
        from plotly.graph_objects import Figure

        from obesity_model._dashboard.explorer.view_figures import view_figures

        if lang not in LANGUAGES:
            raise InputError("scenario.not_a_choice", field="lang", choices=", ".join(LANGUAGES))
        figures = view_figures(LANGUAGES[lang], self._projection, {"view": view, **options})
        # Plotly's default template would restyle them.
        return {name: Figure(plain, layout_template="none") for name, plain in figures.items()}


def run(
    scenario: Scenario | Mapping[str, Any] | None = None,
    *,
    data: _Path | Sequence[_Path] | None = None,
    intervals: bool = True,
    reading: Mapping[str, Any] | None = None,
    health_data: _Path | None = None,
) -> Results:
    """Run a scenario on the built-in data, or on the survey in the file or files `data`.

    Without `intervals` it is much faster, and the `_low` and `_high` columns are empty. `reading`
    settles what a survey file leaves unclear, such as `{"weight_unit": "pounds"}`. `health_data`
    is a folder with the population's own disease tables.
    """
    if not isinstance(scenario, Scenario):
        scenario = Scenario() if scenario is None else Scenario.from_dict(scenario)
    remarks: list[Message] = []
    if data is None:
        projection = Projection(scenario, intervals=intervals)
    else:
        from obesity_model._datasets.uploads import Options, read_file
        from obesity_model._service.uploaded_run import on_survey

        paths = Path(data) if isinstance(data, str | PathLike) else list(map(Path, data))
        upload = read_file(paths, Options.parse(dict(reading or {})))
        projection, remarks = on_survey(scenario, upload, intervals=intervals)
    return Results(
        projection, remarks, None if health_data is None else Path(health_data).resolve()
    )
