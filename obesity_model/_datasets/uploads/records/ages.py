"""Each record's age, from years, months, an age group or dates."""

from dataclasses import dataclass

import numpy as np

from obesity_model._datasets.uploads.age_groups import ALL_AGES, OPEN_END, age_groups, age_range
from obesity_model._datasets.uploads.dates import calendar_years, dates_in
from obesity_model._datasets.uploads.grid import CellGrid, Mask
from obesity_model._datasets.uploads.headers import cell_text, recognise
from obesity_model._datasets.uploads.numerals import LabelledCode, is_no_answer, is_number
from obesity_model._datasets.uploads.records import units
from obesity_model._datasets.uploads.records.codes import FEW_RECORDS, age_codes, measurements
from obesity_model._datasets.uploads.records.growth import DAYS_PER_MONTH
from obesity_model._messages import Message
from obesity_model._vocabulary import ADULT_AGE, OLDEST_AGE, Floats

_MONTHS_IN = {"years": 12, "months": 1, "days": 1 / DAYS_PER_MONTH}
_HEIGHT_SCALES = (1, 0.01, 10, units.INCHES_PER_CENTIMETRE)
_CLOSE_FIT, _POOR_FIT = 0.08, 0.13
_RARE = 0.05
_WIDEST_CHILD_GROUP = 5
_TOP_CODED_FROM = 80


@dataclass(frozen=True)
class RecordAges:
    """One value for each record, NaN where the age is unknown."""

    years: Floats
    """Completed years, or the first age of the person's age group."""
    last: Floats
    """The last age of the person's age group. NaN where the age is exact."""
    months: Floats
    """The age at which a child's BMI is judged."""


def record_ages(grid: CellGrid, waves: Floats) -> RecordAges:
    """Units and codes are settled wave by wave."""
    years, last, months = np.full((3, len(waves)), np.nan)
    field = "age" if "age" in grid else "age_group"
    if field in grid:
        years, last = _typed_ages(grid, field)
    if "age_months" in grid:
        months = measurements(grid, "age_months").clip(-1, 1e6)
    elif "birth_date" in grid and field not in grid:
        months = _months_from_dates(grid, waves)
    for wave, rows in units.each_wave(waves):
        if "age_months" in grid:
            months[rows] = np.where(_month_codes(months[rows]), np.nan, months[rows])
        elif "age" in grid and (unit := _age_unit(grid, wave, rows & np.isnan(last), years)):
            counted = np.where(_month_codes(years[rows]) & (unit == "months"), np.nan, years[rows])
            months[rows], years[rows] = counted * _MONTHS_IN[unit], np.nan
        years[rows] = np.where(age_codes(years[rows]) & np.isnan(last[rows]), np.nan, years[rows])
        if grid.profile and grid.profile.oldest_age_is_open:
            oldest = np.nanmax(years[rows], initial=_TOP_CODED_FROM)
            last[rows & (years == oldest)] = OLDEST_AGE
    if "age_months" in grid:
        disagree = (np.abs(months / 12 - years) > 1.5) & np.isnan(last)
        if disagree.mean() > _RARE:
            grid.refuse("age_months", disagree, "uploads.ages_disagree")
        months[disagree] = years[disagree] = np.nan
    return _completed(grid, years, last, months)


def _month_codes(months: Floats) -> Mask:
    """Among adults' ages in months, 777 and 999 are real."""
    if (months > 12 * ADULT_AGE).sum() > (months >= 0).sum() / 2:
        return (months < 0) | (months > 12 * (OLDEST_AGE + 1))
    return np.asarray(age_codes(months) & (months != 0))


def _completed(grid: CellGrid, years: Floats, last: Floats, months: Floats) -> RecordAges:
    grouped = ~np.isnan(last) & np.isnan(months)
    # A few fractions among whole years, such as infants', do not make the rest exact.
    children = years[(years < ADULT_AGE) & ~grouped]
    exact = (years % 1 > 0) | ((children % 1 > 0).sum() > len(children) / 2)
    months = np.where(np.isnan(months), 12 * years + np.where(exact, 0, 6), months)
    completed = np.where(grouped, years, np.floor(months / 12))
    young = grouped & (years < ADULT_AGE)
    if young.any():
        grid.warn("uploads.doubt_child_groups", width=_WIDEST_CHILD_GROUP)
        months[young] = 6 * (years + last + 1)[young]
        completed[young & (last - years >= _WIDEST_CHILD_GROUP)] = np.nan
    return RecordAges(completed, np.where(grouped, last, np.nan), months)


