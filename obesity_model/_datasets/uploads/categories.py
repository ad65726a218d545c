"""The model's three BMI categories, from whichever ones a published table has."""

import numpy as np

from obesity_model._datasets.uploads.grid import CellGrid
from obesity_model._datasets.uploads.mapping import OBESITY_CLASSES, SHARE_FIELDS
from obesity_model._vocabulary import Floats

ROUNDING = 0.0201
"""Three shares rounded to whole percentages can miss 100 by nearly two points."""

_MOST_ROWS = 0.9
_MOST_UNDERWEIGHT = 0.2
_SUPPORTING = ("underweight", "normal", "excess")


def essential_fields(grid: CellGrid) -> list[str]:
    """The share columns that no row can do without. The others only confirm them."""
    fields = [field for field in SHARE_FIELDS if field in grid]
    if sum(field in grid for field in ("not_overweight", "overweight", "obese")) >= 2:
        return [field for field in fields if field not in _SUPPORTING]
    return fields


def category_columns(grid: CellGrid, n: Floats | None) -> dict[str, Floats]:
    """Two or three categories, in the file's own scale. Overweight excludes obesity."""
    essential, given = essential_fields(grid), {}
    for field in (field for field in SHARE_FIELDS if field in grid):
        values = (
            grid.required_numbers(field) if field in essential else grid.numbers(field, _any_text)
        )
        grid.refuse(field, (values < 0) | (values > 1e12), "uploads.bad_share")
        given[field] = values
    if classes := [given[field] for field in OBESITY_CLASSES if field in given]:
        given["obese"] = np.sum(classes, axis=0)
        grid.note("uploads.assumed_classes")
    lean = given.get("not_overweight")
    if "normal" in given:
        lean = given["normal"] + np.nan_to_num(given.get("underweight", 0))
    if {"overweight", "obese"} <= set(given) and _includes_obesity(given, lean, n):
        grid.note("uploads.assumed_includes_obesity", column=grid.header("overweight"))
        given["excess"] = given.pop("overweight")
        _subtract(grid, given, "overweight")
    elif "excess" in given and not {"overweight", "obese"} <= set(given):
        grid.note("uploads.assumed_excess", column=grid.header("excess"))
        _subtract(grid, given, "excess")
    elif (lean is None or n is None) and "excess" not in given:
        grid.note("uploads.assumed_excludes_obesity")
    if "not_overweight" not in given and lean is not None and _needs_lean(given, lean, n):
        given["not_overweight"] = lean
    return {
        field: given[field] for field in ("not_overweight", "overweight", "obese") if field in given
    }


def _subtract(grid: CellGrid, given: dict[str, Floats], field: str) -> None:
    known, absent = ("obese", "overweight") if "obese" in given else ("overweight", "obese")
    grid.refuse(field, given["excess"] < given[known], "uploads.excess_too_low", "columns")
    # Rounded, so that 37.7 - 9.6 is the 28.1 that the table would have printed.
    given[absent] = np.round(given["excess"] - given[known], 12)


def _includes_obesity(given: dict[str, Floats], lean: Floats | None, n: Floats | None) -> bool:
    """Whether the categories make the whole without the obese, or overweight is excess weight."""
    overweight, obese = given["overweight"], given["obese"]
    if np.mean(overweight >= obese) < _MOST_ROWS or not obese.any():
        return False
    if "excess" in given and np.mean(given["excess"] == overweight) >= _MOST_ROWS:
        return True
    if lean is None:
        return False
    is_complete = "not_overweight" in given or "underweight" in given
    for whole in (1, 100) if n is None else (1, 100, n):
        without, with_obese = (lean + overweight) / whole, (lean + overweight + obese) / whole
        lowest = 1 - (ROUNDING if is_complete else _MOST_UNDERWEIGHT)
        fits = (without >= lowest) & (without <= 1 + ROUNDING)
        is_closer = is_complete & (np.abs(without - 1) < np.abs(with_obese - 1))
        if np.mean(fits) >= _MOST_ROWS and np.mean(is_closer | (with_obese > 1 + ROUNDING)) > 0.75:
            return True
    return False


def _needs_lean(given: dict[str, Floats], lean: Floats, n: Floats | None) -> bool:
    """Percentages can do without it. Counts need it for their total, or to be told from them."""
    if not {"overweight", "obese"} <= set(given):
        return True
    values = np.array([lean, given["overweight"], given["obese"]])
    if np.isnan(values).any() or (values % 1 > 0).any():
        return False
    total = values.sum(axis=0)
    if np.mean(np.abs(total - 100) <= 100 * ROUNDING) > 0.5:
        return bool((total == 100).all())
    return bool(("underweight" in given) if n is None else (total == n).all())


def _any_text(cell: object) -> bool:
    return True
