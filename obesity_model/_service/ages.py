"""The bands of age in which results are reported."""

from collections.abc import Iterable

from obesity_model._datasets.dataset import Dataset
from obesity_model._vocabulary import ADULTS, OLDEST_AGE, AgeRange

UNDER_60: AgeRange = (0, ADULTS[1])


class AgeBands:
    """The bands for one choice of ages on one dataset.

    Colombia's tables stop at 59 unless the choice passes it. Other data always list all their ages.
    """

    def __init__(self, dataset: Dataset, wanted: AgeRange, *, under_60: bool) -> None:
        self._dataset = dataset
        self.covered = UNDER_60 if under_60 else dataset.ages
        """All the ages that the method follows."""
        self.chosen = self.within(wanted) or dataset.adults
        """The wanted ages, as far as they are covered, or the default if none is."""
        passes_59 = self.chosen[1] > UNDER_60[1]
        listed = UNDER_60 if dataset.is_colombian and not passes_59 else self.covered
        starts = range(listed[0] - listed[0] % 5, min(listed[1], dataset.last_cohort) + 1, 5)
        groups = (self.within((start, start + 4)) for start in starts)
        self.groups = tuple(group for group in groups if group)
        """Five-year groups. The last may be open."""
        totals = [(0, ADULTS[0] - 1), ADULTS, UNDER_60 if dataset.is_colombian else self.covered]
        if passes_59:
            totals += [(first, OLDEST_AGE) for first in (UNDER_60[1] + 1, ADULTS[0], 0)]
        bands = [*map(self.within, totals), self.chosen]
        self.totals = tuple(dict.fromkeys(band for band in bands if band))
        """The wider bands of the tables, the chosen one among them."""

    def within(self, band: AgeRange) -> AgeRange | None:
        """The part of a band that is covered. An open oldest group is taken whole or not at all."""
        first, last = max(band[0], self.covered[0]), min(band[1], self.covered[1])
        if first > last:
            return None
        oldest = self._dataset.last_cohort
        return (min(first, oldest), self.covered[1]) if last >= oldest else (first, last)


def bands_from(starts: Iterable[int], dataset: Dataset) -> tuple[AgeRange, ...]:
    """Bands that each run up to the next one's start, as far as the data cover them."""
    firsts = [first for first in starts if first <= dataset.last_cohort]
    lasts = [*(first - 1 for first in firsts[1:]), dataset.ages[1]]
    youngest = dataset.ages[0]
    pairs = zip(firsts, lasts, strict=False)
    return tuple((max(first, youngest), last) for first, last in pairs if last >= youngest)
