"""Each method behind one interface: areas and a query in, head counts out."""

import itertools
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Protocol

import numpy as np
from cachetools import LRUCache, cached

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.fitted import stored_paper_rates, stored_regression
from obesity_model._datasets.groups import Groups
from obesity_model._datasets.paper import paper_tables
from obesity_model._datasets.paper_layout import AGE_GROUPS
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.direct import DirectEstimates
from obesity_model._estimation.regression import Fit
from obesity_model._lazy import lazy
from obesity_model._model.measures import BandSums, Measure, measured
from obesity_model._model.published import PublishedChain
from obesity_model._model.state import YearState
from obesity_model._scenario.schema import Lever
from obesity_model._service import memory
from obesity_model._service.cache import shared
from obesity_model._service.counts import Counts
from obesity_model._vocabulary import ALL, SES_GROUPS, SEXES, AgeRange, Floats
from obesity_model._workload import heavy

_serial_numbers = itertools.count()


@dataclass(frozen=True)
class Query:
    """All that decides a run's counts, apart from the area. It is the key of the array stores."""

    end_year: int
    bands: tuple[AgeRange, ...]
    levers: tuple[Lever, ...] = ()
    trend: str = "recent"
    mortality_by_bmi: bool = False
    measure: Measure = "people"
    zone: str = ALL

    @property
    def baseline(self) -> "Query":
        """The same query with nothing done."""
        return replace(self, levers=())


class Engine(Protocol):
    """What both methods can do."""

    def sexes(self, area: str) -> tuple[str, ...]:
        """Those that the area is split into, or none."""

    def ses_groups(self, area: str) -> tuple[str, ...]:
        """Those that the area has, or none."""

    def central(self, areas: Sequence[str], query: Query) -> list[Counts]:
        """The central estimate for each area."""

    def across(self, areas: Sequence[str], query: Query) -> Counts:
        """The central estimate for a query's one band, with the areas on the band axis."""


class CalibratedEngine:
    """Runs the smallest areas, and adds them up to larger ones."""

    def __init__(self, calibration: Calibration) -> None:
        self.calibration, self._grid = calibration, calibration.grid
        self._serial = next(_serial_numbers)
        dataset = calibration.dataset
        self._groups = Groups.crossing(sex=dataset.sexes, ses=dataset.ses_groups)

    @lazy
    def direct(self) -> DirectEstimates:
        """What the surveys say on their own."""
        return DirectEstimates(self.calibration)

    def sexes(self, area: str) -> tuple[str, ...]:
        return tuple(sex for sex in self._groups.levels("sex") if sex != ALL)

    def ses_groups(self, area: str) -> tuple[str, ...]:
        return self.calibration.demography.ses_groups[area]

    def central(self, areas: Sequence[str], query: Query) -> list[Counts]:
        by_area = self._by_area(areas, query)
        return [Counts(by_area[:, :, :, index], self._groups) for index in range(len(areas))]

    def across(self, areas: Sequence[str], query: Query) -> Counts:
        return Counts(self._by_area(areas, query)[:, :, 0], self._groups)

    def ready_draws(self, area: str, query: Query) -> Counts | None:
        """The draws, if they are in memory."""
        values = memory.RESULTS.recall((self._serial, area, query))
        return None if values is None else Counts(values, self._groups)

    def draws(self, area: str, query: Query, policy_start: int) -> Counts:
        """`policy_start` is the year from which a run with levers is likely to follow."""

        def total() -> Floats:
            leaves = self._grid.leaf_indexes[area]
            heavy("intervals" if len(leaves) == 1 else "wide_intervals")
            earlier = self.draws(area, query.baseline, policy_start) if query.levers else None
            zones = self._grid.groups.levels("zone") if query.zone == ALL else [query.zone]
            # One area and zone at a time keeps the arrays small enough for the processor's cache.
            runs = (
                self._series([leaf], replace(query, zone=zone), True, policy_start)[:, :, :, 0]
                for leaf in leaves
                for zone in zones
            )
            summed = next(runs)
            for run in runs:
                summed += run
            return _continued(earlier.values, summed) if earlier else summed

        return Counts(memory.RESULTS.remembered((self._serial, area, query), total), self._groups)

    def _by_area(self, areas: Sequence[str], query: Query) -> Floats:
        """The central run, with the areas on the axis after the band."""
        indexes, leaves = self._grid.leaf_indexes, self.calibration.every_leaf
        by_leaf = memory.RESULTS.recall((self._serial, tuple(leaves), query))
        if by_leaf is None:
            leaves = sorted({leaf for area in areas for leaf in indexes[area]})
            by_leaf = self._by_leaf(leaves, query)
        members = np.zeros((len(areas), len(self._grid.leaves)))
        for row, area in zip(members, areas, strict=True):
            row[indexes[area]] = 1
        return np.asarray(members[:, leaves] @ by_leaf[..., 0])[..., None]

    def _by_leaf(self, leaves: list[int], query: Query) -> Floats:
        def series() -> Floats:
            last_years = self._series(leaves, query, False, None)
            if not query.levers:
                return last_years
            return _continued(self._by_leaf(leaves, query.baseline), last_years)

        return memory.RESULTS.remembered((self._serial, tuple(leaves), query), series)

    def _series(self, leaves: list[int], query: Query, drawn: bool, save_at: int | None) -> Floats:
        """By the measure's axis, year, band, area, group and draw, with the zones added up."""
        sums = BandSums(query.bands, self._grid.single_ages)
        states = self._states(leaves, query, drawn, save_at)
        series = measured(states, [query.measure], sums)[query.measure]
        by_zone = series.reshape(*series.shape[:4], -1, len(self._groups), series.shape[-1])
        return np.asarray(by_zone[:, :, :, :, 0] if by_zone.shape[4] == 1 else by_zone.sum(axis=4))

    def _states(
        self, leaves: list[int], query: Query, drawn: bool, save_at: int | None
    ) -> Iterator[YearState]:
        """The baseline from the first year, or a policy from the year in which it starts."""
        chain = self.calibration.chain(
            leaves, query.trend, query.zone, mortality_by_bmi=query.mortality_by_bmi, drawn=drawn
        )
        key = (self._serial, tuple(leaves), query.zone, query.trend, query.mortality_by_bmi, drawn)
        with_rates = query.measure == "flows"

        def within_run(year: int) -> int:
            return min(max(year, chain.demography.first_year), query.end_year)

        if not query.levers:
            states = chain.years(query.end_year, with_rates=with_rates)
            keeps = save_at is not None and not with_rates
            return _saving(states, key, within_run(save_at or 0)) if keeps else states
        start = within_run(min(lever.start for lever in query.levers))
        shares = memory.STATES.remembered((*key, start), lambda: chain.baseline_in(start))
        levers = chain.lever_set(query.levers)
        return chain.years(query.end_year, levers, (start, shares), with_rates=with_rates)


