"""The calibrated aging chain: single-year cohorts, stepped one year at a time.

In a year, people move between categories, then some die, and the rest grow a year older.
Migrants take the BMI mix of the cell that they join, so the chain follows only each cell's shares,
on the axes cut-off, age, smallest area, group and draw. Head counts come from the demography.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from obesity_model._datasets.people import Demography
from obesity_model._model.levers import NO_LEVERS, LeverSet, cell_reach
from obesity_model._model.state import Stocks, YearState
from obesity_model._model.transfers import Rates, by_category, by_cut_off, feasible, net_flows
from obesity_model._vocabulary import ALL, Floats
from obesity_model._workload import checkpoint

if TYPE_CHECKING:
    from obesity_model._scenario.schema import Lever, Targeted


class Schedule(Protocol):
    """The baseline's BMI shares and rates, year by year."""

    @property
    def last_wave(self) -> int:
        """The year of the last survey."""

    @property
    def follows_baseline(self) -> bool:
        """Whether the rates depend on the baseline's shares."""

    def shares(self, year: int) -> Floats:
        """The fitted shares in a year up to the last survey."""

    def entrant_shares(self, year: int) -> Floats:
        """The shares of the youngest age."""

    def rates(self, year: int, baseline: Floats) -> Rates:
        """The rates during a year that starts with the shares `baseline`, at its ages.

        They are feasible.
        """


@dataclass(frozen=True)
class Hazards:
    """Mortality by BMI. It changes who dies, never how many."""

    ratios: Floats
    """Relative mortality by category and age."""
    first_year: int


class Chain:
    """Some smallest areas in one zone or in all. They do not affect one another."""

    def __init__(
        self,
        demography: Demography,
        leaves: list[int],
        schedule: Schedule,
        hazards: Hazards | None = None,
        zone: str = ALL,
    ) -> None:
        self.demography, self.leaves, self.grid = demography, leaves, demography.grid
        self.schedule, self.hazards = schedule, hazards
        # A slice gives views of the arrays, where a list of positions would give copies.
        adjacent = leaves == list(range(leaves[0], leaves[-1] + 1))
        self._areas = slice(leaves[0], leaves[-1] + 1) if adjacent else leaves
        self._in_zone = self.grid.groups.in_zone(zone)
        self.groups = self.grid.groups[self._in_zone]
        """The labels of this chain's group axis."""

    def people(self, year: int) -> Floats:
        """Head counts by age, area and group, with a last axis of one."""
        return self._cells(self.demography.people_in(year))

    def reach(self, target: "Targeted") -> Floats:
        """The part of each cell that a lever or policy covers, on the axes of `people`."""
        lineages = [self.grid.tree.lineage(self.grid.leaves[leaf]) for leaf in self.leaves]
        return cell_reach(target, self.grid.single_ages, lineages, self.groups)

    def lever_set(self, levers: Sequence["Lever"]) -> LeverSet:
        """The levers that reach any of this chain's cells."""
        return LeverSet.of(levers, self.reach)

    def baseline_in(self, year: int) -> Floats:
        """The shares at the start of a year, with no levers."""
        surveyed = min(year, self.schedule.last_wave)
        *_, last = self.years(year, resume=(surveyed, self.schedule.shares(surveyed)))
        return last.stocks.shares

    def years(
        self,
        last_year: int,
        levers: LeverSet = NO_LEVERS,
        resume: tuple[int, Floats] | None = None,
        *,
        with_rates: bool = False,
        youngest: int = 0,
    ) -> Iterator[YearState]:
        """Each year's state. `resume` is a year to start from, and the baseline's shares then.

        Cohorts that will not reach the age `youngest` by the last year are dropped from the start
        of the age axis, which is then shorter than the grid's.
        """
        schedule, first = self.schedule, self.demography.first_year
        first_year, shares = resume or (first, schedule.shares(first))
        baseline, ages = shares, self.grid.ages.tolist()
        needs_baseline = with_rates or schedule.follows_baseline
        for year in range(first_year, last_year + 1):
            checkpoint()
            kept = slice(min(max(youngest - (last_year - year), ages[0]) - ages[-1] - 1, -2), None)
            shares, baseline = shares[:, kept], baseline[:, kept]
            stocks = Stocks(self.people(year)[kept], shares)
            # Up to the last survey the rates only retrace the fitted shares, which are at hand.
            retraces = year < schedule.last_wave and not levers.act_by(year)
            if not with_rates and (retraces or year == last_year):
                yield YearState(year, stocks, levers)
                shares = baseline = schedule.shares(year + 1) if year < last_year else shares
                continue
            unchanged = schedule.rates(year, baseline)
            rates = levers.apply(unchanged, year)
            if levers.can_raise_rates:
                rates = feasible(rates)
            without = Stocks(stocks.people, baseline) if with_rates else None
            yield YearState(year, stocks, levers, without, rates if with_rates else None)
            if year == last_year:
                return
            shares = self._step(shares, rates, year)
            if needs_baseline and levers.act_by(year):
                baseline = self._step(baseline, unchanged, year)
            else:
                baseline = shares

    def _step(self, shares: Floats, rates: Rates, year: int) -> Floats:
        """The shares a year later."""
        older = np.empty_like(shares)
        older[:, 0] = self.schedule.entrant_shares(year + 1)
        flows = net_flows(shares, rates)
        if self.hazards and year >= self.hazards.first_year:
            moved = self._among_survivors(shares + flows, self.hazards.ratios, year)
            older[:, 1:], oldest = moved[:, :-1], moved[:, -1]
        else:
            np.add(shares[:, :-1], flows[:, :-1], out=older[:, 1:])
            oldest = shares[:, -1] + flows[:, -1]
        if self.grid.is_open:
            staying = self.demography.staying_in(year)[self._areas, self._in_zone, None]
            older[:, -1] += staying.astype(shares.dtype) * (oldest - older[:, -1])
        return older

    def _among_survivors(self, shares: Floats, ratios: Floats, year: int) -> Floats:
        """Share out each cell's deaths among the categories, in proportion to their hazards."""
        categories, kept = by_category(shares), slice(-shares.shape[1], None)
        ratios = ratios[:, kept, None, None, None].astype(shares.dtype)
        dying = 1 - self._cells(self.demography.survival_in(year)[kept]).astype(shares.dtype)
        reference = dying / (categories * ratios).sum(axis=0)
        return by_cut_off(categories * np.maximum(1 - ratios * reference, 1e-6))

    def _cells(self, by_cell: Floats) -> Floats:
        return by_cell[:, self._areas, self._in_zone, None]
