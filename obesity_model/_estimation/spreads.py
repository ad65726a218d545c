"""Move the variance of each kind of effect towards its marginal-likelihood optimum."""

import numpy as np

from obesity_model._estimation.posterior import Posterior
from obesity_model._vocabulary import Floats, Integers

_LARGEST_GROWTH = 2.0
_NEAR = 0.7


def spread_step(
    posterior: Posterior, mean: Floats, kinds: Integers, variance: Floats, guess: Floats
) -> tuple[Floats, Floats]:
    """A Newton step in the log variances, and the change that it makes in the posterior mean.

    `kinds` has the kind of each effect. `guess` is the first guess, worth one observation.
    """
    precisions = np.eye(len(variance))[kinds] / variance
    variances, squared_covariances = posterior.second_moments(precisions)
    undetermined = variances @ precisions
    # At the optimum, the squares seen in each kind equal the number of effects determined.
    seen = mean**2 @ precisions + guess / variance
    expected = np.bincount(kinds) - undetermined + 1
    slope = seen * np.log(seen / expected)
    pulls = mean[:, None] * precisions
    shifts = posterior.solve(pulls)
    # The average information is always positive. The true curvature is quicker, once near.
    average = np.diag(seen) - pulls.T @ shifts
    curvature = average + np.diag(undetermined) - pulls.T @ shifts - squared_covariances
    growth = np.linalg.solve(average, slope)
    if np.abs(growth).max() < _NEAR and np.linalg.eigvalsh(curvature)[0] > 0:
        growth = np.linalg.solve(curvature, slope)
        growth *= _NEAR / max(np.abs(growth).max(), _NEAR)
    growth = growth.clip(-_LARGEST_GROWTH, _LARGEST_GROWTH)
    return growth, shifts @ growth
