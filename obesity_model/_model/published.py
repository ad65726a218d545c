"""The paper's aging chain: five-year age groups, each left through a first-order delay.

`people` has the axes category, age group and unit: one area, sex and SES group.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from obesity_model._datasets.demography import FERTILE_AGES
from obesity_model._datasets.paper import AGE_GROUPS, FIRST_YEAR, GROUP_YEARS, PaperTables
from obesity_model._model.levers import Policy, age_overlap, age_reach, area_reach, sex_reach
from obesity_model._model.moment import Moment
from obesity_model._model.transfers import Rates, net_transfers
from obesity_model._scenario.schema import Lever
from obesity_model._vocabulary import ALL, Floats

STEPS_PER_YEAR = 4
_NO_POLICY = Policy()


class PublishedChain:
    def __init__(
        self, tables: PaperTables, rates: Floats, steps_per_year: int = STEPS_PER_YEAR
    ) -> None:
        self.tables, self.rates, self._steps = tables, tuple(rates), steps_per_year
        self.survival = np.exp(-GROUP_YEARS * tables.mortality)
        self._fertile = age_overlap(FERTILE_AGES, AGE_GROUPS)

    def policy(self, levers: Sequence[Lever]) -> Policy:
        return Policy.of(levers, self._reach)

    def years(self, last_year: int, policy: Policy = _NO_POLICY) -> Iterator[Moment]:
        people, exits = self.tables.people, self.first_exits()
        for year in range(FIRST_YEAR, last_year + 1):
            rates = policy.apply(self.rates, year)
            yield Moment(year, people, people, rates, policy)
            for _ in range(self._steps):
                people, exits = self._step(people, exits, rates, year)

    def first_exits(self) -> Floats:
        """A fifth of each group's net inflow, worked upward from the youngest."""
        people = self.tables.people
        transfers, exits = net_transfers(people, self.rates), np.empty_like(people)
        arrivals = self._births(people, FIRST_YEAR)
        for group in range(len(AGE_GROUPS)):
            exits[:, group] = (arrivals + transfers[:, group]) / GROUP_YEARS
            arrivals = np.maximum(exits[:, group], 0) * self.survival[group]
        return exits

    def _step(
        self, people: Floats, exits: Floats, rates: Rates, year: int
    ) -> tuple[Floats, Floats]:
        inflow = net_transfers(people, rates)
        leaving = np.clip(exits, 0, np.maximum(people * self._steps + inflow, 0))
        inflow[:, 0] += self._births(people, year)
        inflow[:, 1:] += leaving[:, :-1] * self.survival[:-1]
        # Rounding alone can take an emptied stock a hair under zero.
        people = np.maximum(people + (inflow - leaving) / self._steps, 0)
        return people, exits + (inflow - exits) / (GROUP_YEARS * self._steps)

    def _births(self, people: Floats, year: int) -> Floats:
        """Half of births are of each sex; in a department, half of people are women."""
        tables = self.tables
        mothers = (self._fertile @ people.sum(axis=0))[tables.mothers]
        span = FERTILE_AGES[1] - FERTILE_AGES[0] + 1
        return np.asarray(tables.births * mothers * tables.fertility[year - FIRST_YEAR] / span / 2)

    def _reach(self, lever: Lever) -> Floats:
        """A unit that a lever covers in part is reached in proportion to its people."""
        tables, tree = self.tables, self.tables.tree
        covered = {
            area: sum(
                tables.sizes[leaf] * area_reach(lever, tree.lineage(leaf))
                for leaf in tree.leaves_of(area)
            )
            / sum(tables.sizes[leaf] for leaf in tree.leaves_of(area))
            for area in tree.names
        }
        units = []
        for area, sex, ses in tables.units:
            groups = float(lever.ses is None or ses in lever.ses)
            if lever.ses and ses == ALL:
                groups = sum(tables.group_shares.get((area, sex, own), 0) for own in lever.ses)
            units.append(covered[area] * sex_reach(lever, sex) * groups)
        return np.outer(age_reach(lever, AGE_GROUPS), units)
