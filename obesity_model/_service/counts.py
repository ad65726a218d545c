"""One area's head counts from one run, and the figures that follow from them."""

from dataclasses import dataclass

import numpy as np

from obesity_model._model.transfers import SOURCE
from obesity_model._vocabulary import ALL, CATEGORIES, RATES, Floats

EXCESS = "overweight_or_obese"
PARTS = {name: slice(index, index + 1) for index, name in enumerate(CATEGORIES)}
PARTS[EXCESS] = slice(1, 3)


@dataclass(frozen=True)
class Counts:
    """Every method returns an array by year, age band and draw; NaN where nobody is."""

    values: Floats
    """By measure, year, age band, sex, SES group and draw."""
    sexes: tuple[str, ...]
    ses_groups: tuple[str, ...]

    def in_year(self, index: int) -> "Counts":
        return Counts(self.values[:, index : index + 1], self.sexes, self.ses_groups)

    def people(self, sex: str = ALL, ses: str = ALL) -> Floats:
        return self._sum(slice(len(CATEGORIES)), sex, ses)

    def cases(self, category: str, sex: str = ALL, ses: str = ALL) -> Floats:
        return self._sum(PARTS[category], sex, ses)

    def share(self, category: str, sex: str = ALL, ses: str = ALL) -> Floats:
        return _quotient(self.cases(category, sex, ses), self.people(sex, ses))

    def ratio(self, sex: str, pair: tuple[str, str]) -> Floats:
        top, bottom = (self.share("obese", sex, ses) for ses in pair)
        # Once a policy has all but emptied a category, what is left of it is rounding error.
        return _quotient(top, np.where(bottom > 1e-6, bottom, 0))

    def gap(self, sex: str, pair: tuple[str, str]) -> Floats:
        return np.subtract(*(self.share("obese", sex, ses) for ses in pair))

    def rate(self, name: str, sex: str = ALL, ses: str = ALL) -> Floats:
        """For a record of flows."""
        index = RATES.index(name)
        flow, source = len(CATEGORIES) + index, SOURCE[index]
        return _quotient(*(self._sum(slice(row, row + 1), sex, ses) for row in (flow, source)))

    def _sum(self, measures: slice, sex: str, ses: str) -> Floats:
        sexes, groups = _positions(sex, self.sexes), _positions(ses, self.ses_groups)
        parts = [own[:, :, i, j] for own in self.values[measures] for i in sexes for j in groups]
        return sum(parts, np.zeros((*self.values.shape[1:3], self.values.shape[-1])))


def _positions(wanted: str, known: tuple[str, ...]) -> range | list[int]:
    if wanted in known:
        return [known.index(wanted)]
    return range(len(known)) if wanted == ALL else []


def _quotient(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.full(top.shape, np.nan), where=bottom > 0))
