"""SPSS, Stata and SAS files, with their value labels and declared missing values."""

import io
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from obesity_model._datasets.uploads import limits
from obesity_model._datasets.uploads.formats.sheet import SAMPLE_ROWS, CellBlock, FileSheet
from obesity_model._datasets.uploads.headers import best_header, cell_text
from obesity_model._datasets.uploads.numerals import LabelledCode
from obesity_model._datasets.uploads.options import Options
from obesity_model._messages import InputError

_SIGNATURES = {
    "sav": re.compile(rb"\$FL[23]"),
    # Before version 13, a Stata file starts with its format's number and its byte order.
    "dta": re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01"),
    "xport": re.compile(rb"HEADER RECORD\*{7}LIB"),
    "sas7bdat": re.compile(rb"\x00{12}\xc2\xea\x81\x60"),
}
_CELLS_AT_ONCE = 1_500_000
_ENCODINGS = {"mac-roman": "macintosh"}


def statistical_format(content: bytes) -> str | None:
    """pyreadstat's name for the format, if the file has one of them."""
    return next((name for name, start in _SIGNATURES.items() if start.match(content)), None)


def statistical_sheet(content: bytes, file_format: str, options: Options) -> FileSheet:
    """Row numbers are those of a CSV export, whose first row is the header."""
    read = partial(_read, content, file_format, options.encoding)
    _, about = read(metadataonly=True)
    names = list(about.column_names)
    score, _, headers = best_header([names])
    # A SAS transport file does not say how many rows it has.
    height = about.number_rows or len(content) // (8 * max(len(names), 1))
    limits.require_within(about.number_rows or 0, limits.MAX_ROWS, "uploads.limit_rows")

    def blocks(places: Sequence[int]) -> Iterator[CellBlock]:
        wanted = [names[place] for place in places]
        start, size = 0, SAMPLE_ROWS
        while True:
            columns, _ = read(usecols=wanted, row_offset=start, row_limit=size)
            if not set(wanted) <= set(columns):
                raise InputError("uploads.unreadable")
            count = len(columns[wanted[0]])
            labels = about.variable_value_labels
            yield [_cells(columns[name], labels.get(name, {})) for name in wanted], bytes(count)
            start += count
            if count < size or start == about.number_rows:
                return
            size = max(_CELLS_AT_ONCE // len(wanted), SAMPLE_ROWS)

    described = zip(headers, about.column_labels, strict=False)
    titles = {header: cell_text(title) for header, title in described if title}
    return FileSheet("", score, 1, headers, max(height, 1), blocks, titles)


def _read(content: bytes, file_format: str, encoding: str, **settings: Any) -> tuple[Any, Any]:
    import pyreadstat

    reader = getattr(pyreadstat, f"read_{file_format}")
    faults = (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError)
    # Older files do not say their encoding.
    for attempt in [None, "cp1252"] if encoding == "auto" else [_ENCODINGS.get(encoding, encoding)]:
        try:
            with warnings.catch_warnings(action="ignore"):
                columns, about = reader(
                    io.BytesIO(content), encoding=attempt, output_format="dict", **settings
                )
        except (*faults, LookupError, TypeError, MemoryError):
            continue
        return columns, about
    raise InputError("uploads.unreadable")


def _cells(values: Sequence[Any], labels: Mapping[Any, str]) -> list[object]:
    cells = {value: _cell(value, labels) for value in set(values)}
    return [cells.get(value, "") for value in values]


def _cell(value: Any, labels: Mapping[Any, str]) -> object:
    if value is None or value != value:
        return ""
    if isinstance(value, str):
        return labels.get(value) or value
    if labels.get(value):
        return LabelledCode(labels[value], value)
    if isinstance(value, float) and abs(value) < 1e30 and float(np.float32(value)) == value:
        # Stata stores 1.6 as 1.60000002, which would move a BMI of exactly 25 below the cut-off.
        return value if value.is_integer() else float(str(np.float32(value)))
    return value
