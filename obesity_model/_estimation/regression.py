"""Fit the two smoothing regressions: at least overweight, and obese given that.

A survey row is the average of the cells that it covers. Rows may share respondents, as a region's
and its departments' do, so they are weighed by their joint covariance and nobody counts twice.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.special import expit

from obesity_model._datasets.assumptions import assumed
from obesity_model._datasets.observations import Observations
from obesity_model._estimation.design import Design
from obesity_model._estimation.partition import Partition
from obesity_model._estimation.spreads import spread_step
from obesity_model._messages import InputError
from obesity_model._vocabulary import Floats, Integers

DESIGN_EFFECT = assumed("design_effect")
"""Clustering makes sampling variances this much larger than a simple random sample's."""

# Overlapping rows never add up exactly, so a little of each one's error is its own.
_OWN_ERROR = 0.05
_LARGEST_STEP = 2.0
_TOLERANCE = 1e-3
_MOST_STEPS = 40
# In standard errors: a fit that never settles is kept only if it is this near the rows.
_LARGEST_MISS = 2.0


@dataclass(frozen=True)
class Fit:
    effects: Floats
    """By regression and effect."""
    spreads: tuple[dict[str, float], ...]
    """For each regression, the standard deviation of each kind of effect."""

    def to_dict(self) -> dict[str, Any]:
        return {"spreads": list(self.spreads), "effects": self.effects.tolist()}

    @classmethod
    def from_dict(cls, fields: dict[str, Any]) -> "Fit":
        return cls(np.array(fields["effects"]), tuple(fields["spreads"]))


