"""Which wave each row belongs to."""

import re
from itertools import groupby

import numpy as np

from obesity_model._datasets.uploads.dates import calendar_years, dates_in
from obesity_model._datasets.uploads.grid import CellGrid
from obesity_model._datasets.uploads.headers import cell_text, meaning
from obesity_model._datasets.uploads.limits import SURVEY_YEARS
from obesity_model._datasets.uploads.numerals import LabelledCode, is_no_answer
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import Floats

_YEAR = re.compile(r"(?<!\d)(19[5-9]\d|20[0-4]\d)(?!\d)")
_SPAN = re.compile(r"(\d{4}) ?[-–—/_] ?(\d\d|\d{4})")
_LONGEST_SPAN = 3
_TAIL_OF_FIELDWORK = 0.2


def year_in_name(name: str) -> int | None:
    """The year in a sheet's or file's name, such as "ensin_2015.csv" or "2015-16"."""
    for part in reversed(re.split("/|: ", name)):
        years = [int(year) for year in _YEAR.findall(part)]
        if years and max(years) - min(years) <= 1:
            return min(years)
    return None


def survey_years(grid: CellGrid, *, of_people: bool) -> Floats:
    """Each row's wave, NaN where it is unknown."""
    if "year" in grid:
        years = _year_column(grid)
    elif grid.options.year:
        return np.full(len(grid.rows), float(grid.options.year))
    elif "measurement_date" in grid:
        years = calendar_years(dates_in(grid, "measurement_date"))
        years[years > SURVEY_YEARS[1]] -= 100
        grid.note("uploads.assumed_year_of_date", column=grid.header("measurement_date"))
    else:
        year = year_in_name(grid.sheet.name)
        grid.note("uploads.assumed_year_of_name", year=year)
        return np.full(len(grid.rows), year, dtype=float)
    field = "year" if "year" in grid else "measurement_date"
    if not of_people or np.isnan(years).mean() > 0.5:
        grid.refuse(field, np.isnan(years), "uploads.blank_label")
    return _joined_fieldwork(grid, years) if of_people else years


def _year_column(grid: CellGrid) -> Floats:
    cells = grid.cells["year"]
    for code, cell in enumerate(cells):
        span = _SPAN.fullmatch(cell_text(cell))
        if span and 0 < (int(span[2]) - int(span[1])) % 100 <= _LONGEST_SPAN:
            grid.note("uploads.assumed_first_year", value=quoted(cell), year=span[1])
            grid.rewrite("year", code, span[1])
        elif isinstance(cell, LabelledCode) and not is_no_answer(cell):
            grid.rewrite("year", code, year_in_name(cell) or cell.code)
    years = grid.numbers("year", is_no_answer)
    years[(years <= 0) | (years >= 9990) & (years <= 9999)] = np.nan
    first, last = SURVEY_YEARS
    faulty = (years < first) | (years > last) | (years % 1 > 0)
    grid.refuse("year", faulty, "uploads.bad_year", first=first, last=last)
    return years


def _joined_fieldwork(grid: CellGrid, years: Floats) -> Floats:
    """Two consecutive years may be one survey, whose change between them would be no trend.

    They are joined where the year is that of the interview, or where one has few of the records.
    Three or more in a row are taken for a yearly survey, unless both ends are such tails.
    """
    if grid.options.fieldwork == "separate":
        return years
    distinct, counts = np.unique(years[~np.isnan(years)], return_counts=True)
    is_stated = grid.options.fieldwork == "joined"
    for _, members in groupby(range(len(distinct)), key=lambda place: distinct[place] - place):
        run = list(members)
        shares = counts[run] / counts[run].sum()
        is_tail = np.sort(shares)[:-1].sum() < _TAIL_OF_FIELDWORK
        if len(run) == 1 or (len(run) > 2 and not is_tail and not is_stated):
            continue
        span = {"first": int(distinct[run[0]]), "last": int(distinct[run[-1]])}
        if is_stated or is_tail or _is_interview_year(grid):
            main = distinct[run][shares.argmax()]
            years = np.where(np.isin(years, distinct[run]), main, years)
            tell = grid.note if is_stated else grid.warn
            tell("uploads.joined_fieldwork", year=int(main), **span)
        else:
            grid.warn("uploads.doubt_fieldwork", **span)
    return years


def _is_interview_year(grid: CellGrid) -> bool:
    if "year" not in grid:
        return True
    header = grid.mapping["year"]
    if meaning(header):
        return meaning(header) == "interview_year"
    return grid.profile is not None and "interview_year" in grid.profile.columns_in([header])
