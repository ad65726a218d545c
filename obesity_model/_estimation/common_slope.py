"""The yearly change in log-odds that a whole population can expect after its last survey.

A slope measured between a few waves is partly chance, and slopes do not last. So the common level
y of each regression is taken to follow

    y[t + 1] = y[t] + b[t] + a lasting shift,
    b[t + 1] = m + r (b[t] - m) + a change of slope,

where the slope b is stationary around the prior m. A wave sees y with a shock of its own and with
sampling error. All of this is normal, so conditioning on the waves is linear algebra. The prior
has heavy tails, as a mixture of two widths, so clear evidence of an unusual trend overrules it.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.special import softmax

from obesity_model._datasets.assumptions import assumed
from obesity_model._vocabulary import Floats

SLOPE_AUTOCORRELATION = math.sqrt(1 - (assumed("slope_walk") / assumed("common_slope_error")) ** 2)
"""From one year to the next: the r that keeps the slope's variance at that of its prior."""
CORRELATION = np.eye(2) + assumed("slope_correlation") * (1 - np.eye(2))
"""Between the two regressions, of every change."""
_UNUSUAL_WIDTH = 3


@dataclass(frozen=True)
class CommonSlope:
    """The posterior of the two regressions' mean slopes over the coming years, in log-odds."""

    mean: Floats
    """By regression."""
    covariance: Floats
    """Between the regressions."""
    gain: Floats
    """The response of `mean` to the waves' levels, which run over regression and then wave."""
    sampling_covariance: Floats
    """The part of `covariance` that comes from the levels' sampling error."""

    def draws(self, level_errors: Floats, noise: Floats) -> Floats:
        """By regression and draw. A draw whose last survey is high also has a steeper slope.

        `level_errors` are the drawn levels less the fitted ones, by regression, wave and draw.
        `noise` is standard normal, by regression and draw.
        """
        sampled = self.gain @ level_errors.reshape(-1, level_errors.shape[-1])
        rest = np.linalg.cholesky(self.covariance - self.sampling_covariance) @ noise
        return np.asarray(self.mean[:, None] + sampled + rest)


def common_slope(waves: tuple[int, ...], levels: Floats, covariances: Floats) -> CommonSlope:
    """From the fitted common `levels` by regression and wave, and each regression's covariance."""
    years = np.arange(waves[0], waves[-1] + int(assumed("slope_horizon")))
    # The evidence is each earlier wave's change to the last, which sums the slopes between them.
    between = ((years >= np.array(waves[:-1])[:, None]) & (years < waves[-1])).astype(float)
    ahead = (years >= waves[-1]) / assumed("slope_horizon")
    to_changes = np.column_stack([-np.eye(len(between)), np.ones(len(between))])
    both_changes = block_diag(to_changes, to_changes)

    deviation, prior = assumed("common_slope_error"), assumed("common_slope")
    slopes = deviation**2 * SLOPE_AUTOCORRELATION ** np.abs(years[:, None] - years)
    sampling = both_changes @ block_diag(*covariances) @ both_changes.T
    errors = sampling + np.kron(
        CORRELATION,
        assumed("level_walk") ** 2 * between @ between.T
        + assumed("wave_shock") ** 2 * to_changes @ to_changes.T,
    )
    surprise = both_changes @ levels.ravel() - prior * np.tile(between.sum(axis=1), 2)

    unusual = assumed("unusual_slope_probability")
    gains, variances, log_weights = [], [], []
    for width, probability in ((1, 1 - unusual), (_UNUSUAL_WIDTH, unusual)):
        scaled = width**2 * CORRELATION
        evidence = np.kron(scaled, between @ slopes @ between.T) + errors
        shared = np.kron(scaled, (between @ slopes @ ahead)[None])
        gains.append(np.linalg.solve(evidence, shared.T).T)
        variances.append(scaled * (ahead @ slopes @ ahead) - gains[-1] @ shared.T)
        misfit = surprise @ np.linalg.solve(evidence, surprise) + np.linalg.slogdet(evidence)[1]
        log_weights.append(np.log(probability) - misfit / 2)

    # The mixture is replaced by the normal with its mean and covariance.
    weights = softmax(log_weights)
    gain = np.tensordot(weights, gains, 1)
    apart = (np.array(gains) - gain) @ surprise
    covariance = np.tensordot(weights, variances, 1) + (apart.T * weights) @ apart
    return CommonSlope(
        prior + gain @ surprise, covariance, gain @ both_changes, gain @ sampling @ gain.T
    )
