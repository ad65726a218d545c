"""Resize policies and levers, all by one factor, until a target is met."""

import itertools
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from obesity_model._messages import InputError, Language, Message
from obesity_model._scenario.kinds import kinds
from obesity_model._scenario.schema import VALUE_RANGES, Lever, Policy, Scenario
from obesity_model._service import memory
from obesity_model._service.catalogue import Intervention, interventions, title
from obesity_model._service.health import health, health_runs
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import LAST_YEAR, Floats
from obesity_model._workload import checkpoint, heavy

Measure = Literal["obesity", "ratio", "cases", "diabetes", "ihd", "stroke", "deaths", "dalys"]
"""Obesity, the ratio and `cases` prevented are for one year; the others are totals up to it."""
Status = Literal["met", "already", "out_of_reach"]
TOLERANCE = 5e-4
_LEVELS = {"obesity": 1.0, "ratio": 100.0}
_MOST_AVERTED = 1e10
_NO_CHANGE = {"scale": 1.0, "add": 0.0}


@dataclass(frozen=True)
class Sought:
    """The result of a goal seek."""

    status: Status
    """With "already", the target is passed even with the sizes at zero."""
    scenario: Scenario
    """Resized to come closest."""
    factor: float
    reached: float
    measure: Measure
    year: int
    resized: tuple[Intervention, ...]
    """As they stand in `scenario`."""

    @property
    def plausible(self) -> bool:
        """Whether every resized policy is within the range of its slider."""
        sizes = (item.policy for item in self.resized if item.policy)
        spans = ((policy.size, kinds()[policy.kind].plausible) for policy in sizes)
        return all(low <= size <= high for size, (low, high) in spans)

    def message(self, say: Language) -> Message:
        """The answer, with policies in their own units and levers as a multiple of their size."""
        if self.measure in _LEVELS:
            is_share = self.measure == "obesity"
            reached = say.percent(self.reached) if is_share else say.number(self.reached, 3)
        else:
            reached = say.people(self.reached)
        result = Message(f"policy.reached_{self.measure}", reached=reached, year=self.year)
        doses = [title(say, item) for item in self.resized if item.policy]
        if any(item.levers for item in self.resized):
            doses.append(say("policy.levers_times", factor=say.number(self.factor, 2)))
        status = "implausible" if self.status == "met" and not self.plausible else self.status
        return Message(f"policy.sought_{status}", doses=say.listing(doses), result=result)


def seek(
    projection: Projection,
    measure: Measure,
    target: float,
    year: int,
    chosen: Collection[Intervention] | None = None,
) -> Sought:
    """The smallest factor that meets the target. `chosen` is what to resize; by default, all."""
    _check(projection, measure, target, year)
    every = interventions(projection.scenario)
    positions = [i for i, item in enumerate(every) if chosen is None or item in chosen]
    scenario = projection.scenario.replace(end_year=max(year, projection.scenario.end_year))
    levers = {position for i in positions for position in every[i].levers}
    policies = {position for i in positions for position in every[i].sized_by(scenario)}
    limits = [_largest_factor(scenario.levers[i]) for i in levers]
    largest = max([0, *limits, *(_largest_factor(scenario.policies[i]) for i in policies)])
    if not largest:
        raise InputError("policy.seek_needs_levers", field="levers")
    heavy("seek")

    resized = partial(_resized, scenario, levers, policies)

    def miss(factor: float) -> float:
        checkpoint()
        # A trial is not asked for again, so it must not evict what is.
        with memory.scratch():
            return _figure(projection.of(resized(factor), intervals=False), measure, year) - target

    _figure(projection.of(scenario, intervals=False), measure, year)
    factor, at_zero, is_met = _smallest_root(miss, largest)
    missed, found = miss(factor), resized(factor)
    status = "met" if is_met else _status_without_root(measure, target, factor, at_zero, missed)
    gains = {i for i in policies if scenario.policies[i].size < 0}
    if status == "out_of_reach" and factor == 0 and gains:
        # No number of extra calories helps, but the same policy can take calories away.
        turned = [
            policy.replace(size=-policy.size) if i in gains else policy
            for i, policy in enumerate(scenario.policies)
        ]
        opposite = projection.of(scenario.replace(policies=turned), intervals=False)
        chosen = [interventions(opposite.scenario)[i] for i in positions]
        return seek(opposite, measure, target, year, chosen)
    items = tuple(interventions(found)[i] for i in positions)
    return Sought(status, found, factor, target + missed, measure, year, items)


