"""The paper's aging chain: five-year age groups, each left through a first-order delay.

`people` has the axes category, age group and unit: one area, sex and SES group.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from obesity_model._datasets.paper_layout import AGE_GROUPS, FIRST_YEAR, GROUP_YEARS, PaperTables
from obesity_model._datasets.people import FERTILE_AGES
from obesity_model._model.levers import (
    NO_LEVERS,
    LeverSet,
    age_overlap,
    age_reach,
    area_reach,
    sex_reach,
    strength,
    zone_reach,
)
from obesity_model._model.state import Stocks, YearState
from obesity_model._model.transfers import Rates, by_cut_off, net_transfers
from obesity_model._vocabulary import ALL, Floats

if TYPE_CHECKING:
    from obesity_model._scenario.schema import Lever, Targeted

STEPS_PER_YEAR = 4
_ONE_OF_EACH = np.eye(3)[..., None, None]


class PublishedChain:
    """The chain as Meisel et al. (2020) describe it, for urban people under 60."""

    def __init__(
        self, tables: PaperTables, rates: Floats, steps_per_year: int = STEPS_PER_YEAR
    ) -> None:
        self.tables, self.rates, self._steps = tables, tuple(rates), steps_per_year
        self.survival = np.exp(-GROUP_YEARS * tables.mortality)
        self._survivors = self.survival[:-1]
        self._fertile = np.tile(age_overlap(FERTILE_AGES, AGE_GROUPS), len(tables.people))
        # Half of births are of each sex; in a department, half of people are women.
        span = FERTILE_AGES[1] - FERTILE_AGES[0] + 1
        self._births_per_mother = tables.births * tables.fertility[:, None] / span / 2

    def only(self, area: str) -> "PublishedChain":
        """The chain of one area's own units, which depend on no others."""
        tables, kept = self.tables, sorted(self.tables.units_of(area).values())
        by_unit = ("shares", "people", "mortality", "births", "fertility")
        subset = replace(
            tables,
            units=tuple(tables.units[unit] for unit in kept),
            mothers=np.searchsorted(kept, tables.mothers[kept]),
            **{name: getattr(tables, name).take(kept, axis=-1) for name in by_unit},
        )
        return PublishedChain(subset, np.take(self.rates, kept, axis=-1), self._steps)

    def lever_set(self, levers: Sequence["Lever"]) -> LeverSet:
        """The levers that reach any of this chain's units."""
        return LeverSet.of(levers, self.reach)

    def years(
        self, last_year: int, levers: LeverSet = NO_LEVERS, *, with_rates: bool = False
    ) -> Iterator[YearState]:
        """Each year's state, with the units on the group axis of a single area."""
        runs = self._years(last_year, levers)
        if not with_rates:
            return (YearState(year, stocks, levers) for year, stocks, _ in runs)
        pairs = zip(runs, self._years(last_year, NO_LEVERS), strict=True)
        return (
            YearState(year, stocks, levers, baseline, rates)
            for (year, stocks, rates), (_, baseline, _) in pairs
        )

    def _years(self, last_year: int, levers: LeverSet) -> Iterator[tuple[int, Stocks, Rates]]:
        # Exits and moves are per step, not per year.
        people, exits = self.tables.people, self.first_exits() / self._steps
        in_force, fitted = None, [rate[:, None, :, None] for rate in self.rates]
        for year in range(FIRST_YEAR, last_year + 1):
            strengths = [strength(lever, year) for lever, _ in levers.reaches]
            if strengths != in_force:
                in_force, rates = strengths, levers.apply(fitted, year)
                # What one person in each category adds to each.
                by_unit = [rate[:, 0, :, 0] for rate in rates]
                moves = net_transfers(_ONE_OF_EACH, by_unit) / self._steps
            by_cell = people[:, :, None, :, None]
            yield year, Stocks(by_cell.sum(axis=0), by_cut_off(by_cell)), rates
            births = self._births_per_mother[year - FIRST_YEAR] / self._steps
            for _ in range(self._steps):
                people = self._step(people, exits, moves, births)

    def first_exits(self) -> Floats:
        """A fifth of each group's net inflow, worked upward from the youngest."""
        people = self.tables.people
        transfers, exits = net_transfers(people, self.rates), np.empty_like(people)
        arrivals = self._births_per_mother[0] * self._mothers(people)
        for group in range(len(AGE_GROUPS)):
            exits[:, group] = (arrivals + transfers[:, group]) / GROUP_YEARS
            arrivals = np.maximum(exits[:, group], 0) * self.survival[group]
        return exits

    def _step(self, people: Floats, exits: Floats, moves: Floats, births: Floats) -> Floats:
        """The next people. `exits` is updated in place."""
        inflow = np.einsum("cdau,dau->cau", moves, people)
        leaving = np.minimum(exits, people + inflow)
        np.maximum(leaving, 0, out=leaving)
        inflow[:, 0] += births * self._mothers(people)
        inflow[:, 1:] += leaving[:, :-1] * self._survivors
        exits += (inflow - exits) / (GROUP_YEARS * self._steps)
        inflow += people
        inflow -= leaving
        # Rounding alone can take an emptied stock a hair under zero.
        return np.asarray(np.maximum(inflow, 0, out=inflow))

    def _mothers(self, people: Floats) -> Floats:
        return np.asarray(
            self._fertile.dot(people.reshape(len(self._fertile), -1))[self.tables.mothers]
        )

    def reach(self, lever: "Targeted") -> Floats:
        """A unit that a lever covers in part is reached in proportion to its people."""
        tables, tree = self.tables, self.tables.tree
        covered = {
            area: sum(
                tables.sizes[leaf] * area_reach(lever, tree.lineage(leaf))
                for leaf in tree.leaves_of(area)
            )
            / sum(tables.sizes[leaf] for leaf in tree.leaves_of(area))
            for area in {area for area, _, _ in tables.units}
        }
        units = []
        for area, sex, ses in tables.units:
            groups = float(lever.ses is None or ses in lever.ses)
            if lever.ses and ses == ALL:
                groups = sum(tables.group_shares.get((area, sex, part), 0) for part in lever.ses)
            units.append(covered[area] * sex_reach(lever, sex) * groups)
        by_age = age_reach(lever, AGE_GROUPS) * zone_reach(lever, "urban")
        return np.outer(by_age, units)[:, None, :, None]
