"""Runs of the life table: the central one on every cell, and rough ones for draws and sensitivity.

A rough run pools an area's cells. It says how far a result moves with the inputs, and is scaled to
the central run for the level.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from obesity_model._datasets.health import HealthInputs
from obesity_model._model.shifting import scaled_to
from obesity_model._model.transfers import by_cut_off
from obesity_model._service import memory
from obesity_model._service.cells import Cells
from obesity_model._service.disease_rates import RiskDeviations, central_and_drawn_risks
from obesity_model._service.dosing import CENTRAL_AND_DRAWN, Inputs
from obesity_model._service.engines import CalibratedEngine
from obesity_model._service.life_tables import LifeTable
from obesity_model._service.query import Query
from obesity_model._vocabulary import Floats
from obesity_model._workload import heavy


@dataclass(frozen=True)
class HealthRuns:
    """Results are by part (baseline, attributable, averted), outcome, year, group and draw."""

    engine: CalibratedEngine
    inputs: HealthInputs
    query: Query
    likely_start: int
    """What is kept of the baseline serves any policy or lever that starts from this year on."""

    def central(self, areas: Sequence[str]) -> list[Floats]:
        """For each area, from one run of all their smallest areas."""
        cells = self.engine.cells(areas, self.query)
        key = self._key(tuple(cells.leaves), self.query)
        by_leaf = memory.HEALTH.remembered(key, lambda: self._by_leaf(cells))
        by_area = self.engine.members(areas)[:, cells.leaves] @ by_leaf
        return [by_area[:, :, :, index, :, None] for index in range(len(areas))]

    def ready_draws(self, area: str) -> Floats | None:
        """The draws, if they are in memory."""
        burden = memory.HEALTH.recall(self._key(area, self.query.baseline, "drawn"))
        averted = memory.HEALTH.recall(self._key(area, self.query, "drawn gains"))
        return None if burden is None or averted is None else _joined(burden, averted)

    def draws(self, area: str) -> Floats:
        """They cover doubt in BMI, in the relative risks and in the policies' inputs."""
        if (ready := self.ready_draws(area)) is not None:
            return ready
        query, central = self.query, self.central([area])[0]
        table = self._pooled(area, central_and_drawn_risks)
        years, kept_years = self._years(), self._years(self.likely_start)

        def shares(run: Query, first_year: int) -> Floats:
            """The central column, and then the draws."""
            drawn = self.engine.draws(
                area, replace(run, bands=table.bands), self.likely_start
            ).values
            drawn = by_cut_off(drawn[:, first_year - query.end_year - 1 :, :, None])
            return np.concatenate([self._shares(table, run, first_year), drawn], axis=-1)

        def baseline() -> tuple[Floats, Floats]:
            burden, kept = table.baseline(shares(query.baseline, self._first_year), len(kept_years))
            return scaled_to(central[:2], burden[:, :, :, 0]), kept

        heavy("intervals")
        key = self._key(area, query.baseline, "drawn")
        burden, kept = _remembered(memory.HEALTH, key, kept_years, baseline)
        crossed = None
        if query.levers:
            crossed = shares(query.baseline, years[0]) - shares(query.unshifted, years[0])
        rough = self._pooled_gains(table, kept, crossed, CENTRAL_AND_DRAWN)
        averted = scaled_to(central[2, :, -len(years) :], rough)
        return _joined(burden, memory.HEALTH.keep(self._key(area, query, "drawn gains"), averted))

    def varied(self, area: str, inputs: Inputs, deviations: RiskDeviations) -> Floats:
        """The gains from the start on, by outcome, year, group and each column but the first.

        The first column of `inputs` and of `deviations` must be central. BMI is central in all.
        """
        query, table, years = self.query, self._pooled(area, deviations), self._years()
        baseline = self._shares(table, query.baseline, self._first_year)
        _, kept = table.baseline(baseline, len(years))
        crossed = baseline[:, -len(years) :] - self._shares(table, query.unshifted, years[0])
        rough = self._pooled_gains(table, kept, crossed if query.levers else None, inputs)
        return scaled_to(self.central([area])[0][2, :, -len(years) :], rough)

    def _by_leaf(self, cells: Cells) -> Floats:
        query, table, years = self.query, LifeTable(cells, self.inputs), self._years()
        kept_years = self._years(self.likely_start)

        def baseline() -> tuple[Floats, Floats]:
            shares = self._shares(table, query.baseline, self._first_year)
            burden, kept = table.baseline(shares, len(kept_years))
            return self._without_zones(burden), kept

        key = self._key(tuple(cells.leaves), query.baseline)
        burden, kept = _remembered(memory.CELLS, key, kept_years, baseline)
        crossed = None
        if query.levers:
            unchanged = cells.under(query.baseline).shares(years[0])
            crossed = table.band_means(unchanged - cells.shares(years[0]))
        shifts = cells.shifts(years).shifts
        falls = [(shift.share, shift.by_cell()[:, table.adults]) for shift in shifts]
        averted = table.averted(kept[-len(years) :], crossed, falls)
        return _joined(burden, self._without_zones(averted))

    def _pooled(self, area: str, deviations: RiskDeviations) -> LifeTable:
        return LifeTable(self.engine.cells([area], self.query), self.inputs, deviations, True)

    def _pooled_gains(
        self, table: LifeTable, kept: Floats, crossed: Floats | None, inputs: Inputs
    ) -> Floats:
        years = self._years()
        pooled = table.cells.pooled_falls(years, table.bands, inputs)
        falls = [(share, fall[:, :, None]) for share, fall in pooled]
        return table.averted(kept[-len(years) :], crossed, falls)[:, :, 0]

    @staticmethod
    def _shares(table: LifeTable, run: Query, first_year: int) -> Floats:
        return table.band_means(table.cells.under(run).shares(first_year))

    def _without_zones(self, results: Floats) -> Floats:
        """The central run's one draw goes too."""
        by_zone = results.reshape(*results.shape[:-2], -1, len(self.engine.groups))
        return np.asarray(np.einsum("...zg->...g", by_zone))

    def _key(self, *parts: object) -> tuple[object, ...]:
        return (self.engine.serial, self.inputs.fingerprint, *parts)

    @property
    def _first_year(self) -> int:
        return self.engine.calibration.demography.first_year

    def _years(self, or_from: int | None = None) -> range:
        """From the first start, or from an earlier year if one is given, to the end."""
        end = self.query.end_year
        first = min(year for year in (self.query.start, or_from, end) if year is not None)
        return range(max(first, self._first_year), end + 1)


def _remembered(
    store: memory.Store, key: Hashable, years: range, compute: Callable[[], tuple[Floats, Floats]]
) -> tuple[Floats, Floats]:
    """A baseline's burden, and what is kept of at least these last years."""
    burden, kept = store.recall(key), store.recall((key, "kept"))
    if burden is None or kept is None or len(kept) < len(years):
        burden, kept = compute()
        store.keep(key, burden)
        store.keep((key, "kept"), kept)
    return burden, kept


def _joined(burden: Floats, averted: Floats) -> Floats:
    """The gains hold the last years, and are zero before."""
    whole = np.zeros((3, *burden.shape[1:]), burden.dtype)
    whole[:2], whole[2, :, -averted.shape[1] :] = burden, averted
    return whole
