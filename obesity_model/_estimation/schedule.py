"""From the fitted surface of shares to each year's baseline rates."""

import numpy as np

from obesity_model._datasets.assumptions import assumed
from obesity_model._estimation.design import Design
from obesity_model._estimation.outlook import Outlook
from obesity_model._lazy import lazy
from obesity_model._model.transfers import Rates, net_rates
from obesity_model._vocabulary import ALL, Floats

FADING_HALF_LIFE = int(assumed("fading_half_life"))


class SurveySchedule:
    """Between surveys, rates carry each cohort along the surface. Then the outlook takes over."""

    def __init__(
        self, design: Design, effects: Floats, outlook: Outlook, leaves: list[int], zone: str = ALL
    ) -> None:
        self._design, self._outlook, self._cells = design, outlook, (leaves, zone)
        self._dtype = effects.dtype
        self._basis = design.age_basis.astype(self._dtype)
        self._coefficients = design.coefficients(effects, leaves, zone)
        self.last_wave = design.waves[-1]
        self.follows_baseline = outlook.fades_from is not None

    def entrant_shares(self, year: int) -> Floats:
        if year >= self.last_wave:
            return self._last_entrants
        return self._shares(self._at(year), slice(1))[:, 0]

    def shares(self, year: int) -> Floats:
        """The surface in a year between the first and last surveys."""
        return self._shares(self._at(year))

    def rates(self, year: int, baseline: Floats) -> Rates:
        is_open = self._design.grid.is_open
        if year < self.last_wave:
            return net_rates(self.shares(year), self.shares(year + 1), is_open=is_open)
        rates, outlook = list(self._projected), self._outlook
        if outlook.fades_from is not None and year > outlook.fades_from:
            kept = 0.5 ** ((year - outlook.fades_from) / FADING_HALF_LIFE)
            holding = net_rates(baseline, baseline, is_open=is_open)
            rates = [
                kept * rate + (1 - kept) * hold for rate, hold in zip(rates, holding, strict=True)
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
        """The rates that move the outlook's surface by one year of its change."""
        waves, (first, last) = self._design.waves, self._outlook.window
        changing = self._design.coefficients(self._outlook.change_effects, *self._cells)
        change = (changing[waves.index(last)] - changing[waves.index(first)]) / (last - first)
        start = self._at(self._outlook.start)
        before, after = self._shares(start), self._shares(start + change)
        grid = self._design.grid
        # Past the surveys' ages nothing is known of change, so the rates keep the last shape.
        if (held := self._design.oldest_surveyed - grid.ages[0]) < len(grid.ages) - 1:
            before[:, held:] = shape = self._shares(self._coefficients[-1], slice(held, None))
            after[:, held + 1 :] = shape[:, 1:]
        return net_rates(before, after, is_open=grid.is_open)

    @lazy
    def _last_entrants(self) -> Floats:
        return self._shares(self._coefficients[-1], slice(1))[:, 0]

    def _at(self, year: float) -> Floats:
        waves = self._design.waves
        after = max(1, int(np.searchsorted(waves, year)))
        part = (year - waves[after - 1]) / (waves[after] - waves[after - 1])
        before = self._coefficients[after - 1]
        return np.asarray(before + part * (self._coefficients[after] - before))

    def _shares(self, coefficients: Floats, ages: slice = slice(None)) -> Floats:
        logits = -self._basis[ages] @ coefficients.reshape(*coefficients.shape[:2], -1)
        np.exp(np.clip(logits, -30, 30, out=logits), out=logits)
        logits += 1
        shares = np.reciprocal(logits, out=logits).reshape(2, -1, *coefficients.shape[2:])
        shares[1] *= shares[0]
        return np.asarray(shares)
