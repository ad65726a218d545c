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

from obesity_model._datasets.demography import Demography
from obesity_model._datasets.observations import Observations
from obesity_model._estimation.design import Design
from obesity_model._estimation.posterior import Block, Posterior
from obesity_model._messages import InputError
from obesity_model._vocabulary import Floats, Integers

DESIGN_EFFECT = 1.5
"""Assumed: clustering makes sampling variances this much larger than a simple random sample's."""

# Overlapping rows never add up exactly, so a little of each one's error is its own.
_OWN_ERROR = 0.05
_LARGEST_STEP = 2.0
_TOLERANCE = 1e-4
_MOST_STEPS = 40
_SPREAD_UPDATES = 3
_LARGEST_SMALL_REGION = 12
_LARGEST_BLOCK = 2500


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
    def __init__(
        self,
        design: Design,
        observed: Observations,
        demography: Demography,
        design_effect: float = DESIGN_EFFECT,
    ) -> None:
        self._design, self._observed, self._design_effect = design, observed, design_effect
        self.respondents = _spread_respondents(observed, demography, len(design.waves))
        """Each wave's respondents, spread over the cells."""
        weighted = observed.covers * self.respondents
        self._mix = sparse.csr_array(weighted / weighted.sum(axis=1)[:, None])
        by_age = sparse.kron(sparse.eye_array(len(design.waves)), design.age_basis)
        units = sparse.eye_array(demography.people[0].size)
        self._to_cells = sparse.kron(by_age, units, format="csr")
        self._to_cells.eliminate_zeros()
        self._shared, self._blocks = _partition(design, observed)
        names = [term.spread for term in design.terms]
        self._spread_names = list(dict.fromkeys(names))
        self._spread_of = np.array([self._spread_names.index(n) for n in names])[design.term_of]

    def fit(self) -> Fit:
        excess, excess_spreads = self._fit_one(None)
        obese, obese_spreads = self._fit_one(expit(self._logits(excess)))
        return Fit(np.stack([excess, obese]), (excess_spreads, obese_spreads))

    def draws(self, fit: Fit, noise: Floats) -> Floats:
        """Effects by regression, effect and draw, from the Laplace approximation."""
        drawn = []
        for index, given in enumerate([None, expit(self._logits(fit.effects[0]))]):
            spreads = np.array([fit.spreads[index][name] for name in self._spread_names])
            evidence = self._evidence(fit.effects[index], given)
            posterior = Posterior(self._shared, evidence, spreads[self._spread_of] ** 2)
            drawn.append(fit.effects[index][:, None] + posterior.deviations(noise[index]))
        return np.stack(drawn)

    def shares(self, fit: Fit) -> Floats:
        """The fitted shares by category and cell."""
        excess, obese = (expit(self._logits(effects)) for effects in fit.effects)
        return np.stack([1 - excess, excess * (1 - obese), excess * obese])

    def _logits(self, effects: Floats) -> Floats:
        return np.asarray(self._to_cells @ (self._design.matrix @ effects))

    def _fit_one(self, given: Floats | None) -> tuple[Floats, dict[str, float]]:
        """Fisher scoring, with the spreads moved towards their marginal-likelihood optimum."""
        priors = {term.spread: term.prior for term in self._design.terms}
        prior = np.array([priors[name] for name in self._spread_names]) ** 2
        variance, effects = prior, np.zeros(len(self._spread_of))
        for _ in range(_MOST_STEPS):
            evidence = self._evidence(effects, given)
            for _ in range(_SPREAD_UPDATES):
                each = variance[self._spread_of]
                posterior = Posterior(self._shared, evidence, each)
                determined = np.bincount(self._spread_of, 1 - posterior.variances() / each)
                squares = np.bincount(self._spread_of, posterior.mean**2)
                variance = (squares + prior) / (determined + 1)
            step = posterior.mean - effects
            size = np.abs(self._logits(step)).max()
            effects = effects + step * _LARGEST_STEP / max(size, _LARGEST_STEP)
            if size < _TOLERANCE:
                break
        return effects, dict(zip(self._spread_names, np.sqrt(variance).tolist(), strict=True))

    def _evidence(self, effects: Floats, given: Floats | None) -> list[Block]:
        """The linearised likelihood; `given` is the fitted share of at least overweight."""
        chance = np.clip(expit(self._logits(effects)), 1e-6, 1 - 1e-6)
        excess, obese = 1 - self._observed.shares[0], self._observed.shares[2]
        slope = chance * (1 - chance)
        if given is None:
            residual = excess - self._mix @ chance
        else:
            residual = obese - excess * (self._mix @ (given * chance)) / (self._mix @ given)
            slope = slope * np.maximum(given, 1e-6)
        weighted = sparse.csr_array(self._mix * slope)
        jacobian = weighted @ self._to_cells @ self._design.matrix
        working = residual + jacobian @ effects
        joint = (weighted / np.maximum(self.respondents, 1e-12)) @ self._mix.T
        covariance = sparse.csr_array(
            self._design_effect
            * ((1 - _OWN_ERROR) * joint + _OWN_ERROR * sparse.diags_array(joint.diagonal()))
        )
        blocks = []
        for rows, local in self._blocks:
            own = jacobian[rows][:, np.r_[self._shared, local]].toarray()
            weighed = splu(covariance[rows][:, rows].tocsc()).solve(own) if rows.size else own
            blocks.append(Block(local, own.T @ weighed, weighed.T @ working[rows]))
        return blocks


def _spread_respondents(observed: Observations, demography: Demography, waves: int) -> Floats:
    """Rake the population's mix until it gives every row its own number of respondents."""
    covers = observed.covers
    overlaps = np.maximum(covers.sum(axis=0), 1)
    respondents = np.tile(demography.people.ravel(), waves)
    for _ in range(200):
        respondents = respondents * (
            covers.T @ (observed.respondents / (covers @ respondents)) / overlaps
        )
    return respondents


def _partition(
    design: Design, observed: Observations
) -> tuple[Integers, list[tuple[Integers, Integers]]]:
    """The shared effects, and the rows and effects of each block of areas that no row straddles."""
    tree = design.grid.tree
    heads = set(observed.areas) | set(tree.leaves)
    heads |= {area for area in tree.regions if len(tree.children[area]) <= _LARGEST_SMALL_REGION}
    head_of = {
        area: next((above for above in reversed(tree.lineage(area)) if above in heads), "")
        for area in tree.names
    }
    of_row = np.array([head_of[area] for area in observed.areas])
    of_effect = np.array(["" if area == tree.root else head_of[area] for area in design.owners])
    shared = np.flatnonzero(of_effect == "")
    blocks: list[tuple[Integers, Integers]] = [
        (np.flatnonzero(of_row == head), np.flatnonzero(of_effect == head))
        for head in sorted(set(head_of.values()) - {""})
    ]
    if len(shared) + max(len(local) for _, local in blocks) > _LARGEST_BLOCK:
        raise InputError("data.too_entangled")
    return shared, blocks
