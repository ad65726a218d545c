"""The calibrated chain's single cells in some smallest areas, as policies and health read them."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from obesity_model._estimation.calibration import Calibration
from obesity_model._lazy import lazy
from obesity_model._model.levers import cell_reach
from obesity_model._model.normal import probit
from obesity_model._model.shifting import CellShifts, pooled_crossing, pooled_falls
from obesity_model._model.state import YearState
from obesity_model._scenario.schema import Policy, Targeted, taxes_by_good
from obesity_model._service import memory
from obesity_model._service.dosing import CENTRAL, CellLayout, Inputs, cell_shifts, reach_by_age
from obesity_model._service.query import Query
from obesity_model._vocabulary import ADULT_AGE, AgeRange, Floats

_MOST_VALUES = 6_000_000


@dataclass(frozen=True)
class Cells:
    """Arrays are in single precision, end in the query's end year, and are shared: do not write."""

    calibration: Calibration
    serial: int
    leaves: list[int]
    query: Query

    def under(self, query: Query) -> "Cells":
        """The same areas under another query."""
        return replace(self, query=query)

    def key(self, *names: object) -> tuple[object, ...]:
        """For an array that depends on the query's levers, but not on its policies or bands."""
        run = replace(self.query, bands=(), measure="people", policies=())
        return (self.serial, tuple(self.leaves), run, *names)

    @lazy
    def layout(self) -> CellLayout:
        """The cells' axes."""
        grid = self.calibration.grid
        groups = grid.groups[grid.groups.in_zone(self.query.zone)]

        def reach(target: Targeted) -> Floats:
            lineages = [grid.tree.lineage(grid.leaves[leaf]) for leaf in self.leaves]
            return cell_reach(target, grid.single_ages[:1], lineages, groups)[0, ..., 0]

        return CellLayout(grid.ages, groups, reach)

    def overlap(self, bands: tuple[AgeRange, ...]) -> Floats:
        """By band and age: 1 where the age is in the band."""
        ages = self.layout.ages
        return np.array([(first <= ages) & (ages <= last) for first, last in bands], np.float32)

    def people(self) -> Floats:
        """Head counts by year from the first, age, area and group."""
        demography, query = self.calibration.demography, self.query

        def stacked() -> Floats:
            groups = self.calibration.grid.groups.in_zone(query.zone)
            years = range(demography.first_year, query.end_year + 1)
            by_year = [demography.people_in(year)[:, self.leaves, groups] for year in years]
            return np.array(by_year, np.float32)

        key = (self.serial, tuple(self.leaves), query.zone, query.end_year, "people")
        return memory.CELLS.remembered(key, stacked)

    def reached(self, policy: Policy) -> Floats:
        """The people whom a policy targets in the year that it starts, by age and group."""
        demography = self.calibration.demography
        groups = demography.grid.groups.in_zone(self.query.zone)
        people = demography.people_in(policy.start)[:, self.leaves, groups]
        by_age = reach_by_age(policy, self.layout.ages)[:, None]
        reach = self.layout.reach(policy.model_copy(update={"ages": None}))
        return np.asarray(np.einsum("alg,lg->ag", people, reach) * by_age)

    def shares(self, first_year: int) -> Floats:
        """The central run with its levers, by year, cut-off, age, area, group and draw."""
        years = self.query.end_year + 1 - first_year
        everywhere = replace(self, leaves=self.calibration.every_leaf)
        known = memory.CELLS.recall(self.key("shares"))
        if known is None and (known := memory.CELLS.recall(everywhere.key("shares"))) is not None:
            known = known[-years:, :, :, self.leaves]
        if known is None:
            run = self.under(replace(self.query, measure="people", policies=()))
            states = run._chain_states(drawn=False, save_at=None, youngest=0)
            known = np.array([state.stocks.shares for state in states], np.float32)
            memory.CELLS.keep(self.key("shares"), known)
        if len(known) >= years:
            return known[-years:]
        earlier = self.under(self.query.baseline).shares(first_year)[: -len(known)]
        return np.concatenate([earlier, known])

    def shifts(self, years: range, inputs: Inputs = CENTRAL) -> CellShifts:
        """The query's policies on these cells."""
        return cell_shifts(self.query.policies, self.layout, years, inputs)

    def crossed(self) -> Floats:
        """People whom the policies bring down past each cut-off, from their first year on.

        By cut-off, year, band, area, group and draw.
        """
        years = self.query.policy_years
        curves = memory.CELLS.remembered(
            self.key("curves", years[0]), lambda: _by_year(probit, self.shares(years[0]))
        )
        bands = self.overlap(self.query.bands)
        return self.shifts(years).crossed(curves, self.people()[-len(years) :], bands)

    def pooled_falls(
        self, years: range, bands: tuple[AgeRange, ...], inputs: Inputs
    ) -> list[tuple[float, Floats]]:
        """Each covered share's mean fall in BMI, by year, band, sex and SES group, and column."""
        policies, zones = self.query.policies, len(self.layout.groups.levels("zone"))
        people, overlap = self.people()[-len(years) :], self.overlap(bands)
        # Many taxes with different ages and areas are worked out a few columns at a time.
        classes = sum(map(self._most_classes, taxes_by_good(policies)))
        per_column = classes * len({policy.coverage for policy in policies}) * people[:, 0, 0].size
        step = max(1, _MOST_VALUES // max(per_column, 1))

        def block(first: int) -> list[tuple[float, Floats]]:
            shifts = self.shifts(years, inputs.part(slice(first, first + step))).shifts
            falls, width = (
                pooled_falls(shifts, people, overlap, zones),
                min(step, inputs.columns - first),
            )
            return [
                (share, np.broadcast_to(fall, (*fall.shape[:-1], width))) for share, fall in falls
            ]

        blocks = [block(first) for first in range(0, inputs.columns, step)]
        return [
            (parts[0][0], np.concatenate([fall for _, fall in parts], axis=-1))
            for parts in zip(*blocks, strict=True)
        ]

    def _most_classes(self, taxes: list[Policy]) -> int:
        """A bound on the kinds of age and area that the taxes on one good tell apart."""
        by_area = min(2 ** len({tax.areas for tax in taxes} - {None}), len(self.leaves))
        return (5 + 2 * len({tax.ages for tax in taxes})) * by_area

    def pooled_crossing(self, counts: Floats, inputs: Inputs) -> Floats:
        """As `crossed`, roughly, from these areas' summed counts with a column for each input."""
        bands = self.query.bands
        is_adult = np.array([sum(band) / 2 >= ADULT_AGE for band in bands])
        falls = self.pooled_falls(self.query.policy_years, bands, inputs)
        return pooled_crossing(counts, falls, is_adult)

    def states(self, *, drawn: bool, save_at: int | None, youngest: int = 0) -> Iterator[YearState]:
        """The baseline from the first year, or a run with levers from the year that they start.

        `save_at` is a year from which a later run with levers is likely to start. A run with
        levers drops the cohorts that never reach the age `youngest`.
        """
        states = self._chain_states(drawn, save_at, youngest)
        return states if drawn or self.query.measure != "people" else self._keeping(states)

    def _keeping(self, states: Iterator[YearState]) -> Iterator[YearState]:
        """Keep a central run's shares, so that policies and health need not run the chain again."""
        if memory.CELLS.recall(self.key("shares")) is not None:
            yield from states
            return
        first = next(states)
        shape = (self.query.end_year + 1 - first.year, *first.stocks.shares.shape)
        shares = np.empty(shape, np.float32)
        for state in itertools.chain([first], states):
            shares[state.year - first.year] = state.stocks.shares
            yield state
        memory.CELLS.keep(self.key("shares"), shares)

    def _chain_states(self, drawn: bool, save_at: int | None, youngest: int) -> Iterator[YearState]:
        query, leaves = self.query, self.leaves
        key = (self.serial, tuple(leaves), query.zone, query.trend, query.mortality_by_bmi, drawn)
        chain = self.calibration.chain(
            leaves,
            query.trend,
            query.zone,
            mortality_by_bmi=query.mortality_by_bmi,
            drawn=drawn,
            remember=lambda name, compute: memory.STATES.remembered((*key, name), compute),
        )
        with_rates = query.measure == "flows"

        def within_run(year: int) -> int:
            return min(max(year, chain.demography.first_year), query.end_year)

        if query.start is None:
            states = chain.years(query.end_year, with_rates=with_rates)
            keeps = save_at is not None and not with_rates
            return _saving(states, key, within_run(save_at or 0)) if keeps else states
        start = within_run(query.start)
        shares = memory.STATES.remembered((*key, start), lambda: chain.baseline_in(start))
        levers = chain.lever_set(query.levers)
        return chain.years(
            query.end_year, levers, (start, shares), with_rates=with_rates, youngest=youngest
        )


def _saving(states: Iterator[YearState], key: tuple[object, ...], year: int) -> Iterator[YearState]:
    """Keep the baseline as it stands when levers start, so that a rerun begins there."""
    for state in states:
        if state.year == year:
            memory.STATES.keep((*key, year), state.stocks.shares)
        yield state


def _by_year(function: Callable[[Floats], Floats], values: Floats) -> Floats:
    """A year at a time, which fits the processor's cache."""
    results = np.empty_like(values)
    for result, year in zip(results, values, strict=True):
        result[...] = function(year)
    return results
