"""The log-normal curve of BMI that a cell's two shares fix, and what follows from it.

If `e` and `o` are the shares above BMI 25 and 30, the share above BMI `b` is

    S(b) = Phi(z - g ln(b / 25) / ln(30 / 25)),  where z = probit(e) and g = z - probit(o).

A `curve` holds probit(e) and probit(o) on its first axis.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from obesity_model._model.life_table import probability
from obesity_model._model.normal import cumulative, density, mass_below
from obesity_model._vocabulary import Floats

OVERWEIGHT, OBESITY = 25.0, 30.0
BMI_PER_Z_SCORE = OBESITY - OVERWEIGHT
"""Children's cut-offs are one z-score apart, and adults' this many kg/m²."""
FALL_LIMITS = (-8.0, 15.0)
"""However many policies add up, BMI falls by no less and no more than this."""
_LOG_SPAN = math.log(OBESITY / OVERWEIGHT)
_FLATTEST = 0.2
# Gauss-Legendre nodes and weights: under BMI 25, from 25 to 30, and above.
_NODES = tuple(np.polynomial.legendre.leggauss(count) for count in (2, 2, 5))


def cut_off_moves(fall: Floats, is_adult: NDArray[np.bool_]) -> Floats:
    """How far a fall in kg/m² moves the curve at each cut-off, in distances between the two.

    A child's fall is in z-scores, written as `BMI_PER_Z_SCORE` each, and moves both alike.
    """
    moves = np.empty((2, *fall.shape), fall.dtype)
    for move, cut_off in zip(moves, (OVERWEIGHT, OBESITY), strict=True):
        # ln(1 + fall / cut_off), by a series that is exact to 1e-6 within `FALL_LIMITS` and is
        # several times faster than `log1p`.
        half = fall / (fall + 2 * cut_off)
        square = half * half
        series = 1 + square * (1 / 3 + square * (1 / 5 + square / 7))
        np.multiply(half * (2 / _LOG_SPAN), series, out=move)
    np.copyto(moves, fall / BMI_PER_Z_SCORE, where=~is_adult)
    return moves


def crossing(curve: Floats, moves: Floats) -> Floats:
    """The share of a cell that comes down past each cut-off. It has the sign of the move."""
    return mass_below(curve, moves * np.maximum(curve[0] - curve[1], 0))


def after_crossing(stocks: Floats, crossed: Floats) -> Floats:
    """The three categories once `crossed` people, or shares, have come down past each cut-off."""
    # The limits bind only by rounding, or where a category is all but empty.
    left_excess = np.clip(crossed[0], -stocks[0], stocks[1] + stocks[2])
    left_obesity = np.clip(crossed[1], left_excess - stocks[1], stocks[2])
    overweight = np.maximum(stocks[1] + (left_obesity - left_excess), 0)
    return np.stack([stocks[0] + left_excess, overweight, stocks[2] - left_obesity])


class MeanRisk(NamedTuple):
    """A cell's mean relative risk, and how it answers to levers and shifts."""

    excess: Floats
    """The mean relative risk, less 1."""
    overweight_step: Floats
    """The mean risk of people with overweight, less that of people without excess weight."""
    obesity_step: Floats
    """The mean risk of people with obesity, less that of people with overweight."""
    slope: Floats
    bend: Floats
    """A fall of `d` kg/m² multiplies `excess` by exp(-slope d - bend d²)."""

    def moved(self, crossed: Floats) -> Floats:
        """The fall in mean risk when these shares move down a category, at its mean risk."""
        return np.asarray(crossed[0] * self.overweight_step + crossed[1] * self.obesity_step)

    def removed(self, fall: Floats) -> Floats:
        """The part of the excess risk that goes when everyone's BMI falls by this much."""
        return probability(fall * (self.slope + self.bend * fall))


def mean_risk(curve: Floats, log_risk: Floats, safest: float, cap: float) -> MeanRisk:
    """The mean of r(b) = exp(log_risk (min(max(b, safest), cap) - safest)) over each curve.

    `log_risk` is per kg/m², and has a further first axis for the disease. By parts, the mean is
    1 plus the integral of r'(b) S(b) from `safest` to `cap`. Its first two derivatives in a
    shift of BMI have closed forms, which give `slope` and `bend`.
    """
    gap = np.maximum(curve[0] - curve[1], _FLATTEST)

    def z_at(bmi: float) -> Floats:
        return np.asarray(curve[0] - gap * (math.log(bmi / OVERWEIGHT) / _LOG_SPAN))

    def risk(bmi: float) -> Floats:
        return np.asarray(np.exp(log_risk * (bmi - safest)))

    def integral(low: float, high: float, rule: tuple[Floats, Floats]) -> Floats:
        (nodes, weights), half = rule, (high - low) / 2
        points = zip((low + half * (nodes + 1)).tolist(), (half * weights).tolist(), strict=True)
        return np.asarray(sum(weight * risk(bmi) * cumulative(z_at(bmi)) for bmi, weight in points))

    edges = (safest, OVERWEIGHT, OBESITY, cap)
    parts = [integral(*span) for span in zip(edges, edges[1:], _NODES, strict=False)]
    above = [cumulative(z_at(bmi)) for bmi in edges]
    heights = [density(z_at(bmi)) * gap / (_LOG_SPAN * bmi) for bmi in (safest, cap)]
    whole = np.maximum(parts[0] + parts[1] + parts[2], 1e-12)
    slope = np.maximum(log_risk + (above[0] - risk(cap) * above[3]) / whole, 0)
    second = log_risk * slope + (heights[0] - risk(cap) * heights[1]) / whole
    # Within these limits, a larger fall never removes less.
    bend = np.clip((slope * slope - second) / 2, 0, slope / (-2 * FALL_LIMITS[0]))

    def mean_between(low: Floats, high: Floats, part: int) -> Floats:
        """Each step of risk inside a category, times the share of the category that is past it."""
        upper = above[part + 1] if part < 2 else np.zeros_like(gap)
        share = np.maximum((above[part] if part else 1) - upper, 1e-9)
        mean = low + (log_risk * parts[part] - (high - low) * upper) / share
        return np.asarray(np.clip(mean, np.minimum(low, high), np.maximum(low, high)))

    means = [mean_between(risk(edges[part]), risk(edges[part + 1]), part) for part in range(3)]
    return MeanRisk(log_risk * whole, means[1] - means[0], means[2] - means[1], slope, bend)
