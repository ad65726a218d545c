"""Dates as people, spreadsheets and statistical programs write them."""

import re
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from obesity_model._datasets.uploads.grid import CellGrid
from obesity_model._datasets.uploads.headers import cell_text
from obesity_model._datasets.uploads.numerals import is_no_answer
from obesity_model._vocabulary import fold

Dates = NDArray[np.datetime64]

EXCEL_EPOCH = date(1899, 12, 30)
MONTHS = {
    name: number
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "ene feb mar abr may jun jul ago sep oct nov dic",
    )
    for number, name in enumerate(names.split(), 1)
}
_DATE_FIELDS = ("birth_date", "measurement_date")
_TIME = re.compile(r"[ t]\d{1,2}:\d\d.*$")
_NUMERIC = re.compile(r"(\d{1,2})[-/. ](\d{1,2})[-/. ](\d{4}|\d\d)\b")
_MOST_UNREAD = 0.2


def dates_in(grid: CellGrid, field: str) -> Dates:
    """Each row's date, NaT where it has none or a code such as 99/99/9999.

    A year of two digits is put in 2000-2099, and is the caller's to move back.
    """
    day_first = _is_day_first(grid)
    cells = grid.cells[field]
    days = [_date(fold(cell_text(cell)), day_first) for cell in cells]
    unread = [day is None and not is_no_answer(cell) for day, cell in zip(days, cells, strict=True)]
    if grid.by_row(field, unread).mean() > _MOST_UNREAD:
        grid.refuse(field, grid.by_row(field, unread), "uploads.not_a_date")
    return grid.by_row(field, np.array(days, dtype="datetime64[D]"))


def calendar_years(days: Dates) -> NDArray[np.float64]:
    """NaN where there is no date."""
    return np.where(np.isnat(days), np.nan, days.astype("datetime64[Y]").astype(float) + 1970)


def _is_day_first(grid: CellGrid) -> bool:
    """By the dates of either column whose day is over 12."""
    if grid.options.dates != "auto":
        return grid.options.dates == "day-first"
    fields = [field for field in _DATE_FIELDS if field in grid]
    matches = (_NUMERIC.match(cell_text(cell)) for field in fields for cell in grid.cells[field])
    pairs = [(int(found[1]), int(found[2])) for found in matches if found]
    day_first = sum(second <= 12 < first <= 31 for first, second in pairs)
    month_first = sum(first <= 12 < second <= 31 for first, second in pairs)
    is_doubtful = min(day_first, month_first) >= max(day_first, month_first) / 10
    if is_doubtful and any(first != second for first, second in pairs):
        raise grid.sheet.error("uploads.ambiguous_dates", "dates", column=grid.header(fields[0]))
    return day_first >= month_first


def _date(text: str, day_first: bool) -> date | None:
    text = _TIME.sub("", text)
    if re.fullmatch(r"\d{4,5}([.,]\d+)?", text):
        serial = int(re.split("[.,]", text)[0])
        # Not a bare year, nor a code of nines.
        is_date = 2100 < serial < 60_000 and serial not in (8888, 9998, 9999)
        return EXCEL_EPOCH + timedelta(days=serial) if is_date else None
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = [part for part in re.findall(r"\d{1,4}|[a-z]+", text) if part != "de"]
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, day = parts
    elif parts[1].isalpha() or (day_first and parts[0].isdigit()):
        day, month, year = parts
    else:
        month, day, year = parts
    try:
        number = int(month) if month.isdigit() else MONTHS[month[:3]]
        found = date(int(year) + 2000 * (len(year) == 2), number, int(day))
    except (KeyError, ValueError):
        return None
    return found if 1880 <= found.year < 2100 else None
