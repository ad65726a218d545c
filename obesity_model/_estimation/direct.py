"""What the surveys say of an area on their own, and how much its fitted figures rest on them."""

import threading
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cachedmethod

from obesity_model._datasets.observations import cover_matrix
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.regression import DESIGN_EFFECT
from obesity_model._lazy import lazy
from obesity_model._vocabulary import ALL, CATEGORIES, AgeRange, Floats

_LEAST_COVERED = 0.6


class _Sample(NamedTuple):
    """Whom a survey row is about, apart from their age."""

    area: str
    zone: str
    sex: str
    ses: str


@dataclass(frozen=True)
class SurveyPoint:
    """One wave's estimate for one part of the population, from its own respondents."""

    year: int
    shares: Floats
    """By category."""
    effective_size: float
    """The simple random sample that would be as precise."""


class DirectEstimates:
    """Adds up survey rows, counting each respondent once."""

    def __init__(self, calibration: Calibration) -> None:
        self._calibration, self._grid = calibration, calibration.grid
        rows = calibration.dataset.surveys
        self._ages = rows[["age_from", "age_to"]].to_numpy()
        self._shares = rows[list(CATEGORIES)].to_numpy()
        self._sizes, self._weights = rows["n"].to_numpy(), rows["weight"].to_numpy()
        self._covers = cover_matrix(self._grid.cells(rows), self._grid.size)
        self._made: LRUCache[object, tuple[SurveyPoint, ...]] = LRUCache(2000)
        self._counted: LRUCache[object, float] = LRUCache(2000)
        self._lock = threading.Lock()
        self._index: dict[tuple[int, _Sample], list[int]] = defaultdict(list)
        keys = zip(*(rows[name].tolist() for name in ("year", *_Sample._fields)), strict=True)
        for position, (year, *labels) in enumerate(keys):
            self._index[year, _Sample(*labels)].append(position)

    def points(
        self, area: str, sex: str, ses: str, band: AgeRange, zone: str = ALL
    ) -> list[SurveyPoint]:
        """Each wave's shares, weighted to the model's people so that the two can be compared.

        A row's respondents are not a miniature of its people: more of them are women, and more
        live in small departments. Each row is moved by the difference that this makes in the fit,
        so its miss from the fit stays as it was. A wave has no point if it left out a zone, or
        measured under 60% of the people.
        """
        return list(self._points(_Sample(area, zone, sex, ses), band))

    @cachedmethod(lambda self: self._made, lock=lambda self: self._lock)
    def _points(self, sample: _Sample, band: AgeRange) -> tuple[SurveyPoint, ...]:
        calibration, points = self._calibration, []
        wanted = np.zeros(self._grid.size, dtype=bool)
        wanted[self._grid.cells_of(sample.area, sample.sex, sample.ses, band, sample.zone)] = True
        for year, fitted in calibration.people_at_waves.items():
            rows, _ = self._covering(year, sample, finest=True)
            covers, people = self._covers[rows], calibration.demography.people_in(year).ravel()
            inside = covers @ (people * wanted)
            if inside.sum() <= _LEAST_COVERED * people[wanted].sum():
                continue
            weights = inside
            if not calibration.demography.counted:
                weights = self._weights[rows] * inside / np.maximum(covers @ people, 1e-30)
            weights = weights / weights.sum()
            cases = covers @ (fitted.reshape(len(CATEGORIES), -1) * wanted).T
            by_row = cases / np.maximum(inside, 1e-30)[:, None] + self._misses[rows]
            shares = np.maximum(weights @ by_row, 0)
            inflation = DESIGN_EFFECT * np.mean(calibration.fit.dispersions)
            size = 1 / (inflation * (weights**2 / self._sizes[rows]).sum())
            points.append(SurveyPoint(year, shares / shares.sum(), size))
        return tuple(points)

    @lazy
    def _misses(self) -> Floats:
        """By row and category: its shares, less those fitted to its own mix of respondents."""
        calibration, misses = self._calibration, self._shares.copy()
        respondents = calibration.respondents
        for sampled, (year, fitted) in zip(
            respondents, calibration.people_at_waves.items(), strict=True
        ):
            rows = np.flatnonzero(calibration.dataset.surveys["year"] == year)
            people = np.maximum(calibration.demography.people_in(year).ravel(), 1e-30)
            expected = self._covers[rows] @ (fitted.reshape(-1, len(people)) * sampled / people).T
            misses[rows] -= expected / np.maximum(expected.sum(axis=1, keepdims=True), 1e-30)
        return misses

    @cachedmethod(lambda self: self._counted, lock=lambda self: self._lock)
    def respondents(
        self, area: str, ses: str = ALL, band: AgeRange | None = None, zone: str = ALL
    ) -> float:
        """Over all waves, copied blocks left out."""
        dataset = self._calibration.dataset
        first, last = band or dataset.ages
        zones = dataset.zones if zone == ALL else (zone,)
        rows = [
            row
            for year in dataset.waves
            for part in zones
            for row in self._covering(year, _Sample(area, part, ALL, ses))[0]
        ]
        inside = (self._ages[rows, 1] >= first) & (self._ages[rows, 0] <= last)
        return float(self._sizes[rows][inside].sum())

    def local_weights(self, area: str, pair: tuple[str, str] | None) -> tuple[float, float] | None:
        """The weight of an area's own adults in its obesity level, and in its gap between groups.

        Each is true variance over true and sampling variance, averaged over the two regressions.
        The rest is borrowed from its region. The whole country borrows nothing, and gives None.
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
            deviations = np.array(
                [by_term.get(term, 0.0) for by_term in calibration.fit.standard_deviations]
            )
            signal = deviations**2 * respondents * information
            return float((signal / (1 + signal)).mean())

        sizes = [self.respondents(area, ses, adults) for ses in pair or ()]
        in_gap = 2 / sum(1 / size for size in sizes) if sizes and all(sizes) else 0.0
        level = weight(f"{factor}:flat:level", self.respondents(area, ALL, adults))
        return level, weight(f"{factor}:ses:flat:level", in_gap)

    def _covering(self, year: int, sample: _Sample, finest: bool = False) -> tuple[list[int], bool]:
        """Rows that count each respondent of a sample once, and whether they leave no part out."""
        exact = self._index.get((year, sample), [])
        if exact and not finest:
            return exact, True
        dataset, groups = self._calibration.dataset, self._calibration.demography.ses_groups
        if sample.ses != ALL and sample.ses not in groups[sample.area]:
            return [], True
        if sample.zone == ALL and dataset.zones != (ALL,):
            found = [self._covering(year, sample._replace(zone=z), finest) for z in dataset.zones]
            if all(rows for rows, _ in found):
                return [row for rows, _ in found for row in rows], all(full for _, full in found)
            return exact, bool(exact)
        splits = self._splits(sample)
        partial: list[int] = []
        for parts in filter(None, splits if finest else splits[::-1]):
            found = [self._covering(year, part, finest) for part in parts]
            rows = [row for part_rows, _ in found for row in part_rows]
            if all(whole for _, whole in found):
                return rows, True
            partial = max(partial, rows, key=len)
        return (exact, True) if exact else (partial, False)

    def _splits(self, sample: _Sample) -> list[list[_Sample]]:
        """A sample's parts by area, by sex and by SES; none where it is already one part."""
        dataset, groups = self._calibration.dataset, self._calibration.demography.ses_groups
        return [
            [sample._replace(area=child) for child in self._grid.tree.children[sample.area]],
            [sample._replace(sex=part) for part in dataset.sexes if sample.sex == ALL != part],
            [sample._replace(ses=part) for part in groups[sample.area] if sample.ses == ALL],
        ]
