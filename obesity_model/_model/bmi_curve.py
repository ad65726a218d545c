"""The log-normal curve of BMI that a cell's two shares fix, and what follows from it.

If `e` and `o` are the shares above BMI 25 and 30, the share above BMI `b` is

    S(b) = Phi(z - g ln(b / 25) / ln(30 / 25)),  where z = probit(e) and g = z - probit(o).

A `curve` holds probit(e) and probit(o) on its first axis.
"""

import functools
import math
import operator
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


class RiskOverCurve:
    """The risk r(b) = exp(log_risk (min(max(b, safest), cap) - safest)), averaged over curves.

    `log_risk` is per kg/m², and has a further first axis for the disease. By parts, the mean is
    1 plus the integral of r'(b) S(b) from `safest` to `cap`.
    """

    def __init__(self, curve: Floats, log_risk: Floats, safest: float, cap: float) -> None:
        self._curve, self._log_risk = curve, log_risk
        self._gap = np.maximum(curve[0] - curve[1], _FLATTEST)
        self._edges = edges = (safest, OVERWEIGHT, OBESITY, cap)
        self._parts = [
            self._integral(*span) for span in zip(edges, edges[1:], _NODES, strict=False)
        ]
        self._whole = np.maximum(self._parts[0] + self._parts[1] + self._parts[2], 1e-12)

    @property
    def excess(self) -> Floats:
        """The mean relative risk, less 1."""
        return np.asarray(self._log_risk * self._whole)

    def mean_risk(self) -> MeanRisk:
        """The integral's first two derivatives in a shift of BMI give `slope` and `bend`."""
        log_risk, whole, (safest, *_, cap) = self._log_risk, self._whole, self._edges
        above = [cumulative(self._z_at(bmi)) for bmi in self._edges]
        heights = [
            density(self._z_at(bmi)) * self._gap / (_LOG_SPAN * bmi) for bmi in (safest, cap)
        ]
        slope = np.maximum(log_risk + (above[0] - self._risk(cap) * above[3]) / whole, 0)
        second = log_risk * slope + (heights[0] - self._risk(cap) * heights[1]) / whole
        # Within these limits, a larger fall never removes less.
        bend = np.clip((slope * slope - second) / 2, 0, slope / (-2 * FALL_LIMITS[0]))
        means = [
            self._category_mean(0, 1 - above[1], above[1]),
            self._category_mean(1, above[1] - above[2], above[2]),
            self._category_mean(2, above[2], 0.0),
        ]
        return MeanRisk(self.excess, means[1] - means[0], means[2] - means[1], slope, bend)

    def _category_mean(self, category: int, share: Floats, higher: Floats | float) -> Floats:
        """Its part of the integral also counts the people in `higher` categories."""
        low, high = (self._risk(bmi) for bmi in self._edges[category : category + 2])
        inside = self._log_risk * self._parts[category] - (high - low) * higher
        mean = low + inside / np.maximum(share, 1e-9)
        return np.asarray(
            np.minimum(np.maximum(mean, np.minimum(low, high)), np.maximum(low, high))
        )

    def _z_at(self, bmi: float) -> Floats:
        return np.asarray(self._curve[0] - self._gap * (math.log(bmi / OVERWEIGHT) / _LOG_SPAN))

    def _risk(self, bmi: float) -> Floats:
        return np.asarray(np.exp(self._log_risk * (bmi - self._edges[0])))

    def _integral(self, low: float, high: float, rule: tuple[Floats, Floats]) -> Floats:
        (nodes, weights), half = rule, (high - low) / 2
        points = zip((low + half * (nodes + 1)).tolist(), (half * weights).tolist(), strict=True)
        terms = (weight * self._risk(bmi) * cumulative(self._z_at(bmi)) for bmi, weight in points)
        return np.asarray(functools.reduce(operator.iadd, terms))
