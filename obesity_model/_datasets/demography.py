"""A dataset's people as arrays, with defaults for the tables that it lacks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from obesity_model._datasets.colombia_source import shipped
from obesity_model._datasets.dataset import Dataset
from obesity_model._lazy import lazy
from obesity_model._vocabulary import ALL, LAST_YEAR, AgeRange, Floats, Integers

FERTILE_AGES = (15, 49)
_DEFAULT_LIFE_TABLE_YEAR = 2010


class Grid:
    """The cells of a dataset, on the axes age, smallest area, sex and SES group."""

    def __init__(self, dataset: Dataset) -> None:
        self.tree = dataset.tree
        self.ages = np.arange(dataset.ages[0], dataset.ages[1] + 1)
        self.leaves = self.tree.leaves
        self.sexes = dataset.sexes
        self.ses_groups = dataset.ses_groups
        self.shape = (len(self.ages), len(self.leaves), len(self.sexes), len(self.ses_groups))
        position = {leaf: index for index, leaf in enumerate(self.leaves)}
        self.leaf_indexes = {
            area: [position[leaf] for leaf in self.tree.leaves_of(area)] for area in self.tree.names
        }
        self._units = np.arange(np.prod(self.shape[1:])).reshape(self.shape[1:])

    def cells(self, rows: pd.DataFrame) -> list[Integers]:
        """For each row of a table, the flat positions of the cells that it covers."""
        ses = rows["ses"].tolist() if "ses" in rows else [ALL] * len(rows)
        groups = list(zip(rows["area"].tolist(), rows["sex"].tolist(), ses, strict=True))
        units = {group: self._units_of(*group) for group in set(groups)}
        offsets = np.arange(len(self.ages))[:, None] * self._units.size
        starts = (rows["age_from"] - self.ages[0]).clip(lower=0)
        stops = (rows["age_to"] - self.ages[0] + 1).clip(lower=0)
        return [
            (offsets[start:stop] + units[group]).ravel()
            for group, start, stop in zip(groups, starts, stops, strict=True)
        ]

    def cells_of(self, area: str, sex: str, ses: str, ages: AgeRange) -> Integers:
        inside = np.flatnonzero((self.ages >= ages[0]) & (self.ages <= ages[1]))
        return (inside[:, None] * self._units.size + self._units_of(area, sex, ses)).ravel()

    def _units_of(self, area: str, sex: str, ses: str) -> Integers:
        sexes = [index for index, own in enumerate(self.sexes) if ALL in (sex, own) or sex == own]
        groups = [i for i, own in enumerate(self.ses_groups) if ALL in (ses, own) or ses == own]
        return self._units[self.leaf_indexes[area]][:, sexes][:, :, groups].ravel()


@dataclass(frozen=True)
class Demography:
    grid: Grid
    first_year: int
    people: Floats
    """In the first year, by cell."""
    survival: Floats
    """The part of each cell that is there a year later."""
    fertility: Floats | None
    """By year and smallest area. Without it, as many enter each year as in the first."""
    counted: bool
    """Whether `people` are head counts, or only the survey's mix held fixed."""
    defaults: tuple[str, ...]
    """The missing tables for which a default stands in."""

    @lazy
    def groups(self) -> dict[str, tuple[str, ...]]:
        """The SES groups that each area has; none if its people are not split."""
        by_leaf, grid = self.people.sum(axis=(0, 2)), self.grid
        return {
            area: tuple(
                ses
                for ses, people in zip(grid.ses_groups, by_leaf[leaves].sum(axis=0), strict=True)
                if people > 0 and ses != ALL
            )
            for area, leaves in grid.leaf_indexes.items()
        }


