"""What the surveys say of an area on their own, and how much its fitted figures rest on them."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.regression import DESIGN_EFFECT
from obesity_model._vocabulary import ALL, CATEGORIES, AgeRange, Floats

_Group = tuple[str, str, str]
_LEAST_COVERED = 0.6


@dataclass(frozen=True)
class SurveyPoint:
    year: int
    shares: Floats
    """By category."""
    effective_size: float
    """The simple random sample that would be as precise."""


class DirectEstimates:
    def __init__(self, calibration: Calibration) -> None:
        self._calibration, self._grid = calibration, calibration.grid
        rows = calibration.dataset.surveys
        self._ages = rows[["age_from", "age_to"]].to_numpy()
        self._shares = rows[list(CATEGORIES)].to_numpy()
        self._sizes, self._weights = rows["n"].to_numpy(), rows["weight"].to_numpy()
        self._cells = self._grid.cells(rows)
        self._index: dict[tuple[int, _Group], list[int]] = defaultdict(list)
        keys = zip(*(rows[name].tolist() for name in ("year", "area", "sex", "ses")), strict=True)
        for position, (year, area, sex, ses) in enumerate(keys):
            self._index[year, (area, sex, ses)].append(position)

    def points(self, area: str, sex: str, ses: str, band: AgeRange) -> list[SurveyPoint]:
        """Each wave's shares, weighted to the model's people so that the two can be compared."""
        grid, points = self._grid, []
        wanted = np.zeros(grid.shape, dtype=bool)
        wanted.flat[grid.cells_of(area, sex, ses, band)] = True
        for year, by_category in self._calibration.people_at_waves.items():
            rows, _ = self._covering(year, (area, sex, ses), finest=True)
            people = by_category.sum(axis=0).ravel()
            inside = people * wanted.ravel()
            weights = np.array([inside[self._cells[row]].sum() for row in rows])
            if not rows or weights.sum() <= _LEAST_COVERED * inside.sum():
                continue
            if not self._calibration.demography.counted:
                whole = np.array([people[self._cells[row]].sum() for row in rows])
                weights = self._weights[rows] * weights / np.maximum(whole, 1e-30)
            weights /= weights.sum()
            size = 1 / (DESIGN_EFFECT * (weights**2 / self._sizes[rows]).sum())
            points.append(SurveyPoint(year, weights @ self._shares[rows], size))
        return points

    def respondents(self, area: str, ses: str = ALL, band: AgeRange | None = None) -> float:
        """Over all waves, copied blocks left out."""
        dataset = self._calibration.dataset
        first, last = band or dataset.ages
        rows = [row for year in dataset.waves for row in self._covering(year, (area, ALL, ses))[0]]
        inside = (self._ages[rows, 1] >= first) & (self._ages[rows, 0] <= last)
        return float(self._sizes[rows][inside].sum())

    def own_shares(self, area: str, pair: tuple[str, str] | None) -> tuple[float, float] | None:
        """The weight of an area's own adults in its obesity level, and in its gap between groups.

        Each is true variance over true and sampling variance, averaged over the two regressions.
        """
        calibration, tree = self._calibration, self._grid.tree
        if area == tree.root:
            return None
        factor = "region" if tree.parents[area] == tree.root else "department"
        if tree.children.get(tree.parents[area]) == [area]:
            factor = "region"
        adults = calibration.dataset.adults
        last = calibration.people_at_waves[calibration.dataset.waves[-1]]
        counts = last.reshape(3, -1)[:, self._grid.cells_of(area, ALL, ALL, adults)].sum(axis=1)
        shares = counts / counts.sum()
        excess = 1 - shares[0]
        information = np.array([shares[0] * excess, shares[1] * shares[2] / excess]) / DESIGN_EFFECT

        def weight(term: str, respondents: float) -> float:
            spreads = np.array([own.get(term, 0.0) for own in calibration.fit.spreads])
            signal = spreads**2 * respondents * information
            return float((signal / (1 + signal)).mean())

        sizes = [self.respondents(area, ses, adults) for ses in pair or ()]
        in_gap = 2 / sum(1 / size for size in sizes) if sizes and all(sizes) else 0.0
        level = weight(f"{factor}:flat:level", self.respondents(area, ALL, adults))
        return level, weight(f"{factor}:ses:flat:level", in_gap)

    def _covering(self, year: int, group: _Group, finest: bool = False) -> tuple[list[int], bool]:
        """Rows that count each respondent of a group once, and whether they leave no part out."""
        own = self._index.get((year, group), [])
        if own and not finest:
            return own, True
        area, sex, ses = group
        grid, groups = self._grid, self._calibration.demography.groups[area]
        if ses != ALL and ses not in groups:
            return [], True
        splits = [
            [(child, sex, ses) for child in grid.tree.children[area]],
            [(area, part, ses) for part in grid.sexes if sex == ALL != part],
            [(area, sex, part) for part in groups if ses == ALL],
        ]
        partial: list[int] = []
        for parts in filter(None, splits if finest else splits[::-1]):
            found = [self._covering(year, part, finest) for part in parts]
            rows = [row for own_rows, _ in found for row in own_rows]
            if all(whole for _, whole in found):
                return rows, True
            partial = max(partial, rows, key=len)
        return (own, True) if own else (partial, False)
