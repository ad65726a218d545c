"""The common slope's posterior, against populations simulated year by year from its model."""

import numpy as np
import pytest

from obesity_model._datasets.assumptions import assumed
from obesity_model._estimation.common_slope import common_slope

PRIOR = assumed("common_slope")


def posterior(waves, slope, error=0.01):
    levels = np.tile(slope * np.array(waves, dtype=float), (2, 1))
    return common_slope(waves, levels, np.tile(error**2 * np.eye(len(waves)), (2, 1, 1)))


def trust(waves, slope, error=0.01):
    """How far the forecast moves from the prior towards the slope that was seen."""
    return (posterior(waves, slope, error).mean[0] - PRIOR) / (slope - PRIOR)


def test_surveys_that_say_nothing_leave_the_prior():
    found = posterior((2000, 2005), 0.2, error=100)
    np.testing.assert_allclose(found.mean, PRIOR, atol=1e-5)
    assert np.sqrt(found.covariance[0, 0]) == pytest.approx(assumed("common_slope_error"), rel=0.2)


def test_longer_and_larger_surveys_are_trusted_more():
    close, distant, long = (trust((2000, last), 0.04) for last in (2001, 2005, 2012))
    assert 0 < close < distant < long < 1
    assert trust((2000, 2005), 0.04, error=0.1) < distant / 2


def test_recent_change_counts_more_than_earlier_change():
    errors = np.tile(1e-4 * np.eye(3), (2, 1, 1))
    early, late = (
        common_slope((2000, 2005, 2010), np.array([levels, levels]), errors).mean[0]
        for levels in ([0, 0.2, 0.2], [0, 0, 0.2])
    )
    assert late > early + 0.005


def test_clear_evidence_of_a_fall_overrules_the_prior_and_widens_the_doubt():
    waves = (2000, 2005)
    assert posterior(waves, -0.06).mean.max() < -0.03
    assert trust(waves, -0.06) > trust(waves, 0.01) + 0.15
    assert posterior(waves, -0.06).covariance[0, 0] > 2 * posterior(waves, 0.01).covariance[0, 0]


def test_draws_have_the_posterior_variance_and_follow_the_last_survey():
    found, random = posterior((2000, 2005), 0.03, error=0.05), np.random.default_rng(0)
    errors = 0.05 * random.standard_normal((2, 2, 100_000))
    draws = found.draws(errors, random.standard_normal((2, 100_000)))
    np.testing.assert_allclose(np.cov(draws), found.covariance, rtol=0.03)
    assert np.corrcoef(draws[0], errors[0, -1])[0, 1] > 0.1


@pytest.mark.parametrize("waves", [(0, 2), (0, 5, 11)])
@pytest.mark.slow
def test_intervals_cover_the_slopes_of_simulated_populations(waves):
    random, count, horizon = np.random.default_rng(1), 600, int(assumed("slope_horizon"))
    correlation, error = assumed("slope_correlation"), 0.015

    def pairs(deviation, *shape):
        covariance = [[1, correlation], [correlation, 1]]
        return deviation * random.multivariate_normal([0, 0], covariance, (*shape, count))

    deviation, walk = assumed("common_slope_error"), assumed("slope_walk")
    departures = [pairs(deviation)]
    for _ in range(waves[-1] + horizon - 1):
        departures.append(np.sqrt(1 - (walk / deviation) ** 2) * departures[-1] + pairs(walk))
    is_unusual = random.random((count, 1)) < assumed("unusual_slope_probability")
    slopes = PRIOR + np.array(departures) * np.where(is_unusual, 3, 1)
    steps = slopes + pairs(assumed("level_walk"), len(slopes))
    levels = np.array([steps[:wave].sum(axis=0) for wave in waves])
    levels += pairs(assumed("wave_shock"), len(waves)) + random.normal(0, error, levels.shape)

    covariances = np.tile(error**2 * np.eye(len(waves)), (2, 1, 1))
    found = [common_slope(waves, seen, covariances) for seen in levels.transpose(1, 2, 0)]
    misses = slopes[waves[-1] :].mean(axis=0) - [one.mean for one in found]
    scores = misses / np.sqrt([one.covariance.diagonal() for one in found])
    assert 0.87 < (np.abs(scores) < 1.645).mean() < 0.94
