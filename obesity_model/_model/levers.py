"""What levers do to the transference rates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from obesity_model._model.transfers import Rates
from obesity_model._scenario.schema import Lever
from obesity_model._vocabulary import ALL, RATES, AgeRange, Floats

_QUINTILES = {"lower": 2, "middle": 1, "higher": 2}


def strength(lever: Lever, year: int) -> float:
    if year < lever.start or (lever.end is not None and year > lever.end):
        return 0.0
    return lever.coverage * min(1.0, (year - lever.start + 1) / lever.phase_in)


def age_overlap(band: AgeRange, ages: Sequence[AgeRange]) -> Floats:
    """The part of each age group that lies in a band."""
    first, last = np.array(ages).T
    inside = np.minimum(last, band[1]) - np.maximum(first, band[0]) + 1
    return np.asarray(np.maximum(inside, 0) / (last - first + 1))


def age_reach(lever: Lever, ages: Sequence[AgeRange]) -> Floats:
    return age_overlap(lever.ages, ages) if lever.ages else np.ones(len(ages))


def sex_reach(lever: Lever, sex: str) -> float:
    """Where the sexes are not told apart, each is taken to be half."""
    if lever.sex in (ALL, sex):
        return 1.0
    return 0.5 if sex == ALL else 0.0


def ses_reach(lever: Lever, ses: str) -> float:
    """Where the groups are not told apart, each counts for the wealth quintiles that it spans."""
    if lever.ses is None:
        return 1.0
    if ses == ALL:
        return sum(_QUINTILES[group] for group in lever.ses) / 5
    return float(ses in lever.ses)


def area_reach(lever: Lever, lineage: Sequence[str]) -> float:
    """Whether a lever covers an area, given as itself and the areas above it."""
    return float(lever.areas is None or not set(lever.areas).isdisjoint(lineage))


@dataclass(frozen=True)
class Policy:
    """Levers, each with the part of every cell that it covers."""

    reaches: tuple[tuple[Lever, Floats], ...] = ()

    @classmethod
    def of(cls, levers: Sequence[Lever], reach: Callable[[Lever], Floats]) -> "Policy":
        # A fixed order makes even the rounding independent of the order given.
        pairs = ((lever, reach(lever)) for lever in sorted(levers, key=Lever.model_dump_json))
        return cls(tuple(pair for pair in pairs if pair[1].any()))

    def apply(self, rates: Rates, year: int) -> Rates:
        """Sets apply first, then scales multiply, then adds sum; results stay within [0, 1]."""
        changed = list(rates)
        for index, name in enumerate(RATES):
            active = [
                (lever, power * reach)
                for lever, reach in self.reaches
                if lever.rate == name and (power := strength(lever, year))
            ]
            if active:
                slope, offset = _linear_change(active)
                rate = rates[index] * slope.astype(rates[index].dtype)
                rate += offset.astype(rate.dtype)
                changed[index] = np.clip(rate, 0, 1, out=rate)
        return changed

    def reached(self, year: int) -> Floats:
        """The part of each cell that levers reach, taking them to reach the same people first."""
        parts = [strength(lever, year) * reach for lever, reach in self.reaches]
        return np.max(parts, axis=0) if parts else np.zeros(())


def _linear_change(active: list[tuple[Lever, Floats]]) -> tuple[Floats, Floats]:
    shape = np.broadcast_shapes(*(power.shape for _, power in active))
    kept, fixed, factor, added = np.ones(shape), np.zeros(shape), np.ones(shape), np.zeros(shape)
    for lever, power in active:
        if lever.change == "set":
            kept -= power
            fixed += power * lever.value
        elif lever.change == "scale":
            factor *= 1 + power * (lever.value - 1)
        else:
            added += power * lever.value
    # The cap keeps many stacked scales finite in single precision.
    factor = np.minimum(factor, 1e30)
    return kept * factor, fixed * factor + added
