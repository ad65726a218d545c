"""From a file to a dataset, with an account of how it was understood."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from obesity_model._datasets.areas import Areas
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.uploads import headers, labels, limits, places
from obesity_model._datasets.uploads.defaults import other_defaults
from obesity_model._datasets.uploads.further_tables import further_grid, read_further, table_in
from obesity_model._datasets.uploads.grid import Grid, Progress
from obesity_model._datasets.uploads.headers import Kind, Layout
from obesity_model._datasets.uploads.options import Options
from obesity_model._datasets.uploads.records import aggregate
from obesity_model._datasets.uploads.sheets import Sheet, open_sheets
from obesity_model._datasets.uploads.table import drop_empty_rows, read_table
from obesity_model._datasets.uploads.totals import adult_totals
from obesity_model._datasets.uploads.validation import added_wave, new_population
from obesity_model._messages.errors import InputError, quoted
from obesity_model._messages.language import Message
from obesity_model._vocabulary import CATEGORIES, fold

_DEFAULTS = Options()
_READING_SHARE = 0.7
_MOST_IGNORED_SHOWN = 12


@dataclass(frozen=True)
class Upload:
    dataset: Dataset
    layout: Layout
    use: Literal["add", "new"]
    rows_used: int
    """Records, or rows of a table."""
    assumptions: tuple[Message, ...]
    left_out: tuple[Message, ...]
    """Each has `count` and `reason` among its values."""
    surveys: pd.DataFrame
    """The file's own rows of `dataset.surveys`."""
    summary: pd.DataFrame
    """Weighted prevalence by wave at ages 20-59, or from `age_from` to `age_to` where the file's
    age groups do not fit those. Its columns are those of `surveys`, up to `weight`."""


def read_layout(content: bytes, options: Options = _DEFAULTS) -> Layout:
    """The headers and the guessed mapping, even of a file whose mapping is incomplete."""
    sheets = open_sheets(content, options, [])
    sheet = _survey_sheet(sheets, options, strict=False)
    kind, found = headers.guess(sheet.headers, options)
    return _layout(kind, sheet, sheets, {field: named[0] for field, named in found.items()})


def read_dataset(path: Path, options: Options = _DEFAULTS) -> Dataset:
    return read_file(path, options).dataset


def read_file(path: Path, options: Options = _DEFAULTS) -> Upload:
    try:
        with path.open("rb") as file:
            content = file.read(limits.MAX_BYTES + 1)
    except OSError:
        raise InputError("uploads.cannot_open", name=quoted(path.name or path)) from None
    return read_upload(content, path.name, options)


def read_upload(
    content: bytes, name: str, options: Options = _DEFAULTS, progress: Progress | None = None
) -> Upload:
    """`progress` is called now and then with the share of the work done, from 0 to 1."""
    report = progress or (lambda _: None)
    report(0)
    notes: list[Message] = []
    left_out: list[Message] = []
    sheets = open_sheets(content, options, notes)
    sheet = _survey_sheet(sheets, options, strict=True)
    kind, found = headers.guess(sheet.headers, options)
    mapping = headers.one_each(found)
    _require_fields(kind, mapping, sheet, options)
    if options.areas == "auto" and places.names_another_country(sheet):
        options = options.model_copy(update={"areas": "own"})
    if kind == "table":
        limits.require_within(sheet.height, limits.MAX_TABLE_ROWS, "uploads.limit_table_rows")
    grid = Grid(sheet, mapping, options, notes, lambda done: report(_READING_SHARE * done))
    _require_fields(kind, grid.mapping, sheet, options)
    if kind == "table" and len(grid.rows):
        drop_empty_rows(grid, left_out)
    if not len(grid.rows):
        raise InputError("uploads.no_rows")
    if ignored := [quoted(header) for header in sheet.headers if header not in mapping.values()]:
        shown = ", ".join(ignored[:_MOST_IGNORED_SHOWN]) + "…" * (
            len(ignored) > _MOST_IGNORED_SHOWN
        )
        grid.note("uploads.ignored_columns", columns=shown)
    report(_READING_SHARE)

    further = {
        table: other for other in sheets if other is not sheet and (table := table_in(other))
    }
    adding = _is_added_wave(grid, bool(further))
    notes.insert(0, Message("uploads.use_add" if adding else "uploads.use_new"))
    grids = {} if adding else _further_grids(further, options, notes)
    for other in sheets:
        if other is not sheet and all(other is not used.sheet for used in grids.values()):
            notes.append(Message("uploads.ignored_sheet", sheet=quoted(other.name)))
    colombian = adding or ("areas" not in grids and places.are_colombian(grid))
    if adding:
        areas = built_in().areas
    elif "areas" in grids:
        areas = places.read_areas(grids.pop("areas"))
    else:
        areas = places.areas_named_in(grid)
    codes = places.area_codes(grid, areas, colombian=colombian)
    oldest = built_in().ages[1] if adding else limits.OLDEST_AGE
    if kind == "records":
        surveys, used = aggregate(grid, codes, Areas(areas), oldest, left_out)
    else:
        surveys = read_table(grid, codes, Areas(areas), oldest, left_out)
        used = len(surveys)

    if adding:
        dataset = added_wave(surveys, name)
    else:
        ages = int(surveys["age_from"].min()), int(surveys["age_to"].max())
        tables = {
            table: read_further(table, rows, areas, ages, colombian=colombian)
            for table, rows in grids.items()
        }
        dataset = new_population({"areas": areas, "surveys": surveys, **tables}, name)
        notes += other_defaults(dataset)
    own = dataset.surveys[dataset.surveys["year"].isin(surveys["year"])].reset_index(drop=True)
    summary = adult_totals(own, dataset.tree)
    report(1)
    layout = _layout(kind, sheet, sheets, grid.mapping)
    use: Literal["add", "new"] = "add" if adding else "new"
    return Upload(dataset, layout, use, used, tuple(notes), tuple(left_out), own, summary)


