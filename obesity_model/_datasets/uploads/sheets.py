"""A file's bytes as sheets of rows, whatever its format, encoding or separator."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice

from obesity_model._datasets.uploads import limits
from obesity_model._datasets.uploads.headers import HEADER_SEARCH_ROWS, best_header
from obesity_model._datasets.uploads.options import Options
from obesity_model._datasets.uploads.workbook_guard import require_modest_workbook
from obesity_model._messages import InputError, Message

Rows = Iterator[Sequence[object]]

_SEPARATORS = ",;\t|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"$FL2", b"<stata_dta>")
_UTF8_ACCENT = re.compile(rb"\xc3[\x80-\xbf]")


@dataclass(frozen=True)
class Sheet:
    name: str
    """Empty for a text file."""
    score: tuple[int, int]
    """How many headers were recognised, and how many there are."""
    header_row: int
    headers: tuple[str, ...]
    height: int
    body: Callable[[], Rows]
    """The rows below the header."""


def open_sheets(content: bytes, options: Options, notes: list[Message]) -> list[Sheet]:
    limits.require_megabytes(len(content), limits.MAX_BYTES, "uploads.limit_bytes")
    if content.startswith(_OLD_EXCEL):
        raise InputError("uploads.old_excel")
    if content.startswith(_OTHER_FORMATS):
        raise InputError("uploads.unreadable")
    if content.startswith(b"PK\x03\x04"):
        sheets = _workbook_sheets(content)
    else:
        sheets = [_text_sheet(content, _encoding(content, options, notes))]
    if sheets := [sheet for sheet in sheets if sheet.headers]:
        return sheets
    raise InputError("uploads.empty")


def _encoding(content: bytes, options: Options, notes: list[Message]) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    even, odd = content[0:2000:2], content[1:2000:2]
    if encoding is None and max(even.count(0), odd.count(0)) > len(even) / 2:
        encoding = "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    if encoding is None and options.encoding != "auto":
        encoding = options.encoding
    for attempt in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            content.decode(attempt)
        except UnicodeDecodeError as error:
            if content.count(0, 0, 2000) > 2 and not encoding:
                raise InputError("uploads.unreadable") from None
            if encoding or attempt == "cp1252" or _UTF8_ACCENT.search(content):
                row = content.count(b"\n", 0, error.start) + 1
                raise InputError("uploads.bad_encoding", field="encoding", row=row) from None
        else:
            break
    if not encoding and attempt == "cp1252":
        notes.append(Message("uploads.assumed_encoding"))
    return attempt


def _text_sheet(content: bytes, encoding: str) -> Sheet:
    height = max(content.count(b"\n"), content.count(b"\r"))
    limits.require_within(height - 1, limits.MAX_ROWS, "uploads.limit_rows")

    def blocks() -> Iterator[list[str]]:
        stream = io.TextIOWrapper(io.BytesIO(content), encoding, newline="")
        for block in iter(partial(stream.readlines, 1 << 16), []):
            longest = max(map(len, block))
            limits.require_within(longest, limits.MAX_LINE_LENGTH, "uploads.limit_line")
            yield block

    def rows(separator: str, start: int, stop: int | None) -> Rows:
        lines = chain.from_iterable(blocks())
        reader = partial(csv.reader, lines, delimiter=separator, skipinitialspace=True)
        try:
            for _ in islice(reader(), start):
                pass
            # Strict below the header: an open quote there would swallow rows unseen.
            body = reader(strict=stop is None)
            done = 0
            for row in islice(body, stop):
                done += 1
                yield row
        except csv.Error:
            if stop is None:
                raise InputError("uploads.bad_quote", row=start + done + 1) from None

    found = {mark: best_header(rows(mark, 0, HEADER_SEARCH_ROWS)) for mark in _SEPARATORS}
    separator = max(found, key=lambda mark: found[mark][0])
    score, header_row, headers = found[separator]
    return Sheet("", score, header_row, headers, height, partial(rows, separator, header_row, None))


def _workbook_sheets(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

    def rows(cells: CalamineSheet, start: int) -> Rows:
        return islice(cells.iter_rows(), start, None)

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
                if cells.end is None:
                    continue
                # Several sheets can point at one part of the archive, which was counted once.
                loaded += cells.height * cells.width
                limits.require_within(loaded, limits.MAX_WORKBOOK_CELLS, "uploads.limit_cells")
                score, row, headers = best_header(islice(rows(cells, 0), HEADER_SEARCH_ROWS))
                body = partial(rows, cells, row)
                sheets.append(Sheet(entry.name or "1", score, row, headers, cells.end[0] + 1, body))
    except BaseException as error:
        # A panic in the Rust reader is not an Exception, and its class cannot be imported.
        if isinstance(error, CalamineError | OSError) or type(error).__name__ == "PanicException":
            raise InputError("uploads.unreadable") from None
        raise
    return sheets
