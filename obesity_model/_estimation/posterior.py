"""The Gaussian posterior of effects that are either shared or local to one block of areas.

Blocks are eliminated one at a time, so that the work grows in step with the number of areas.
The few rows that straddle blocks then enter as a low-rank update.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dtrtri

from obesity_model._vocabulary import Floats, Integers


@dataclass(frozen=True)
class Block:
    """What the rows of one block of areas say of the effects."""

    local: Integers
    """The positions of the effects that only this block has."""
    information: Floats
    """On the shared effects, followed by the local ones."""


class Posterior:
    """The covariance C = (J'J + diag(1 / v))^-1, never formed whole.

    J is the whitened rows' response to the effects, and v their prior variance. Blocks leave by
    Schur complements, and the straddling rows enter by Woodbury's identity.
    """

    def __init__(
        self,
        shared: Integers,
        blocks: Iterable[Block],
        straddling: sparse.csr_array,
        prior_variance: Floats,
    ) -> None:
        """`straddling` is the response to each effect of rows with independent errors of one."""
        count = len(shared)
        information = np.diag(1 / prior_variance[shared])
        self._shared, self._straddling = shared, straddling
        self._blocks = []
        for block in blocks:
            precision = block.information[count:, count:] + np.diag(1 / prior_variance[block.local])
            root = _covariance_root(precision)
            coupling = root.T @ block.information[count:, :count]
            information += block.information[:count, :count]
            information -= coupling.T @ coupling
            self._blocks.append((block.local, root, root @ coupling))
        self._root = _covariance_root(information)
        response = self._solve_blocks(straddling.T.toarray())
        self._row_root = np.linalg.cholesky(np.eye(response.shape[1]) + straddling @ response)
        self._gain = response @ np.linalg.inv(self._row_root).T

    def solve(self, vectors: Floats) -> Floats:
        """The covariance times `vectors`."""
        return self._solve_blocks(vectors) - self._gain @ (self._gain.T @ vectors)

    def variances_and_squares(self, weights: Floats) -> tuple[Floats, Floats]:
        """The variances, and weighted sums of the squared covariances: `W.T @ C**2 @ W`.

        The sums leave out the slight covariance between one block's effects and another's.
        """
        variances = np.empty(len(weights))
        shared_gain, shared_weights = self._gain[self._shared], weights[self._shared]
        shared = self._root @ self._root.T
        common = shared - shared_gain @ shared_gain.T
        variances[self._shared] = common.diagonal()
        sums = shared_weights.T @ common**2 @ shared_weights
        for local, root, response in self._blocks:
            across = response @ shared
            within = root @ root.T + across @ response.T
            if self._gain.size:
                across += self._gain[local] @ shared_gain.T
                within -= self._gain[local] @ self._gain[local].T
            variances[local] = within.diagonal()
            mixed = weights[local].T @ (across**2 @ shared_weights)
            sums += weights[local].T @ within**2 @ weights[local] + mixed + mixed.T
        return variances, sums

    def deviations(self, noise: Floats) -> Floats:
        """Draws around the mean, from standard normal noise by effect and draw."""
        deviations = np.empty_like(noise)
        shared = deviations[self._shared] = self._root @ noise[self._shared]
        for local, root, response in self._blocks:
            deviations[local] = root @ noise[local] - response @ shared
        if self._gain.size:
            # The square-root form of the update, which needs no further noise.
            damping = self._row_root + np.eye(len(self._row_root))
            deviations -= self._gain @ np.linalg.solve(damping, self._straddling @ deviations)
        return deviations

    def _solve_blocks(self, vectors: Floats) -> Floats:
        reduced = vectors[self._shared]
        for local, _, response in self._blocks:
            reduced -= response.T @ vectors[local]
        solved = np.empty_like(vectors)
        shared = solved[self._shared] = self._root @ (self._root.T @ reduced)
        for local, root, response in self._blocks:
            solved[local] = root @ (root.T @ vectors[local]) - response @ shared
        return solved


def _covariance_root(information: Floats) -> Floats:
    """R such that R @ R.T is the inverse of `information`."""
    if not information.size:
        return information
    inverse, _ = dtrtri(np.linalg.cholesky(information).T, overwrite_c=1)
    return np.asarray(inverse)