def _layout(kind: Kind, sheet: Sheet, sheets: list[Sheet], mapping: dict[str, str]) -> Layout:
    names = tuple(other.name for other in sheets if other.name)
    return Layout(kind, sheet.name, names, sheet.header_row, sheet.headers, mapping)


def _further_grids(
    sheets: dict[str, Sheet], options: Options, notes: list[Message]
) -> dict[str, Grid]:
    grids = {table: further_grid(table, sheet, options, notes) for table, sheet in sheets.items()}
    return {table: grid for table, grid in grids.items() if len(grid.rows)}


def _survey_sheet(sheets: list[Sheet], options: Options, *, strict: bool) -> Sheet:
    if options.sheet and sheets[0].name:
        for sheet in sheets:
            if fold(sheet.name) == fold(options.sheet):
                return sheet
        raise InputError("uploads.no_such_sheet", field="sheet", value=quoted(options.sheet))
    others = [sheet for sheet in sheets if not table_in(sheet)] or sheets
    best = max(others, key=lambda sheet: sheet.score)
    for other in others:
        # Waves kept on separate sheets must not be read in part.
        if strict and other is not best and other.score[0] >= max(best.score[0] - 1, 3):
            raise InputError(
                "uploads.two_sheets",
                field="sheet",
                first=quoted(best.name),
                second=quoted(other.name),
            )
    return best


def _require_fields(kind: Kind, mapping: dict[str, str], sheet: Sheet, options: Options) -> None:
    if len(sheet.headers) == 1 and set(sheet.headers[0]) & set(",;"):
        raise InputError("uploads.one_column", row=sheet.header_row)
    wanted = [] if options.year else ["year"]
    if kind == "table":
        wanted += ["age_group"]
        if sum(category in mapping for category in CATEGORIES) < 2:
            wanted += CATEGORIES[1:]
    else:
        wanted += [] if "age_months" in mapping else ["age"]
        if "bmi" not in mapping:
            measured = "height" in mapping or "body_weight" in mapping
            wanted += ["body_weight", "height"] if measured else ["bmi"]
    for field in wanted:
        if field not in mapping:
            raise InputError(
                "uploads.missing_header",
                field="columns",
                row=sheet.header_row,
                meaning=headers.field_label(field),
            )


def _is_added_wave(grid: Grid, has_further_tables: bool) -> bool:
    if grid.options.use != "auto":
        return grid.options.use == "add"
    if grid.options.areas == "own":
        return False
    years = labels.years(grid)
    waves = np.unique(years[~np.isnan(years)])
    if not len(waves) or waves[0] <= built_in().waves[-1]:
        return False
    if places.names_areas(grid):
        return places.are_colombian(grid) and (len(waves) == 1 or not has_further_tables)
    return len(waves) == 1
