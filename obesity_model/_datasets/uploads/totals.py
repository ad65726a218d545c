"""Weighted prevalence among adults, wave by wave, and the rows of a table that only repeat it."""

from collections import defaultdict
from itertools import product

import numpy as np
import pandas as pd

from obesity_model._datasets.areas import Areas
from obesity_model._vocabulary import ADULTS, ALL, CATEGORIES, SES_GROUPS, SEXES, ZONES

_COLUMNS = ["area", "year", "sex", "ses", "zone", "age_from", "age_to", *CATEGORIES, "n", "weight"]
_GROUP = ["area", "year", "sex", "ses", "zone"]


def parts(value: str, every: tuple[str, ...]) -> tuple[str, ...]:
    """The groups that a label covers."""
    return every if value == ALL else (value,)


def age_bits(first: float, last: float) -> int:
    """A range of ages as a set of bits, one for each age."""
    return (1 << int(last + 1)) - (1 << int(first))


def adult_totals(surveys: pd.DataFrame, tree: Areas) -> pd.DataFrame:
    """For the age groups that reach into 20-59, or for all where none does.

    A wave has a row for each zone that it tells apart, and one for all unless it has only one.
    """
    totals = []
    for year, wave in surveys.groupby("year"):
        adults = wave[(wave["age_to"] >= ADULTS[0]) & (wave["age_from"] <= ADULTS[1])]
        wave = adults if len(adults) else wave
        seen = set(wave["zone"])
        zones = [zone for zone in ZONES if zone in seen]
        for zone in zones + [ALL] * (ALL in seen or len(zones) > 1):
            rows = wave if zone == ALL else wave[wave["zone"] == zone]
            totals.append([tree.root, year, ALL, ALL, zone, *pooled(rows, tree)])
    return pd.DataFrame(totals, columns=_COLUMNS)


def pooled(rows: pd.DataFrame, tree: Areas) -> list[float]:
    """One wave's rows as one: its first and last age, three shares, effective size and weight."""
    rows = _counted_once(rows, tree)
    weight, n, first, last = (
        rows[name].to_numpy() for name in ("weight", "n", "age_from", "age_to")
    )
    shares = weight @ np.column_stack([rows[name] for name in CATEGORIES]) / weight.sum()
    return [
        first.min(),
        last.max(),
        *shares,
        weight.sum() ** 2 / (weight**2 / n).sum(),
        weight.sum(),
    ]


def _counted_once(rows: pd.DataFrame, tree: Areas) -> pd.DataFrame:
    """Rows that share no respondents, the broadest first."""
    depth = {area: len(tree.lineage(area)) for area in tree.names}
    detail = np.array([depth[area] for area in rows["area"].to_numpy()])
    for column in ("ses", "sex", "zone"):
        detail = 2 * detail + (rows[column].to_numpy() != ALL)
    if len(set(detail)) == 1:
        return rows
    rows = rows.iloc[np.argsort(detail, kind="stable")]
    counted: dict[tuple[str, ...], int] = {}
    kept = []
    columns = ["area", "sex", "ses", "zone", "age_from", "age_to"]
    for area, sex, ses, zone, first, last in rows[columns].values:
        ages = age_bits(first, last)
        labels = parts(sex, SEXES), parts(ses, SES_GROUPS), parts(zone, ZONES)
        groups = list(product(tree.leaves_of(area), *labels))
        kept.append(not any(counted.get(group, 0) & ages for group in groups))
        if kept[-1]:
            counted |= {group: counted.get(group, 0) | ages for group in groups}
    return rows[kept]


def age_total_rows(table: pd.DataFrame, tree: Areas) -> "pd.Series[bool]":
    """Rows that only add up narrower age groups found elsewhere in the table."""
    is_total = table["age_from"] < 0
    rows = table[~is_total].assign(group=table.groupby(_GROUP).ngroup())
    rows = rows.iloc[np.argsort((rows["age_to"] - rows["age_from"]).to_numpy(), kind="stable")]
    covered: defaultdict[int, int] = defaultdict(int)
    seen, sums_of_group = set(), []
    for row, group, first, last in rows[["group", "age_from", "age_to"]].itertuples():
        ages = age_bits(first, last)
        if ages & ~covered[group]:
            covered[group] |= ages
            seen.add((group, ages))
        elif (group, ages) not in seen:
            sums_of_group.append(row)
    is_total |= table.index.isin(sums_of_group)

    # A whole population's row may add up other groups' rows, as those that `check` prints do.
    spans = table["age_to"] - table["age_from"]
    broad = (table["area"] == tree.root) & (table["sex"] == ALL) & (table["ses"] == ALL)
    broad &= ~is_total & (table["age_from"] <= ADULTS[1]) & (table["age_to"] >= ADULTS[0])
    broad &= spans > spans[~is_total].min()
    if broad.any():
        keys = ["year", "zone", "age_from", "age_to"]
        sums = adult_totals(table[~broad & ~is_total], tree)
        paired = table[broad].reset_index(names="row").merge(sums, on=keys, suffixes=("", "_sum"))
        gaps = np.array([paired[name] - paired[f"{name}_sum"] for name in CATEGORIES], dtype=float)
        is_total |= table.index.isin(paired["row"][(np.abs(gaps) < 1e-3).all(axis=0)])
    return is_total
