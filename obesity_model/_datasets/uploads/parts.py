"""Which of the sheets hold the survey, and loading each of them."""

from collections.abc import Sequence

from obesity_model._datasets.uploads import limits
from obesity_model._datasets.uploads.formats import FileSheet
from obesity_model._datasets.uploads.further_tables import table_in
from obesity_model._datasets.uploads.grid import CellGrid, Progress
from obesity_model._datasets.uploads.headers import field_label
from obesity_model._datasets.uploads.long_form import widen
from obesity_model._datasets.uploads.mapping import (
    Kind,
    guess,
    header_named,
    lacking_field,
    one_each,
)
from obesity_model._datasets.uploads.options import Options
from obesity_model._datasets.uploads.table import drop_empty_rows, fill_down
from obesity_model._datasets.uploads.waves import year_in_name
from obesity_model._messages import InputError, Message
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import fold

_MOST_IGNORED_SHOWN = 12


def survey_sheets(sheets: Sequence[FileSheet], options: Options) -> list[FileSheet]:
    """The likeliest first. A survey's waves may be on several sheets, or in several files."""
    if options.sheet and sheets[0].name:
        for sheet in sheets:
            if fold(sheet.name) == fold(options.sheet):
                return [sheet]
        raise InputError("uploads.no_such_sheet", field="sheet", value=quoted(options.sheet))
    others = [sheet for sheet in sheets if not table_in(sheet)] or sheets
    best = max(others, key=lambda sheet: sheet.score)

    def is_wave(sheet: FileSheet) -> bool:
        # Waves kept apart must not be read in part, so one that cannot be read is not skipped.
        if sheet.score[0] >= max(best.score[0] - 1, 3):
            return True
        kind, found = guess(sheet, options)
        is_apart = sheet.is_file or year_in_name(sheet.name) is not None
        return is_apart and lacking_field(kind, set(found)) is None

    return [best, *(sheet for sheet in others if sheet is not best and is_wave(sheet))]


def two_surveys(first: FileSheet, second: FileSheet) -> InputError:
    """For two sheets that cannot be parts of one survey."""
    names = {"first": quoted(first.name), "second": quoted(second.name)}
    return InputError("uploads.two_sheets", field="sheet", **names)


def load_parts(
    sheets: Sequence[FileSheet],
    options: Options,
    notes: list[Message],
    left_out: list[Message],
    progress: Progress,
) -> tuple[Kind, list[CellGrid]]:
    """The survey's kind, and each sheet's mapped columns."""
    for typed in filter(None, options.columns.values()):
        if not any(header_named(typed, sheet.headers) for sheet in sheets):
            raise InputError("uploads.no_such_header", field="columns", value=quoted(typed))
    guesses = [guess(sheet, options) for sheet in sheets]
    kind, grids = guesses[0][0], []
    for place, (sheet, (sheet_kind, found)) in enumerate(zip(sheets, guesses, strict=True)):
        if sheet_kind != kind:
            raise two_surveys(sheets[0], sheet)
        mapping = one_each(found)
        is_dated = bool(options.year or (len(sheets) > 1 and year_in_name(sheet.name)))
        _require_fields(kind, mapping, sheet, is_dated)
        if kind == "table":
            limits.require_within(sheet.height, limits.MAX_TABLE_ROWS, "uploads.limit_table_rows")

        def report(done: float, place: int = place) -> None:
            progress((place + done) / len(sheets))

        grid = CellGrid(sheet, mapping, options, notes, report)
        _require_fields(kind, grid.mapping, sheet, is_dated)
        _tell_columns(grid, mapping)
        if kind == "table" and len(grid.rows):
            _tidy_table(grid, left_out)
        if not len(grid.rows):
            raise grid.sheet.error("uploads.no_rows")
        grids.append(grid)
        rows = sum(len(grid.rows) for grid in grids)
        limits.require_within(rows, limits.MAX_ROWS, "uploads.limit_rows")
    return kind, grids


def _tidy_table(grid: CellGrid, left_out: list[Message]) -> None:
    fill_down(grid)
    if "category" in grid:
        widen(grid)
        if field := lacking_field("table", set(grid.mapping)):
            raise grid.sheet.error("uploads.lacks_category", category=field_label(field))
    drop_empty_rows(grid, left_out)


def _tell_columns(grid: CellGrid, mapping: dict[str, str]) -> None:
    if grid.profile:
        grid.note("uploads.assumed_profile", name=grid.profile.name)
    if ignored := [header for header in grid.sheet.headers if header not in mapping.values()]:
        shown = ", ".join(map(quoted, ignored[:_MOST_IGNORED_SHOWN]))
        more = "…" * (len(ignored) > _MOST_IGNORED_SHOWN)
        grid.note("uploads.ignored_columns", columns=shown + more)


def _require_fields(kind: Kind, mapping: dict[str, str], sheet: FileSheet, is_dated: bool) -> None:
    if len(sheet.headers) == 1 and set(sheet.headers[0]) & set(",;"):
        raise sheet.error("uploads.one_column", row=sheet.header_row)
    if field := lacking_field(kind, set(mapping)):
        label = field_label(field)
        raise sheet.error("uploads.missing_header", "columns", row=sheet.header_row, meaning=label)
    if not is_dated and not {"year", "measurement_date"} & set(mapping):
        raise sheet.error("uploads.missing_year", "year")
