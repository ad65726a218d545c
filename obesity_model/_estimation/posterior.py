"""The Gaussian posterior of effects that are either shared or local to one block of areas.

Blocks are eliminated one at a time, so that the work grows in step with the number of areas.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtrtri

from obesity_model._vocabulary import Floats, Integers


@dataclass(frozen=True)
class Block:
    """One block's evidence on the shared effects, followed by its own."""

    local: Integers
    information: Floats
    score: Floats


class Posterior:
    def __init__(self, shared: Integers, blocks: list[Block], prior_variance: Floats) -> None:
        count = len(shared)
        information = np.diag(1 / prior_variance[shared])
        score = np.zeros(count)
        self._shared = shared
        self._blocks = []
        self.mean = np.zeros_like(prior_variance)
        for block in blocks:
            own = block.information[count:, count:] + np.diag(1 / prior_variance[block.local])
            root = _covariance_root(own)
            coupling = root.T @ block.information[count:, :count]
            own_score = root.T @ block.score[count:]
            information += block.information[:count, :count] - coupling.T @ coupling
            score += block.score[:count] - coupling.T @ own_score
            self.mean[block.local] = root @ own_score
            self._blocks.append((block.local, root, root @ coupling))
        self._root = _covariance_root(information)
        self.mean[shared] = self._root @ (self._root.T @ score)
        for local, _, response in self._blocks:
            self.mean[local] -= response @ self.mean[shared]

    def variances(self) -> Floats:
        variances = np.empty_like(self.mean)
        variances[self._shared] = (self._root**2).sum(axis=1)
        for local, root, response in self._blocks:
            variances[local] = (root**2).sum(axis=1) + ((response @ self._root) ** 2).sum(axis=1)
        return variances

    def deviations(self, noise: Floats) -> Floats:
        """Draws around the mean, from standard normal noise by effect and draw."""
        deviations = np.empty_like(noise)
        shared = deviations[self._shared] = self._root @ noise[self._shared]
        for local, root, response in self._blocks:
            deviations[local] = root @ noise[local] - response @ shared
        return deviations


def _covariance_root(information: Floats) -> Floats:
    """R such that R @ R.T is the inverse of `information`."""
    if not information.size:
        return information
    inverse, _ = dtrtri(np.linalg.cholesky(information), lower=1)
    return np.asarray(inverse.T)
