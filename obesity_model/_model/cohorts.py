"""The calibrated aging chain: single-year cohorts, stepped one year at a time.

`people` has the axes category, age, smallest area, sex, SES group and draw. In a year, people
move between categories, then some die, and the rest grow a year older.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from obesity_model._datasets.demography import FERTILE_AGES, Demography, Grid
from obesity_model._model.levers import Policy, age_reach, area_reach, ses_reach, sex_reach
from obesity_model._model.moment import Moment
from obesity_model._model.transfers import Rates, feasible, transfer
from obesity_model._scenario.schema import Lever
from obesity_model._vocabulary import Floats

_NO_POLICY = Policy()


class Schedule(Protocol):
    """The baseline's rates and BMI shares, year by year."""

    @property
    def follows_baseline(self) -> bool:
        """Whether the rates depend on the baseline's people."""

    def first_shares(self) -> Floats: ...

    def entrant_shares(self, year: int) -> Floats: ...

    def rates(self, year: int, baseline: Floats) -> Rates: ...


@dataclass(frozen=True)
class Hazards:
    ratios: Floats
    """Relative mortality by category and age."""
    first_year: int


class Chain:
    def __init__(
        self,
        demography: Demography,
        leaves: list[int],
        schedule: Schedule,
        hazards: Hazards | None = None,
    ) -> None:
        self.demography, self.leaves = demography, leaves
        self.schedule, self.hazards = schedule, hazards
        self._dtype = schedule.entrant_shares(demography.first_year).dtype
        self._first_people = demography.people[:, leaves, ..., None].astype(self._dtype)
        self._survival = demography.survival[:, leaves, ..., None].astype(self._dtype)

    def policy(self, levers: Sequence[Lever]) -> Policy:
        return Policy.of(levers, lambda lever: _reach(lever, self.demography.grid, self.leaves))

    def years(
        self,
        last_year: int,
        policy: Policy = _NO_POLICY,
        resume: tuple[int, Floats] | None = None,
        *,
        with_baseline: bool = False,
    ) -> Iterator[Moment]:
        """Each year's state, valid until the next. `resume` is a year and the baseline then."""
        first_year, people = resume or (
            self.demography.first_year,
            self._first_people * self.schedule.first_shares(),
        )
        people = baseline = people.copy()
        if policy.reaches and (with_baseline or self.hazards or self.schedule.follows_baseline):
            baseline = people.copy()
        for year in range(first_year, last_year + 1):
            unchanged = self.schedule.rates(year, baseline)
            rates = feasible(policy.apply(unchanged, year))
            yield Moment(year, people, baseline, rates, policy)
            if year == last_year:
                return
            transfer(people, rates)
            if baseline is people:
                people = baseline = self._aged(people, self._survivors(year, people), year)
            else:
                transfer(baseline, feasible(unchanged))
                survivors = self._survivors(year, baseline)
                people, baseline = (self._aged(own, survivors, year) for own in (people, baseline))

    def _survivors(self, year: int, baseline: Floats) -> Floats:
        """Hazards share out the baseline's deaths among the categories, and add none."""
        if self.hazards is None or year < self.hazards.first_year:
            return self._survival[None]
        ratios = self.hazards.ratios[..., None, None, None, None].astype(self._dtype)
        weighted = np.maximum((baseline * ratios).sum(axis=0), 1e-30)
        deaths = (1 - self._survival) * baseline.sum(axis=0) / weighted
        return np.asarray(np.maximum(1 - ratios * deaths, 0))

    def _aged(self, people: Floats, survivors: Floats, year: int) -> Floats:
        aged = np.empty_like(people)
        np.multiply(people[:, :-1], survivors[:, :-1], out=aged[:, 1:])
        aged[:, 0] = self._entrants(people, year) * self.schedule.entrant_shares(year + 1)
        return aged

    def _entrants(self, people: Floats, year: int) -> Floats:
        demography = self.demography
        if demography.fertility is None:
            return np.asarray(self._first_people[0])
        # Without hazards, every draw has the same number of people.
        draws = slice(None) if self.hazards else slice(1)
        youngest, oldest = FERTILE_AGES
        # The last sex is "female", or "all".
        women = people[:, youngest : oldest + 1, :, -1:, :, draws].sum(axis=(0, 1))
        fertility = demography.fertility[year - demography.first_year, self.leaves]
        births = women * (fertility / (oldest - youngest + 1))[:, None, None, None]
        # Half of births are of each sex; where sexes are not told apart, half of people are women.
        return np.asarray(births / 2)


def _reach(lever: Lever, grid: Grid, leaves: list[int]) -> Floats:
    ages = age_reach(lever, [(age, age) for age in grid.ages.tolist()])
    areas = [area_reach(lever, grid.tree.lineage(grid.leaves[leaf])) for leaf in leaves]
    sexes = [sex_reach(lever, sex) for sex in grid.sexes]
    groups = [ses_reach(lever, ses) for ses in grid.ses_groups]
    return np.asarray(np.einsum("a,l,s,g->alsg", ages, areas, sexes, groups))[..., None]
