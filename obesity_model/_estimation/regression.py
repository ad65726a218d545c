"""Fit the two smoothing regressions: at least overweight, and obese given that.

A survey row is the average of the cells that it covers. Rows may share respondents, as a region's
and its departments' do, so they are weighed by their joint covariance and nobody counts twice.

With cell probabilities p = expit(X u), the rows y have mean M p and covariance
d M diag(p (1 - p) / n) M', where M averages the cells, n is their respondents and d is the design
effect times an estimated dispersion. The effects u are normal around zero, and are fitted by
penalised quasi-likelihood.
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
from obesity_model._estimation.variance_components import VarianceComponents
from obesity_model._messages import InputError
from obesity_model._vocabulary import Floats, Integers
from obesity_model._workload import checkpoint

DESIGN_EFFECT = assumed("design_effect")
"""Clustering makes sampling variances this much larger than a simple random sample's."""

# Overlapping rows never add up exactly, so a little of each one's error is independent.
_INDEPENDENT_ERROR = 0.05
# The design effect is believed as much as this many rows that bear it out.
_DISPERSION_PRIOR_ROWS = 10
_MOST_STEPS = 60
# Steps are measured by the largest change in any cell's log-odds.
_LARGEST_STEP = 2.0
_TOLERANCE = 1e-3
_LARGEST_LAST_STEP = 0.05
_OVERSHOOT = 0.25


@dataclass(frozen=True)
class Fit:
    """All that the two regressions estimate, in a form that can be stored as JSON."""

    effects: Floats
    """By regression and effect, in log-odds."""
    standard_deviations: tuple[dict[str, float], ...]
    """For each regression, the square root of each variance component."""
    dispersions: tuple[float, ...]
    """For each regression, the rows' variance over what their sizes imply; at least 1."""
    level_covariances: Floats
    """For each regression, the posterior covariance between the waves' common levels."""

    def to_dict(self) -> dict[str, Any]:
        """Plain lists and numbers, which `from_dict` reads."""
        return {
            "standard_deviations": list(self.standard_deviations),
            "dispersions": list(self.dispersions),
            "level_covariances": self.level_covariances.tolist(),
            "effects": self.effects.tolist(),
        }

    @classmethod
    def from_dict(cls, fields: dict[str, Any]) -> "Fit":
        """The inverse of `to_dict`."""
        return cls(
            np.array(fields["effects"]),
            tuple(fields["standard_deviations"]),
            tuple(fields["dispersions"]),
            np.array(fields["level_covariances"]),
        )


