"""From the fitted surface of shares to each year's baseline rates."""

from collections.abc import Callable

import numpy as np
from scipy.special import expit

from obesity_model._datasets.assumptions import assumed
from obesity_model._estimation.common_slope import SLOPE_AUTOCORRELATION
from obesity_model._estimation.design import Design
from obesity_model._estimation.outlook import Outlook
from obesity_model._lazy import lazy
from obesity_model._model.transfers import Rates, feasible, net_rates
from obesity_model._vocabulary import ALL, Floats

FADING_HALF_LIFE = int(assumed("fading_half_life"))
_RATE_STEP = 1 / np.iinfo(np.int16).max

Remember = Callable[[str, Callable[[], Floats]], Floats]
"""Gives the array kept under a name, or computes it and may keep it."""


def _computed(_: str, compute: Callable[[], Floats]) -> Floats:
    return compute()


class SurveySchedule:
    """Between surveys, rates carry each cohort along the surface. Then the outlook takes over."""

    def __init__(
        self,
        design: Design,
        effects: Floats,
        outlook: Outlook,
        leaves: list[int],
        zone: str = ALL,
        remember: Remember | None = None,
    ) -> None:
        self._design, self._outlook, self._cells = design, outlook, (leaves, zone)
        self._effects, self._dtype, self._remember = effects, effects.dtype, remember or _computed
        self._basis = design.age_basis.astype(self._dtype)
        self.last_wave = design.waves[-1]
        self.follows_baseline = outlook.fades_from is not None

    def entrant_shares(self, year: int) -> Floats:
        """The shares of the youngest age.

        After the last survey, entrants take the outlook's change, damped, for each year that they
        have lived since it, much as they would in a chain that began at birth. Infants take none.
        """
        if year < self.last_wave:
            return self._shares(self._at(year), slice(1))[:, 0]
        lived = range(min(year - self.last_wave, self._design.grid.ages[0]))
        if not lived:
            return self._last_entrants
        years_of_change = sum(
            SLOPE_AUTOCORRELATION**since * self._unfaded(self.last_wave + since) for since in lived
        )
        level, change = self._entrant_log_odds
        return np.cumprod(expit(level + years_of_change * change), axis=0)

    def shares(self, year: int) -> Floats:
        """The surface in a year between the first and last surveys."""
        return self._shares(self._at(year))

    def rates(self, year: int, baseline: Floats) -> Rates:
        """The four rates during a year that starts with `baseline`, at the ages that it has."""
        is_open, outlook = self._design.grid.is_open, self._outlook
        ages = slice(-baseline.shape[1], None)
        if year < self.last_wave:
            before, after = (self._shares(self._at(when), ages) for when in (year, year + 1))
            return feasible(net_rates(before, after, is_open=is_open))
        rates, highest = [rate[ages] for rate in self._projected], self._highest
        if (kept := self._unfaded(year)) < 1:
            holding = net_rates(baseline, baseline, is_open=is_open)
            rates = [
                kept * rate + (1 - kept) * hold for rate, hold in zip(rates, holding, strict=True)
            ]
            highest = np.ones_like(highest)
        t1, t2, t3, t4 = rates
        drift = outlook.drift.get(year, 1.0)
        if year in outlook.drift:
            # Repeated along a whole row of cells, the factors multiply twice as fast.
            by_cell = np.full(t1.shape[1:], drift, t1.dtype)
            t1, t2 = t1 * by_cell, t2 * by_cell
        if (highest[0] * drift).max() <= 1 and (highest[1] * drift + highest[3]).max() <= 1:
            return t1, t2, t3, t4
        return feasible((np.minimum(t1, 1), np.minimum(t2, 1), t3, t4))

    def _unfaded(self, year: int) -> float:
        """The part of the outlook's change that is left in a year."""
        start = self._outlook.fades_from
        return 1.0 if start is None else float(0.5 ** (max(year - start, 0) / FADING_HALF_LIFE))

    def _yearly_change(self) -> Floats:
        """The outlook's change in one year, as coefficients."""
        waves, (first, last) = self._design.waves, self._outlook.window
        by_wave = self._design.coefficients(self._outlook.change_effects, *self._cells)
        change = by_wave[waves.index(last)] - by_wave[waves.index(first)]
        return np.asarray(change / (last - first))

    @lazy
    def _projected(self) -> Rates:
        kept = self._remember("rates", self._signed_rates)
        signed = np.multiply(kept, _RATE_STEP if kept.dtype == np.int16 else 1, dtype=self._dtype)
        upward = np.maximum(signed, 0)
        downward = np.subtract(upward, signed, out=signed)
        return upward[0], upward[1], downward[1], downward[0]

    @lazy
    def _highest(self) -> Floats:
        """Each rate's largest value by draw, which spares a yearly search for any over 1."""
        return np.stack([rate.max(axis=0).max(axis=(0, 1)) for rate in self._projected])

    def _signed_rates(self) -> Floats:
        """The rates that move the outlook's surface by one year of its change.

        There is one for each cut-off: positive if the net flow is upward, and negative if not.
        """
        start = self._at(self._outlook.start)
        before, after = self._shares(start), self._shares(start + self._yearly_change())
        grid = self._design.grid
        # Past the surveys' ages nothing is known of change, so the rates keep the last shape.
        if (held := self._design.oldest_surveyed - grid.ages[0]) < len(grid.ages) - 1:
            before[:, held:] = shape = self._shares(self._coefficients[-1], slice(held, None))
            after[:, held + 1 :] = shape[:, 1:]
        t1, t2, t3, t4 = feasible(net_rates(before, after, is_open=grid.is_open))
        signed = np.stack([t1 - t4, t2 - t3])
        # Sixteen bits are ample for one draw of a rate, and let a whole country's be kept.
        return np.rint(signed / _RATE_STEP).astype(np.int16) if signed.shape[-1] > 1 else signed

    @lazy
    def _last_entrants(self) -> Floats:
        return self._remember(
            "entrants", lambda: self._shares(self._coefficients[-1], slice(1))[:, 0]
        )

    @lazy
    def _entrant_log_odds(self) -> Floats:
        """The youngest age's log-odds in the last survey, and their yearly change."""

        def at_entry() -> Floats:
            both = np.stack([self._coefficients[-1], self._yearly_change()])
            return np.tensordot(self._basis[0], both, (0, 2)).astype(self._dtype)

        return self._remember("entrant log-odds", at_entry)

    @lazy
    def _coefficients(self) -> Floats:
        return self._design.coefficients(self._effects, *self._cells)

    def _at(self, year: float) -> Floats:
        waves = self._design.waves
        after = max(1, int(np.searchsorted(waves, year)))
        part = (year - waves[after - 1]) / (waves[after] - waves[after - 1])
        before = self._coefficients[after - 1]
        return np.asarray(before + part * (self._coefficients[after] - before))

    def _shares(self, coefficients: Floats, ages: slice = slice(None)) -> Floats:
        logits = -self._basis[ages] @ coefficients.reshape(*coefficients.shape[:2], -1)
        # An overflow gives a share of zero, which is right.
        with np.errstate(over="ignore"):
            np.exp(logits, out=logits)
        logits += 1
        shares = np.reciprocal(logits, out=logits).reshape(2, -1, *coefficients.shape[2:])
        shares[1] *= shares[0]
        return np.asarray(shares)
