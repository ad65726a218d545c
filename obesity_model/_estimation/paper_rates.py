"""The paper's estimate of the four rates, one age group at a time."""

import numpy as np

from obesity_model._datasets.paper_layout import GROUP_YEARS
from obesity_model._vocabulary import RATES, Floats

# The fit has many solutions as the paper states it. These two choices pick one.
HIGHEST_RATE = 0.25
PENALTY = 1e-4


def paper_rates(shares: Floats) -> Floats:
    """Rates by age group and unit, from shares by survey, category, age group and unit."""
    rates = np.empty((len(RATES), *shares.shape[2:]))
    for group, unit in np.ndindex(shares.shape[2] - 1, shares.shape[3]):
        rates[:, group, unit] = _fitted(shares[0, :, group, unit], shares[1, :, group + 1, unit])
    # The shares of the group after the oldest were not printed.
    rates[:, -1] = rates[:, -2]
    return rates


def _fitted(before: Floats, after: Floats) -> Floats:
    from scipy.optimize import least_squares

    def residuals(rates: Floats) -> Floats:
        reached = np.linalg.matrix_power(_transitions(*rates), GROUP_YEARS) @ before
        return np.concatenate([reached - after, np.sqrt(PENALTY) * rates])

    start = np.full(len(RATES), 0.01)
    solution = least_squares(residuals, start, bounds=(0, HIGHEST_RATE), gtol=1e-12)
    # The solver stays strictly inside its bounds, so a zero comes out as a trace.
    return np.where(solution.x < 1e-6, 0, solution.x)


def _transitions(t1: float, t2: float, t3: float, t4: float) -> Floats:
    """As the paper prints it: each rate leaves its category twice."""
    return np.array([[1 - 2 * t1, t4, 0], [t1, 1 - 2 * t2 - 2 * t4, t3], [0, t2, 1 - 2 * t3]])
