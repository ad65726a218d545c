"""The groups of people that the model tells apart within an area, on one labelled axis."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from obesity_model._lazy import lazy
from obesity_model._vocabulary import ALL, SES_GROUPS, SEXES, ZONES

STRATA = {"zone": ZONES, "sex": SEXES, "ses": SES_GROUPS}
"""Each way to split people, with its labels. The first varies slowest along the axis."""


@dataclass(frozen=True)
class Groups:
    """The labels of each position on the group axis. A stratum that is not split is "all"."""

    labels: tuple[tuple[str, ...], ...]
    """For each group, its label in each of `STRATA`."""

    @classmethod
    def crossing(cls, **levels: tuple[str, ...]) -> "Groups":
        """Every combination of the given labels, such as `sex=("male", "female")`."""
        return cls(tuple(itertools.product(*(levels.get(name, (ALL,)) for name in STRATA))))

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, positions: slice) -> "Groups":
        return Groups(self.labels[positions])

    @lazy
    def _columns(self) -> dict[str, NDArray[np.str_]]:
        return dict(zip(STRATA, np.array(self.labels).T, strict=True))

    def of(self, stratum: str) -> NDArray[np.str_]:
        """Each group's label in one stratum."""
        return self._columns[stratum]

    def levels(self, stratum: str) -> tuple[str, ...]:
        """The labels of one stratum that occur, in order."""
        return tuple(dict.fromkeys(self.of(stratum).tolist()))

    def select(self, **wanted: str) -> NDArray[np.bool_]:
        """A mask of the groups that have these labels; "all" matches every group.

        A misspelt label raises. A real one that these groups lack selects nothing.
        """
        mask = np.ones(len(self), dtype=bool)
        for stratum, label in wanted.items():
            if label not in (ALL, *STRATA[stratum]):
                raise KeyError(f"{label!r} is not a label of {stratum}")
            if label != ALL:
                mask &= self.of(stratum) == label
        return mask

    def overlapping(self, **wanted: str) -> NDArray[np.bool_]:
        """As `select`, and also the groups that are not split in a wanted stratum."""
        masks = [
            self.select(**{stratum: label}) | (self.of(stratum) == ALL)
            for stratum, label in wanted.items()
        ]
        return np.asarray(np.all(masks, axis=0))

    def in_zone(self, zone: str) -> slice:
        """The positions of one zone's groups, which lie together."""
        positions = np.flatnonzero(self.select(zone=zone))
        return slice(int(positions[0]), int(positions[-1]) + 1)
