"""Resize levers, all by one factor, until a target is met."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np

from obesity_model._messages import InputError, Language, Message
from obesity_model._scenario.schema import VALUE_RANGES, Lever, Scenario
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import LAST_YEAR

Measure = Literal["obesity", "ratio"]
TOLERANCE = 5e-4
_RANGES = {"obesity": (0.0, 1.0), "ratio": (0.0, 100.0)}
_NO_CHANGE = {"scale": 1.0, "add": 0.0}


@dataclass(frozen=True)
class Sought:
    status: Literal["met", "already", "out_of_reach"]
    """With "already", the figure is under the target without these levers, which only lower it."""
    scenario: Scenario
    """With its levers resized to come closest."""
    factor: float
    reached: float
    measure: Measure
    year: int

    def message(self, say: Language) -> Message:
        reached = say.number(self.reached, 3)
        if self.measure == "obesity":
            reached = say.percent(self.reached)
        return Message(
            f"policy.sought_{self.status}",
            measure=Message(f"policy.measure_{self.measure}"),
            reached=reached,
            year=self.year,
            factor=say.number(self.factor, 2),
        )


def seek(
    projection: Projection,
    measure: Measure,
    target: float,
    year: int,
    chosen: Collection[int] | None = None,
) -> Sought:
    """`chosen` holds the positions of the levers to resize; by default, all."""
    from scipy.optimize import brentq

    scenario = projection.scenario
    chosen = range(len(scenario.levers)) if chosen is None else chosen
    _check(projection, measure, target, year)
    limits = [_largest_factor(lever) for i, lever in enumerate(scenario.levers) if i in chosen]
    if not any(limits):
        raise InputError("policy.seek_needs_levers", field="levers")
    scenario = scenario.replace(end_year=max(year, scenario.end_year))

    def resized(factor: float) -> Scenario:
        levers = enumerate(scenario.levers)
        return scenario.replace(
            levers=[_resized(own, factor) if i in chosen else own for i, own in levers]
        )

    def miss(factor: float) -> float:
        run = Projection(resized(factor), projection.dataset, intervals=False)
        counts = run.chosen.policy.central
        if measure == "ratio" and run.pair:
            return float(counts.ratio(run.sex, run.pair)[run.index(year), 0, 0]) - target
        return float(counts.share("obese", run.sex)[run.index(year), 0, 0]) - target

    # The smallest factor that works is wanted, and a ratio need not move one way only.
    factors = [0.0, *np.geomspace(max(limits) / 2**9, max(limits), 10).tolist()]
    misses = [miss(0)]
    for before, after in itertools.pairwise(factors):
        misses.append(miss(after))
        if misses[-2] * misses[-1] <= 0:
            factor = float(brentq(miss, before, after, xtol=1e-9 * after))
            return Sought("met", resized(factor), factor, target + miss(factor), measure, year)
    closest = int(np.nanargmin(np.abs(misses)))
    best = resized(factors[closest]), factors[closest], target + misses[closest], measure, year
    if abs(misses[closest]) <= TOLERANCE:
        return Sought("met", *best)
    return Sought("already" if misses[0] < 0 and closest == 0 else "out_of_reach", *best)


def _check(projection: Projection, measure: Measure, target: float, year: int) -> None:
    low, high = _RANGES[measure]
    if not low < target < high:
        raise InputError(f"policy.seek_range_{measure}", field=measure)
    first = int(projection.years[0]) + 1
    if not first <= year <= LAST_YEAR:
        raise InputError("policy.seek_year", field="year", first=first, last=LAST_YEAR)
    if measure == "ratio" and projection.pair is None:
        raise InputError("data.no_pair", field="ratio")
    projection.require_one_area()


def _resized(lever: Lever, factor: float) -> Lever:
    """A `set` has no one value that means no change, so its coverage is resized."""
    if lever.change == "set":
        return lever.model_copy(update={"coverage": _tidy(min(1, lever.coverage * factor))})
    (low, high), neutral = VALUE_RANGES[lever.change], _NO_CHANGE[lever.change]
    value = min(high, max(low, neutral + factor * (lever.value - neutral)))
    return lever.model_copy(update={"value": _tidy(value)})


def _tidy(value: float) -> float:
    return float(f"{value:.6g}")


def _largest_factor(lever: Lever) -> float:
    """The factor past which a lever changes no more; 0 if it changes nothing."""
    if lever.change == "set":
        return 1 / max(lever.coverage, 1e-9) if lever.coverage else 0.0
    (low, high), neutral = VALUE_RANGES[lever.change], _NO_CHANGE[lever.change]
    distance = lever.value - neutral
    return ((high if distance > 0 else low) - neutral) / distance if abs(distance) > 1e-9 else 0.0
