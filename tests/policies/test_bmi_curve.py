"""The fast arithmetic of the BMI curve, against SciPy and against plain sums."""

import numpy as np
import pytest
from scipy.stats import lognorm, norm

from obesity_model._model.bmi_curve import FALL_LIMITS, RiskOverCurve, crossing, cut_off_moves
from obesity_model._model.doses import weight_reached
from obesity_model._model.normal import cumulative, mass_below, probit

SHARES = [(0.3, 0.07), (0.6, 0.2), (0.8, 0.45)]


def curve_of(excess, obese):
    return probit(np.array([[excess], [obese]], np.float32))


def bmi_of(excess, obese):
    sigma = np.log(30 / 25) / (norm.ppf(excess) - norm.ppf(obese))
    return lognorm(sigma, scale=25 * np.exp(sigma * norm.ppf(excess)))


def test_the_normal_distribution_agrees_with_scipy():
    z = np.linspace(-4.5, 4.5, 181)
    assert cumulative(z) == pytest.approx(norm.cdf(z), abs=1e-7)
    assert probit(norm.cdf(z)) == pytest.approx(z, abs=5e-4)
    for width in (1e-7, 0.02, 0.34, 0.36, 3, -0.2, -2):
        mass = mass_below(z[30:-30].astype(np.float32), np.full(121, width, np.float32))
        exact = norm.cdf(z[30:-30]) - norm.cdf(z[30:-30] - width)
        assert mass == pytest.approx(exact, rel=5e-4, abs=2e-7 * min(abs(width), 1))


@pytest.mark.parametrize("shares", SHARES)
@pytest.mark.parametrize("fall", [-3, 0.001, 0.1, 2, 10])
def test_those_who_cross_a_cut_off_were_within_the_fall_of_it(shares, fall):
    bmi, moves = bmi_of(*shares), cut_off_moves(np.array([fall], np.float32), np.array(True))
    expected = [bmi.cdf(cut_off + fall) - bmi.cdf(cut_off) for cut_off in (25, 30)]
    assert crossing(curve_of(*shares), moves)[:, 0] == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize("shares", SHARES)
@pytest.mark.parametrize("per_five", [0.89, 1.1, 1.5, 3.5])
def test_mean_risk_agrees_with_a_plain_sum(shares, per_five):
    z = np.linspace(-7, 7, 20_001)
    bmi, weights = bmi_of(*shares).isf(norm.sf(z)), norm.pdf(z) / norm.pdf(z).sum()

    def risks(fall=0):
        return per_five ** ((np.clip(bmi - fall, 22.5, 50) - 22.5) / 5)

    log_risk = np.full((1, 1), np.log(per_five) / 5, np.float32)
    risk = RiskOverCurve(curve_of(*shares), log_risk, 22.5, 50.0).mean_risk()
    inside = [np.digitize(bmi, [25, 30]) == category for category in range(3)]
    steps = np.diff([np.average(risks()[mask], weights=weights[mask]) for mask in inside])
    assert risk.excess.item() == pytest.approx(risks() @ weights - 1, rel=3e-3)
    assert np.ravel([risk.overweight_step, risk.obesity_step]) == pytest.approx(steps, rel=5e-3)
    for fall in (-2, 0.1, 1, 3, 10):
        removed = risk.excess * risk.removed(np.array([fall], np.float32))
        assert removed.item() == pytest.approx((risks() - risks(fall)) @ weights, rel=0.012)
    every_fall = np.linspace(*FALL_LIMITS, 100, dtype=np.float32)
    assert (np.diff(risk.removed(every_fall)) >= 0).all()


def test_half_of_a_change_in_weight_comes_in_a_year_and_nearly_all_in_three():
    assert weight_reached(np.array([-1.0, 0, 1, 3, 20])) == pytest.approx([0, 0, 0.5, 0.95, 1])