def demography(dataset: Dataset) -> Demography:
    grid, first_year = Grid(dataset), dataset.waves[0]
    mix = _survey_mix(dataset, grid)
    if dataset.population.empty:
        # A stationary population: each age is replaced by as many people as it had.
        following = np.concatenate([mix[1:], mix[-1:]])
        survival = np.divide(following, mix, out=np.ones(grid.shape), where=mix > 0)
        return Demography(grid, first_year, mix, survival, None, False, ("population",))

    people = np.zeros(mix.size)
    rows = dataset.population
    for cells, count, ages, ses in zip(
        grid.cells(rows), rows["people"], rows["age_to"] - rows["age_from"] + 1, rows["ses"],
        strict=True,
    ):  # fmt: skip
        if cells.size:
            shares = mix.flat[cells] if ses == ALL or mix.flat[cells].any() else np.ones(cells.size)
            ages_inside = np.unique(cells // mix[0].size).size
            people[cells] += count * ages_inside / ages * shares / shares.sum()
    fertility = _fertility(dataset, grid)
    survival, complete = _survival(dataset, grid)
    missing = {"mortality": not complete, "fertility": fertility is None}
    defaults = tuple(table for table, lacking in missing.items() if lacking)
    return Demography(
        grid, first_year, people.reshape(grid.shape), survival, fertility, True, defaults
    )


def _survey_mix(dataset: Dataset, grid: Grid) -> Floats:
    """How survey weight spreads over the cells, with each wave counting equally."""
    rows = dataset.surveys
    cells, weights = grid.cells(rows), rows["weight"].tolist()
    mix = np.zeros(grid.shape)
    for _, positions in rows.groupby("year").indices.items():
        wave = np.zeros(mix.size)
        # Finer rows overwrite the coarser ones that they overlap.
        for index in sorted(positions, key=lambda index: -cells[index].size):
            wave[cells[index]] = weights[index] / cells[index].size
        mix += wave.reshape(grid.shape) / wave.sum()
    # A cell that a small sample happened to miss still holds somebody.
    typical = mix.mean(axis=(0, 2), keepdims=True)
    mix = np.maximum(mix, 0.05 * np.where(typical > 0, typical, mix.mean()))
    split = rows[rows["ses"] != ALL].groupby("area")["ses"].unique()
    for index, leaf in enumerate(grid.leaves):
        if leaf in split.index:
            mix[:, index, :, ~np.isin(grid.ses_groups, list(split[leaf]))] = 0
    return np.asarray(mix * 1e6 / mix.sum())


def _survival(dataset: Dataset, grid: Grid) -> tuple[Floats, bool]:
    rates = np.full(grid.shape, np.nan)
    depth = {area: len(grid.tree.lineage(area)) for area in grid.tree.names}
    rows = dataset.mortality
    if grid.sexes == (ALL,):
        rows = rows.groupby(["area", "age_from", "age_to"], as_index=False).agg({"rate": "mean"})
        rows = rows.assign(sex=ALL)
    rows = rows.assign(depth=rows["area"].map(depth), split=rows["sex"] != ALL)
    rows = rows.sort_values(["depth", "split"], kind="stable")
    for cells, rate in zip(grid.cells(rows), rows["rate"], strict=True):
        rates.flat[cells] = rate
    lacking = np.isnan(rates)
    if lacking.any():
        rates = np.where(lacking, _default_mortality(grid), rates)
    return np.exp(-rates), not lacking.any()


def _default_mortality(grid: Grid) -> Floats:
    table = shipped("context/mortality")
    table = table[table["year"] == _DEFAULT_LIFE_TABLE_YEAR].pivot(
        index="age_from", columns="sex", values="deaths_per_person_year"
    )
    table[ALL] = table.mean(axis=1)
    by_age = table.reindex(grid.ages, method="ffill")[list(grid.sexes)]
    return by_age.to_numpy()[:, None, :, None]


def _fertility(dataset: Dataset, grid: Grid) -> Floats | None:
    if grid.ages[0] > 0 or grid.ages[-1] < FERTILE_AGES[1] or grid.sexes == ("male",):
        return None
    years = np.arange(dataset.waves[0], LAST_YEAR + 1)
    series = {
        area: np.interp(years, rows["year"], rows["rate"])
        for area, rows in dataset.fertility.groupby("area")
    }
    sources = [[area for area in grid.tree.lineage(leaf) if area in series] for leaf in grid.leaves]
    return np.stack([series[own[0]] for own in sources], axis=1) if all(sources) else None
