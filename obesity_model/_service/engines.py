"""Each method behind one interface: areas and a query in, head counts out."""

import itertools
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Protocol

import numpy as np
from cachetools import LRUCache, cached

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.fitted import stored_paper_rates, stored_regression
from obesity_model._datasets.paper import AGE_GROUPS, paper_tables
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.direct import DirectEstimates
from obesity_model._estimation.regression import Fit
from obesity_model._lazy import lazy
from obesity_model._model.moment import Moment, Record, each_recorded, recorded
from obesity_model._model.published import PublishedChain
from obesity_model._scenario.schema import Lever
from obesity_model._service import memory
from obesity_model._service.cache import shared
from obesity_model._service.counts import Counts
from obesity_model._vocabulary import ALL, SES_GROUPS, SEXES, AgeRange, Floats

_serial_numbers = itertools.count()


@dataclass(frozen=True)
class Query:
    end_year: int
    bands: tuple[AgeRange, ...]
    levers: tuple[Lever, ...] = ()
    trend: str = "recent"
    mortality_by_bmi: bool = False
    record: Record = "people"


class Engine(Protocol):
    def sexes(self, area: str) -> tuple[str, ...]:
        """Those that the area is split into, or none."""

    def ses_groups(self, area: str) -> tuple[str, ...]: ...

    def points(self, areas: Sequence[str], query: Query) -> list[Counts]: ...


class CalibratedEngine:
    def __init__(self, calibration: Calibration) -> None:
        self.calibration, self._grid = calibration, calibration.grid
        self._serial = next(_serial_numbers)

    @lazy
    def direct(self) -> DirectEstimates:
        return DirectEstimates(self.calibration)

    def sexes(self, area: str) -> tuple[str, ...]:
        return tuple(sex for sex in self._grid.sexes if sex != ALL)

    def ses_groups(self, area: str) -> tuple[str, ...]:
        return self.calibration.demography.groups[area]

    def points(self, areas: Sequence[str], query: Query) -> list[Counts]:
        indexes = self._grid.leaf_indexes
        leaves = sorted({leaf for area in areas for leaf in indexes[area]})
        series = self._by_leaf(leaves, query)
        return [
            self._counts(series[:, :, :, np.searchsorted(leaves, indexes[area])].sum(axis=3))
            for area in areas
        ]

    def ready_draws(self, area: str, query: Query) -> Counts | None:
        values = memory.RESULTS.recall((self._serial, area, query))
        return None if values is None else self._counts(values)

    def draws(self, area: str, query: Query, policy_start: int) -> Counts:
        """`policy_start` is the year from which a run with levers is likely to follow."""

        def total() -> Floats:
            # One area at a time keeps the arrays small enough for the processor's cache.
            leaves = self._grid.leaf_indexes[area]
            runs = (self._steps([leaf], query, True, policy_start) for leaf in leaves)
            years = [own[:, :, 0] for own in next(runs)]
            for run in runs:
                for summed, own in zip(years, run, strict=True):
                    summed += own[:, :, 0]
            if not query.levers:
                return np.stack(years, axis=1)
            baseline = self.draws(area, replace(query, levers=()), policy_start)
            return _continued(baseline.values, years)

        return self._counts(memory.RESULTS.remembered((self._serial, area, query), total))

    def _counts(self, values: Floats) -> Counts:
        return Counts(values, self._grid.sexes, self._grid.ses_groups)

    def _by_leaf(self, leaves: list[int], query: Query) -> Floats:
        def series() -> Floats:
            steps = list(self._steps(leaves, query, False, None))
            if not query.levers:
                return np.stack(steps, axis=1)
            return _continued(self._by_leaf(leaves, replace(query, levers=())), steps)

        return memory.RESULTS.remembered((self._serial, tuple(leaves), query), series)

    def _steps(
        self, leaves: list[int], query: Query, drawn: bool, save_at: int | None
    ) -> Iterator[Floats]:
        """The baseline from the first year, or a policy from the year in which it starts."""
        calibration = self.calibration
        chain = calibration.chain(
            leaves, query.trend, mortality_by_bmi=query.mortality_by_bmi, drawn=drawn
        )
        first_year = calibration.demography.first_year
        state = (self._serial, tuple(leaves), query.trend, query.mortality_by_bmi, drawn)

        def within_run(year: int) -> int:
            return min(max(year, first_year), query.end_year)

        if query.levers:
            start = within_run(min(lever.start for lever in query.levers))
            people = memory.STATES.remembered(
                (*state, start), lambda: deque(chain.years(start), maxlen=1)[0].people
            )
            moments = chain.years(
                query.end_year,
                chain.policy(query.levers),
                (start, people),
                with_baseline=query.record == "flows",
            )
        else:
            moments = chain.years(query.end_year)
            if save_at is not None:
                moments = _saving(moments, state, within_run(save_at))
        return each_recorded(moments, query.record, query.bands, calibration.single_ages)


