"""The optional sheets of a workbook: population, mortality, births, fertility and GDP."""

import re

import numpy as np
import pandas as pd

from obesity_model._datasets.dataset import COLUMNS
from obesity_model._datasets.uploads import labels, limits
from obesity_model._datasets.uploads.grid import Grid
from obesity_model._datasets.uploads.headers import candidates, field_label, one_each
from obesity_model._datasets.uploads.options import Options
from obesity_model._datasets.uploads.places import area_codes
from obesity_model._datasets.uploads.shares import read_shares
from obesity_model._datasets.uploads.sheets import Sheet
from obesity_model._datasets.uploads.table import drop_empty_rows, group_columns
from obesity_model._messages import LANGUAGES, InputError, Message
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import CATEGORIES, AgeRange, fold

_REQUIRED = {
    "areas": ("area",),
    "population": ("age_group", "people"),
    "mortality": ("age_group", "rate"),
    "births": ("overweight", "obese"),
    "fertility": ("year", "rate"),
    "gdp": ("year", "gdp_per_capita"),
}
FURTHER_TABLES = tuple(_REQUIRED)
_STAND_INS = {"age_group": "age", "parent": "region"}


def table_in(sheet: Sheet) -> str | None:
    """The further table that a sheet is named after, in either language."""
    name = re.sub(r"\W", "", fold(sheet.name))
    for table in FURTHER_TABLES:
        if any(name == fold(say(f"uploads.sheet_{table}")) for say in LANGUAGES.values()):
            return table
    return None


def further_grid(table: str, sheet: Sheet, options: Options, notes: list[Message]) -> Grid:
    limits.require_within(sheet.height, limits.MAX_TABLE_ROWS, "uploads.limit_table_rows")
    found = candidates(sheet.headers)
    found = {field: found[other] for field, other in _STAND_INS.items() if other in found} | found
    wanted = [*COLUMNS[table], *_REQUIRED[table]]
    mapping = one_each({field: found[field] for field in wanted if field in found})
    # The survey's own choice of scale and year says nothing about these sheets.
    options = options.model_copy(update={"shares": "auto", "year": None})
    _require_columns(table, sheet, mapping)
    grid = Grid(sheet, mapping, options, notes)
    _require_columns(table, sheet, grid.mapping)
    return grid


def _require_columns(table: str, sheet: Sheet, mapping: dict[str, str]) -> None:
    for field in _REQUIRED[table]:
        if field not in mapping:
            raise InputError(
                "uploads.sheet_lacks", sheet=quoted(sheet.name), meaning=field_label(field)
            )


def read_further(
    table: str, grid: Grid, areas: pd.DataFrame, ages: AgeRange, *, colombian: bool
) -> pd.DataFrame:
    if table == "births":
        drop_empty_rows(grid, [])
    rows = group_columns(grid, area_codes(grid, areas, colombian=colombian))
    if table == "births":
        rows[list(CATEGORIES)] = read_shares(grid, None)[0]
        return rows
    for field in _REQUIRED[table]:
        if field != "age_group":
            rows[field] = grid.numbers(field, required=True)
    if "rate" in grid:
        rows["rate"] /= np.where(grid.percent_signs("rate"), 100, 1)
    if "age_group" not in grid:
        return rows
    first, last = labels.age_groups(grid)
    last = np.where((last == labels.OPEN_END) & (first >= 0), np.maximum(first, ages[1]), last)
    rows["age_from"], rows["age_to"] = np.maximum(first, ages[0]), np.minimum(last, ages[1])
    kept = (rows["age_to"] - rows["age_from"] + 1) / (last - first + 1)
    if (kept < 1).any():
        grid.note("uploads.assumed_clipped", first=ages[0], last=ages[1])
    if table == "population":
        rows["people"] *= kept
    return rows[kept > 0]
