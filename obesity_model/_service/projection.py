"""A scenario checked against a dataset, and the runs that answer it."""

import itertools
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import Dataset
from obesity_model._lazy import lazy
from obesity_model._messages import InputError
from obesity_model._model.measures import Measure
from obesity_model._scenario.schema import (
    DEFAULT_AREA,
    Lever,
    Scenario,
    overlapping_sets,
    two_sets_error,
)
from obesity_model._service.ages import AgeBands
from obesity_model._service.counts import Counts
from obesity_model._service.engines import Engine, Query, calibrated_engine, published_engine
from obesity_model._service.outcome import Outcome, Pair, Run
from obesity_model._vocabulary import ALL, LAST_YEAR, SES_GROUPS, SIDES, AgeRange


class Projection:
    """With `wait` off, only draws that are already made are used, and `complete` tells if any
    were missed."""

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
        self.scenario = scenario = _resolved(scenario, self.dataset)
        self.area = self.tree.root if scenario.area == ALL else scenario.area
        self.areas = tuple(self.tree.names) if scenario.area == ALL else (self.area,)
        """Those that its tables hold."""
        self.calibrated = calibrated_engine(self.dataset)
        self.is_published = scenario.method == "published"
        self.engine: Engine = published_engine() if self.is_published else self.calibrated
        self.intervals = intervals and not self.is_published
        self._wait = wait
        self._missed: list[str] = []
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
        return self.of(self.scenario.replace(levers=levers), intervals=intervals)

    def of(self, scenario: Scenario, *, intervals: bool) -> "Projection":
        """Another scenario on the same data, as part of the same answer."""
        other = Projection(scenario, self.dataset, intervals=intervals, wait=self._wait)
        other._missed = self._missed
        return other

    def require_one_area(self) -> None:
        if self.scenario.area == ALL:
            raise InputError("data.one_area", field="area")

    @property
    def complete(self) -> bool:
        return not self._missed

    def index(self, year: int) -> int:
        """The position of a year, or of the nearest one in the run."""
        return int(np.clip(year - self.years[0], 0, len(self.years) - 1))

    @property
    def sides(self) -> tuple[str, ...]:
        """Those worth showing."""
        return SIDES if self.scenario.levers else SIDES[:1]

    @property
    def this_year(self) -> int:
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
        return self.sex_in(self.area)

    @lazy
    def pair(self) -> Pair | None:
        return self.pair_in(self.area)

    @lazy
    def chosen(self) -> Outcome:
        """The chosen area, in the chosen zone and band of ages."""
        return self.outcome()

    def outcome(self, bands: Sequence[AgeRange] = (), measure: Measure = "people") -> Outcome:
        return next(self.outcomes([self.area], bands, measure))

    def outcomes(
        self, areas: Sequence[str], bands: Sequence[AgeRange] = (), measure: Measure = "people"
    ) -> Iterator[Outcome]:
        """One for each area, by default for the chosen ages. Draws are made area by area."""
        policy = self._query(bands, measure)
        queries = policy.baseline, policy
        start = min((lever.start for lever in policy.levers), default=next_year())
        centrals = zip(*(self.engine.central(areas, query) for query in queries), strict=True)
        for area, (baseline, changed) in zip(areas, centrals, strict=True):
            before = after = None
            if self.intervals and measure != "reach":
                before, after = (self._draws(area, query, start) for query in queries)
            yield Outcome(Run(baseline, before), Run(changed, after))

    def across(self, areas: Sequence[str]) -> Outcome:
        """Central estimates for the chosen ages, with the areas in place of the age bands."""
        policy = self._query((), "people")
        runs = (self.engine.across(areas, query) for query in (policy.baseline, policy))
        return Outcome(*(Run(counts, None) for counts in runs))

    def _query(self, bands: Sequence[AgeRange], measure: Measure) -> Query:
        scenario = self.scenario
        return Query(
            scenario.end_year,
            tuple(bands) or (self.ages,),
            tuple(lever for lever in scenario.levers if lever.start <= scenario.end_year),
            scenario.trend,
            self.mortality_by_bmi,
            measure,
            self.zone,
        )

    def _draws(self, area: str, query: Query, policy_start: int) -> Counts | None:
        if self._wait:
            return self.calibrated.draws(area, query, policy_start)
        ready = self.calibrated.ready_draws(area, query)
        if ready is None:
            self._missed.append(area)
        return ready


def next_year() -> int:
    """When new levers start."""
    return min(date.today().year + 1, LAST_YEAR)


def _resolved(scenario: Scenario, dataset: Dataset) -> Scenario:
    """The scenario with its areas as codes, once it is known to suit the dataset."""
    tree, is_upload = dataset.tree, not dataset.is_built_in
    if scenario.data and not is_upload:
        raise InputError("data.needs_file", field="data")
    if is_upload and scenario.method == "published":
        raise InputError("data.published_needs_built_in", field="method")
    if scenario.end_year < dataset.waves[1]:
        raise InputError("scenario.at_least", field="end_year", limit=dataset.waves[1])
    area = scenario.area
    if area != ALL:
        area = tree.root if area == DEFAULT_AREA and area not in tree.names else tree.find(area)
    levers = []
    for index, lever in enumerate(scenario.levers):
        if lever.areas:
            codes = (tree.find(code, f"levers.{index}.areas") for code in lever.areas)
            lever = lever.model_copy(update={"areas": tuple(dict.fromkeys(codes))})
        levers.append(lever)
    for pair in overlapping_sets(tuple(levers)):
        one, other = (
            {leaf for code in levers[index].areas or [tree.root] for leaf in tree.leaves_of(code)}
            for index in pair
        )
        if one & other:
            raise two_sets_error(*pair)
    data = dataset.fingerprint if is_upload else None
    return scenario.model_copy(update={"area": area, "levers": tuple(levers), "data": data})