def _saving(moments: Iterator[Moment], state: tuple[object, ...], year: int) -> Iterator[Moment]:
    """Keep the baseline as it stands when a policy starts, so that a rerun begins there."""
    for moment in moments:
        if moment.year == year:
            memory.STATES.keep((*state, year), moment.people.copy())
        yield moment


def _continued(baseline: Floats, last_years: list[Floats]) -> Floats:
    return np.stack([*baseline.swapaxes(0, 1)[: -len(last_years)], *last_years], axis=1)


class PublishedEngine:
    def __init__(self) -> None:
        self.chain = PublishedChain(paper_tables(), stored_paper_rates())
        self._chain_of = cache(self.chain.only)

    def sexes(self, area: str) -> tuple[str, ...]:
        own = {sex for sex, _ in self.chain.tables.units_of(area)}
        return tuple(sex for sex in SEXES if sex in own)

    def ses_groups(self, area: str) -> tuple[str, ...]:
        own = {ses for _, ses in self.chain.tables.units_of(area)}
        return tuple(ses for ses in SES_GROUPS if ses in own)

    def points(self, areas: Sequence[str], query: Query) -> list[Counts]:
        chain = self._chain_of(areas[0]) if len(areas) == 1 else self.chain
        series, found = self._series(chain, query), []
        for area in areas:
            sexes, groups = self.sexes(area) or (ALL,), self.ses_groups(area)
            # The whole population has rates of its own, but its people are the sum of the groups.
            groups = (*groups, ALL) if query.record == "flows" else groups
            units = chain.tables.units_of(area)
            positions = [[units[sex, ses] for ses in groups] for sex in sexes]
            found.append(Counts(series[..., positions, None], sexes, groups))
        return found

    def _series(self, chain: PublishedChain, query: Query) -> Floats:
        def series() -> Floats:
            moments = chain.years(query.end_year, chain.policy(query.levers))
            if query.record == "flows":
                pairs = zip(moments, chain.years(query.end_year), strict=True)
                moments = (own._replace(baseline=plain.people) for own, plain in pairs)
            return recorded(moments, query.record, query.bands, AGE_GROUPS)

        return memory.RESULTS.remembered(("published", chain, query), series)


@cache
def published_engine() -> PublishedEngine:
    return PublishedEngine()


def calibrated_engine(dataset: Dataset) -> CalibratedEngine:
    return _built_in_engine() if dataset.is_built_in else _fitted_engine(dataset)


@cache
def _built_in_engine() -> CalibratedEngine:
    return CalibratedEngine(Calibration(built_in(), Fit.from_dict(stored_regression())))


@cached(LRUCache(4), key=lambda dataset: dataset.fingerprint, condition=threading.Condition())
def _fitted_engine(dataset: Dataset) -> CalibratedEngine:
    made: list[Calibration] = []

    def fit() -> dict[str, object]:
        made.append(Calibration(dataset))
        return made[0].fit.to_dict()

    fields = shared(["fit", dataset.fingerprint], fit)
    return CalibratedEngine(made[0] if made else Calibration(dataset, Fit.from_dict(fields)))
