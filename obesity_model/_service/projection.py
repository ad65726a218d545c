"""A scenario checked against a dataset, and the runs that answer it."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.health import HealthInputs, default_inputs, read_inputs
from obesity_model._lazy import lazy
from obesity_model._messages import InputError
from obesity_model._model.measures import Measure
from obesity_model._scenario.schema import (
    Lever,
    Scenario,
)
from obesity_model._service.ages import AgeBands, bands_from
from obesity_model._service.counts import Counts
from obesity_model._service.engines import calibrated_engine
from obesity_model._service.life_tables import ROUGH_AGES
from obesity_model._service.outcome import Outcome, Pair, Run
from obesity_model._service.published_engine import published_engine
from obesity_model._service.query import Engine, Query
from obesity_model._service.resolving import resolved
from obesity_model._vocabulary import ALL, LAST_YEAR, SES_GROUPS, SIDES, AgeRange

Value = TypeVar("Value")


class Projection:
    """A scenario on a dataset. Nothing is run until a result is asked for.

    With `wait` off, only draws that are already made are used, and `complete` tells if any were
    missed.
    """

    def __init__(
        self,
        scenario: Scenario,
        dataset: Dataset | None = None,
        *,
        intervals: bool = True,
        wait: bool = True,
    ) -> None:
        self.dataset = dataset or built_in()
        self.tree = self.dataset.tree
        self.scenario = scenario = resolved(scenario, self.dataset)
        self.area = self.tree.root if scenario.area == ALL else scenario.area
        self.areas = tuple(self.tree.names) if scenario.area == ALL else (self.area,)
        """Those that its tables hold."""
        self.calibrated = calibrated_engine(self.dataset)
        self.is_published = scenario.method == "published"
        self.engine: Engine = published_engine() if self.is_published else self.calibrated
        self.intervals = intervals and not self.is_published
        self._wait = wait
        self._missed: list[str] = []
        self._results: dict[str, Any] = {}
        self._health_inputs: HealthInputs | None = None
        self.counted = self.calibrated.calibration.demography.counted
        """Whether head counts mean anything."""
        zones = ("urban",) if self.is_published else self.dataset.zones
        self.zones = (*zones, ALL) if len(zones) > 1 else zones
        """Those that can be chosen. Data that are not split by zone have only "all"."""
        self.zone = scenario.zone if scenario.zone in self.zones else self.zones[-1]
        """Every result is for this zone alone."""
        bands = AgeBands(self.dataset, scenario.ages, under_60=self.is_published)
        self.ages, self.covered_ages = bands.chosen, bands.covered
        """The band of the key figures, and all the ages that the method follows."""
        self.age_groups, self.age_totals = bands.groups, bands.totals
        self.years = np.arange(self.dataset.waves[0], scenario.end_year + 1)

    def with_levers(self, levers: Sequence[Lever], *, intervals: bool = False) -> "Projection":
        """With other levers, and the same policies."""
        return self.of(self.scenario.replace(levers=levers), intervals=intervals)

    def with_health_data(self, folder: Path) -> "Projection":
        """With the population's own disease tables, laid out as those of data/health."""
        other = self.of(self.scenario, intervals=self.intervals)
        other._health_inputs = read_inputs(folder)
        return other

    @property
    def health_inputs(self) -> HealthInputs:
        """The tables that its health results rest on."""
        return self._health_inputs or default_inputs()

    def of(self, scenario: Scenario, *, intervals: bool) -> "Projection":
        """Another scenario on the same data, as part of the same answer."""
        other = Projection(scenario, self.dataset, intervals=intervals, wait=self._wait)
        other._missed, other._health_inputs = self._missed, self._health_inputs
        return other

    def require_one_area(self) -> None:
        """Raise `InputError` if the scenario asks for every area."""
        if self.scenario.area == ALL:
            raise InputError("data.one_area", field="area")

    @property
    def complete(self) -> bool:
        """Whether every interval that was asked for so far was at hand."""
        return not self._missed

    def index(self, year: int) -> int:
        """The position of a year, or of the nearest one in the run."""
        return int(np.clip(year - self.years[0], 0, len(self.years) - 1))

    @property
    def sides(self) -> tuple[str, ...]:
        """Those worth showing."""
        return SIDES if self.scenario.intervenes else SIDES[:1]

    @property
    def this_year(self) -> int:
        """Today's year, or the nearest one in the run."""
        return int(self.years[self.index(date.today().year)])

    @property
    def starting_year(self) -> int:
        """What the end year is set against: this year, or the first if the run ends by now."""
        return self.this_year if self.this_year < self.scenario.end_year else int(self.years[0])

    @property
    def mortality_by_bmi(self) -> bool:
        """Whether it is asked for and applies."""
        return self.scenario.mortality_by_bmi and self.counted and not self.is_published

    def sex_in(self, area: str) -> str:
        """The chosen sex, or both where the area is not split."""
        return self.scenario.sex if self.scenario.sex in self.engine.sexes(area) else ALL

    def pair_in(self, area: str) -> Pair | None:
        """The chosen pair, or the nearest in the same order that the area has."""
        first, second = (SES_GROUPS.index(ses) for ses in self.scenario.ses_pair)
        groups = self.engine.ses_groups(area)
        pairs = itertools.combinations(groups if first < second else groups[::-1], 2)
        return min(
            pairs,
            key=lambda pair: (
                abs(SES_GROUPS.index(pair[0]) - first) + abs(SES_GROUPS.index(pair[1]) - second)
            ),
            default=None,
        )

    @lazy
    def sex(self) -> str:
        """The sex on show in the chosen area."""
        return self.sex_in(self.area)

    @lazy
    def pair(self) -> Pair | None:
        """The SES groups compared in the chosen area."""
        return self.pair_in(self.area)

    @lazy
    def chosen(self) -> Outcome:
        """The chosen area, in the chosen zone and band of ages."""
        return self.outcome()

    def outcome(self, bands: Sequence[AgeRange] = (), measure: Measure = "people") -> Outcome:
        """The chosen area, by default for the chosen ages."""
        return next(self.outcomes([self.area], bands, measure))

    def outcomes(
        self, areas: Sequence[str], bands: Sequence[AgeRange] = (), measure: Measure = "people"
    ) -> Iterator[Outcome]:
        """One for each area, by default for the chosen ages. Draws are made area by area."""
        policy = self.query(bands, measure)
        queries = policy.baseline, policy
        centrals = zip(*(self.engine.central(areas, query) for query in queries), strict=True)
        for area, (baseline, changed) in zip(areas, centrals, strict=True):
            before, after = (self._drawn_counts(area, query) for query in queries)
            yield Outcome(Run(baseline, before), Run(changed, after))

    def across(self, areas: Sequence[str]) -> Outcome:
        """Central estimates for the chosen ages, with the areas in place of the age bands."""
        policy = self.query()
        runs = (self.engine.across(areas, query) for query in (policy.baseline, policy))
        return Outcome(*(Run(counts, None) for counts in runs))

    def query(self, bands: Sequence[AgeRange] = (), measure: Measure = "people") -> Query:
        """What to ask an engine, without the levers and policies that cannot act by the end."""
        scenario = self.scenario
        return Query(
            scenario.end_year,
            tuple(bands) or (self.ages,),
            tuple(lever for lever in scenario.levers if lever.start <= scenario.end_year),
            scenario.trend,
            self.mortality_by_bmi,
            measure,
            self.zone,
            tuple(policy for policy in scenario.policies if policy.start <= scenario.end_year),
        )

    @property
    def lever_start(self) -> int:
        """The year from which a run with levers starts, or is likely to."""
        return min((lever.start for lever in self.scenario.levers), default=next_year())

    def drawn(
        self, area: str, ready: Callable[[], Value | None], compute: Callable[[], Value]
    ) -> Value | None:
        """Draws as this projection wants them: none, those that are ready, or computed."""
        if not self.intervals:
            return None
        found = compute() if self._wait else ready()
        if found is None:
            self._missed.append(area)
        return found

    def remembered(self, name: str, compute: Callable[[], Value]) -> Value:
        """A result that several figures of one answer share."""
        if name not in self._results:
            self._results[name] = compute()
        found: Value = self._results[name]
        return found

    def _drawn_counts(self, area: str, query: Query) -> Counts | None:
        if query.measure == "reach":
            return None
        # The key figures' draws are followed by those of health, which can share their pass.
        is_key = area == self.area and query == replace(query, bands=(self.ages,), measure="people")
        beside = bands_from(ROUGH_AGES, self.dataset) if is_key and self.counted else ()
        return self.drawn(
            area,
            lambda: self.calibrated.ready_draws(area, query),
            lambda: self.calibrated.draws(area, query, self.lever_start, beside),
        )


def next_year() -> int:
    """When new levers start."""
    return min(date.today().year + 1, LAST_YEAR)
