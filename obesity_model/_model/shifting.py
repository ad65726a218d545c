"""What shifts in BMI do to a chain's shares, head counts and net rates.

A shift is applied to the chain's results, after any levers, and does not feed back into the chain.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from obesity_model._model.bmi_curve import crossing, cut_off_moves
from obesity_model._model.doses import Shift
from obesity_model._model.normal import probit
from obesity_model._model.state import Stocks, YearState
from obesity_model._model.transfers import Rates, by_category, by_cut_off, net_flows
from obesity_model._vocabulary import ADULT_AGE, Floats, Integers
from obesity_model._workload import checkpoint

# A rough run is scaled to the full one by no more than this factor, and the rest is added.
_LARGEST_SCALE = 4.0


class CellShifts:
    """Shifts on the cells of a chain, from the year `first_year` on."""

    def __init__(
        self, shifts: Sequence[Shift], first_year: int, ages: Integers, age_span: int = 1
    ) -> None:
        """The shifts are by single `ages`, of which each of the chain's ages spans `age_span`."""
        self.shifts, self.first_year, self.ages, self._span = shifts, first_year, ages, age_span
        self._is_adult = (ages >= ADULT_AGE)[:, None, None, None]

    def crossed(self, curves: Floats, people: Floats, bands: Floats) -> Floats:
        """People who come down past each cut-off, by cut-off, year, band, area, group and draw.

        `curves` is the probits of the shares by year, cut-off, age, area, group and draw, and
        `people` is by year, age, area and group. `bands` is the part of each age in each band.
        """
        years, _, _, *cells = curves.shape
        crossed = np.zeros((2, years, len(bands), *cells), curves.dtype)
        for shift in self.shifts:
            moves = self._by_chain_age(cut_off_moves(shift.by_cell(), self._is_adult))
            moved = np.asarray(moves.any(axis=(0, 3, 4, 5)))
            ages = _span_of(np.asarray(moved.any(axis=0) & bands.any(axis=0)))
            weights = (bands[:, ages] * shift.share).astype(curves.dtype)
            # A year at a time fits the processor's cache, unless the cells are few.
            step = max(1, 40_000 // curves[0].size)
            for first in range(0, years if weights.size else 0, step):
                block = slice(first, first + step)
                if moved[block].any():
                    shares = crossing(curves[block, :, ages].swapaxes(0, 1), moves[:, block, ages])
                    shares *= people[block, ages, ..., None]
                    summed = weights @ shares.reshape(*shares.shape[:3], -1)
                    crossed[:, block] += summed.reshape(crossed[:, block].shape)
        return crossed

    def states(self, states: Iterable[YearState]) -> Iterator[YearState]:
        """Each state with its shares shifted, and with the net rates that this implies.

        The shifts must run one year past the last state.
        """
        coming: list[Floats] = []
        for state in states:
            checkpoint()
            index, (people, shares) = state.year - self.first_year, state.stocks
            if index < 0 or not self.shifts:
                yield state
                continue
            present, coming = coming or self._moves_in(index), self._moves_in(index + 1)
            now = self._fall_in_shares(shares, present)
            shifted = state._replace(stocks=Stocks(people, shares - now))
            if state.rates:
                flows = net_flows(shares, state.rates)
                # A year on, each cohort has the shift of the age that it has reached.
                older = [np.concatenate([moves[:, :, 1:], moves[:, :, -1:]], 2) for moves in coming]
                then = self._fall_in_shares(shares + flows, older)
                rates = _carrying(flows + (now - then), shares, shifted.stocks.shares, state.rates)
                untouched = (now[0] == 0) & (then[0] == 0)
                for implied, rate in zip(rates, state.rates, strict=True):
                    np.copyto(implied, rate, where=untouched)
                shifted = shifted._replace(rates=rates)
            yield shifted

    def _moves_in(self, index: int) -> list[Floats]:
        falls = (shift.by_cell(slice(index, index + 1)) for shift in self.shifts)
        return [cut_off_moves(fall, self._is_adult) for fall in falls]

    def _fall_in_shares(self, shares: Floats, moves: list[Floats]) -> Floats:
        """`moves` has each shift's, for one year."""
        total = np.zeros_like(shares)
        for shift, by_single_age in zip(self.shifts, moves, strict=True):
            by_age = self._by_chain_age(by_single_age)[:, 0]
            ages = _span_of(np.asarray(by_age[0].reshape(by_age.shape[1], -1).any(axis=1)))
            total[:, ages] += shift.share * crossing(probit(shares[:, ages]), by_age[:, ages])
        return np.asarray(np.minimum(np.maximum(total, shares - 1), shares))

    def _by_chain_age(self, moves: Floats) -> Floats:
        if self._span == 1:
            return moves
        return np.asarray(moves.reshape(*moves.shape[:2], -1, self._span, *moves.shape[3:]).mean(3))


def _span_of(mask: NDArray[np.bool_]) -> slice:
    positions = np.flatnonzero(mask)
    return slice(positions[0], positions[-1] + 1) if len(positions) else slice(0)


def _carrying(net: Floats, before: Floats, shifted: Floats, rates: Rates) -> Rates:
    """The rates that give these net flows. What `rates` moved both ways at once still moves so."""
    low, middle, high = np.maximum(by_category(before), 0)
    both_ways = np.stack(
        [
            np.minimum(rates[0] * low, rates[3] * middle),
            np.minimum(rates[1] * middle, rates[2] * high),
        ]
    )
    up, down = both_ways + np.maximum(net, 0), both_ways + np.maximum(-net, 0)
    low, middle, high = np.maximum(by_category(shifted), 1e-9)
    quotients = up[0] / low, up[1] / middle, down[1] / high, down[0] / middle
    return tuple(np.minimum(rate, 1, out=rate) for rate in quotients)


def pooled_falls(
    shifts: Sequence[Shift], people: Floats, bands: Floats, zones: int
) -> list[tuple[float, Floats]]:
    """Each shift's share, and its mean over areas and zones by year, band, group and draw."""
    years, *_, groups = people.shape
    heads = bands.astype(people.dtype) @ np.einsum("yalg->yag", people)
    heads = heads.reshape(years, len(bands), zones, groups // zones, 1)
    weights = heads / np.maximum(heads.sum(axis=2, keepdims=True), 1e-30)
    falls = (shift.pooled(people, bands).reshape(*heads.shape[:-1], -1) for shift in shifts)
    return [
        (shift.share, (fall * weights).sum(axis=2))
        for shift, fall in zip(shifts, falls, strict=True)
    ]


def pooled_crossing(
    counts: Floats, falls: Sequence[tuple[float, Floats]], is_adult: NDArray[np.bool_]
) -> Floats:
    """People who come down past each cut-off, taking each band and group as one cell.

    `counts` is by category, year, band, group and draw, and `is_adult` by band.
    """
    curve = probit(by_cut_off(counts))
    shares = (
        share * crossing(curve, cut_off_moves(fall, is_adult[:, None, None]))
        for share, fall in falls
    )
    return np.asarray(sum(shares, np.zeros_like(curve)) * counts.sum(axis=0))


def scaled_to(central: Floats, rough: Floats) -> Floats:
    """Draws made on coarse cells, brought to the level of the central run on all cells.

    The first column of `rough` is the coarse cells' central run, and the others are the draws.
    Scaling keeps each draw's sign, and a cell that no policy touches stays at zero.
    """
    level = rough[..., :1].astype(float)
    scale = np.divide(central, level, out=np.ones_like(level), where=level != 0)
    scale = np.clip(scale, 0, _LARGEST_SCALE)
    rest = np.where(
        (scale > 0) & (scale < _LARGEST_SCALE) & (level != 0), 0, central - scale * level
    )
    return np.asarray(rough[..., 1:] * scale.astype(rough.dtype) + rest.astype(rough.dtype))
