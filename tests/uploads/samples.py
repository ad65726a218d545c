"""Small files for the upload tests."""

import csv
import io
from itertools import product
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from obesity_model._datasets.dataset import COLUMNS
from obesity_model._datasets.uploads import NamedFile, Options, read_files
from obesity_model._messages import SPANISH, InputError

SHARED = Path(__file__).parents[3] / "shared"
OUTSIDE = SHARED / "outside"
NHANES = OUTSIDE / "nhanes_bmi_2003_2018.csv"
needs_nhanes = pytest.mark.skipif(not NHANES.exists(), reason="NHANES is not distributed")
TABLE_HEADER = "area,year,sex,ses,age_group,not_overweight,overweight,obese,n"


def table():
    groups = product(["05", "11"], [2005, 2012], ["male", "female"], ["lower", "higher"])
    rows = [TABLE_HEADER.split(",")]
    for step, (group, ages) in enumerate(product(groups, ["5-9", "10-14", "15-19", "20-24"])):
        obese = 50 + 2 * step
        rows.append([*group, ages, (750 - obese) / 1000, 0.25, obese / 1000, 2000])
    return rows


def records():
    rows = [["year", "sex", "age", "weight", "height", "survey_weight", "area", "quintile"]]
    people = product([2005, 2012], ["male", "female"], [12, 17, 22, 27], ["05", "11"], [1, 3, 5])
    for step, (year, sex, age, area, quintile) in enumerate(people):
        measures = [50.5 + step % 31, (150 + step % 23) / 100, 1000.25 + 37 * step]
        rows.append([year, sex, age, *measures, area, quintile])
    return rows


def changed(rows, column, change):
    place = rows[0].index(column)
    return [rows[0], *([*row[:place], change(row[place]), *row[place + 1 :]] for row in rows[1:])]


def without(rows, column):
    place = rows[0].index(column)
    return [[*row[:place], *row[place + 1 :]] for row in rows]


def as_csv(rows, separator=",", encoding="utf-8", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(rows)
    return text.getvalue().encode(encoding)


def as_workbook(**sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def read(content, *, may_be_alone=False, **options):
    if isinstance(content, list):
        content = as_csv(content)
    if isinstance(content, str):
        content = content.encode()
    return read_files([NamedFile("survey", content)], Options(**options), may_be_alone=may_be_alone)


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    assert SPANISH(caught.value.message)
    return str(caught.value)


def keys(messages):
    return [message.values.get("text", message).key.split(".")[1] for message in messages]


def assert_same(first, second, tolerance=1e-12):
    for name in set(COLUMNS) - {"headline"}:
        one, other = getattr(first, name), getattr(second, name)
        if not one.equals(other):
            pd.testing.assert_frame_equal(one, other, rtol=tolerance, atol=tolerance)
