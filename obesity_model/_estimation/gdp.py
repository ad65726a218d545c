"""Extend GDP per capita by double exponential smoothing (Holt's method)."""

from dataclasses import dataclass

import numpy as np

from obesity_model._vocabulary import LAST_YEAR, Floats, Integers

HORIZON = 5
LARGEST_ERROR = 0.10
"""A forecast fits badly if, within the observed years, it missed by more than this on average."""


@dataclass(frozen=True)
class GdpSeries:
    """One area's GDP per capita in every year from `first_year`: observed, then forecast."""

    first_year: int
    values: Floats
    last_observed: int
    error: float
    """The mean relative error of forecasts made `HORIZON` years ahead; NaN if too few years."""

    @property
    def fits_badly(self) -> bool:
        """Also true when too few years were observed to tell."""
        return not self.error <= LARGEST_ERROR

    def at(self, years: Integers) -> Floats:
        """NaN before the first observed year."""
        known = np.arange(self.first_year, self.first_year + len(self.values))
        return np.interp(years, known, self.values, left=np.nan)


def extended(years: Integers, values: Floats) -> GdpSeries:
    """To the model's last year, with the two weights that best predict one year ahead."""
    first, last = int(years[0]), int(years[-1])
    observed = np.interp(np.arange(first, last + 1), years, values)
    grid = np.linspace(0.05, 1, 20)
    level_weight, trend_weight = (axis.ravel() for axis in np.meshgrid(grid, grid - 0.05))
    level = np.full(level_weight.size, observed[0])
    trend = np.full(level_weight.size, (observed[-1] - observed[0]) / max(last - first, 1))
    levels, trends, squares = [level], [trend], np.zeros(level_weight.size)
    for value in observed[1:]:
        miss = value - level - trend
        level, trend = (
            level + trend + level_weight * miss,
            trend + level_weight * trend_weight * miss,
        )
        squares += miss**2
        levels.append(level)
        trends.append(trend)
    best = squares.argmin()
    past = (np.array(levels) + HORIZON * np.array(trends))[:-HORIZON, best]
    error = np.abs(past / observed[HORIZON:] - 1).mean() if past.size else np.nan
    growth = trend[best] / level[best] * np.arange(1, LAST_YEAR - last + 1)
    # A straight falling line would pass zero, so a fall goes on at a constant percentage.
    forecast = level[best] * (1 + growth if trend[best] >= 0 else np.exp(growth))
    return GdpSeries(first, np.concatenate([observed, forecast]), last, float(error))