def _typed_ages(grid: CellGrid, field: str) -> tuple[Floats, Floats]:
    """Numbers are exact ages. Other cells may be groups, such as "30-34" or "80 y más"."""
    lasts = np.full(len(grid.cells[field]), np.nan)
    if field == "age_group" and all(is_number(c) or is_no_answer(c) for c in grid.cells[field]):
        age_groups(grid)
    for code, cell in enumerate(grid.cells[field]):
        if is_no_answer(cell) or (is_number(cell) and field == "age"):
            continue
        ages = None if is_number(cell) else age_range(grid, cell_text(cell))
        if ages and ages != ALL_AGES:
            grid.rewrite(field, code, ages[0])
            if ages[0] != ages[1]:
                lasts[code] = OLDEST_AGE if ages[1] == OPEN_END else ages[1]
        elif is_number(cell):
            grid.rewrite(field, code, "")
        elif isinstance(cell, LabelledCode) and field == "age":
            grid.rewrite(field, code, cell.code)
    return measurements(grid, field).clip(-1, 1e6), grid.by_row(field, lasts)


def _age_unit(grid: CellGrid, wave: int, rows: Mask, ages: Floats) -> str | None:
    """None for years. Another unit needs the user's word, the header's, or the heights' proof."""
    header = recognise(grid.mapping["age"])
    stated = grid.options.age_unit if grid.options.age_unit != "auto" else header and header.unit
    if stated:
        return None if stated == "years" else stated
    rows = rows & (ages >= 0)
    if rows.sum() < FEW_RECORDS:
        return None
    too_old = np.median(ages[rows]) > OLDEST_AGE
    if "height" in grid:
        heights = measurements(grid, "height")[rows]
        misfits = {unit: _misfit(heights, ages[rows] * size) for unit, size in _MONTHS_IN.items()}
        in_months = np.median(ages[rows]) < 12 * OLDEST_AGE and misfits["months"] <= misfits["days"]
        unit = "months" if in_months else "days"
        if misfits[unit] < _CLOSE_FIT and (too_old or misfits["years"] > _POOR_FIT):
            name = Message(f"uploads.unit_{unit}")
            grid.note("uploads.converted_ages", year=wave, column=grid.header("age"), unit=name)
            return unit
    if too_old:
        raise grid.sheet.error(
            "uploads.likely_months", "age_unit", year=wave, column=grid.header("age")
        )
    return None


def _misfit(heights: Floats, months: Floats) -> float:
    """How far heights typically are from those of these ages, in their best unit."""
    ratios = units.log_ratios(heights, units.usual_height(months / 12))
    if not len(ratios):
        return np.inf
    return min(float(np.median(np.abs(ratios - np.log(scale)))) for scale in _HEIGHT_SCALES)


def _months_from_dates(grid: CellGrid, waves: Floats) -> Floats:
    born = dates_in(grid, "birth_date")
    if "measurement_date" in grid:
        measured = dates_in(grid, "measurement_date")
        grid.note("uploads.assumed_age_from_dates")
    else:
        measured = (np.nan_to_num(waves) - 1970).astype("datetime64[Y]") + np.timedelta64(182, "D")
        grid.note("uploads.assumed_age_from_birth")
    years = calendar_years(measured) - calendar_years(born)
    before_birthday = _day_of_year(measured) < _day_of_year(born)
    years -= before_birthday
    months = np.where(np.isnan(years), np.nan, (measured - born).astype(float) / DAYS_PER_MONTH)
    # A year of birth written as 78 was read as 2078.
    is_last_century = years < -1
    years[is_last_century] += 100
    months[is_last_century] += 1200
    return months.clip(12 * years, 12 * years + 11.99)


def _day_of_year(days: "np.typing.NDArray[np.datetime64]") -> Floats:
    """Ordered as the days of any year are, leap or not."""
    month = days.astype("datetime64[M]")
    return np.asarray(month.astype(float) % 12 * 31 + (days - month).astype(float))
