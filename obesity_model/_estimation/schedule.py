"""From the fitted surface of shares to each year's baseline rates."""

from dataclasses import dataclass

import numpy as np

from obesity_model._estimation.design import Design
from obesity_model._lazy import lazy
from obesity_model._model.transfers import Rates, net_rates
from obesity_model._vocabulary import Floats

FADING_HALF_LIFE = 10
"""Assumed: under the fading trend, prevalence changes half as fast after this many years."""


@dataclass(frozen=True)
class Outlook:
    """How the rates go on after the last survey. The last axis of each array is the draw."""

    window: tuple[int, int]
    """The positions of the two waves whose change goes on."""
    change_effects: Floats
    """The effects from which that change is taken."""
    factors: Floats
    """By rate and age."""
    drift: dict[int, Floats]
    """A further factor on the upward rates, by year."""
    fades_from: int | None = None


class SurveySchedule:
    """Between surveys, rates carry each cohort along the surface. Then the outlook takes over."""

    def __init__(
        self, design: Design, effects: Floats, outlook: Outlook, leaves: list[int]
    ) -> None:
        self._design, self._outlook, self._leaves = design, outlook, leaves
        self._dtype = effects.dtype
        self._basis = design.age_basis.astype(self._dtype)
        self._coefficients = self._by_wave(effects)
        self._latest: tuple[int, Floats] | None = None
        self.follows_baseline = outlook.fades_from is not None

    def first_shares(self) -> Floats:
        return self.shares(self._design.waves[0])

    def entrant_shares(self, year: int) -> Floats:
        if year >= self._design.waves[-1]:
            return self._last_entrants
        return self._shares(self._at(year), slice(1))[:, 0]

    def shares(self, year: int) -> Floats:
        """The surface in a year between the first and last surveys."""
        if self._latest is None or self._latest[0] != year:
            self._latest = year, self._shares(self._at(year))
        return self._latest[1]

    def rates(self, year: int, baseline: Floats) -> Rates:
        if year < self._design.waves[-1]:
            return net_rates(self.shares(year), self.shares(year + 1))
        rates, outlook = list(self._projected), self._outlook
        if outlook.fades_from is not None and year > outlook.fades_from:
            kept = 0.5 ** ((year - outlook.fades_from) / FADING_HALF_LIFE)
            shares = baseline / np.maximum(baseline.sum(axis=0), 1e-30)
            holding = net_rates(shares, shares)
            rates = [
                kept * own + (1 - kept) * hold for own, hold in zip(rates, holding, strict=True)
            ]
        if year in outlook.drift:
            for upward in (0, 1):
                drifted = rates[upward] * outlook.drift[year]
                rates[upward] = (
                    np.minimum(drifted, 1, out=drifted) if drifted.max() > 1 else drifted
                )
        return rates

    @lazy
    def _projected(self) -> Rates:
        """The rates in the middle of the window, scaled."""
        first, last = self._outlook.window
        span = self._design.waves[last] - self._design.waves[first]
        middle = (self._coefficients[first] + self._coefficients[last]) / 2
        changing = self._by_wave(self._outlook.change_effects)
        half_year = (changing[last] - changing[first]) / (2 * span)
        rates = net_rates(self._shares(middle - half_year), self._shares(middle + half_year))
        factors = self._outlook.factors.astype(self._dtype)[:, :, None, None, None]
        return [np.minimum(rate * factor, 1) for rate, factor in zip(rates, factors, strict=True)]

    @lazy
    def _last_entrants(self) -> Floats:
        return self._shares(self._coefficients[-1], slice(1))[:, 0]

    def _by_wave(self, effects: Floats) -> Floats:
        """By wave, regression, spline, area, sex, group and draw."""
        return np.stack([self._design.coefficients(own, self._leaves) for own in effects], axis=1)

    def _at(self, year: int) -> Floats:
        waves = self._design.waves
        after = max(1, int(np.searchsorted(waves, year)))
        part = (year - waves[after - 1]) / (waves[after] - waves[after - 1])
        before = self._coefficients[after - 1]
        return np.asarray(before + part * (self._coefficients[after] - before))

    def _shares(self, coefficients: Floats, ages: slice = slice(None)) -> Floats:
        logits = -self._basis[ages] @ coefficients.reshape(*coefficients.shape[:2], -1)
        np.exp(np.clip(logits, -30, 30, out=logits), out=logits)
        logits += 1
        excess, obese = np.reciprocal(logits, out=logits).reshape(2, -1, *coefficients.shape[2:])
        shares = np.empty((3, *excess.shape), self._dtype)
        np.subtract(1, excess, out=shares[0])
        np.multiply(excess, obese, out=shares[2])
        np.subtract(excess, shares[2], out=shares[1])
        return shares
