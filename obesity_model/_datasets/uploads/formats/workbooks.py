"""Excel workbooks, new and old. A cell merged down its rows counts in each of them."""

import io
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from typing import Any

from obesity_model._datasets.uploads import limits
from obesity_model._datasets.uploads.formats.sheet import FileSheet, Rows, row_blocks
from obesity_model._datasets.uploads.formats.workbook_guard import require_modest_workbook
from obesity_model._datasets.uploads.headers import HEADER_SEARCH_ROWS, best_header
from obesity_model._messages import InputError

Merge = tuple[int, int, int]
"""The first row, last row and first column of merged cells, counted from 0."""


def xlsx_sheets(content: bytes) -> list[FileSheet]:
    """The sheets that have cells."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

    require_modest_workbook(content)
    sheets = []
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
            entries = workbook.sheets_metadata
            limits.require_within(len(entries), limits.MAX_SHEETS, "uploads.limit_sheets")
            loaded = 0
            for entry in entries:
                if entry.typ != SheetTypeEnum.WorkSheet:
                    continue
                cells = workbook.get_sheet_by_name(entry.name)
                if cells.start is None or cells.end is None:
                    continue
                # Several sheets can point at one part of the archive, which was counted once.
                loaded += cells.height * cells.width
                limits.require_within(loaded, limits.MAX_WORKBOOK_CELLS, "uploads.limit_cells")
                # Rows come from the sheet's top, but columns from the first that has a value.
                merges = [
                    (top, bottom, column - cells.start[1])
                    for (top, column), (bottom, _) in cells.merged_cell_ranges or ()
                ]
                sheets.append(_sheet(entry.name, cells.iter_rows, cells.end[0] + 1, merges))
    except BaseException as error:
        # A panic in the Rust reader is not an Exception, and its class cannot be imported.
        if isinstance(error, CalamineError | OSError) or type(error).__name__ == "PanicException":
            raise InputError("uploads.unreadable") from None
        raise
    return sheets


def xls_sheets(content: bytes) -> list[FileSheet]:
    """Through xlrd, which takes memory only for the cells that a sheet has."""
    import xlrd

    sheets, loaded = [], 0
    try:
        workbook = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        limits.require_within(workbook.nsheets, limits.MAX_SHEETS, "uploads.limit_sheets")
        for cells in map(workbook.sheet_by_index, range(workbook.nsheets)):
            loaded += sum(map(cells.row_len, range(cells.nrows)))
            limits.require_within(loaded, limits.MAX_WORKBOOK_CELLS, "uploads.limit_cells")
            merges = [(top, below - 1, column) for top, below, column, _ in cells.merged_cells]
            rows = partial(_xls_rows, cells, workbook.datemode)
            sheets.append(_sheet(cells.name, rows, cells.nrows, merges))
    except InputError:
        raise
    except Exception:
        # xlrd meets a damaged file with whichever error its parsing runs into.
        raise InputError("uploads.locked_workbook") from None
    return sheets


def _xls_rows(cells: Any, date_mode: int) -> Rows:
    import xlrd

    for row in range(cells.nrows):
        values = cells.row_values(row)
        for column, kind in enumerate(cells.row_types(row)):
            if kind == xlrd.XL_CELL_DATE and 1 <= values[column] < 100_000:
                values[column] = xlrd.xldate_as_datetime(values[column], date_mode).date()
            elif kind == xlrd.XL_CELL_ERROR:
                values[column] = ""
        yield values


def _sheet(name: str, rows: Callable[[], Rows], height: int, merges: list[Merge]) -> FileSheet:
    score, header_row, headers = best_header(islice(rows(), HEADER_SEARCH_ROWS))
    tall = [(top, bottom, column) for top, bottom, column in merges if header_row <= top < bottom]

    def body() -> Rows:
        return islice(_filled(rows(), tall) if tall else rows(), header_row, None)

    blocks = row_blocks(body, headers, is_text=False)
    return FileSheet(name or "1", score, header_row, headers, height, blocks, is_file=False)


def _filled(rows: Rows, merges: Iterable[Merge]) -> Rows:
    starting: dict[int, list[tuple[int, int]]] = {}
    for top, bottom, column in merges:
        starting.setdefault(top, []).append((bottom, column))
    running: dict[int, tuple[int, object]] = {}
    for number, row in enumerate(rows):
        for bottom, column in starting.get(number, ()):
            if 0 <= column < len(row):
                running[column] = bottom, row[column]
        running = {column: merge for column, merge in running.items() if merge[0] >= number}
        cells = [*row, *[""] * (max(running, default=0) + 1 - len(row))]
        for column, (_, value) in running.items():
            cells[column] = value
        yield cells
