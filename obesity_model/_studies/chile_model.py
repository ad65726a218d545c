"""Yearly moves of one BMI unit on a grid of age ranges by BMI, and their fit to two surveys.

Grids end in the axes (age range, BMI). Probabilities end in (move, age range), where the moves are
a gain and then a loss. The method is that of Ávalos et al., ICORES 2021, pp. 408-415.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from obesity_model._vocabulary import Floats

BMI = np.arange(15, 61)
"""Lower edges of the bins. The first and last are open-ended."""
OVERWEIGHT_BMI, OBESE_BMI = 25, 30
_PROBE = 1e-7
_RIDGE = 1e-6


def smoothed(people: Floats, log_mean: Floats, log_sd: Floats) -> Floats:
    """Each age range's people, spread over BMI by a log-normal distribution."""
    below = ndtr((np.log(BMI[1:]) - log_mean[:, None]) / log_sd[:, None])
    return np.asarray(people[:, None] * np.diff(below, prepend=0, append=1))


def log_normal_from_shares(not_overweight: Floats, obese: Floats) -> tuple[Floats, Floats]:
    """The mean and SD of ln BMI that give back both shares."""
    lower, upper = ndtri(not_overweight), ndtri(1 - obese)
    log_sd = np.log(OBESE_BMI / OVERWEIGHT_BMI) / (upper - lower)
    return np.log(OVERWEIGHT_BMI) - log_sd * lower, log_sd


def category_shares(grid: Floats) -> Floats:
    """Shares of all ages in the three BMI categories, along a new last axis."""
    by_bmi = grid.sum(axis=-2)
    people = np.add.reduceat(by_bmi, BMI.searchsorted([0, OVERWEIGHT_BMI, OBESE_BMI]), axis=-1)
    return np.asarray(people / by_bmi.sum(axis=-1, keepdims=True))


def errors(grid: Floats, observed: Floats) -> tuple[float, float]:
    """Total absolute error as a share of people: by BMI with ages added up, and by cell."""
    gap = (grid - observed) / observed.sum()
    return float(np.abs(gap.sum(axis=0)).sum()), float(np.abs(gap).sum())


class Period:
    """The years from one grid to a date at which only the range totals are known."""

    def __init__(self, start: Floats, end_totals: Floats, years: int, ageing: Floats) -> None:
        self.start = start
        self._totals = np.geomspace(start.sum(axis=1), end_totals, years + 1)
        # Moves keep a range's total, so ageing and rescaling are one matrix known in advance.
        aged = np.diag(1 - ageing) + np.diag(ageing[:-1], k=-1)
        rescale = self._totals[1:] / (self._totals[:-1] @ aged.T)
        self._demography = rescale[:, :, None] * aged

    def path(self, probabilities: Floats) -> list[Floats]:
        """The grid in every year, the start included, for any stack of probabilities."""
        gain, loss = probabilities[..., 0, :, None], probabilities[..., 1, :, None]
        grids = [np.broadcast_to(self.start, (*probabilities.shape[:-2], *self.start.shape))]
        for demography in self._demography:
            moved = grids[-1].copy()
            upward = gain * moved[..., :-1] - loss * moved[..., 1:]
            moved[..., :-1] -= upward
            moved[..., 1:] += upward
            grids.append(demography @ moved)
        return grids

    def unchanged(self) -> list[Floats]:
        """The path if every age range kept its starting BMI shares."""
        return list(self.start * (self._totals / self._totals[0])[:, :, None])


@dataclass(frozen=True)
class Prior:
    """Means that sum to 1 and SDs, by move (gain, loss, stay) and age range."""

    mean: Floats
    sd: Floats

    def bounds(self, level: float) -> tuple[Floats, Floats]:
        """The ends of the normal interval at this confidence level, kept between 0 and 1."""
        margin = ndtri((1 + level) / 2) * self.sd
        return np.clip(self.mean - margin, 0, 1), np.clip(self.mean + margin, 0, 1)


def confidence_levels(count: int) -> Floats:
    """One level for each scenario, evenly spaced from 1% to 99.5%."""
    return np.linspace(0.01, 0.995, count)


class LeastSquares:
    """Least squares between a period's last grid and a survey, ranges weighted by size."""

    def __init__(self, period: Period, target: Floats) -> None:
        self._period, self._target = period, target
        weights = target.sum(axis=1, keepdims=True) / target.sum()
        self._scale = np.sqrt(100 * weights / (weights * target**2).sum())
        identity = np.eye(2 * len(target))
        self._probes = _PROBE * np.vstack([np.zeros(len(identity)), identity])
        # Gains, losses and their sums, each bounded from below and from above.
        bounded = np.vstack([identity, np.tile(np.eye(len(target)), 2)])
        self._constraints = np.vstack([bounded, -bounded])

    def _linearised(self, probabilities: Floats) -> tuple[Floats, Floats]:
        """The residuals and their slopes, with all probes run as one array."""
        probes = (probabilities + self._probes).reshape(len(self._probes), 2, -1)
        gaps = self._scale * (self._period.path(probes)[-1] - self._target)
        gaps = gaps.reshape(len(probes), -1)
        return gaps[0], (gaps[1:] - gaps[0]) / _PROBE

    def solve(self, start: Floats, low: Floats, high: Floats) -> tuple[Floats, bool]:
        """The best probabilities within a prior's `bounds`, and whether SLSQP converged."""
        from scipy.optimize import minimize

        origin = start.ravel()
        # SLSQP first assumes unit curvature. In these coordinates that is nearly true, and it
        # needs a few iterations in place of dozens.
        slopes = self._linearised(origin)[1]
        curvature = 2 * slopes @ slopes.T
        curvature += _RIDGE * (1 + curvature.max()) * np.eye(len(origin))
        basis = np.linalg.inv(np.linalg.cholesky(curvature)).T

        def objective(step: Floats) -> tuple[float, Floats]:
            residuals, slopes = self._linearised(origin + basis @ step)
            return float(residuals @ residuals), 2 * (slopes @ residuals) @ basis

        floors = np.concatenate([*low[:2], 1 - high[2], *-high[:2], low[2] - 1])
        slack, normals = self._constraints @ origin - floors, self._constraints @ basis
        solution = minimize(
            objective,
            np.zeros_like(origin),
            jac=True,
            method="SLSQP",
            constraints={
                "type": "ineq",
                "fun": lambda step: slack + normals @ step,
                "jac": lambda _: normals,
            },
            options={"ftol": 1e-12, "maxiter": 200},
        )
        probabilities = (origin + basis @ solution.x).reshape(start.shape)
        return np.clip(probabilities.round(12), low[:2], high[:2]), bool(solution.success)

    def free(self, start: Floats) -> tuple[Floats, bool]:
        """As `solve`, with no bounds but those of any probability."""
        shape = (3, start.shape[1])
        return self.solve(start, np.zeros(shape), np.ones(shape))
