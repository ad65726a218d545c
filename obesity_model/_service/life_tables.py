"""A life table set up for a population: its rates, its cohorts, and the nation that scales them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from obesity_model._datasets.groups import Groups
from obesity_model._datasets.health import YOUNGEST_AGE, HealthInputs
from obesity_model._lazy import lazy
from obesity_model._model.bmi_curve import MeanRisk, RiskOverCurve
from obesity_model._model.burden import BurdenTable, Cohorts
from obesity_model._model.normal import probit
from obesity_model._service import memory
from obesity_model._service.ages import bands_from
from obesity_model._service.cells import Cells
from obesity_model._service.disease_rates import RiskDeviations, central_risks, disease_rates
from obesity_model._vocabulary import ALL, OLDEST_AGE, AgeRange, Floats
from obesity_model._workload import checkpoint

ROUGH_AGES = (YOUNGEST_AGE, 45, 65)
"""Where the bands of a pooled table start."""
_CELLS_AT_ONCE = 25_000


@dataclass(frozen=True)
class LifeTable:
    """In full, it follows each single age in each cell, with mean risks by five-year group.

    Pooled, it adds up the smallest areas and the zones, and follows three bands of age.
    """

    cells: Cells
    inputs: HealthInputs
    deviations: RiskDeviations = central_risks
    pooled: bool = False

    @lazy
    def bands(self) -> tuple[AgeRange, ...]:
        """Those within which rates and mean risks are the same."""
        starts = ROUGH_AGES if self.pooled else range(YOUNGEST_AGE, OLDEST_AGE, 5)
        return bands_from(starts, self.cells.calibration.dataset)

    @lazy
    def groups(self) -> Groups:
        """The labels of its group axis."""
        groups = self.cells.layout.groups
        unzoned = Groups.crossing(sex=groups.levels("sex"), ses=groups.levels("ses"))
        return unzoned if self.pooled else groups

    @property
    def adults(self) -> slice:
        """The positions of its ages among the chain's."""
        return slice(max(YOUNGEST_AGE - int(self.cells.layout.ages[0]), 0), None)

    def band_means(self, shares: Floats) -> Floats:
        """From the last years of `Cells.shares` to their means, by cut-off, year and band."""
        years, _, ages, *cells = shares.shape
        people, overlap = self.cells.people()[-years:, ..., None], self.cells.overlap(self.bands)
        summed = overlap @ (shares * people[:, None]).reshape(years, 2, ages, -1)
        cases = self._pool(summed.reshape(years, 2, len(overlap), *cells))
        return np.asarray(cases.swapaxes(0, 1) / np.maximum(self._band_people(years), 1e-30))

    def baseline(self, shares: Floats, kept_years: int) -> tuple[Floats, Floats]:
        """From every year's `band_means`: the burden, and what `averted` needs of the last."""
        earlier = [block.excess for block in self._risks(shares[:, :-kept_years])]
        blocks = (block.mean_risk() for block in self._risks(shares[:, -kept_years:]))
        risk = MeanRisk(*map(np.concatenate, zip(*blocks, strict=True)))
        first_moving = self._reference_year - self.cells.calibration.demography.first_year
        burden, prevalence = self._table.baseline(
            np.concatenate([*earlier, risk.excess]), first_moving
        )
        # One array, since that is what the stores hold.
        return burden, np.concatenate([*risk, prevalence[-kept_years:]], axis=2)

    def averted(
        self, kept: Floats, crossed: Floats | None, falls: Sequence[tuple[float, Floats]]
    ) -> Floats:
        """`BurdenTable.averted`, in the years of `kept`."""
        edges = len(self.bands) * np.arange(1, len(MeanRisk._fields) + 1)
        *risk, prevalence = np.split(kept, edges, axis=2)
        return self._table.averted(MeanRisk(*risk), prevalence, crossed, falls)

    @property
    def _reference_year(self) -> int:
        return max(self.inputs.reference_year, self.cells.calibration.demography.first_year)

    def _pool(self, values: Floats) -> Floats:
        """The last axes are area, group and draw."""
        if not self.pooled:
            return values
        by_place = values.reshape(*values.shape[:-3], -1, len(self.groups), values.shape[-1])
        return np.asarray(np.einsum("...pgd->...gd", by_place)[..., None, :, :])

    def _band_people(self, years: int) -> Floats:
        def summed() -> Floats:
            people, overlap = self.cells.people(), self.cells.overlap(self.bands)
            by_band = overlap @ people.reshape(*people.shape[:2], -1)
            return self._pool(by_band.reshape(len(people), len(overlap), *people.shape[2:], 1))

        key = self.cells.under(self.cells.query.baseline).key("band people", self.pooled)
        return memory.CELLS.remembered(key, summed)[-years:]

    def _risks(self, shares: Floats) -> Iterator[RiskOverCurve]:
        """A few years at a time, by year, disease, band, area, group and draw."""
        inputs = self.inputs
        rates = disease_rates(inputs, self.bands, self.groups)
        log_risks = rates.log_risks(inputs.diseases, self.deviations)
        cells = np.broadcast_shapes(log_risks.shape[1:], shares.shape[2:])
        log_risks = np.ascontiguousarray(np.broadcast_to(log_risks, (len(log_risks), *cells)))
        step = max(1, _CELLS_AT_ONCE // int(np.prod(cells)))
        for first in range(0, shares.shape[1], step):
            checkpoint()
            curve = probit(shares[:, first : first + step, None].astype(np.float32))
            yield RiskOverCurve(curve, log_risks, inputs.safest_bmi, inputs.bmi_cap)

    @lazy
    def _table(self) -> BurdenTable:
        rates = disease_rates(self.inputs, self.bands, self.groups).rates
        ages = self.cells.layout.ages[self.adults]
        cohorts = Cohorts.of(
            self._pool(self.cells.people()[:, self.adults, ..., None]),
            np.searchsorted([band[0] for band in self.bands], ages, side="right") - 1,
            np.exp(-rates.mortality),
            is_open=self.cells.calibration.grid.is_open,
            single_ages=not self.pooled,
        )
        return BurdenTable(cohorts, rates, self.inputs.costs, self._nation_risk())

    def _nation_risk(self) -> Floats:
        """The whole population's mean relative risk in the tables' year, for each group's sex."""
        year, everywhere = self._reference_year, self.cells.calibration.every_leaf
        query = replace(self.cells.query.baseline, end_year=year, zone=ALL)
        nation = replace(self, cells=replace(self.cells, leaves=everywhere, query=query))

        def by_sex() -> Floats:
            risks = 1 + next(nation._risks(nation.band_means(nation.cells.shares(year)))).excess[0]
            people = nation._band_people(1)[0] + 1e-20
            same_sex = (self.groups.of("sex")[:, None] == nation.groups.of("sex")).astype(float)
            top, bottom = (part.sum(axis=-3, keepdims=True) for part in (risks * people, people))
            return np.asarray((same_sex @ top) / (same_sex @ bottom), np.float32)

        key = nation.cells.key(self.inputs.fingerprint, self.groups, self.deviations, self.pooled)
        return memory.HEALTH.remembered(key, by_sex)
