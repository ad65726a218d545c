from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from obesity_model._datasets.dataset import Dataset, tidy
from obesity_model._estimation import partition
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.direct import DirectEstimates
from obesity_model._estimation.regression import _whitening
from obesity_model._vocabulary import ADULTS, ALL, CATEGORIES


@pytest.fixture(scope="module")
def overlapping():
    """Three areas by age group, and rows for all of them that cut across those groups."""
    random = np.random.default_rng(0)
    keys = [*product("abc", (2000, 2005), range(20, 60, 10), [9])]
    keys += [("total", 2005, 25, 19), ("total", 2005, 35, 24), ("total", 2010, 20, 39)]
    rows = pd.DataFrame(keys, columns=["area", "year", "age_from", "age_to"])
    rows["age_to"] += rows["age_from"]
    rows[list(CATEGORIES)] = random.dirichlet([100, 60, 40], len(rows))
    areas = pd.DataFrame({"area": ["total", *"abc"], "parent": ["", *["total"] * 3]})
    return Dataset(
        areas=tidy("areas", areas.assign(name=areas["area"])),
        surveys=tidy("surveys", rows.assign(sex=ALL, ses=ALL, n=500, weight=500)),
    )


def test_rows_that_straddle_blocks_give_the_fit_of_a_single_block(overlapping, monkeypatch):
    blocks = Calibration(overlapping)
    monkeypatch.setattr(partition, "_MOST_STRADDLING", 0)
    single = Calibration(overlapping)
    assert [each.regression._partition.straddles.sum() for each in (blocks, single)] == [3, 0]
    np.testing.assert_allclose(blocks.fit.effects, single.fit.effects, atol=1e-3)


def test_whitened_rows_are_independent():
    random = np.random.default_rng(0)
    covers = sparse.random_array((30, 60), density=0.05, rng=random)
    covariance = sparse.csr_array(covers @ covers.T + sparse.eye_array(30))
    order = random.permutation(30)
    whitening = _whitening(covariance, order).toarray()
    np.testing.assert_allclose(whitening @ covariance @ whitening.T, np.eye(30), atol=1e-12)
    assert not np.triu(whitening[np.ix_(order, order)], 1).any()


def test_the_spreads_maximise_the_marginal_likelihood(overlapping):
    calibration = Calibration(overlapping)
    design, effects = calibration.design, calibration.fit.effects[0]
    response, residual = calibration.regression._linearised(effects, None)
    scale = calibration.fit.dispersions[0] ** -0.5
    jacobian = scale * (response @ design.matrix).toarray()
    working = scale * residual + jacobian @ effects
    guesses = {term.component: term.prior for term in design.terms}

    def log_likelihood(component_sds):
        each = np.array([component_sds[term.component] for term in design.terms])[design.term_of]
        covariance = np.eye(len(working)) + jacobian * each**2 @ jacobian.T
        misfit = working @ np.linalg.solve(covariance, working) + np.linalg.slogdet(covariance)[1]
        prior = sum(np.log(sd**2) + (guesses[name] / sd) ** 2 for name, sd in component_sds.items())
        return -(misfit + prior) / 2

    best = calibration.fit.standard_deviations[0]
    for name, factor in product(best, (0.95, 1.05)):
        assert log_likelihood(best | {name: best[name] * factor}) < log_likelihood(best), name


def test_departments_ses_gaps_scatter_no_more_than_sampling_allows(calibration):
    """Lower less higher SES in adult obesity, over the urban waves."""
    direct, grid, scores = DirectEstimates(calibration), calibration.grid, {}

    def misses(area, ses):
        cells = grid.cells_of(area, ALL, ses, ADULTS, "urban")
        for point in direct.points(area, ALL, ses, ADULTS, "urban"):
            people = calibration.people_at_waves[point.year].reshape(3, -1)[:, cells].sum(axis=1)
            share = people[2] / people.sum()
            yield point.year, (point.shares[2] - share, share * (1 - share) / point.effective_size)

    for area in grid.leaves:
        lower, higher = (dict(misses(area, ses)) for ses in ("lower", "higher"))
        if years := lower.keys() & higher.keys():
            gaps = np.array([lower[year][0] - higher[year][0] for year in years])
            weights = np.array([1 / (lower[year][1] + higher[year][1]) for year in years])
            scores[area] = gaps @ weights / np.sqrt(weights.sum())
    squares = pd.Series(scores) ** 2
    # The 95% point of a chi-squared with 27 degrees of freedom.
    assert len(squares) == 27
    assert squares.sum() < 40.1