class Regression:
    """The survey rows of one dataset, set against the design's effects."""

    def __init__(self, design: Design, observed: Observations, people: Floats) -> None:
        """`people` is the population by wave and cell."""
        self._design, self._observed = design, observed
        self.respondents = _raked_respondents(observed, people.ravel())
        """Each wave's respondents, shared among the cells."""
        weighted = observed.covers * self.respondents
        self._mix = sparse.csr_array(weighted / weighted.sum(axis=1)[:, None])
        by_age = sparse.block_diag([sparse.csr_array(design.age_basis)] * len(design.waves))
        units = sparse.eye_array(np.prod(design.grid.shape[1:]))
        self._to_cells = sparse.kron(by_age, units, format="csr")
        self._to_levels = design.common_levels(people[-1])
        self._partition = Partition(design, observed.areas)
        # Narrow rows first: the whitening stays sparse, and keeps each row within its block.
        self._order = np.lexsort((np.diff(self._mix.indptr), self._partition.straddles))
        names = [term.component for term in design.terms]
        self._components = list(dict.fromkeys(names))
        self._component_of = np.array([self._components.index(n) for n in names])[design.term_of]

    def fit(self) -> Fit:
        """Both regressions, the second given the first."""
        try:
            excess = self._fit_one(None)
            obese = self._fit_one(expit(self._logits(excess[0])))
        except np.linalg.LinAlgError:
            raise InputError("data.fit_unsettled") from None
        effects, deviations, dispersions, covariances = zip(*[excess, obese], strict=True)
        return Fit(np.stack(effects), deviations, dispersions, np.stack(covariances))

    def deviations(self, fit: Fit, index: int, noise: Floats) -> Floats:
        """One regression's draws around its effects, from the Laplace approximation."""
        given = expit(self._logits(fit.effects[0])) if index else None
        deviations = fit.standard_deviations[index]
        variances = np.array([deviations[name] for name in self._components]) ** 2
        response, _ = self._linearised(fit.effects[index], given)
        response /= np.sqrt(fit.dispersions[index])
        return self._partition.posterior(response, variances[self._component_of]).deviations(noise)

    def shares(self, fit: Fit) -> Floats:
        """The fitted shares by category and cell."""
        excess, obese = (expit(self._logits(effects)) for effects in fit.effects)
        return np.stack([1 - excess, excess * (1 - obese), excess * obese])

    def _logits(self, effects: Floats) -> Floats:
        return np.asarray(self._to_cells @ (self._design.matrix @ effects))

    def _fit_one(self, given: Floats | None) -> tuple[Floats, dict[str, float], float, Floats]:
        """One regression's part of each field of `Fit`, by damped Fisher scoring."""
        priors = {term.component: term.prior for term in self._design.terms}
        guesses = np.array([priors[name] for name in self._components]) ** 2
        components = VarianceComponents(guesses, self._component_of)
        matrix, effects = self._design.matrix, self._flat_start(given)
        response, residual = self._linearised(effects, given)
        # Starting from all the scatter keeps the first steps from chasing it.
        dispersion = _dispersion(residual, 1)
        for _ in range(_MOST_STEPS):
            checkpoint()
            variances = components.by_effect
            posterior = self._partition.posterior(response / np.sqrt(dispersion), variances)
            step = posterior.solve(
                (residual @ response) @ matrix / dispersion - effects / variances
            )
            shift, determined = components.update(posterior, effects + step)
            dispersion = _dispersion(residual - response @ (matrix @ step), determined)
            step += shift
            size = np.abs(self._logits(step)).max()
            step *= _LARGEST_STEP / max(size, _LARGEST_STEP)
            penalty = dispersion / components.by_effect
            before = residual @ (response @ (matrix @ step)) - step @ (penalty * effects)
            effects = effects + step
            response, residual = self._linearised(effects, given)
            after = residual @ (response @ (matrix @ step)) - step @ (penalty * effects)
            # Scoring ignores that a row's mean bends with its cells' log-odds, so it overshoots on
            # wide age bands. Go back to where the score along the step is zero, by the secant.
            if before > 0 and after < -_OVERSHOOT * before:
                effects += step * after / (before - after)
                response, residual = self._linearised(effects, given)
            if size < _TOLERANCE:
                break
        if not size < _LARGEST_LAST_STEP:
            raise InputError("data.fit_unsettled")
        deviations = zip(self._components, np.sqrt(components.variances).tolist(), strict=True)
        covariance = self._to_levels @ posterior.solve(self._to_levels.T)
        return effects, dict(deviations), dispersion, covariance

    def _flat_start(self, given: Floats | None) -> Floats:
        effects = np.zeros(len(self._component_of))
        lean, overweight, obese = self._observed.shares @ self._observed.respondents + 0.5
        # The first effect is the common level.
        effects[0] = np.log((overweight + obese) / lean if given is None else obese / overweight)
        return effects

    def _linearised(self, effects: Floats, given: Floats | None) -> tuple[sparse.csr_array, Floats]:
        """The rows' response to the spline coefficients, and their residuals, both whitened.

        `given` is the fitted share of at least overweight.
        """
        probability = np.clip(expit(self._logits(effects)), 1e-6, 1 - 1e-6)
        excess, obese = 1 - self._observed.shares[0], self._observed.shares[2]
        slope = probability * (1 - probability)
        if given is None:
            residual = excess - self._mix @ probability
        else:
            residual = obese - excess * (self._mix @ (given * probability)) / (self._mix @ given)
            slope = slope * np.maximum(given, 1e-6)
        weighted = sparse.csr_array(self._mix * slope)
        joint = (weighted / np.maximum(self.respondents, 1e-12)) @ self._mix.T
        independent = sparse.diags_array(joint.diagonal())
        covariance = (1 - _INDEPENDENT_ERROR) * joint + _INDEPENDENT_ERROR * independent
        whitening = _whitening(sparse.csr_array(DESIGN_EFFECT * covariance), self._order)
        return whitening @ (weighted @ self._to_cells), whitening @ residual


def _dispersion(residual: Floats, determined: float) -> float:
    """Pearson's estimate from whitened residuals. Rows are never taken as better than their n."""
    freedom = max(len(residual) - determined, 0) + _DISPERSION_PRIOR_ROWS
    return max(1.0, float(residual @ residual + _DISPERSION_PRIOR_ROWS) / freedom)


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


def _raked_respondents(observed: Observations, people: Floats) -> Floats:
    """Rake the population's mix until it gives every row its own number of respondents."""
    covers, respondents = observed.covers, people
    overlaps = np.maximum(covers.sum(axis=0), 1)
    for _ in range(200):
        shortfall = observed.respondents / (covers @ respondents)
        respondents = respondents * (shortfall @ covers / overlaps)
        if np.abs(shortfall - 1).max() < 1e-9:
            break
    return respondents
