"""A dataset's people as arrays, with defaults for the tables that it lacks."""

import numpy as np
import pandas as pd

from obesity_model._datasets.colombia_source import shipped
from obesity_model._datasets.dane import official_demography
from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.grid import Grid
from obesity_model._datasets.people import FERTILE_AGES, Demography, closed_population
from obesity_model._vocabulary import ALL, LAST_YEAR, Floats

_DEFAULT_LIFE_TABLE_YEAR = 2010


def demography(dataset: Dataset) -> Demography:
    """Head counts from the first survey to 2050."""
    grid, first_year = Grid.of(dataset), dataset.waves[0]
    if dataset.is_colombian:
        return official_demography(grid)
    years, mix = LAST_YEAR - first_year + 1, _survey_mix(dataset, grid)
    if dataset.population.empty:
        # A stationary population: each age is replaced by as many people as it had.
        following = np.concatenate([mix[1:], np.zeros_like(mix[-1:])])
        survival = np.divide(following, mix, out=np.ones(grid.shape), where=mix > 0)
        return Demography(
            grid, first_year, mix[None], survival[None], counted=False, defaults=("population",)
        )
    fertility = _fertility(dataset, grid)
    survival, complete = _survival(dataset, grid)
    missing = {"mortality": not complete, "fertility": fertility is None}
    defaults = tuple(table for table, lacking in missing.items() if lacking)
    first = _first_people(dataset.population, grid, mix)
    people = closed_population(grid, first, survival, fertility, years)
    return Demography(grid, first_year, people, survival[None], fertility, defaults=defaults)


def _first_people(rows: pd.DataFrame, grid: Grid, mix: Floats) -> Floats:
    """Each row's people, spread over its cells as the survey's are."""
    people = np.zeros(grid.size)
    oldest = grid.ages[-1] if grid.is_open else None
    spans = rows["age_to"].clip(upper=oldest) - rows["age_from"].clip(upper=oldest) + 1
    for cells, count, span, ses in zip(
        grid.cells(rows), rows["people"], spans, rows["ses"], strict=True
    ):
        if cells.size:
            shares = mix.flat[cells] if ses == ALL or mix.flat[cells].any() else np.ones(cells.size)
            ages_inside = np.unique(cells // mix[0].size).size
            people[cells] += count * ages_inside / span * shares / shares.sum()
    return people.reshape(grid.shape)


def _survey_mix(dataset: Dataset, grid: Grid) -> Floats:
    """How survey weight spreads over the cells, with each wave counting equally."""
    rows, groups = dataset.surveys, grid.groups
    cells, weights = grid.cells(rows), rows["weight"].tolist()
    mix = np.zeros(grid.shape)
    for positions in rows.groupby("year").indices.values():
        wave = np.zeros(grid.size)
        # Finer rows overwrite the coarser ones that they overlap.
        for index in sorted(positions, key=lambda index: -cells[index].size):
            wave[cells[index]] = weights[index] / cells[index].size
        mix += wave.reshape(grid.shape) / wave.sum()
    # A cell that a small sample happened to miss still holds somebody.
    alike = [
        groups.select(zone=zone, ses=ses)
        for zone, ses in zip(groups.of("zone"), groups.of("ses"), strict=True)
    ]
    typical = np.stack([mix[..., mask].mean(axis=(0, 2)) for mask in alike], axis=-1)
    mix = np.maximum(mix, 0.05 * np.where(typical > 0, typical, mix.mean()))
    split = rows[rows["ses"] != ALL].groupby("area")["ses"].unique()
    for index, leaf in enumerate(grid.leaves):
        if leaf in split.index:
            mix[:, index, ~np.isin(groups.of("ses"), list(split[leaf]))] = 0
    return np.asarray(mix * 1e6 / mix.sum())


def _survival(dataset: Dataset, grid: Grid) -> tuple[Floats, bool]:
    """By cell, and whether the dataset's mortality covered every one."""
    rates = np.full(grid.shape, np.nan)
    depth = {area: len(grid.tree.lineage(area)) for area in grid.tree.names}
    rows = dataset.mortality
    if dataset.sexes == (ALL,):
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
    return table.reindex(grid.ages, method="ffill")[list(grid.groups.of("sex"))].to_numpy()[:, None]


def _fertility(dataset: Dataset, grid: Grid) -> Floats | None:
    if grid.ages[0] > 0 or grid.ages[-1] < FERTILE_AGES[1] or dataset.sexes == ("male",):
        return None
    years = np.arange(dataset.waves[0], LAST_YEAR + 1)
    series = {
        area: np.interp(years, rows["year"], rows["rate"])
        for area, rows in dataset.fertility.groupby("area")
    }
    sources = [[area for area in grid.tree.lineage(leaf) if area in series] for leaf in grid.leaves]
    return np.stack([series[areas[0]] for areas in sources], axis=1) if all(sources) else None
