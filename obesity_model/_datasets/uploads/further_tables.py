"""The optional sheets of a workbook: population, mortality, births, fertility and GDP."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from obesity_model._datasets.dataset import COLUMNS, ZONED_TABLES
from obesity_model._datasets.uploads import limits
from obesity_model._datasets.uploads.age_groups import OPEN_END, age_groups
from obesity_model._datasets.uploads.formats import FileSheet
from obesity_model._datasets.uploads.grid import CellGrid
from obesity_model._datasets.uploads.headers import candidates, field_label
from obesity_model._datasets.uploads.mapping import one_each
from obesity_model._datasets.uploads.options import Options
from obesity_model._datasets.uploads.places import area_codes
from obesity_model._datasets.uploads.shares import read_shares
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


def table_in(sheet: FileSheet) -> str | None:
    """The further table that a sheet is named after, in either language."""
    name = sheet.name.rpartition(": ")[2]
    name = re.sub(r"\W", "", fold(PurePosixPath(name).stem if sheet.is_file else name))
    for table in FURTHER_TABLES:
        if any(name == fold(say(f"uploads.sheet_{table}")) for say in LANGUAGES.values()):
            return table
    return None


def further_grids(
    sheets: Sequence[FileSheet], options: Options, notes: list[Message], *, is_wanted: bool
) -> dict[str, CellGrid]:
    """The further tables that have rows. Every other sheet is noted as not used."""
    named = {table: sheet for sheet in sheets if is_wanted and (table := table_in(sheet))}
    grids = {table: _further_grid(table, sheet, options, notes) for table, sheet in named.items()}
    grids = {table: grid for table, grid in grids.items() if len(grid.rows)}
    for sheet in sheets:
        if all(sheet is not grid.sheet for grid in grids.values()):
            notes.append(Message("uploads.ignored_sheet", sheet=quoted(sheet.name)))
    return grids


def _further_grid(table: str, sheet: FileSheet, options: Options, notes: list[Message]) -> CellGrid:
    limits.require_within(sheet.height, limits.MAX_TABLE_ROWS, "uploads.limit_table_rows")
    found = candidates(sheet.headers)
    found = {field: found[other] for field, other in _STAND_INS.items() if other in found} | found
    wanted = [*COLUMNS[table], *_REQUIRED[table], *["zone"] * (table in ZONED_TABLES)]
    mapping = one_each({field: found[field] for field in wanted if field in found})
    # The survey's own choice of scale and year says nothing about these sheets.
    options = options.model_copy(update={"shares": "auto", "year": None})
    _require_columns(table, sheet, mapping)
    grid = CellGrid(sheet, mapping, options, notes)
    _require_columns(table, sheet, grid.mapping)
    return grid


def _require_columns(table: str, sheet: FileSheet, mapping: dict[str, str]) -> None:
    for field in _REQUIRED[table]:
        if field not in mapping:
            raise InputError(
                "uploads.sheet_lacks", sheet=quoted(sheet.name), meaning=field_label(field)
            )


def read_further(
    table: str, grid: CellGrid, areas: pd.DataFrame, ages: AgeRange, *, colombian: bool
) -> pd.DataFrame:
    """A further table's rows, cut to the survey's ages."""
    if table == "births":
        drop_empty_rows(grid, [])
    rows = group_columns(grid, area_codes(grid, areas, colombian=colombian))
    if table == "births":
        rows[list(CATEGORIES)] = read_shares(grid, None)[0]
        return rows
    for field in _REQUIRED[table]:
        if field != "age_group":
            rows[field] = grid.required_numbers(field)
    if "rate" in grid:
        rows["rate"] /= np.where(grid.percent_signs("rate"), 100, 1)
    if "age_group" not in grid:
        return rows
    first, last = age_groups(grid)
    last = np.where((last == OPEN_END) & (first >= 0), np.maximum(first, ages[1]), last)
    rows["age_from"], rows["age_to"] = np.maximum(first, ages[0]), np.minimum(last, ages[1])
    kept = (rows["age_to"] - rows["age_from"] + 1) / (last - first + 1)
    if (kept < 1).any():
        grid.note("uploads.assumed_clipped", first=ages[0], last=ages[1])
    if table == "population":
        rows["people"] *= kept
    return rows[kept > 0]
