"""A dataset as one workbook, and the templates for a user's own survey."""

import codecs
import io
from itertools import product
from typing import Literal

import pandas as pd

from obesity_model._exports.text import table_text
from obesity_model._messages import ENGLISH, Language
from obesity_model._service.survey_files import Dataset, Kind, file_tables
from obesity_model._vocabulary import SES_GROUPS, SEXES
from obesity_model._workload import checkpoint, heavy

_EXAMPLE_YEARS = (2015, 2020)
_EXAMPLE_AGES = range(20, 60, 5)


def dataset_workbook(dataset: Dataset, language: Language = ENGLISH) -> bytes:
    """One sheet a table, which the reader loads again as a new population."""
    heavy("export")
    return _workbook(file_tables(dataset), language)


def template(kind: Kind, file_format: Literal["csv", "xlsx"], language: Language) -> bytes:
    """A file that loads as it is, whose every row says that it is made up."""
    rows = _example(kind, language)
    note = language("uploads.template_note")
    if file_format == "xlsx":
        return _workbook({"surveys": rows}, language, note)
    # Excel needs the mark to read accents.
    return codecs.BOM_UTF8 + f"{table_text(rows)}\n{note}\n".encode()


def _example(kind: Kind, language: Language) -> pd.DataFrame:
    rows = []
    for year, sex, ses, age in product(_EXAMPLE_YEARS, SEXES, SES_GROUPS, _EXAMPLE_AGES):
        group = [
            language("uploads.template_area"),
            year,
            language(f"uploads.template_{sex}"),
            language(f"uploads.template_{ses}"),
        ]
        step = _EXAMPLE_AGES.index(age) + _EXAMPLE_YEARS.index(year)
        if kind == "table":
            # Written out, since Excel turns "5-9" into a date.
            ages = language("common.range", low=age, high=age + 4)
            rows.append([*group, ages, 60 - 2 * step, 30 + step, 10 + step, 100])
        else:
            rows += [[*group, age + 2 * person, 20 + 3 * person + step, 1] for person in range(3)]
    return pd.DataFrame(rows, columns=language(f"uploads.template_{kind}").split(","))


def _workbook(tables: dict[str, pd.DataFrame], language: Language, note: str = "") -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        bold, text = workbook.add_format({"bold": True}), workbook.add_format({"num_format": "@"})
        for table, rows in tables.items():
            sheet = workbook.add_worksheet(language(f"uploads.sheet_{table}"))
            sheet.freeze_panes(1, 0)
            for column, (header, cells) in enumerate(rows.items()):
                checkpoint()
                is_text = not pd.api.types.is_numeric_dtype(cells)
                longest = max(len(str(header)), cells.str.len().max() if is_text else 10)
                sheet.set_column(column, column, longest + 2, text if is_text else None)
                sheet.write_string(0, column, header, bold)
                # Never `write`, which would run a name that starts with "=" as a formula.
                write = sheet.write_string if is_text else sheet.write_number
                for row, cell in enumerate(cells.tolist(), 1):
                    if cell != "" and not pd.isna(cell):
                        write(row, column, cell)
            if note:
                sheet.write_string(len(rows) + 2, 0, note, bold)
    return content.getvalue()
