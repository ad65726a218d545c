"""The cells of a dataset: one for each single age, smallest area and group."""

from typing import TYPE_CHECKING

import numpy as np

from obesity_model._datasets.groups import STRATA, Groups
from obesity_model._vocabulary import ALL, OLDEST_AGE, AgeRange, Integers

if TYPE_CHECKING:
    import pandas as pd

    from obesity_model._datasets.areas import Areas
    from obesity_model._datasets.dataset import Dataset


class Grid:
    """Finds cells on the axes age, area and group. A cell's position counts along all three."""

    def __init__(self, tree: "Areas", ages: Integers, groups: Groups, *, is_open: bool) -> None:
        self.tree, self.ages, self.groups = tree, ages, groups
        self.is_open = is_open
        """Whether the last age holds everyone older too."""
        self.single_ages: list[AgeRange] = [(age, age) for age in ages.tolist()]
        self.leaves = tree.leaves
        self.shape = (len(ages), len(self.leaves), len(groups))
        self.size = int(np.prod(self.shape))
        position = {leaf: index for index, leaf in enumerate(self.leaves)}
        self.leaf_indexes = {
            area: [position[leaf] for leaf in tree.leaves_of(area)] for area in tree.names
        }
        """For each area, the positions of the smallest areas that make it up."""
        self._units = np.arange(self.size // len(ages)).reshape(self.shape[1:])

    @classmethod
    def of(cls, dataset: "Dataset") -> "Grid":
        """The grid of all that a dataset tells apart."""
        groups = Groups.crossing(zone=dataset.zones, sex=dataset.sexes, ses=dataset.ses_groups)
        ages = np.arange(dataset.ages[0], dataset.last_cohort + 1)
        return cls(dataset.tree, ages, groups, is_open=dataset.ages[1] == OLDEST_AGE)

    def cells(self, rows: "pd.DataFrame") -> list[Integers]:
        """For each row of a table, the positions of the cells that it covers."""
        labels = [rows[name].tolist() if name in rows else [ALL] * len(rows) for name in STRATA]
        keys = list(zip(rows["area"].tolist(), *labels, strict=True))
        units = {
            key: self._units_of(key[0], **dict(zip(STRATA, key[1:], strict=True)))
            for key in set(keys)
        }
        offsets = np.arange(len(self.ages))[:, None] * self._units.size
        first_ages = rows["age_from"].clip(upper=self.ages[-1] if self.is_open else None)
        starts = (first_ages - self.ages[0]).clip(lower=0)
        stops = (rows["age_to"] - self.ages[0] + 1).clip(lower=0)
        return [
            (offsets[start:stop] + units[key]).ravel()
            for key, start, stop in zip(keys, starts, stops, strict=True)
        ]

    def cells_of(self, area: str, sex: str, ses: str, ages: AgeRange, zone: str = ALL) -> Integers:
        """The positions of the cells of one part of the population."""
        inside = np.flatnonzero((self.ages >= ages[0]) & (self.ages <= ages[1]))
        units = self._units_of(area, zone=zone, sex=sex, ses=ses)
        return (inside[:, None] * self._units.size + units).ravel()

    def _units_of(self, area: str, **labels: str) -> Integers:
        return self._units[self.leaf_indexes[area]][:, self.groups.overlapping(**labels)].ravel()
