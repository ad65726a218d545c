"""Split the survey rows and the effects into blocks of areas that can be solved one at a time."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from obesity_model._estimation.design import Design
from obesity_model._estimation.posterior import Block, Posterior
from obesity_model._messages import InputError
from obesity_model._vocabulary import Floats

_LARGEST_SMALL_REGION = 12
_LARGEST_BLOCK = 2500
_MOST_STRADDLING = 400
_ROWS_AT_ONCE = 1000


class Partition:
    """A block is a small region or a single area, with the rows and effects that lie inside it."""

    def __init__(self, design: Design, areas: list[str]) -> None:
        """`areas` has the area of each row."""
        tree = design.grid.tree
        heads = set(areas) | set(tree.leaves)
        heads |= {
            name for name in tree.regions if len(tree.children[name]) <= _LARGEST_SMALL_REGION
        }
        if tree.children[tree.root] and areas.count(tree.root) <= _MOST_STRADDLING:
            heads.discard(tree.root)
        head_of = {
            area: next((above for above in reversed(tree.lineage(area)) if above in heads), "")
            for area in tree.names
        }
        of_row = np.array([head_of[area] for area in areas])
        of_effect = np.array(["" if area == tree.root else head_of[area] for area in design.owners])
        self.straddles = of_row == ""
        """For each row, whether it covers several blocks."""
        self._shared = np.flatnonzero(of_effect == "")
        self._blocks = [
            (np.flatnonzero(of_row == head), np.flatnonzero(of_effect == head))
            for head in sorted(set(head_of.values()) - {""})
        ]
        width = len(self._shared) + max(len(local) for _, local in self._blocks)
        if width > _LARGEST_BLOCK:
            raise InputError("data.too_entangled")
        # A row meets one block's effects only, so all blocks can use the same columns.
        column = np.empty(len(of_effect), dtype=design.matrix.indices.dtype)
        for _, local in self._blocks:
            column[np.r_[self._shared, local]] = np.arange(len(self._shared) + len(local))
        matrix = self._matrix = design.matrix
        self._packed = sparse.csr_array(
            (matrix.data, column[matrix.indices], matrix.indptr), shape=(matrix.shape[0], width)
        )

    def posterior(self, response: sparse.csr_array, prior_variance: Floats) -> Posterior:
        """From the response to the spline coefficients of rows with independent errors of one."""
        straddling = response[np.flatnonzero(self.straddles)] @ self._matrix
        return Posterior(self._shared, self._evidence(response), straddling, prior_variance)

    def _evidence(self, response: sparse.csr_array) -> Iterator[Block]:
        for rows, local in self._blocks:
            width = len(self._shared) + len(local)
            information = np.zeros((width, width))
            for start in range(0, len(rows), _ROWS_AT_ONCE):
                some = response[rows[start : start + _ROWS_AT_ONCE]] @ self._packed
                jacobian = some.toarray()[:, :width]
                information += jacobian.T @ jacobian
            yield Block(local, information)
