"""Movement between the three BMI categories.

Throughout the model, the first axis of `people` is the category and that of `rates` is t1 to t4.
"""

from collections.abc import Sequence

import numpy as np

from obesity_model._vocabulary import Floats

Rates = Sequence[Floats]

SOURCE = (0, 1, 2, 1)
"""The category that each rate moves people out of."""


def net_transfers(people: Floats, rates: Rates) -> Floats:
    """Each category's yearly gain from the other two."""
    into_excess, into_obesity = _net_flows(people, rates)
    return np.stack([-into_excess, into_excess - into_obesity, into_obesity])


def transfer(people: Floats, rates: Rates) -> None:
    """Move people for one whole year, in place."""
    into_excess, into_obesity = _net_flows(people, rates)
    people[0] -= into_excess
    people[1] += into_excess
    people[1] -= into_obesity
    people[2] += into_obesity
    # Rounding alone can take an emptied stock a hair under zero.
    np.maximum(people[1], 0, out=people[1])


def feasible(rates: Rates) -> Rates:
    """Rates for a whole-year step: the two exits from overweight cannot take more than all."""
    if rates[1].max() + rates[3].max() <= 1:
        return rates
    exits = np.maximum(rates[1] + rates[3], 1)
    return rates[0], rates[1] / exits, rates[2], rates[3] / exits


def net_rates(before: Floats, after: Floats) -> Rates:
    """The rates that carry each cohort's shares in one year into those a year of age on.

    The second axis is age. The oldest cohort leaves, so it takes the rates of the age before.
    """
    source = np.maximum(before[:, :-1], 1e-9)
    into_excess = before[0, :-1] - after[0, 1:]
    into_obesity = after[2, 1:] - before[2, :-1]
    rates = np.empty((4, *before.shape[1:]), before.dtype)
    for index, flow in enumerate([into_excess, into_obesity, -into_obesity, -into_excess]):
        np.divide(flow, source[SOURCE[index]], out=rates[index, :-1])
    rates[:, -1] = rates[:, -2]
    return tuple(np.clip(rates, 0, 1, out=rates))


def _net_flows(people: Floats, rates: Rates) -> tuple[Floats, Floats]:
    into_excess = rates[0] * people[0]
    into_excess -= rates[3] * people[1]
    into_obesity = rates[1] * people[1]
    into_obesity -= rates[2] * people[2]
    return into_excess, into_obesity
