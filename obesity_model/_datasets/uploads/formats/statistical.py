"""SPSS, Stata and SAS files, with their value labels and declared missing values."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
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
_PROGRAM = Path(__file__).with_name("readstat_process.py")
_CELLS_AT_ONCE = 1_000_000
_ENCODINGS = {"mac-roman": "macintosh"}


def statistical_format(content: bytes) -> str | None:
    """pyreadstat's name for the format, if the file has one of them."""
    return next((name for name, start in _SIGNATURES.items() if start.match(content)), None)


def statistical_sheet(content: bytes, file_format: str, options: Options) -> FileSheet:
    """Row numbers are those of a CSV export, whose first row is the header."""
    # Older files do not say their encoding.
    stated = _ENCODINGS.get(options.encoding, options.encoding)
    for encoding in [None, "cp1252"] if stated == "auto" else [stated]:
        request = {"format": file_format, "encoding": encoding}
        with suppress(InputError):
            (names, titles, labels, count), first = _lines(content, request, [], SAMPLE_ROWS)
            break
    else:
        raise InputError("uploads.unreadable")
    limits.require_within(count or 0, limits.MAX_ROWS, "uploads.limit_rows")
    first_rows = list(map(_cells, first, labels))
    score, _, headers = best_header([names])

    def blocks(places: Sequence[int]) -> Iterator[CellBlock]:
        yield [first_rows[place] for place in places], bytes(len(first_rows[0]))
        if len(first_rows[0]) < SAMPLE_ROWS:
            return
        size = max(_CELLS_AT_ONCE // len(places), SAMPLE_ROWS)
        lines = _lines(content, request, [names[place] for place in places], size)
        _, _, wanted_labels, _ = next(lines)
        for number, block in enumerate(lines):
            columns = list(map(_cells, block, wanted_labels))
            columns = [column[SAMPLE_ROWS:] for column in columns] if number == 0 else columns
            yield [*columns], bytes(len(columns[0]))

    # A SAS transport file does not say how many rows it has.
    height = count or len(content) // (8 * len(names))
    described = {h: cell_text(title) for h, title in zip(headers, titles, strict=False) if title}
    return FileSheet("", score, 1, headers, max(height, 1), blocks, described)


def _lines(
    content: bytes, request: Mapping[str, object], columns: list[str], rows_at_once: int
) -> Iterator[Any]:
    """What readstat_process.py says of these columns, or of the first rows of all if none."""
    request = {**request, "columns": columns, "rows_at_once": rows_at_once, "size": len(content)}
    with subprocess.Popen(
        [sys.executable, "-P", _PROGRAM],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    ) as process:
        assert process.stdin
        assert process.stdout
        try:
            with suppress(OSError), process.stdin:
                process.stdin.writelines([json.dumps(request).encode(), b"\n", content])
            for line in process.stdout:
                if line.strip() == b"null":
                    return
                if line.endswith(b"\n"):
                    yield json.loads(line)
        finally:
            process.kill()
    raise InputError("uploads.unreadable")


def _cells(column: tuple[list[Any], list[int]], labels: list[tuple[Any, str]]) -> list[object]:
    distinct, codes = column
    label_of = dict(labels)
    cells = [_cell(value, label_of) for value in distinct]
    return list(map(cells.__getitem__, codes))


def _cell(value: Any, labels: Mapping[Any, str]) -> object:
    if value is None:
        return ""
    if isinstance(value, str):
        return labels.get(value) or value
    if labels.get(value):
        return LabelledCode(labels[value], value)
    if isinstance(value, float) and abs(value) < 1e30 and float(np.float32(value)) == value:
        # Stata stores 1.6 as 1.60000002, which would move a BMI of exactly 25 below the cut-off.
        return value if value.is_integer() else float(str(np.float32(value)))
    return value
