import numpy as np
import pytest
from scipy import sparse

from obesity_model._estimation.posterior import Block, Posterior


@pytest.mark.parametrize("straddling", [0, 3])
def test_eliminating_blocks_equals_one_dense_solve(straddling):
    random = np.random.default_rng(0)
    shared, prior = np.array([0, 4]), random.uniform(0.5, 2, 7)
    wide = random.normal(size=(straddling, 7))
    information, blocks = np.diag(1 / prior) + wide.T @ wide, []
    together = np.zeros((7, 7), dtype=bool)
    for local in (np.array([1, 2, 3]), np.array([5, 6])):
        both = np.r_[shared, local]
        rows = random.normal(size=(9, len(both)))
        blocks.append(Block(local, rows.T @ rows))
        information[np.ix_(both, both)] += rows.T @ rows
        together[np.ix_(both, both)] = True
    posterior = Posterior(shared, blocks, sparse.csr_array(wide), prior)
    covariance, root = np.linalg.inv(information), posterior.deviations(np.eye(7))
    variances, squares = posterior.variances_and_squares(np.eye(7))
    np.testing.assert_allclose(posterior.solve(np.eye(7)), covariance)
    np.testing.assert_allclose(variances, np.diag(covariance))
    np.testing.assert_allclose(squares, together * covariance**2)
    np.testing.assert_allclose(root @ root.T, covariance, atol=1e-12)
