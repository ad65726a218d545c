"""BMI shares given as fractions, percentages or counts, with one category perhaps left out."""

import re

import numpy as np

from obesity_model._datasets.uploads.categories import ROUNDING, category_columns
from obesity_model._datasets.uploads.grid import CellGrid
from obesity_model._datasets.uploads.headers import field_label
from obesity_model._datasets.uploads.mapping import SHARE_FIELDS
from obesity_model._messages import InputError
from obesity_model._vocabulary import CATEGORIES, Floats, fold

_CLEAR_MINORITY = 0.1
_PERCENT = re.compile("%|percent|porcent|pct")


def read_shares(grid: CellGrid, n: Floats | None) -> tuple[Floats, Floats | None]:
    """Shares that sum to 1 in each row, and the rows' totals where the file holds counts."""
    columns = category_columns(grid, n)
    given = [category for category in CATEGORIES if category in columns]
    fields = [field for field in SHARE_FIELDS if field in grid]
    values = np.column_stack([columns[category] for category in given])
    total, complete = values.sum(axis=1), len(given) == len(CATEGORIES)
    scale: str = grid.options.shares
    stated = scale != "auto"
    if not stated:
        scale = _scale(grid, fields, values, n)
    grid.note(f"uploads.shares_{scale}")
    whole: Floats | float = 100.0 if scale == "percentages" else 1.0
    if scale == "counts":
        # Counts declared as such may be weighted, and so need not add up to n.
        if complete and (n is None or stated):
            whole = total
        elif n is None:
            raise InputError("uploads.missing_column", field="columns", meaning=field_label("n"))
        else:
            whole = n
    excess = total - whole
    faulty = (np.abs(excess) if complete else excess) > ROUNDING * whole
    grid.refuse(
        "obese" if "obese" in grid else fields[-1],
        faulty | (complete & (total == 0)),
        f"uploads.sum_{scale}",
        "shares",
    )
    if not complete:
        [absent] = set(CATEGORIES) - set(given)
        values = np.insert(values, CATEGORIES.index(absent), np.maximum(-excess, 0), axis=1)
        grid.note("uploads.assumed_remainder", category=field_label(absent))
    totals = values.sum(axis=1)
    return values / totals[:, None], totals if scale == "counts" else None


def _scale(grid: CellGrid, fields: list[str], values: Floats, n: Floats | None) -> str:
    """What most rows are, so that one mistyped row is refused and does not rescale the rest."""
    if any(grid.percent_signs(field).any() for field in fields):
        for field in fields:
            column = grid.numbers(field)
            bare = ~grid.percent_signs(field) & (column > 0) & (column < 1)
            grid.refuse(field, bare, "uploads.mixed_shares", "shares")
        return "percentages"
    total, integers = values.sum(axis=1), bool((values % 1 == 0).all())
    if values.shape[1] == len(CATEGORIES):
        wholes = {"fractions": 1.0, "percentages": 100.0, "counts": n}
        fits = {
            scale: np.mean(np.abs(total - whole) <= ROUNDING * whole)
            for scale, whole in wholes.items()
            if whole is not None
        }
        best = max(fits, key=fits.__getitem__)
        return "counts" if n is None and integers and fits[best] < 0.5 else best
    if not integers:
        return "fractions" if np.mean(total <= 1 + ROUNDING) >= 0.5 else "percentages"
    if n is None or (n == 100).all() or _PERCENT.search(fold(grid.mapping[fields[0]])):
        return "percentages"
    over_100, over_n = np.mean(total > 100 * (1 + ROUNDING)), np.mean(total > n)
    if max(over_100, over_n) < _CLEAR_MINORITY:
        grid.refuse(fields[0], total >= 0, "uploads.ambiguous_shares", "shares")
    return "counts" if over_100 > over_n else "percentages"
