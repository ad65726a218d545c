import numpy as np

from obesity_model._estimation.posterior import Block, Posterior


def test_eliminating_blocks_equals_one_dense_solve():
    random = np.random.default_rng(0)
    shared, prior = np.array([0, 4]), random.uniform(0.5, 2, 7)
    information, score, blocks = np.diag(1 / prior), np.zeros(7), []
    for local in (np.array([1, 2, 3]), np.array([5, 6])):
        own = np.r_[shared, local]
        rows, values = random.normal(size=(9, len(own))), random.normal(size=9)
        blocks.append(Block(local, rows.T @ rows, rows.T @ values))
        information[np.ix_(own, own)] += rows.T @ rows
        score[own] += rows.T @ values
    posterior, covariance = Posterior(shared, blocks, prior), np.linalg.inv(information)
    root = posterior.deviations(np.eye(7))
    np.testing.assert_allclose(posterior.mean, covariance @ score)
    np.testing.assert_allclose(posterior.variances(), np.diag(covariance))
    np.testing.assert_allclose(root @ root.T, covariance, atol=1e-12)
