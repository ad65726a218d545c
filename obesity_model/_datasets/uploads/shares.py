"""BMI shares given as fractions, percentages or counts, with one category perhaps left out."""

import numpy as np

from obesity_model._datasets.uploads.grid import Grid
from obesity_model._datasets.uploads.headers import field_label
from obesity_model._messages import InputError
from obesity_model._vocabulary import CATEGORIES, Floats

_ROUNDING = 0.0201
"""Three shares rounded to whole percentages can miss 100 by nearly two points."""
_CLEAR_MINORITY = 0.1


def read_shares(grid: Grid, n: Floats | None) -> tuple[Floats, Floats | None]:
    """Shares that sum to 1 in each row, and the rows' totals where the file holds counts."""
    given = [category for category in CATEGORIES if category in grid]
    values = np.column_stack([grid.numbers(category, required=True) for category in given])
    for category, column in zip(given, values.T, strict=True):
        grid.refuse(category, (column < 0) | (column > 1e12), "uploads.bad_share")
    total, complete = values.sum(axis=1), len(given) == len(CATEGORIES)
    scale: str = grid.options.shares
    stated = scale != "auto"
    if not stated:
        scale = _scale(grid, given, values, n)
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
    faulty = (np.abs(excess) if complete else excess) > _ROUNDING * whole
    grid.refuse(given[-1], faulty | (complete & (total == 0)), f"uploads.sum_{scale}", "shares")
    if not complete:
        [absent] = set(CATEGORIES) - set(given)
        values = np.insert(values, CATEGORIES.index(absent), np.maximum(-excess, 0), axis=1)
        grid.note("uploads.assumed_remainder", category=field_label(absent))
    totals = values.sum(axis=1)
    return values / totals[:, None], totals if scale == "counts" else None


def _scale(grid: Grid, given: list[str], values: Floats, n: Floats | None) -> str:
    """What most rows are, so that one mistyped row is refused and does not rescale the rest."""
    if any(grid.percent_signs(category).any() for category in given):
        for category, column in zip(given, values.T, strict=True):
            bare = ~grid.percent_signs(category) & (column > 0) & (column < 1)
            grid.refuse(category, bare, "uploads.mixed_shares", "shares")
        return "percentages"
    total, integers = values.sum(axis=1), bool((values % 1 == 0).all())
    if len(given) == len(CATEGORIES):
        wholes = {"fractions": 1.0, "percentages": 100.0, "counts": n}
        fits = {
            scale: np.mean(np.abs(total - whole) <= _ROUNDING * whole)
            for scale, whole in wholes.items()
            if whole is not None
        }
        best = max(fits, key=fits.__getitem__)
        return "counts" if n is None and integers and fits[best] < 0.5 else best
    if not integers:
        return "fractions" if np.mean(total <= 1 + _ROUNDING) >= 0.5 else "percentages"
    if n is None or (n == 100).all() or "%" in grid.mapping[given[0]]:
        return "percentages"
    over_100, over_n = np.mean(total > 100 * (1 + _ROUNDING)), np.mean(total > n)
    if max(over_100, over_n) < _CLEAR_MINORITY:
        grid.refuse(given[0], total >= 0, "uploads.ambiguous_shares", "shares")
    return "counts" if over_100 > over_n else "percentages"