class Regression:
    def __init__(self, design: Design, observed: Observations, people: Floats) -> None:
        """`people` is the population by wave and cell."""
        self._design, self._observed = design, observed
        self.respondents = _spread_respondents(observed, people.ravel())
        """Each wave's respondents, spread over the cells."""
        weighted = observed.covers * self.respondents
        self._mix = sparse.csr_array(weighted / weighted.sum(axis=1)[:, None])
        by_age = sparse.block_diag([sparse.csr_array(design.age_basis)] * len(design.waves))
        units = sparse.eye_array(np.prod(design.grid.shape[1:]))
        self._to_cells = sparse.kron(by_age, units, format="csr")
        self._partition = Partition(design, observed.areas)
        # Narrow rows first: the whitening stays sparse, and keeps each row within its block.
        self._order = np.lexsort((np.diff(self._mix.indptr), self._partition.straddles))
        names = [term.spread for term in design.terms]
        self._spread_names = list(dict.fromkeys(names))
        self._spread_of = np.array([self._spread_names.index(n) for n in names])[design.term_of]

    def fit(self) -> Fit:
        try:
            excess, excess_spreads = self._fit_one(None)
            obese, obese_spreads = self._fit_one(expit(self._logits(excess)))
        except np.linalg.LinAlgError:
            raise InputError("data.rows_disagree") from None
        return Fit(np.stack([excess, obese]), (excess_spreads, obese_spreads))

    def deviations(self, fit: Fit, index: int, noise: Floats) -> Floats:
        """One regression's draws around its effects, from the Laplace approximation."""
        given = expit(self._logits(fit.effects[0])) if index else None
        spreads = np.array([fit.spreads[index][name] for name in self._spread_names])
        response, _ = self._linearised(fit.effects[index], given)
        return self._partition.posterior(response, spreads[self._spread_of] ** 2).deviations(noise)

    def shares(self, fit: Fit) -> Floats:
        """The fitted shares by category and cell."""
        excess, obese = (expit(self._logits(effects)) for effects in fit.effects)
        return np.stack([1 - excess, excess * (1 - obese), excess * obese])

    def _logits(self, effects: Floats) -> Floats:
        return np.asarray(self._to_cells @ (self._design.matrix @ effects))

    def _fit_one(self, given: Floats | None) -> tuple[Floats, dict[str, float]]:
        """Fisher scoring, with the spreads moved to their marginal-likelihood optimum."""
        priors = {term.spread: term.prior for term in self._design.terms}
        guess = np.array([priors[name] for name in self._spread_names]) ** 2
        variance, effects = guess, np.zeros(len(self._spread_of))
        lean, overweight, obese = self._observed.shares @ self._observed.respondents + 0.5
        # The first effect is the common level.
        effects[0] = np.log((overweight + obese) / lean if given is None else obese / overweight)
        for _ in range(_MOST_STEPS):
            step, growth = self._step(effects, given, variance, guess)
            size = np.abs(self._logits(step)).max()
            effects = effects + step * _LARGEST_STEP / max(size, _LARGEST_STEP)
            variance = variance * np.exp(growth)
            if size < _TOLERANCE:
                break
        else:
            _, residual = self._linearised(effects, given)
            if not np.sqrt(np.mean(residual**2)) < _LARGEST_MISS:
                raise InputError("data.rows_disagree")
        return effects, dict(zip(self._spread_names, np.sqrt(variance).tolist(), strict=True))

    def _step(
        self, effects: Floats, given: Floats | None, variance: Floats, guess: Floats
    ) -> tuple[Floats, Floats]:
        """The change in the effects, and in the logarithm of each kind's variance."""
        response, residual = self._linearised(effects, given)
        each = variance[self._spread_of]
        posterior = self._partition.posterior(response, each)
        step = posterior.solve((residual @ response) @ self._design.matrix - effects / each)
        growth, shift = spread_step(posterior, effects + step, self._spread_of, variance, guess)
        return step + shift, growth

    def _linearised(self, effects: Floats, given: Floats | None) -> tuple[sparse.csr_array, Floats]:
        """The rows' response to the spline coefficients, and their residuals, both whitened.

        `given` is the fitted share of at least overweight.
        """
        chance = np.clip(expit(self._logits(effects)), 1e-6, 1 - 1e-6)
        excess, obese = 1 - self._observed.shares[0], self._observed.shares[2]
        slope = chance * (1 - chance)
        if given is None:
            residual = excess - self._mix @ chance
        else:
            residual = obese - excess * (self._mix @ (given * chance)) / (self._mix @ given)
            slope = slope * np.maximum(given, 1e-6)
        weighted = sparse.csr_array(self._mix * slope)
        joint = (weighted / np.maximum(self.respondents, 1e-12)) @ self._mix.T
        covariance = (1 - _OWN_ERROR) * joint + _OWN_ERROR * sparse.diags_array(joint.diagonal())
        whitening = _whitening(sparse.csr_array(DESIGN_EFFECT * covariance), self._order)
        return whitening @ (weighted @ self._to_cells), whitening @ residual


def _whitening(covariance: sparse.csr_array, order: Integers) -> sparse.csr_array:
    """Takes from each row what those before it in `order` predict, and standardises the rest."""
    factors = splu(
        covariance[order][:, order].tocsc(),
        permc_spec="NATURAL",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    inverse = sparse.eye_array(len(order), format="csr")
    # The inverse of I - N is (I + N)(I + N^2)(I + N^4)..., which ends because N is triangular.
    power = inverse - factors.L
    while power.nnz:
        inverse, power = inverse + power @ inverse, power @ power
    places = np.argsort(order)
    scaled = sparse.diags_array(factors.U.diagonal() ** -0.5) @ inverse
    return sparse.csr_array(scaled[places][:, places])


def _spread_respondents(observed: Observations, people: Floats) -> Floats:
    """Rake the population's mix until it gives every row its own number of respondents."""
    covers, respondents = observed.covers, people
    overlaps = np.maximum(covers.sum(axis=0), 1)
    for _ in range(200):
        shortfall = observed.respondents / (covers @ respondents)
        respondents = respondents * (shortfall @ covers / overlaps)
        if np.abs(shortfall - 1).max() < 1e-9:
            break
    return respondents