def _saving(states: Iterator[YearState], key: tuple[object, ...], year: int) -> Iterator[YearState]:
    """Keep the baseline as it stands when a policy starts, so that a rerun begins there."""
    for state in states:
        if state.year == year:
            memory.STATES.keep((*key, year), state.stocks.shares)
        yield state


def _continued(baseline: Floats, last_years: Floats) -> Floats:
    """The baseline's years until a policy starts, and then the policy's."""
    return np.concatenate([baseline[:, : -last_years.shape[1]], last_years], axis=1)


class PublishedEngine:
    """Runs each area on the paper's own tables for it."""

    def __init__(self) -> None:
        self.chain = PublishedChain(paper_tables(), stored_paper_rates())
        self._chain_of = cache(self.chain.only)

    def sexes(self, area: str) -> tuple[str, ...]:
        printed = {sex for sex, _ in self.chain.tables.units_of(area)}
        return tuple(sex for sex in SEXES if sex in printed)

    def ses_groups(self, area: str) -> tuple[str, ...]:
        printed = {ses for _, ses in self.chain.tables.units_of(area)}
        return tuple(ses for ses in SES_GROUPS if ses in printed)

    def central(self, areas: Sequence[str], query: Query) -> list[Counts]:
        chain = self._chain_of(areas[0]) if len(areas) == 1 else self.chain
        series = self._series(chain, query)
        return [self.counts(chain, area, series, query.measure) for area in areas]

    def across(self, areas: Sequence[str], query: Query) -> Counts:
        """An area that is not split by sex has people only for both sexes together."""
        groups = Groups.crossing(sex=(*SEXES, ALL), ses=SES_GROUPS)
        by_area = self.central(areas, query)
        values = np.zeros((*by_area[0].values.shape[:2], len(areas), len(groups), 1))
        for index, counts in enumerate(by_area):
            positions = [groups.labels.index(label) for label in counts.groups.labels]
            values[:, :, index, positions] = counts.values[:, :, 0]
        return Counts(values, groups)

    def counts(
        self, chain: PublishedChain, area: str, series: Floats, measure: Measure = "people"
    ) -> Counts:
        """One area's part of what was measured of a chain."""
        # The whole population has rates of its own, but its people are the sum of the groups.
        ses_groups = (*self.ses_groups(area), *([ALL] if measure == "flows" else []))
        groups = Groups.crossing(sex=self.sexes(area) or (ALL,), ses=ses_groups)
        units = chain.tables.units_of(area)
        positions = [units[unit] for unit in zip(groups.of("sex"), groups.of("ses"), strict=True)]
        return Counts(series[:, :, :, 0, positions], groups)

    def _series(self, chain: PublishedChain, query: Query) -> Floats:
        def series() -> Floats:
            levers, with_rates = chain.lever_set(query.levers), query.measure == "flows"
            states = chain.years(query.end_year, levers, with_rates=with_rates)
            sums = BandSums(query.bands, AGE_GROUPS)
            return measured(states, [query.measure], sums)[query.measure]

        return memory.RESULTS.remembered(("published", chain, query), series)


@cache
def published_engine() -> PublishedEngine:
    """The same object on every call."""
    return PublishedEngine()


def calibrated_engine(dataset: Dataset) -> CalibratedEngine:
    """The built-in data have a stored fit. Others are fitted once, and the last few are kept."""
    if dataset.is_built_in:
        return _built_in_engine()
    if dataset.fingerprint not in _FITTED:
        heavy("fit")
    return _fitted_engine(dataset)


@cache
def _built_in_engine() -> CalibratedEngine:
    return CalibratedEngine(Calibration(built_in(), Fit.from_dict(stored_regression())))


_FITTED: LRUCache[str, CalibratedEngine] = LRUCache(4)


@cached(_FITTED, key=lambda dataset: dataset.fingerprint, condition=threading.Condition())
def _fitted_engine(dataset: Dataset) -> CalibratedEngine:
    made: list[Calibration] = []

    def fit() -> dict[str, object]:
        made.append(Calibration(dataset))
        return made[0].fit.to_dict()

    fields = shared(["fit", dataset.fingerprint], fit)
    return CalibratedEngine(made[0] if made else Calibration(dataset, Fit.from_dict(fields)))
