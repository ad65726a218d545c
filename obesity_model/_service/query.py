"""What is asked of either method, and the interface that answers."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from obesity_model._model.levers import LeverSet, strength
from obesity_model._model.measures import Measure
from obesity_model._model.state import YearState
from obesity_model._scenario.schema import Lever, Policy
from obesity_model._service.counts import Counts
from obesity_model._service.dosing import (
    CENTRAL,
    DRAWN,
    CellLayout,
    cell_shifts,
    reach_by_age,
)
from obesity_model._vocabulary import ALL, AgeRange, Floats


@dataclass(frozen=True)
class Query:
    """All that decides a run's counts, apart from the area. It is the key of the array stores."""

    end_year: int
    bands: tuple[AgeRange, ...]
    levers: tuple[Lever, ...] = ()
    trend: str = "recent"
    mortality_by_bmi: bool = False
    measure: Measure = "people"
    zone: str = ALL
    policies: tuple[Policy, ...] = ()

    @property
    def baseline(self) -> "Query":
        """The same query with nothing done."""
        return replace(self, levers=(), policies=())

    @property
    def unshifted(self) -> "Query":
        """The same query with its levers alone, which is what the chain runs."""
        return replace(self, policies=())

    @property
    def start(self) -> int | None:
        """The first year in which a lever or policy is in force, if any is."""
        return min((target.start for target in (*self.levers, *self.policies)), default=None)

    @property
    def policy_years(self) -> range:
        """From the first policy's start to the end."""
        return range(min(policy.start for policy in self.policies), self.end_year + 1)


class Engine(Protocol):
    """What both methods can do."""

    def sexes(self, area: str) -> tuple[str, ...]:
        """Those that the area is split into, or none."""

    def ses_groups(self, area: str) -> tuple[str, ...]:
        """Those that the area has, or none."""

    def central(self, areas: Sequence[str], query: Query) -> list[Counts]:
        """The central estimate for each area."""

    def across(self, areas: Sequence[str], query: Query) -> Counts:
        """The central estimate for a query's one band, with the areas on the band axis."""


def with_policies(
    states: Iterable[YearState], query: Query, layout: CellLayout, *, drawn: bool = False
) -> Iterator[YearState]:
    """A chain's states under the query's policies, worked out cell by cell."""
    if not query.policies:
        return iter(states)
    if query.measure != "reach":
        years = range(query.policy_years[0], query.end_year + 2)
        inputs = DRAWN if drawn else CENTRAL
        return cell_shifts(query.policies, layout, years, inputs).states(states)
    reaches = []
    for policy in query.policies:
        by_age = reach_by_age(policy, layout.ages).reshape(-1, layout.age_span).mean(axis=1)
        reach = layout.reach(policy.replace(ages=None))[..., None] * by_age[:, None, None, None]
        # A policy that is phased in reaches all of its people from the start, with a smaller dose.
        reaches.append((policy.replace(phase_in=1), reach * bool(policy.size)))
    return (state._replace(levers=_WithPolicies(state.levers, reaches)) for state in states)


class _WithPolicies(LeverSet):
    """Counts those whom policies reach with those whom levers do. It changes no rate."""

    def __init__(self, levers: LeverSet, policies: list[tuple[Policy, Floats]]) -> None:
        super().__init__()
        self._levers, self._policies = levers, policies

    def reached(self, year: int) -> Floats:
        parts = (strength(policy, year) * reach for policy, reach in self._policies)
        return np.asarray(functools.reduce(np.maximum, parts, self._levers.reached(year)))
