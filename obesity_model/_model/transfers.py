"""Movement between the three BMI categories.

`rates` holds t1 to t4, each the part of its source category that moves in a year. `shares` holds
two arrays: the share of each cell that is at least overweight, and the share that is obese.
"""

from collections.abc import Sequence

import numpy as np

from obesity_model._vocabulary import Floats

Rates = Sequence[Floats]

SOURCE = (0, 1, 2, 1)
"""The category that each rate moves people out of."""


def by_category(shares: Floats) -> Floats:
    """The shares not overweight, overweight and obese."""
    excess, obese = shares
    return np.stack([1 - excess, excess - obese, obese])


def by_cut_off(people: Floats) -> Floats:
    """The two shares, from people (or shares) by category. An empty cell has zeros."""
    everyone = np.maximum(people.sum(axis=0), 1e-30)
    return np.asarray(np.stack([people[1] + people[2], people[2]]) / everyone)


def net_flows(shares: Floats, rates: Rates) -> Floats:
    """The yearly gain in each of the two shares.

    At least overweight gains `t1 × not overweight − t4 × overweight`, and obese gains
    `t2 × overweight − t3 × obese`.
    """
    (excess, obese), (t1, t2, t3, t4) = shares, rates
    into_excess, into_obesity = flows = np.empty_like(shares)
    # In place, since with draws this is where most of the time goes.
    np.subtract(1, excess, out=into_excess)
    into_excess *= t1
    np.subtract(excess, obese, out=into_obesity)
    leaving = t4 * into_obesity
    into_excess -= leaving
    into_obesity *= t2
    into_obesity -= np.multiply(t3, obese, out=leaving)
    return flows


def net_transfers(people: Floats, rates: Rates) -> Floats:
    """Each category's yearly gain from the other two, for a chain that counts people."""
    into_excess = rates[0] * people[0] - rates[3] * people[1]
    into_obesity = rates[1] * people[1] - rates[2] * people[2]
    return np.stack([-into_excess, into_excess - into_obesity, into_obesity])


def feasible(rates: Rates) -> Rates:
    """Rates for a whole-year step: the two exits from overweight cannot take more than all."""
    if rates[1].max() + rates[3].max() <= 1:
        return rates
    exits = np.maximum(rates[1] + rates[3], 1)
    return rates[0], rates[1] / exits, rates[2], rates[3] / exits


def net_rates(before: Floats, after: Floats, *, is_open: bool = False) -> Rates:
    """The rates that carry each cohort's shares in one year into those a year of age on.

    Age is the axis after the cut-off. An open oldest group stays where it is. A closed one leaves
    the model, and takes the rates of the age before.
    """
    gain = np.empty_like(before)
    np.subtract(after[:, 1:], before[:, :-1], out=gain[:, :-1])
    np.subtract(after[:, -1], before[:, -1], out=gain[:, -1])
    rates = np.empty((4, *before.shape[1:]), before.dtype)
    t1, t2, t3, t4 = rates
    np.maximum(gain, 0, out=rates[:2])
    np.subtract(t2, gain[1], out=t3)
    np.subtract(t1, gain[0], out=t4)
    # The floor keeps an empty category from dividing zero by zero.
    at_risk = np.subtract(1, before[0], out=gain[0])
    t1 /= np.maximum(at_risk, 1e-9, out=at_risk)
    at_risk = np.maximum(np.subtract(before[0], before[1], out=at_risk), 1e-9, out=at_risk)
    t2 /= at_risk
    t4 /= at_risk
    t3 /= np.maximum(before[1], 1e-9, out=at_risk)
    if not is_open and before.shape[1] > 1:
        rates[:, -1] = rates[:, -2]
    return tuple(np.minimum(rates, 1, out=rates))