def _resized(scenario: Scenario, levers: set[int], policies: set[int], factor: float) -> Scenario:
    """With the levers and policies at these positions times a factor."""
    return scenario.replace(
        levers=[
            _lever_times(lever, factor) if i in levers else lever
            for i, lever in enumerate(scenario.levers)
        ],
        policies=[
            _policy_times(policy, factor) if i in policies else policy
            for i, policy in enumerate(scenario.policies)
        ],
    )


def _status_without_root(
    measure: Measure, target: float, factor: float, at_zero: float, missed: float
) -> Status:
    """The closest factor tried may still be near enough, or the target passed with no policy."""
    is_level = measure in _LEVELS
    if abs(missed) <= TOLERANCE * (1 if is_level else target):
        return "met"
    is_passed = factor == 0 and (at_zero < 0 if is_level else at_zero > 0)
    return "already" if is_passed else "out_of_reach"


def _smallest_root(miss: Callable[[float], float], largest: float) -> tuple[float, float, bool]:
    """The factor, the miss at zero, and whether the factor is a root or only the closest tried."""
    from scipy.optimize import brentq

    # A ratio need not move one way only, so the factors are tried from the smallest up.
    factors = [0.0, *np.geomspace(largest / 2**9, largest, 10).tolist()]
    misses = [miss(0)]
    for before, after in itertools.pairwise(factors):
        misses.append(miss(after))
        if misses[-2] * misses[-1] <= 0:
            return float(brentq(miss, before, after, xtol=1e-6 * after)), misses[0], True
    return factors[int(np.nanargmin(np.abs(misses)))], misses[0], False


def _figure(run: Projection, measure: Measure, year: int) -> float:
    if measure not in (*_LEVELS, "cases"):
        return float(health(run).total(measure, run.sex, through=year).value)
    baseline, policy = run.chosen.baseline.central, run.chosen.policy.central
    by_year: Floats
    if measure == "cases":
        by_year = baseline.cases("obese", run.sex) - policy.cases("obese", run.sex)
    elif measure == "ratio" and run.pair:
        by_year = policy.ratio(run.sex, run.pair)
    else:
        by_year = policy.share("obese", run.sex)
    return float(by_year[run.index(year), 0, 0])


def _check(projection: Projection, measure: Measure, target: float, year: int) -> None:
    if not 0 < target < _LEVELS.get(measure, _MOST_AVERTED):
        kind = measure if measure in _LEVELS else "averted"
        raise InputError(f"policy.seek_range_{kind}", field=measure)
    first = int(projection.years[0]) + 1
    if not first <= year <= LAST_YEAR:
        raise InputError("policy.seek_year", field="year", first=first, last=LAST_YEAR)
    if measure == "ratio" and projection.pair is None:
        raise InputError("data.no_pair", field="ratio")
    if measure == "cases" and not projection.counted:
        raise InputError("policy.seek_needs_head_counts", field=measure)
    if measure not in (*_LEVELS, "cases"):
        outcomes = health_runs(projection).inputs.outcomes
        if measure not in outcomes:
            raise InputError("scenario.not_a_choice", field=measure, choices=", ".join(outcomes))
    projection.require_one_area()


def _lever_times(lever: Lever, factor: float) -> Lever:
    """A `set` has no one value that means no change, so its coverage is resized."""
    if lever.change == "set":
        return lever.model_copy(update={"coverage": _tidy(min(1, lever.coverage * factor))})
    (low, high), neutral = VALUE_RANGES[lever.change], _NO_CHANGE[lever.change]
    value = min(high, max(low, neutral + factor * (lever.value - neutral)))
    return lever.model_copy(update={"value": _tidy(value)})


def _policy_times(policy: Policy, factor: float) -> Policy:
    low, high = kinds()[policy.kind].limits
    return policy.model_copy(
        update={"size": _tidy(min(high, max(low, factor * _unit_size(policy))))}
    )


def _unit_size(policy: Policy) -> float:
    """A policy whose slider is at zero is resized from its usual size."""
    kind = kinds()[policy.kind]
    return policy.size or kind.default or kind.example


def _tidy(value: float) -> float:
    return float(f"{value:.6g}") or 0.0


def _largest_factor(target: Lever | Policy) -> float:
    """The factor past which it changes no more; 0 if it changes nothing."""
    if isinstance(target, Policy):
        (low, high), distance, neutral = kinds()[target.kind].limits, _unit_size(target), 0.0
    elif target.change == "set":
        return 1 / max(target.coverage, 1e-9) if target.coverage else 0.0
    else:
        (low, high), neutral = VALUE_RANGES[target.change], _NO_CHANGE[target.change]
        distance = target.value - neutral
    return ((high if distance > 0 else low) - neutral) / distance if abs(distance) > 1e-9 else 0.0
