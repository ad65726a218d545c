"""A chart's table as a CSV that opens right in its reader's Excel."""

import math

from obesity_model._exports.text import spreadsheet_csv
from obesity_model._figures.table import Column, Table
from obesity_model._messages import ENGLISH, SPANISH
from obesity_model._service.estimate import Estimate

TABLE = Table(
    [Column("Area"), Column("Year", "number"), Column("A", "percent"), Column("B", "people")],
    [
        ["Bogotá; D.C., x", 2040, Estimate(0.2712345, 0.25, 0.3), 1234567.89],
        ["=1+1", 2041, math.nan, -12.3456],
    ],
)


def test_spanish_has_semicolons_and_decimal_commas():
    header, *rows = spreadsheet_csv(SPANISH, TABLE, "Fuente").splitlines()
    assert header.startswith("\ufeffArea;Year;A (%);A (%)")
    assert rows == ['"Bogotá; D.C., x";2040;27,12;25;30;1234568;Fuente', "'=1+1;2041;;;;-12,35;"]


def test_english_has_commas_and_decimal_points():
    rows = spreadsheet_csv(ENGLISH, TABLE).splitlines()[1:]
    assert rows == ['"Bogotá; D.C., x",2040,27.12,25,30,1234568', "'=1+1,2041,,,,-12.35"]
