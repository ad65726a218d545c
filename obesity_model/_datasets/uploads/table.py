"""A table of prevalence becomes survey rows, indexed by their rows in the file."""

from typing import Any

import numpy as np
import pandas as pd

from obesity_model._datasets.areas import Areas
from obesity_model._datasets.uploads import labels
from obesity_model._datasets.uploads.age_groups import OPEN_END, age_groups
from obesity_model._datasets.uploads.categories import essential_fields
from obesity_model._datasets.uploads.grid import CellGrid
from obesity_model._datasets.uploads.headers import cell_text, field_label
from obesity_model._datasets.uploads.labels import Labels
from obesity_model._datasets.uploads.numerals import interval_in, is_missing
from obesity_model._datasets.uploads.quartiles import split_quartiles
from obesity_model._datasets.uploads.shares import read_shares
from obesity_model._datasets.uploads.totals import age_total_rows
from obesity_model._datasets.uploads.words import SES_WORDS, bare_word, is_municipality_code
from obesity_model._messages import InputError, Message
from obesity_model._vocabulary import CATEGORIES, OLDEST_AGE, Floats, fold

_OPEN_GROUPS_END = 84
_LARGE_SAMPLE = 50_000
_Z_95 = 1.96
_KEYS = ["area", "year", "sex", "ses", "zone", "age_from", "age_to"]
_PRINTED_ONCE = ("area", "zone", "year", "sex", "ses", "quintile", "age_group", "category")


def fill_down(grid: CellGrid) -> None:
    """A printed table names a year or a sex once, above the rows that share it."""
    for field in (field for field in _PRINTED_ONCE if field in grid):
        filled = grid.by_row(field, [bool(cell_text(cell)) for cell in grid.cells[field]])
        if filled[:1].all() and filled.sum() <= len(filled) / 2:
            above = np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))
            grid.codes[field] = grid.codes[field][above]
            grid.note("uploads.assumed_filled", column=grid.header(field))


def drop_empty_rows(grid: CellGrid, left_out: list[Message]) -> None:
    """Rows without shares are missing data, as are those with one withheld or no respondents."""
    empty, withheld = np.ones(len(grid.rows), dtype=bool), np.zeros(len(grid.rows), dtype=bool)
    for field in essential_fields(grid):
        cells = grid.cells[field]
        empty &= grid.by_row(field, [is_missing(cell) for cell in cells])
        withheld |= grid.by_row(field, [is_missing(cell) and "*" in str(cell) for cell in cells])
    empty |= withheld
    if "n" in grid:
        empty |= grid.by_row("n", [cell in (0, "0") for cell in grid.cells["n"]])
    _report(left_out, grid.rows[empty], Message("uploads.reason_empty"))
    grid.keep(~empty)


def group_columns(grid: CellGrid, areas: Labels) -> pd.DataFrame:
    """Area, sex, SES and zone, none of which a table may leave blank."""
    groups = {
        "area": areas,
        "sex": labels.sexes(grid),
        "ses": labels.ses_groups(grid),
        "zone": labels.zones(grid),
    }
    for name, values in groups.items():
        field = labels.ses_field(grid) if name == "ses" else name
        grid.refuse(field, values == "", "uploads.blank_label")
    return pd.DataFrame(groups, index=grid.rows)


def read_table(
    grid: CellGrid,
    years: Floats,
    areas: Labels,
    tree: Areas,
    left_out: list[Message],
    *,
    adding: bool,
) -> pd.DataFrame:
    """Without the rows that only add up others."""
    table = group_columns(grid, areas)
    table["year"] = years.astype(int)
    first, last = age_groups(grid)
    is_open = (last == OPEN_END) & (first >= 0)
    end = OLDEST_AGE
    # Links to such a table depend on the age at which it has always been taken to end.
    if is_open.any() and not adding and table["zone"].nunique() == 1:
        end = min(max(_OPEN_GROUPS_END, first.max() + 4, last.max()), OLDEST_AGE)
        grid.note("uploads.assumed_open_group", first=int(first[is_open].min()), last=int(end))
    table["age_from"], table["age_to"] = first, np.where(is_open, end, last)
    _add_shares(grid, table)
    for field in ("log_bmi_mean", "log_bmi_sd"):
        table[field] = grid.numbers(field) if field in grid else np.nan

    table["source"] = _finer_labels(grid)
    table = _pooled(split_quartiles(table, grid.notes, is_colombian=adding))
    is_total = age_total_rows(table.reset_index(drop=True), tree).to_numpy()
    _report(left_out, table.index[is_total], Message("uploads.reason_total"))
    if is_total.all():
        raise InputError("uploads.no_records", reason=left_out[-1])
    return table[~is_total]


