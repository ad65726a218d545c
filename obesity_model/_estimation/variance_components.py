"""Move the variance of each kind of effect towards its marginal-likelihood optimum.

The q effects u of one kind share a variance v, whose prior value g counts as one more effect.
With C their posterior covariance, the optimum has (u'u + g) / v = q - tr(C) / v + 1: the sum of
squares that is seen equals the number of effects that the data determine.
"""

import numpy as np

from obesity_model._estimation.posterior import Posterior
from obesity_model._vocabulary import Floats, Integers

_LARGEST_GROWTH = 2.0
_NEAR = 0.7


class VarianceComponents:
    """The variances during a fit. Each moves in its logarithm, within a trust radius."""

    def __init__(self, guesses: Floats, component_of: Integers) -> None:
        """`guesses` are the first variances, and `component_of` has each effect's component."""
        self.variances = self._guesses = guesses
        self._component_of = component_of
        self._growth: Floats = np.zeros(len(guesses))
        self._radius: Floats = np.full(len(guesses), _LARGEST_GROWTH)

    @property
    def by_effect(self) -> Floats:
        """The prior variance of each effect."""
        return self.variances[self._component_of]

    def update(self, posterior: Posterior, mean: Floats) -> tuple[Floats, float]:
        """Take one Newton step from the posterior of the effects, whose mean is `mean`.

        Returns the change that the step makes in that mean, and the effective number of effects.
        """
        precisions = np.eye(len(self.variances))[self._component_of] / self.variances
        variances, squared_covariances = posterior.variances_and_squares(precisions)
        undetermined = variances @ precisions
        determined = np.bincount(self._component_of) - undetermined
        seen = mean**2 @ precisions + self._guesses / self.variances
        score = seen * np.log(seen / (determined + 1))
        pulls = mean[:, None] * precisions
        shifts = posterior.solve(pulls)
        # The average information is always positive. The true curvature is quicker, once near.
        average = np.diag(seen) - pulls.T @ shifts
        curvature = average + np.diag(undetermined) - pulls.T @ shifts - squared_covariances
        growth = np.linalg.solve(average, score)
        if np.abs(growth).max() < _NEAR and np.linalg.eigvalsh(curvature)[0] > 0:
            growth = np.linalg.solve(curvature, score)
            growth *= _NEAR / max(np.abs(growth).max(), _NEAR)
        self._growth = self._trusted(growth)
        self.variances = self.variances * np.exp(self._growth)
        return shifts @ self._growth, float(determined.sum())

    def _trusted(self, growth: Floats) -> Floats:
        """A variance that turns back has overshot, so it may return only half of the way."""
        halved = np.maximum(np.abs(self._growth), self._radius / 8) / 2
        widened = np.minimum(1.5 * self._radius, _LARGEST_GROWTH)
        self._radius = np.where(growth * self._growth < 0, halved, widened)
        return np.asarray(growth.clip(-self._radius, self._radius))
