"""The standard normal distribution, in arithmetic that NumPy runs fast in single precision.

The approximations are those of Abramowitz and Stegun, Handbook of Mathematical Functions.
"""

import math

import numpy as np

from obesity_model._vocabulary import Floats

_PEAK = 1 / math.sqrt(2 * math.pi)
_SMALLEST_SHARE = 1e-6
# Up to this width, the series in `mass_below` is right to about one part in 10,000.
_NARROW = 0.35


def density(z: Floats) -> Floats:
    """The height of the bell curve."""
    return np.asarray(_PEAK * np.exp(-0.5 * z * z))


def cumulative(z: Floats) -> Floats:
    """The probability of a value under `z`, to within 1e-7 (formula 26.2.17)."""
    t = 1 / (1 + 0.2316419 * np.abs(z))
    tail = _polynomial(t, (1.330274429, -1.821255978, 1.781477937, -0.356563782, 0.319381530, 0))
    tail *= density(z)
    return np.asarray(~np.signbit(z) - np.copysign(tail, z))


def probit(share: Floats) -> Floats:
    """The inverse of `cumulative`, to within 0.0005 (formula 26.2.23)."""
    t = np.minimum(share, 1 - share)
    np.log(np.maximum(t, _SMALLEST_SHARE, out=t), out=t)
    t *= -2
    np.sqrt(t, out=t)
    correction = _polynomial(t, (0.010328, 0.802853, 2.515517))
    correction /= _polynomial(t, (0.001308, 0.189269, 1.432788, 1))
    t -= correction
    return np.asarray(np.copysign(t, share - 0.5, out=t))


def _polynomial(x: Floats, coefficients: tuple[float, ...]) -> Floats:
    """Highest power first. Unlike `np.polyval`, it works in place and keeps the precision."""
    total = coefficients[0] * x
    for coefficient in coefficients[1:-1]:
        total += coefficient
        total *= x
    total += coefficients[-1]
    return total


def mass_below(z: Floats, width: Floats) -> Floats:
    """The probability between `z - width` and `z`, negative if `width` is.

    A series about the midpoint keeps the sign and the digits of a tiny mass, which the difference
    of two probabilities would lose.
    """
    square = width * -0.5
    square += z
    square *= square
    mass = np.exp(square * -0.5)
    square -= 1
    square *= width
    square *= width
    square *= _PEAK / 24
    square += _PEAK
    mass *= square
    mass *= width
    if max(width.max(initial=0), -width.min(initial=0)) > _NARROW:
        wide = np.abs(width) > _NARROW
        upper = np.broadcast_to(z, wide.shape)[wide].astype(float)
        mass[wide] = cumulative(upper) - cumulative(upper - width[wide])
    return np.asarray(mass)
