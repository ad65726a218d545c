"""Whom a lever reaches, and what it does to the transference rates."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from obesity_model._datasets.groups import Groups
from obesity_model._lazy import lazy
from obesity_model._model.transfers import Rates
from obesity_model._vocabulary import ALL, RATES, AgeRange, Floats

if TYPE_CHECKING:
    from obesity_model._scenario.schema import Lever, Targeted

_QUINTILES = {"lower": 2, "middle": 1, "higher": 2}


def strength(lever: "Targeted", year: int) -> float:
    """The part of its full change that a lever makes in a year, from 0 to its coverage."""
    if year < lever.start or (lever.end is not None and year > lever.end):
        return 0.0
    return lever.coverage * min(1.0, (year - lever.start + 1) / lever.phase_in)


def age_overlap(band: AgeRange, ages: Sequence[AgeRange]) -> Floats:
    """The part of each age group that lies in a band."""
    first, last = np.array(ages).T
    inside = np.minimum(last, band[1]) - np.maximum(first, band[0]) + 1
    return np.asarray(np.maximum(inside, 0) / (last - first + 1))


def age_reach(target: "Targeted", ages: Sequence[AgeRange]) -> Floats:
    """The part of each age group that is reached."""
    return age_overlap(target.ages, ages) if target.ages else np.ones(len(ages))


def sex_reach(target: "Targeted", sex: str) -> float:
    """Where the sexes are not told apart, each is taken to be half."""
    if target.sex in (ALL, sex):
        return 1.0
    return 0.5 if sex == ALL else 0.0


def ses_reach(target: "Targeted", ses: str) -> float:
    """Where the groups are not told apart, each counts for the wealth quintiles that it spans."""
    if target.ses is None:
        return 1.0
    if ses == ALL:
        return sum(_QUINTILES[group] for group in target.ses) / 5
    return float(ses in target.ses)


def zone_reach(target: "Targeted", zone: str) -> float:
    """People whose zone is not known count as urban."""
    return float(target.zone in (ALL, "urban" if zone == ALL else zone))


def area_reach(target: "Targeted", lineage: Sequence[str]) -> float:
    """Whether an area is reached, given as itself and the areas above it."""
    return float(target.areas is None or not set(target.areas).isdisjoint(lineage))


def cell_reach(
    target: "Targeted", ages: Sequence[AgeRange], lineages: Sequence[Sequence[str]], groups: Groups
) -> Floats:
    """The part of each cell that is reached, by age, area and group, with a last axis of one."""
    by_area = [area_reach(target, lineage) for lineage in lineages]
    by_group = [
        zone_reach(target, zone) * sex_reach(target, sex) * ses_reach(target, ses)
        for zone, sex, ses in zip(*map(groups.of, ("zone", "sex", "ses")), strict=True)
    ]
    return np.asarray(np.einsum("a,l,g->alg", age_reach(target, ages), by_area, by_group))[
        ..., None
    ]


class LeverSet:
    """Levers, each with the part of every cell that it covers."""

    def __init__(self, reaches: tuple[tuple["Lever", Floats], ...] = ()) -> None:
        self.reaches = reaches
        self._changes: dict[tuple[int, tuple[float, ...]], _LinearChange] = {}

    # These two wait until asked for, since a set that only counts people reached may hold policies.
    @lazy
    def can_raise_rates(self) -> bool:
        """Whether any lever can make a rate larger."""
        return any(
            lever.change == "set" or lever.value > (lever.change == "scale")
            for lever, _ in self.reaches
        )

    @lazy
    def _by_rate(self) -> dict[int, list[tuple["Lever", Floats]]]:
        by_rate: dict[int, list[tuple[Lever, Floats]]] = {}
        for lever, reach in self.reaches:
            by_rate.setdefault(RATES.index(lever.rate), []).append((lever, reach))
        return by_rate

    @classmethod
    def of(cls, levers: Sequence["Lever"], reach: Callable[["Lever"], Floats]) -> "LeverSet":
        """Those of the levers that reach somebody."""
        # A fixed order makes even the rounding independent of the order given.
        ordered = sorted(levers, key=lambda lever: lever.model_dump_json())
        pairs = ((lever, reach(lever)) for lever in ordered)
        return cls(tuple(pair for pair in pairs if pair[1].any()))

    def act_by(self, year: int) -> bool:
        """Whether any lever is in force in this year, or was before."""
        return any(lever.start <= year for lever, _ in self.reaches)

    def apply(self, rates: Rates, year: int) -> Rates:
        """Sets apply first, then scales multiply, then adds sum; results stay within [0, 1]."""
        changed = list(rates)
        for index, reaches in self._by_rate.items():
            strengths = tuple(strength(lever, year) for lever, _ in reaches)
            if any(strengths):
                changed[index] = self._change(index, strengths)(rates[index])
        return changed

    def reached(self, year: int) -> Floats:
        """The part of each cell that levers reach, taking them to reach the same people first."""
        parts = [strength(lever, year) * reach for lever, reach in self.reaches]
        return np.max(parts, axis=0) if parts else np.zeros(())

    def _change(self, index: int, strengths: tuple[float, ...]) -> "_LinearChange":
        """Strengths seldom differ from one year to the next, so each change is worked out once."""
        if (index, strengths) not in self._changes:
            pairs = zip(self._by_rate[index], strengths, strict=True)
            active = [(lever, power * reach) for (lever, reach), power in pairs if power]
            self._changes[index, strengths] = _LinearChange(active)
        return self._changes[index, strengths]


NO_LEVERS = LeverSet()


class _LinearChange:
    """What several levers do to one rate: `rate × slope + offset`, kept within [0, 1]."""

    def __init__(self, active: list[tuple["Lever", Floats]]) -> None:
        shape = np.broadcast_shapes(*(power.shape for _, power in active))
        kept, factor, fixed, added = (
            np.ones(shape),
            np.ones(shape),
            np.zeros(shape),
            np.zeros(shape),
        )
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
        self._slope, self._offset = kept * factor, fixed * factor + added
        self._adds = bool(self._offset.any())
        # Each pass over the draws costs time, so the bounds are applied only if they can bind.
        at_ends = self._offset, self._slope + self._offset
        self._can_leave_range = np.min(at_ends) < 0 or np.max(at_ends) > 1

    def __call__(self, rate: Floats) -> Floats:
        """A rate with fewer ages than the levers' cells has the oldest."""
        changed = rate * self._slope[-len(rate) :].astype(rate.dtype, copy=False)
        if self._adds:
            changed += self._offset[-len(rate) :].astype(rate.dtype, copy=False)
        return np.clip(changed, 0, 1, out=changed) if self._can_leave_range else changed
