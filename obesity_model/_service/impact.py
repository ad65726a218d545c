"""What a policy changes: in total, for whom, and part by part."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from obesity_model._estimation.noise import DRAWS
from obesity_model._scenario.schema import Scenario
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.health import people_reached, yearly_cost
from obesity_model._service.interventions import interventions, only, removed
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import Floats

# Past this many single-area runs with draws, the split goes without intervals.
_MOST_DRAWN_RUNS = 400
_END = -1, 0


@dataclass(frozen=True)
class Impact:
    """For the chosen ages and sex in the end year, unless said. NaN where it cannot be known."""

    obesity: Estimate
    """With the policy."""
    change: Estimate
    cases_prevented: Estimate
    case_years_avoided: Estimate
    """Summed over all years to the end."""
    people_reached: float
    """Of any age and sex, in the year in which most are."""
    cost_per_case_year: Estimate
    ratio: Estimate
    gap: Estimate
    """Obesity in the first group of the pair minus that in the second."""
    gap_change: Estimate
    widening: Estimate
    """How much further apart the policy leaves the two groups, in prevalence."""


def impact(projection: Projection) -> Impact:
    """The chosen area's figures for BMI alone. `health` has those for diseases and money."""
    outcome, sex = projection.chosen, projection.sex
    # Without a pair, a chosen group is empty, and so the gaps are NaN.
    pair = projection.pair or projection.scenario.ses_pair
    people = 1.0 if projection.counted else np.nan
    share = partial(Counts.share, category="obese", sex=sex)
    gap = partial(Counts.gap, sex=sex, pair=pair)
    reached, cost = people_reached(projection)[:-1], yearly_cost(projection).sum()
    # The cost buys both sexes' gains, whichever is on show.
    every = outcome.avoided(lambda counts: counts.cases("obese").sum(axis=0))[0]

    def cases(counts: Counts) -> Floats:
        return counts.cases("obese", sex) * people

    def per_case_year(avoided: float) -> float:
        return float(cost / avoided) if avoided > 0 else np.nan

    return Impact(
        obesity=outcome.side("policy", share)[_END],
        change=outcome.change(share)[_END],
        cases_prevented=outcome.avoided(cases)[_END],
        case_years_avoided=outcome.avoided(lambda counts: cases(counts).sum(axis=0))[0],
        people_reached=float(reached.max(initial=0 * people)),
        cost_per_case_year=Estimate(*map(per_case_year, (every.value, every.high, every.low))),
        ratio=outcome.side("policy", partial(Counts.ratio, sex=sex, pair=pair))[_END],
        gap=outcome.side("policy", gap)[_END],
        gap_change=outcome.change(gap)[_END],
        widening=outcome.change(lambda counts: np.abs(gap(counts)))[_END],
    )


def split(projection: Projection) -> Estimate:
    """Each of `interventions`' part of the change in obesity in the end year.

    A part is the mean of its effect alone and its effect when added last. What then remains is
    shared by how much those two differ. The parts add up, whatever their order.
    """
    scenario = projection.scenario
    items = interventions(scenario)
    leaves = len(projection.tree.leaves_of(projection.area))
    runs = 2 * sum(bool(item.levers) for item in items) * leaves
    intervals = projection.intervals and runs <= _MOST_DRAWN_RUNS

    def effect(part: Scenario) -> Floats:
        """The central estimate, and then the draws or NaN."""
        run = projection.of(part, intervals=intervals)
        change = np.full(1 + DRAWS, np.nan)
        before, after = run.chosen.baseline, run.chosen.policy
        sides = {0: (before.central, after.central), 1: (before.drawn, after.drawn)}
        for first, (baseline, policy) in sides.items():
            if baseline and policy:
                moved = (policy.share("obese", run.sex) - baseline.share("obese", run.sex))[_END]
                change[first : first + len(moved)] = moved
        return change

    whole = effect(scenario)
    alone = np.stack([effect(only(scenario, item)) for item in items])
    last = whole - np.stack([effect(removed(scenario, item)) for item in items])
    parts, overlap = (alone + last) / 2, np.abs(last - alone) + 1e-15
    parts += (whole - parts.sum(axis=0)) * overlap / overlap.sum(axis=0)
    return Estimate.of(parts[:, :1], parts[:, 1:])
