"""A dataset's survey rows as arrays over its grid, for the estimator."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.people import Demography
from obesity_model._vocabulary import ALL, CATEGORIES, Floats, Integers


@dataclass(frozen=True)
class Observations:
    """The rows that the regression fits, and the cells that each covers."""

    rows: pd.DataFrame
    covers: sparse.csr_array
    """1 where a row covers a cell; the columns run over waves, then the grid."""
    shares: Floats
    """By category and row."""
    respondents: Floats
    areas: list[str]


def observations(dataset: Dataset, demography: Demography) -> Observations:
    """The survey rows that add information and cover somebody."""
    rows = pd.concat([dataset.surveys, _infants(dataset)], ignore_index=True)
    rows = _without_totals(rows, dataset, demography)
    lived_in = demography.people.any(axis=0).ravel()
    wave = {year: index for index, year in enumerate(dataset.waves)}
    cells = [
        covered[lived_in[covered]] + wave[year] * lived_in.size
        for covered, year in zip(demography.grid.cells(rows), rows["year"], strict=True)
    ]
    rows = rows[[covered.size > 0 for covered in cells]].reset_index(drop=True)
    covers = cover_matrix([covered for covered in cells if covered.size], len(wave) * lived_in.size)
    shares = rows[list(CATEGORIES)].to_numpy().T
    return Observations(rows, covers, shares, rows["n"].to_numpy(), rows["area"].tolist())


def cover_matrix(cells: list[Integers], columns: int) -> sparse.csr_array:
    """A row of ones and zeros for each list of cells."""
    starts = np.cumsum([0, *map(len, cells)], dtype=np.int32)
    entries = np.ones(starts[-1]), np.concatenate(cells, dtype=np.int32), starts
    return sparse.csr_array(entries, shape=(len(cells), columns))


def _infants(dataset: Dataset) -> pd.DataFrame:
    """Birth fractions as rows for age 0, with that age's part of the youngest respondents."""
    surveys = dataset.surveys
    youngest = surveys[(surveys["year"] == dataset.waves[0]) & (surveys["age_from"] == 0)]
    rows = youngest[youngest["age_to"] > 0].drop(columns=list(CATEGORIES)).merge(dataset.births)
    return rows.assign(n=rows["n"] / (rows["age_to"] + 1), age_to=0)


def _without_totals(rows: pd.DataFrame, dataset: Dataset, demography: Demography) -> pd.DataFrame:
    """Leave out rows that only repeat the sum of other rows."""
    tree, groups = dataset.tree, demography.ses_groups
    columns = ["area", "zone", "sex", "ses", "year", "age_from", "age_to"]
    keys = list(zip(*(rows[column].tolist() for column in columns), strict=True))
    known = set(keys)

    def given(area: str, zone: str, sex: str, ses: str, *rest: int) -> bool:
        absent = ses != ALL and ses not in groups[area]
        return (
            absent or (area, zone, sex, ses, *rest) in known or is_sum(area, zone, sex, ses, *rest)
        )

    def is_sum(area: str, zone: str, sex: str, ses: str, *rest: int) -> bool:
        splits = [
            [(area, zone, sex, part) for part in groups[area] if ses == ALL],
            [(area, zone, part, ses) for part in dataset.sexes if sex == ALL != part],
            [(area, part, sex, ses) for part in dataset.zones if zone == ALL != part],
            [(child, zone, sex, ses) for child in tree.children[area]],
        ]
        return any(parts and all(given(*part, *rest) for part in parts) for parts in splits)

    return rows[[not is_sum(*key) for key in keys]]