def _add_shares(grid: CellGrid, table: pd.DataFrame) -> None:
    """The three shares, the effective size `n`, and the row's `weight` in totals."""
    n = _positive(grid, "n") if "n" in grid else None
    if n is not None and fold(grid.mapping["n"]) == "total" and np.ptp(n) <= 2 and n[0] < 102:
        # The sum of the percentages, and no sample size.
        grid.remove("n")
        n = None
    shares, counts = read_shares(grid, n)
    table[list(CATEGORIES)] = shares
    table["knows_design"] = "design_effect" in grid or (n is None and counts is None)
    if n is None:
        n = counts if counts is not None else _size_from_intervals(grid)
    table["n"] = n
    if table["n"].median() > _LARGE_SAMPLE:
        grid.note("uploads.large_samples")
    if "survey_weight" in grid:
        table["weight"] = _positive(grid, "survey_weight")
    else:
        table["weight"] = n if counts is None else counts
        grid.note("uploads.assumed_weight_n")
    if "design_effect" in grid:
        effects = grid.numbers("design_effect")
        grid.refuse("design_effect", (effects < 0.1) | (effects > 1000), "uploads.not_positive")
        table["n"] /= np.where(np.isnan(effects), np.nanmedian(effects), effects)
        grid.note("uploads.assumed_design_effect", column=grid.header("design_effect"))


def _size_from_intervals(grid: CellGrid) -> Floats:
    """n = p (1 - p) (1.96 / half-width)², averaged over a row's shares."""
    sizes = []
    for field in essential_fields(grid):
        limits = grid.by_row(field, [interval_in(cell) for cell in grid.cells[field]])
        values = grid.numbers(field)
        whole = 1 if values.max() <= 1 else 100
        share, half_width = values / whole, (limits[:, 1] - limits[:, 0]) / whole / 2
        usable = (half_width > 0) & (share > 0) & (share < 1)
        sizes.append(share * (1 - share) * (_Z_95 / np.where(usable, half_width, np.nan)) ** 2)
    mean = pd.DataFrame(sizes).mean().to_numpy()
    if np.isnan(mean).any():
        raise grid.sheet.error("uploads.missing_column", "columns", meaning=field_label("n"))
    grid.note("uploads.assumed_intervals")
    return mean


def _positive(grid: CellGrid, field: str) -> Floats:
    values = grid.required_numbers(field)
    grid.refuse(field, (values < 1e-12) | (values > 1e18), "uploads.not_positive")
    return values


def _report(left_out: list[Message], rows: Any, reason: Message) -> None:
    if len(rows):
        first = int(min(rows))
        left_out.append(Message("uploads.rows_left_out", count=len(rows), row=first, reason=reason))


def _finer_labels(grid: CellGrid) -> Labels:
    """Each row's quintile, municipality and kind of rural zone, which its groups do not keep."""
    sources = labels.whole(grid, "")
    for field in (labels.ses_field(grid), "area", "zone"):
        if field in grid:
            words = [bare_word(text) for text in grid.texts(field)]
            finer = [f"{word}|" if _is_finer(field, word, words) else "" for word in words]
            sources += grid.by_row(field, finer)
    return sources


def _is_finer(field: str, word: str, words: list[str]) -> bool:
    if field == "area":
        return is_municipality_code(word) and not word.endswith("000")
    if field == "zone":
        return word not in ("urban", "urbana", "rural")
    return any(other not in SES_WORDS for other in words)


def _pooled(table: pd.DataFrame) -> pd.DataFrame:
    """Rows of one group from different sources become one. Other repeats are refused later."""
    table = table.assign(weight=table["weight"] * table["portion"], n=table["n"] * table["portion"])
    shared = table.duplicated(_KEYS, keep=False).to_numpy()
    is_repeated = (
        table.duplicated([*_KEYS, "source"]).any() or (table["source"] == "")[shared].any()
    )
    table = table.drop(columns=["source", "portion"])
    if not shared.any() or is_repeated:
        return table
    rows, table = table.index, table.reset_index(drop=True)
    weight = table["weight"]
    sums = (
        table[list(CATEGORIES)]
        .mul(weight, axis=0)
        .assign(weight=weight, squares=weight**2 / table["n"])
    )
    sums = sums.groupby([table[key] for key in _KEYS]).transform("sum")
    merged = table.assign(
        **{category: sums[category] / sums["weight"] for category in CATEGORIES},
        n=sums["weight"] ** 2 / sums["squares"],
        weight=sums["weight"],
        log_bmi_mean=np.nan,
        log_bmi_sd=np.nan,
    )
    return merged.set_axis(rows).drop_duplicates(_KEYS)
