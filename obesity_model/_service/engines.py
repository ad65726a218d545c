"""The calibrated method behind the `Engine` interface: areas and a query in, head counts out."""

import functools
import itertools
import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from cachetools import LRUCache, cached

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.fitted import stored_regression
from obesity_model._datasets.groups import Groups
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.direct import DirectEstimates
from obesity_model._estimation.regression import Fit
from obesity_model._lazy import lazy
from obesity_model._model.bmi_curve import after_crossing
from obesity_model._model.measures import BandSums, measured
from obesity_model._model.shifting import scaled_to
from obesity_model._service import memory
from obesity_model._service.cache import shared
from obesity_model._service.cells import Cells
from obesity_model._service.counts import Counts
from obesity_model._service.dosing import CENTRAL_AND_DRAWN
from obesity_model._service.query import Query, with_policies
from obesity_model._vocabulary import ALL, AgeRange, Floats
from obesity_model._workload import heavy

_serial_numbers = itertools.count()


class CalibratedEngine:
    """Runs the smallest areas, and adds them up to larger ones."""

    def __init__(self, calibration: Calibration) -> None:
        self.calibration, self._grid = calibration, calibration.grid
        self.serial = next(_serial_numbers)
        """Stands for this engine in the keys of the array stores."""
        dataset = calibration.dataset
        self.groups = Groups.crossing(sex=dataset.sexes, ses=dataset.ses_groups)
        """The group axis of its results."""

    @lazy
    def direct(self) -> DirectEstimates:
        """What the surveys say on their own."""
        return DirectEstimates(self.calibration)

    def sexes(self, area: str) -> tuple[str, ...]:
        return tuple(sex for sex in self.groups.levels("sex") if sex != ALL)

    def ses_groups(self, area: str) -> tuple[str, ...]:
        return self.calibration.demography.ses_groups[area]

    def central(self, areas: Sequence[str], query: Query) -> list[Counts]:
        by_area = self._by_area(areas, query)
        return [Counts(by_area[:, :, :, index], self.groups) for index in range(len(areas))]

    def across(self, areas: Sequence[str], query: Query) -> Counts:
        return Counts(self._by_area(areas, query)[:, :, 0], self.groups)

    def cells(self, areas: Sequence[str], query: Query) -> Cells:
        """The single cells of the smallest areas that make up these."""
        leaves = sorted({leaf for area in areas for leaf in self._grid.leaf_indexes[area]})
        return Cells(self.calibration, self.serial, leaves, query)

    def ready_draws(self, area: str, query: Query) -> Counts | None:
        """The draws, if they are in memory."""
        if not _is_shifted(query):
            values = memory.RESULTS.recall((self.serial, area, query))
            return None if values is None else Counts(values, self.groups)
        crossed = memory.RESULTS.recall((self.serial, area, query, "crossed"))
        unshifted = None if crossed is None else self.ready_draws(area, query.unshifted)
        if crossed is None or unshifted is None:
            return None
        return Counts(_shifted(unshifted.values, crossed), self.groups)

    def draws(
        self, area: str, query: Query, policy_start: int, beside: tuple[AgeRange, ...] = ()
    ) -> Counts:
        """`policy_start` is the year from which a run with levers is likely to follow.

        If the chain has to be run, the draws of the bands `beside` are kept from the same pass.
        """
        if _is_shifted(query):
            unshifted = self.draws(area, query.unshifted, policy_start, beside)
            crossed = memory.RESULTS.remembered(
                (self.serial, area, query, "crossed"),
                lambda: self._drawn_crossing(area, query, unshifted.values),
            )
            return Counts(_shifted(unshifted.values, crossed), self.groups)
        if ready := self.ready_draws(area, query):
            return ready
        leaves = self._grid.leaf_indexes[area]
        heavy("intervals" if len(leaves) == 1 else "wide_intervals")
        wanted = [query, *([replace(query, bands=beside)] if beside else [])]
        earlier = [
            self.draws(area, part.baseline, policy_start, beside if part is query else ())
            for part in (wanted if query.start is not None else [])
        ]
        both = replace(query, bands=query.bands + beside)
        zones = self._grid.groups.levels("zone") if query.zone == ALL else [query.zone]
        # One area and zone at a time keeps the arrays small enough for the processor's cache.
        runs = (
            self._series(
                Cells(self.calibration, self.serial, [leaf], replace(both, zone=zone)),
                drawn=True,
                save_at=policy_start,
            )[:, :, :, 0]
            for leaf in leaves
            for zone in zones
        )
        summed = next(runs)
        for run in runs:
            summed += run
            del run  # Or it would stay in memory while the next is made.
        kept = []
        parts = np.split(summed, [len(query.bands)], axis=2)
        for part, values, baseline in itertools.zip_longest(wanted, parts[: len(wanted)], earlier):
            whole = _continued(baseline.values, values) if baseline else values.copy()
            kept.append(memory.RESULTS.keep((self.serial, area, part), whole))
        return Counts(kept[0], self.groups)

    def _drawn_crossing(self, area: str, query: Query, drawn: Floats) -> Floats:
        """Each band and group is shifted as one cell, and scaled to the central run."""
        heavy("intervals")
        years = slice(-len(query.policy_years), None)
        before, after = (
            self.central([area], run)[0].values[:, years] for run in (query.unshifted, query)
        )
        crossed = np.stack([after[0] - before[0], before[2] - after[2]])
        counts = np.concatenate([before, drawn[:, years]], axis=-1, dtype=np.float32)
        rough = self.cells([area], query).pooled_crossing(counts, CENTRAL_AND_DRAWN)
        return scaled_to(crossed, rough)

    def _by_area(self, areas: Sequence[str], query: Query) -> Floats:
        """The central run, with the areas on the axis after the band."""
        leaves = self.calibration.every_leaf
        by_leaf = memory.RESULTS.recall((self.serial, tuple(leaves), query))
        if by_leaf is None:
            cells = self.cells(areas, query)
            leaves, by_leaf = cells.leaves, self._by_leaf(cells)
        return np.asarray(self.members(areas)[:, leaves] @ by_leaf[..., 0])[..., None]

    def members(self, areas: Sequence[str]) -> Floats:
        """By area and smallest area: 1 where the second lies in the first."""
        members = np.zeros((len(areas), len(self._grid.leaves)))
        for row, area in zip(members, areas, strict=True):
            row[self._grid.leaf_indexes[area]] = 1
        return members

    def _by_leaf(self, cells: Cells) -> Floats:
        query = cells.query

        def series() -> Floats:
            if _is_shifted(query):
                unshifted = self._by_leaf(cells.under(query.unshifted))
                return _shifted(unshifted, self._without_zones(cells.crossed()))
            last_years = self._series(cells)
            if query.start is None:
                return last_years
            return _continued(self._by_leaf(cells.under(query.baseline)), last_years)

        return memory.RESULTS.remembered((self.serial, tuple(cells.leaves), query), series)

    def _series(self, cells: Cells, *, drawn: bool = False, save_at: int | None = None) -> Floats:
        """By the measure's axis, year, band, area, group and draw, with the zones added up."""
        query = cells.query
        # Only the band sums of these draws are kept, so younger cohorts need not be run.
        youngest = min(query.bands)[0] if drawn and query.measure == "people" else 0
        states = cells.states(drawn=drawn, save_at=save_at, youngest=youngest)
        states = with_policies(states, query, cells.layout, drawn=drawn)
        sums = BandSums(query.bands, self._grid.single_ages)
        return self._without_zones(measured(states, [query.measure], sums)[query.measure])

    def _without_zones(self, series: Floats) -> Floats:
        by_zone = series.reshape(*series.shape[:4], -1, len(self.groups), series.shape[-1])
        return np.asarray(functools.reduce(np.add, np.moveaxis(by_zone, 4, 0)))


def _is_shifted(query: Query) -> bool:
    """Head counts under policies follow from those without, so the chain need not be run again."""
    return bool(query.policies) and query.measure == "people"


def _shifted(counts: Floats, crossed: Floats) -> Floats:
    """`crossed` holds the last years. In double precision, a few people show among millions."""
    shifted = counts.astype(float)
    # A few years at a time, or a table's draws would take several times their size on the way.
    step, last_years = max(1, 200_000 // counts[:, 0].size), shifted[:, -crossed.shape[1] :]
    for first in range(0, crossed.shape[1], step):
        years = slice(first, first + step)
        last_years[:, years] = after_crossing(last_years[:, years], crossed[:, years])
    return shifted


def _continued(baseline: Floats, last_years: Floats) -> Floats:
    """The baseline's years until a policy starts, and then the policy's."""
    return np.concatenate([baseline[:, : -last_years.shape[1]], last_years], axis=1)


def calibrated_engine(dataset: Dataset) -> CalibratedEngine:
    """The built-in data have a stored fit. Others are fitted once, and the last few are kept."""
    if dataset.is_built_in:
        return _built_in_engine()
    if dataset.fingerprint not in _FITTED:
        heavy("fit")
    return _fitted_engine(dataset)


@functools.cache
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
