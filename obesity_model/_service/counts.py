"""One area's head counts from one run, and the figures that follow from them."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from obesity_model._datasets.groups import Groups
from obesity_model._model.transfers import SOURCE
from obesity_model._vocabulary import ALL, CATEGORIES, RATES, Floats

EXCESS = "overweight_or_obese"
PARTS = {name: slice(index, index + 1) for index, name in enumerate(CATEGORIES)}
PARTS[EXCESS] = slice(1, 3)


@dataclass(frozen=True)
class Counts:
    """Every method returns an array by year, age band and draw; NaN where nobody is.

    A misspelt sex, SES group or category raises `KeyError`.
    """

    values: Floats
    """By the measure's own axis (for people, the category), year, age band, group and draw."""
    groups: Groups
    """The labels of the group axis. Zones are already chosen and added up."""

    def in_year(self, index: int) -> "Counts":
        """The counts of the year at one position."""
        return Counts(self.values[:, index : index + 1], self.groups)

    def people(self, sex: str = ALL, ses: str = ALL) -> Floats:
        """Everyone in a group."""
        return self._sum(slice(len(CATEGORIES)), sex, ses)

    def cases(self, category: str, sex: str = ALL, ses: str = ALL) -> Floats:
        """The people of a group who are in one of `PARTS`."""
        return self._sum(PARTS[category], sex, ses)

    def share(self, category: str, sex: str = ALL, ses: str = ALL) -> Floats:
        """Prevalence, as a fraction."""
        return _quotient(self.cases(category, sex, ses), self.people(sex, ses))

    def ratio(self, sex: str, pair: tuple[str, str], category: str = "obese") -> Floats:
        """Prevalence in the first SES group of a pair over that in the second."""
        top, bottom = (self.share(category, sex, ses) for ses in pair)
        # Once a policy has all but emptied a category, what is left of it is rounding error.
        return _quotient(top, np.where(bottom > 1e-6, bottom, 0))

    def gap(self, sex: str, pair: tuple[str, str]) -> Floats:
        """Obesity in the first SES group of a pair minus that in the second."""
        return np.subtract(*(self.share("obese", sex, ses) for ses in pair))

    def rate(self, name: str, sex: str = ALL, ses: str = ALL) -> Floats:
        """A yearly transference rate, from the measure "flows"."""
        index = RATES.index(name)
        flow, source = len(CATEGORIES) + index, SOURCE[index]
        return _quotient(*(self._sum(slice(row, row + 1), sex, ses) for row in (flow, source)))

    def _sum(self, rows: slice, sex: str, ses: str) -> Floats:
        positions = _positions(self.groups, sex, ses)
        if self.values.shape[-1] == 1:
            # A central run is so small that the number of calls is all that takes time.
            cells = self.values[rows].take(positions, axis=3)
            return np.asarray(np.einsum("cybgd->ybd", cells, dtype=float))
        total = np.zeros((*self.values.shape[1:3], self.values.shape[-1]))
        for row in self.values[rows]:
            for position in positions:
                total += row[:, :, position]
        return total


@cache
def _positions(groups: Groups, sex: str, ses: str) -> list[int]:
    """The published method's rates have a group for all SES together, beside its parts."""
    mask = groups.select(sex=sex, ses=ses)
    whole = groups.of("ses") == ALL
    return np.flatnonzero(mask & whole if ses == ALL and whole.any() else mask).tolist()


def _quotient(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.full(top.shape, np.nan), where=bottom > 0))
