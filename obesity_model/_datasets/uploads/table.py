"""A table of prevalence becomes survey rows, indexed by their rows in the file."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from obesity_model._datasets.areas import Areas
from obesity_model._datasets.uploads import labels
from obesity_model._datasets.uploads.grid import Grid
from obesity_model._datasets.uploads.headers import field_label
from obesity_model._datasets.uploads.limits import OLDEST_AGE
from obesity_model._datasets.uploads.numerals import is_missing
from obesity_model._datasets.uploads.shares import read_shares
from obesity_model._datasets.uploads.totals import adult_totals, age_bits
from obesity_model._messages import InputError, Message
from obesity_model._vocabulary import ADULTS, ALL, CATEGORIES

_OPEN_GROUPS_END = 84
_LARGE_SAMPLE = 50_000
_GROUP = ["area", "year", "sex", "ses"]


def drop_empty_rows(grid: Grid, left_out: list[Message]) -> None:
    """Rows without shares are missing data. So are those with no respondents."""
    empty = np.ones(len(grid.rows), dtype=bool)
    for field in set(CATEGORIES) & set(grid.mapping):
        empty &= grid.spread(field, [is_missing(cell) for cell in grid.cells[field]])
    if "n" in grid:
        empty |= grid.spread("n", [cell in (0, "0") for cell in grid.cells["n"]])
    _report(left_out, grid.rows[empty], Message("uploads.reason_empty"))
    grid.keep(~empty)


def group_columns(grid: Grid, areas: NDArray[Any]) -> pd.DataFrame:
    """Area, sex and SES, none of which a table may leave blank."""
    groups = {"area": areas, "sex": labels.sexes(grid), "ses": labels.ses_groups(grid)}
    for name, values in groups.items():
        field = "quintile" if name == "ses" and name not in grid else name
        grid.refuse(field, values == "", "uploads.blank_label")
    return pd.DataFrame(groups, index=grid.rows)


def read_table(
    grid: Grid, areas: NDArray[Any], tree: Areas, oldest: int, left_out: list[Message]
) -> pd.DataFrame:
    table = group_columns(grid, areas)
    years = labels.years(grid)
    grid.refuse("year", np.isnan(years), "uploads.blank_label")
    table["year"] = years.astype(int)
    first, last = labels.age_groups(grid)
    is_open = (last == labels.OPEN_END) & (first >= 0)
    if is_open.any():
        end = min(max(_OPEN_GROUPS_END, first.max() + 4, last.max()), OLDEST_AGE)
        last = np.where(is_open, end, last)
        grid.note("uploads.assumed_open_group", first=int(first[is_open].min()), last=int(end))
    table["age_from"], table["age_to"] = first, last

    n = _positive(grid, "n") if "n" in grid else None
    table[list(CATEGORIES)], counts = read_shares(grid, n)
    if n is None and counts is None:
        raise InputError("uploads.missing_column", field="columns", meaning=field_label("n"))
    table["n"] = counts if n is None else n
    if table["n"].median() > _LARGE_SAMPLE:
        grid.note("uploads.large_samples")
    if "survey_weight" in grid:
        table["weight"] = _positive(grid, "survey_weight")
    else:
        table["weight"] = table["n"] if counts is None else counts
        grid.note("uploads.assumed_weight_n")
    for field in ("log_bmi_mean", "log_bmi_sd"):
        table[field] = grid.numbers(field) if field in grid else np.nan

    table = _merge_quintiles(grid, table)
    is_total = _age_totals(table, tree)
    _report(left_out, table.index[is_total], Message("uploads.reason_total"))
    too_old = ~is_total & (table["age_to"] > oldest)
    _report(left_out, table.index[too_old], Message("uploads.reason_age", oldest=oldest))
    table = table[~is_total & ~too_old]
    if table.empty:
        raise InputError("uploads.no_records", reason=left_out[-1])
    return table


def _positive(grid: Grid, field: str) -> NDArray[Any]:
    values = grid.numbers(field, required=True)
    grid.refuse(field, (values < 1e-12) | (values > 1e18), "uploads.not_positive")
    return values


def _report(left_out: list[Message], rows: Any, reason: Message) -> None:
    if len(rows):
        first = int(min(rows))
        left_out.append(Message("uploads.rows_left_out", count=len(rows), row=first, reason=reason))


def _merge_quintiles(grid: Grid, table: pd.DataFrame) -> pd.DataFrame:
    """Pool the rows of two quintiles that make one SES group."""
    field = "ses" if "ses" in grid else "quintile"
    if field not in grid:
        return table
    keys = [*_GROUP, "age_from", "age_to"]
    typed = table[keys].assign(quintile=grid.spread(field, labels.quintile_names(grid, field)))
    pooled = table.duplicated(keys, keep=False)
    if not pooled.any() or typed.duplicated().any() or (typed["quintile"][pooled] == "").any():
        return table
    weight = table["weight"]
    sums = (
        table[list(CATEGORIES)]
        .mul(weight, axis=0)
        .assign(weight=weight, squares=weight**2 / table["n"])
    )
    sums = sums.groupby([table[key] for key in keys]).transform("sum")
    merged = table.assign(
        **{category: sums[category] / sums["weight"] for category in CATEGORIES},
        n=sums["weight"] ** 2 / sums["squares"],
        weight=sums["weight"],
        log_bmi_mean=np.nan,
        log_bmi_sd=np.nan,
    )
    return merged.drop_duplicates(keys)


def _age_totals(table: pd.DataFrame, tree: Areas) -> "pd.Series[bool]":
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
        keys = ["year", "age_from", "age_to"]
        sums = adult_totals(table[~broad & ~is_total], tree)
        paired = table[broad].reset_index(names="row").merge(sums, on=keys, suffixes=("", "_sum"))
        gaps = np.array([paired[name] - paired[f"{name}_sum"] for name in CATEGORIES], dtype=float)
        is_total |= table.index.isin(paired["row"][(np.abs(gaps) < 1e-3).all(axis=0)])
    return is_total
