"""Weighted prevalence among adults, wave by wave."""

from itertools import product

import numpy as np
import pandas as pd

from obesity_model._datasets.areas import Areas
from obesity_model._vocabulary import ADULTS, ALL, CATEGORIES, SES_GROUPS, SEXES

_COLUMNS = ["area", "year", "sex", "ses", "age_from", "age_to", *CATEGORIES, "n", "weight"]


def parts(value: str, every: tuple[str, ...]) -> tuple[str, ...]:
    return every if value == ALL else (value,)


def age_bits(first: float, last: float) -> int:
    """A range of ages as a set of bits, one for each age."""
    return (1 << int(last + 1)) - (1 << int(first))


def adult_totals(surveys: pd.DataFrame, tree: Areas) -> pd.DataFrame:
    """One row a wave, for the age groups that reach into 20-59, or for all where none does."""
    totals = []
    for year, wave in surveys.groupby("year"):
        adults = wave[(wave["age_to"] >= ADULTS[0]) & (wave["age_from"] <= ADULTS[1])]
        rows = _counted_once(adults if len(adults) else wave, tree)
        weight = rows["weight"].to_numpy()
        shares = weight @ rows[list(CATEGORIES)].to_numpy() / weight.sum()
        n = weight.sum() ** 2 / (weight**2 / rows["n"]).sum()
        ages = rows["age_from"].min(), rows["age_to"].max()
        totals.append([tree.root, year, ALL, ALL, *ages, *shares, n, weight.sum()])
    return pd.DataFrame(totals, columns=_COLUMNS)


def _counted_once(rows: pd.DataFrame, tree: Areas) -> pd.DataFrame:
    """Rows that share no respondents, the broadest first."""
    depth = {area: len(tree.lineage(area)) for area in tree.names}
    detail = 4 * rows["area"].map(depth) + 2 * (rows["ses"] != ALL) + (rows["sex"] != ALL)
    if detail.nunique() == 1:
        return rows
    rows = rows.iloc[np.argsort(detail.to_numpy(), kind="stable")]
    counted: dict[tuple[str, ...], int] = {}
    kept = []
    for area, sex, ses, first, last in rows[["area", "sex", "ses", "age_from", "age_to"]].values:
        ages = age_bits(first, last)
        groups = list(product(tree.leaves_of(area), parts(sex, SEXES), parts(ses, SES_GROUPS)))
        kept.append(not any(counted.get(group, 0) & ages for group in groups))
        if kept[-1]:
            counted |= {group: counted.get(group, 0) | ages for group in groups}
    return rows[kept]
