"""The published method behind the `Engine` interface."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from obesity_model._datasets.fitted import stored_paper_rates
from obesity_model._datasets.groups import Groups
from obesity_model._datasets.paper import paper_tables
from obesity_model._datasets.paper_layout import AGE_GROUPS, GROUP_YEARS
from obesity_model._model.measures import BandSums, Measure, measured
from obesity_model._model.published import PublishedChain
from obesity_model._service import memory
from obesity_model._service.counts import Counts
from obesity_model._service.dosing import CellLayout
from obesity_model._service.query import Query, with_policies
from obesity_model._vocabulary import ALL, SES_GROUPS, SEXES, Floats


class PublishedEngine:
    """Runs each area on the paper's own tables for it."""

    def __init__(self) -> None:
        self.chain = PublishedChain(paper_tables(), stored_paper_rates())
        self._chain_of = cache(self.chain.only)

    def sexes(self, area: str) -> tuple[str, ...]:
        printed = {sex for sex, _ in self.chain.tables.units_of(area)}
        return tuple(sex for sex in SEXES if sex in printed)

    def ses_groups(self, area: str) -> tuple[str, ...]:
        printed = {ses for _, ses in self.chain.tables.units_of(area)}
        return tuple(ses for ses in SES_GROUPS if ses in printed)

    def central(self, areas: Sequence[str], query: Query) -> list[Counts]:
        chain = self._chain_of(areas[0]) if len(areas) == 1 else self.chain
        series = self._series(chain, query)
        return [self.counts(chain, area, series, query.measure) for area in areas]

    def across(self, areas: Sequence[str], query: Query) -> Counts:
        """An area that is not split by sex has people only for both sexes together."""
        groups = Groups.crossing(sex=(*SEXES, ALL), ses=SES_GROUPS)
        by_area = self.central(areas, query)
        values = np.zeros((*by_area[0].values.shape[:2], len(areas), len(groups), 1))
        for index, counts in enumerate(by_area):
            positions = [groups.labels.index(label) for label in counts.groups.labels]
            values[:, :, index, positions] = counts.values[:, :, 0]
        return Counts(values, groups)

    def counts(
        self, chain: PublishedChain, area: str, series: Floats, measure: Measure = "people"
    ) -> Counts:
        """One area's part of what was measured of a chain."""
        # The whole population has rates of its own, but its people are the sum of the groups.
        ses_groups = (*self.ses_groups(area), *([ALL] if measure == "flows" else []))
        groups = Groups.crossing(sex=self.sexes(area) or (ALL,), ses=ses_groups)
        units = chain.tables.units_of(area)
        positions = [units[unit] for unit in zip(groups.of("sex"), groups.of("ses"), strict=True)]
        return Counts(series[:, :, :, 0, positions], groups)

    def _series(self, chain: PublishedChain, query: Query) -> Floats:
        def series() -> Floats:
            levers, with_rates = chain.lever_set(query.levers), query.measure == "flows"
            states = chain.years(query.end_year, levers, with_rates=with_rates)
            states = with_policies(states, query, published_layout(chain))
            sums = BandSums(query.bands, AGE_GROUPS)
            return measured(states, [query.measure], sums)[query.measure]

        return memory.RESULTS.remembered(("published", chain, query), series)


def published_layout(chain: PublishedChain) -> CellLayout:
    """The chain's cells, as policies read them."""
    groups = Groups(tuple(("urban", sex, ses) for _, sex, ses in chain.tables.units))
    ages = np.arange(AGE_GROUPS[-1][1] + 1)
    return CellLayout(ages, groups, lambda target: chain.reach(target)[0, ..., 0], GROUP_YEARS)


@cache
def published_engine() -> PublishedEngine:
    """The same object on every call."""
    return PublishedEngine()
