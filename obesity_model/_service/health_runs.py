"""Runs of the life table: the central one on every cell, and rough ones for draws and sensitivity.

A rough run pools an area's places and zones, and its adults into three bands of age. It says how
far a result moves with the inputs, and is scaled to the central run for the level.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from obesity_model._datasets.groups import Groups
from obesity_model._datasets.health import YOUNGEST_AGE, HealthInputs
from obesity_model._model.bmi_curve import MeanRisk, mean_risk
from obesity_model._model.burden import BurdenTable, Cohorts
from obesity_model._model.normal import probit
from obesity_model._model.shifting import scaled_to
from obesity_model._model.transfers import by_cut_off
from obesity_model._service import memory
from obesity_model._service.ages import bands_from
from obesity_model._service.cells import Cells
from obesity_model._service.disease_rates import (
    RiskDeviations,
    central_and_drawn_risks,
    central_risks,
    disease_rates,
)
from obesity_model._service.dosing import Inputs, central_and_drawn_inputs
from obesity_model._service.engines import CalibratedEngine
from obesity_model._service.query import Query
from obesity_model._vocabulary import ALL, OPEN_AGE, AgeRange, Floats
from obesity_model._workload import checkpoint, heavy

ROUGH_AGES = (YOUNGEST_AGE, 45, 65)
"""Where the bands of a rough run start."""


@dataclass(frozen=True)
class HealthRuns:
    """Results are by part (baseline, attributable, averted), outcome, year, group and draw."""

    engine: CalibratedEngine
    inputs: HealthInputs
    query: Query

    @property
    def bands(self) -> tuple[AgeRange, ...]:
        """The central run's: those of the tables, within which rates are the same."""
        return bands_from(range(YOUNGEST_AGE, OPEN_AGE + 25, 5), self.engine.calibration.dataset)

    @property
    def rough_bands(self) -> tuple[AgeRange, ...]:
        """A rough run's."""
        return bands_from(ROUGH_AGES, self.engine.calibration.dataset)

    def central(self, areas: Sequence[str]) -> list[Floats]:
        """For each area, from one run of all their smallest areas."""
        cells = self.engine.cells(areas, self.query)
        key = self._key(tuple(cells.leaves), self.query)
        by_leaf = memory.HEALTH.remembered(key, lambda: self._by_leaf(cells))
        by_area = self.engine.members(areas)[:, cells.leaves] @ by_leaf
        return [by_area[:, :, :, index, :, None] for index in range(len(areas))]

    def ready_draws(self, area: str) -> Floats | None:
        """The draws, if they are in memory."""
        burden = memory.HEALTH.recall(self._key(area, self.query.baseline, "drawn burden"))
        averted = memory.HEALTH.recall(self._key(area, self.query, "drawn gains"))
        return None if burden is None or averted is None else _joined(burden, averted)

    def draws(self, area: str, policy_start: int) -> Floats:
        """They cover doubt in BMI, in the relative risks and in the policies' inputs."""
        if (ready := self.ready_draws(area)) is not None:
            return ready
        heavy("intervals")
        rough = replace(self.query, bands=self.rough_bands)
        baseline, levered = (
            self.engine.draws(area, run, policy_start).values
            for run in (rough.baseline, rough.unshifted)
        )
        central = self.central([area])[0]
        burden, averted = self.rough(
            area, central_and_drawn_inputs, central_and_drawn_risks, (baseline, levered)
        )
        burden = memory.HEALTH.remembered(
            self._key(area, self.query.baseline, "drawn burden"),
            lambda: scaled_to(central[:2], burden),
        )
        averted = scaled_to(central[2, :, -averted.shape[1] :], averted)
        return _joined(
            burden, memory.HEALTH.keep(self._key(area, self.query, "drawn gains"), averted)
        )

    def rough(
        self,
        area: str,
        inputs: Inputs,
        deviations: RiskDeviations,
        drawn: tuple[Floats, Floats] | None = None,
    ) -> tuple[Floats, Floats]:
        """The burden in every year, and the gains from the start on, with a column for each input.

        `drawn` is the counts without and with the levers for every column but the first.
        """
        query, groups = replace(self.query, bands=self.rough_bands), self.engine.groups
        cells, years = self.engine.cells([area], query), self._years(self.query.start)

        def shares(run: Query, position: int, first_year: int) -> Floats:
            counts = self.engine.central([area], run)[0].values
            counts = np.concatenate([counts, drawn[position]], axis=-1) if drawn else counts
            return by_cut_off(counts[:, first_year - query.end_year - 1 :, :, None])

        people = np.einsum("yalg->yag", cells.people())
        people = people.reshape(*people.shape[:2], 1, -1, len(groups)).sum(axis=3)
        table = self._table(people, query.bands, groups, deviations, single_ages=False)

        def baseline() -> tuple[Floats, Floats]:
            every_year = shares(query.baseline, 0, self._first_year).astype(np.float32)
            risk = self._risk(every_year, query.bands, groups, deviations)
            return self._baseline(table, risk, len(years))

        key = self._key(area, query.baseline, years[0], "rough")
        burden, kept = _remembered(memory.HEALTH, key, baseline) if drawn else baseline()
        crossed = None
        if query.levers:
            crossed = shares(query.baseline, 0, years[0]) - shares(query.unshifted, 1, years[0])
            crossed = crossed.astype(np.float32)
        pooled = cells.pooled_falls(years, query.bands, inputs)
        falls = [(share, fall[:, :, None]) for share, fall in pooled]
        averted = table.averted(*_unpacked(kept, table), crossed, falls)
        return burden[:, :, :, 0], averted[:, :, 0]

    def _by_leaf(self, cells: Cells) -> Floats:
        query, bands, groups = self.query, self.bands, cells.layout.groups
        table = self._table(cells.people(), bands, groups, central_risks, single_ages=True)
        # What is kept serves any start from the last survey on.
        last_wave = self.engine.calibration.dataset.waves[-1]
        kept_years = self._years(min(query.start or last_wave, last_wave))

        def baseline() -> tuple[Floats, Floats]:
            unchanged = cells.under(query.baseline)
            shares = _band_means(unchanged.shares(self._first_year), cells, bands)
            risk = self._risk(shares, bands, groups, central_risks)
            burden, kept = self._baseline(table, risk, len(kept_years))
            return self._without_zones(burden), kept

        key = self._key(tuple(cells.leaves), query.baseline, kept_years[0])
        burden, kept = _remembered(memory.CELLS, key, baseline)
        years, crossed = self._years(query.start), None
        if query.levers:
            difference = cells.under(query.baseline).shares(years[0]) - cells.shares(years[0])
            crossed = _band_means(difference, cells, bands)
        adults = self._adults
        falls = [(shift.share, shift.by_cell()[:, adults]) for shift in cells.shifts(years).shifts]
        averted = table.averted(*_unpacked(kept[-len(years) :], table), crossed, falls)
        return _joined(burden, self._without_zones(averted))

    def _without_zones(self, results: Floats) -> Floats:
        """The central run's one draw goes too."""
        by_zone = results.reshape(*results.shape[:-2], -1, len(self.engine.groups))
        return np.asarray(np.einsum("...zg->...g", by_zone))

    def _key(self, *parts: object) -> tuple[object, ...]:
        return (self.engine.serial, self.inputs.fingerprint, *parts)

    @property
    def _first_year(self) -> int:
        return self.engine.calibration.demography.first_year

    @property
    def _reference_year(self) -> int:
        return max(self.inputs.reference_year, self._first_year)

    @property
    def _adults(self) -> slice:
        return slice(max(YOUNGEST_AGE - int(self.engine.calibration.grid.ages[0]), 0), None)

    def _years(self, start: int | None) -> range:
        end = self.query.end_year
        return range(min(max(start or end, self._first_year), end), end + 1)

    def _risk(
        self,
        shares: Floats,
        bands: tuple[AgeRange, ...],
        groups: Groups,
        deviations: RiskDeviations,
    ) -> MeanRisk:
        """By year, disease, band, area, group and draw. `shares` has the cut-off first."""
        inputs = self.inputs
        log_risks = disease_rates(inputs, bands, groups).log_risks(inputs.diseases, deviations)
        cells = np.broadcast_shapes(log_risks.shape[1:], shares.shape[2:])
        log_risks = np.ascontiguousarray(np.broadcast_to(log_risks, (len(log_risks), *cells)))
        step, blocks = max(1, 50_000 // int(np.prod(cells))), []
        for first in range(0, shares.shape[1], step):
            checkpoint()
            curve = probit(shares[:, first : first + step, None])
            blocks.append(mean_risk(curve, log_risks, inputs.safest_bmi, inputs.bmi_cap))
        return MeanRisk(*map(np.concatenate, zip(*blocks, strict=True)))

    def _baseline(self, table: BurdenTable, risk: MeanRisk, years: int) -> tuple[Floats, Floats]:
        """The burden, and what a policy's run needs of the last years, joined along the band."""
        burden, prevalence = table.baseline(risk.excess, self._reference_year - self._first_year)
        return burden, np.concatenate([part[-years:] for part in (*risk, prevalence)], axis=2)

    def _table(
        self,
        people: Floats,
        bands: tuple[AgeRange, ...],
        groups: Groups,
        deviations: RiskDeviations,
        *,
        single_ages: bool,
    ) -> BurdenTable:
        """`people` is by year, age, area and group."""
        rates, grid = disease_rates(self.inputs, bands, groups).rates, self.engine.calibration.grid
        ages = grid.ages[self._adults]
        band_of_age = np.searchsorted([band[0] for band in bands], ages, side="right") - 1
        cohorts = Cohorts.of(
            people[:, self._adults, ..., None],
            band_of_age,
            np.exp(-rates.mortality),
            is_open=grid.is_open,
            single_ages=single_ages,
        )
        nation_risk = self._nation_risk(bands, groups, deviations, pooled=not single_ages)
        return BurdenTable(cohorts, rates, self.inputs.costs, nation_risk)

    def _nation_risk(
        self,
        bands: tuple[AgeRange, ...],
        groups: Groups,
        deviations: RiskDeviations,
        *,
        pooled: bool,
    ) -> Floats:
        """The whole population's mean relative risk in the tables' year, for each group's sex."""
        query = replace(self.query.baseline, end_year=self._reference_year, zone=ALL, bands=bands)

        def by_sex() -> Floats:
            root = self.engine.calibration.dataset.tree.root
            if pooled:
                counts = self.engine.central([root], query)[0].values[:, -1:, :, None]
                shares, people, labels = by_cut_off(counts), counts.sum(axis=0), self.engine.groups
            else:
                cells = self.engine.cells([root], query)
                shares, labels = (
                    _band_means(cells.shares(query.end_year), cells, bands),
                    cells.layout.groups,
                )
                people = np.tensordot(cells.overlap(bands), cells.people()[-1], 1)[..., None]
            risks = 1 + self._risk(shares.astype(np.float32), bands, labels, deviations).excess[0]
            people = people.reshape(*risks.shape[1:-1], 1) + 1e-20
            same_sex = (groups.of("sex")[:, None] == labels.of("sex")).astype(float)
            top, bottom = (
                same_sex @ part.sum(axis=-3, keepdims=True) for part in (risks * people, people)
            )
            return np.asarray(top / bottom, np.float32)

        return memory.HEALTH.remembered(self._key(query, groups, deviations, pooled), by_sex)


def _band_means(shares: Floats, cells: Cells, bands: tuple[AgeRange, ...]) -> Floats:
    """From the last years' shares by year, cut-off and age, to those by cut-off, year and band."""
    years, _, ages, *rest = shares.shape
    people, overlap = cells.people()[-years:].reshape(years, ages, -1), cells.overlap(bands)
    summed = overlap @ (shares.reshape(years, 2, ages, -1) * people[:, None])
    summed /= np.maximum(overlap @ people, 1e-30)[:, None]
    return np.asarray(summed.reshape(years, 2, len(bands), *rest).swapaxes(0, 1))


def _remembered(
    store: memory.Store, key: Hashable, compute: Callable[[], tuple[Floats, Floats]]
) -> tuple[Floats, Floats]:
    first, second = store.recall((key, 0)), store.recall((key, 1))
    if first is None or second is None:
        first, second = (store.keep((key, i), array) for i, array in enumerate(compute()))
    return first, second


def _unpacked(kept: Floats, table: BurdenTable) -> tuple[MeanRisk, Floats]:
    edges = table.bands * np.arange(1, len(MeanRisk._fields) + 1)
    *risk, prevalence = np.split(kept, edges, axis=2)
    return MeanRisk(*risk), prevalence


def _joined(burden: Floats, averted: Floats) -> Floats:
    """The gains hold the last years, and are zero before."""
    whole = np.zeros((3, *burden.shape[1:]), burden.dtype)
    whole[:2], whole[2, :, -averted.shape[1] :] = burden, averted
    return whole
