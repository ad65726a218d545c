"""The paper's aging chain: five-year age groups, each left through a first-order delay.

`people` has the axes category, age group and unit: one area, sex and SES group.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from obesity_model._datasets.demography import FERTILE_AGES
from obesity_model._datasets.paper import AGE_GROUPS, FIRST_YEAR, GROUP_YEARS, PaperTables
from obesity_model._model.levers import (
    Policy,
    age_overlap,
    age_reach,
    area_reach,
    sex_reach,
    strength,
)
from obesity_model._model.moment import Moment
from obesity_model._model.transfers import net_transfers
from obesity_model._scenario.schema import Lever
from obesity_model._vocabulary import ALL, Floats

STEPS_PER_YEAR = 4
_NO_POLICY = Policy()
_ONE_OF_EACH = np.eye(3)[..., None, None]


class PublishedChain:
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
        own = replace(
            tables,
            units=tuple(tables.units[unit] for unit in kept),
            mothers=np.searchsorted(kept, tables.mothers[kept]),
            **{name: getattr(tables, name).take(kept, axis=-1) for name in by_unit},
        )
        return PublishedChain(own, np.take(self.rates, kept, axis=-1), self._steps)

    def policy(self, levers: Sequence[Lever]) -> Policy:
        return Policy.of(levers, self._reach)

    def years(self, last_year: int, policy: Policy = _NO_POLICY) -> Iterator[Moment]:
        # Exits and moves are per step, not per year.
        people, exits = self.tables.people, self.first_exits() / self._steps
        in_force = None
        for year in range(FIRST_YEAR, last_year + 1):
            strengths = [strength(lever, year) for lever, _ in policy.reaches]
            if strengths != in_force:
                in_force, rates = strengths, policy.apply(self.rates, year)
                # What one person in each category adds to each.
                moves = net_transfers(_ONE_OF_EACH, rates) / self._steps
            yield Moment(year, people, people, rates, policy)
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

    def _reach(self, lever: Lever) -> Floats:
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
                groups = sum(tables.group_shares.get((area, sex, own), 0) for own in lever.ses)
            units.append(covered[area] * sex_reach(lever, sex) * groups)
        return np.outer(age_reach(lever, AGE_GROUPS), units)
