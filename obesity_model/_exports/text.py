"""Tables as CSV or JSON text, and users' words as safe cells and file names."""

import csv
import io
import math
import re
from collections.abc import Iterator

import pandas as pd

from obesity_model._figures.table import Table, as_estimate
from obesity_model._messages import Language
from obesity_model._service.estimate import Estimate
from obesity_model._vocabulary import fold

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# By kind of column: the factor, the decimals and the unit. Each keeps a digit more than the page.
_FIXED_POINT = {
    "percent": (100, 2, "%"),
    "rate": (100, 3, "%"),
    "probability": (100, 1, "%"),
    "points": (100, 3, "pp"),
    "ratio": (1, 3, ""),
}
_SIGNIFICANT_DIGITS = 4


def table_text(table: pd.DataFrame, file_format: str = "csv") -> str:
    """A table for programs: CSV with decimal points and twelve digits, or a JSON list of rows."""
    if file_format == "json":
        return table.to_json(orient="records", double_precision=15, force_ascii=False) + "\n"
    safe = table.copy()
    for column in table.select_dtypes(exclude=["number", "bool"]):
        if any(_looks_like_formula(cell) for cell in table[column].unique()):
            safe[column] = table[column].map(_as_text)
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.12g")


def spreadsheet_csv(say: Language, table: Table, about: str = "") -> str:
    """A table for people, which opens with a double click in an Excel set to their language.

    Where the decimal mark is a comma, Excel expects a semicolon between cells. Shares are written
    as percentages, with the unit in the header. `about` goes in the first row of a last column.
    """
    columns = list(_spreadsheet_columns(say, table))
    if about:
        cells = [about, *[""] * len(table.rows)][: len(table.rows)]
        columns.append([say("page.about_column"), *map(_as_text, cells)])
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if say.decimal_mark == "," else ",")
    writer.writerows(zip(*columns, strict=True))
    # The mark tells Excel that the text is UTF-8.
    return f"\ufeff{text.getvalue()}"


def _spreadsheet_columns(say: Language, table: Table) -> Iterator[list[object]]:
    """Each column under its header, with the ends of an interval in two more columns."""
    for index, column in enumerate(table.columns):
        cells = [row[index] for row in table.rows]
        if column.kind == "text":
            yield [_as_text(cell) for cell in (column.label, *cells)]
            continue
        *_, unit = _FIXED_POINT.get(column.kind, ("",))
        label = f"{column.label} ({unit})" if unit else column.label
        headers = {"value": label}
        if any(isinstance(cell, Estimate) and cell.has_interval for cell in cells):
            headers |= {end: say(f"charts.interval_{end}", label=label) for end in ("low", "high")}
        for part, header in headers.items():
            values = (float(getattr(as_estimate(cell), part)) for cell in cells)
            yield [_as_text(header), *(_digits(say, column.kind, value) for value in values)]


def _digits(say: Language, kind: str, value: float) -> str:
    if not math.isfinite(value):
        return ""
    if kind in _FIXED_POINT:
        factor, decimals, _ = _FIXED_POINT[kind]
    else:
        magnitude = math.floor(math.log10(abs(value))) if value else 0
        factor, decimals = 1, min(max(_SIGNIFICANT_DIGITS - 1 - magnitude, 0), 6)
    # Adding zero drops the sign of a negative zero.
    return f"{round(factor * value, decimals) + 0.0:.15g}".replace(".", say.decimal_mark)


def _as_text(cell: object) -> object:
    return f"'{cell}" if _looks_like_formula(cell) else cell


def _looks_like_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)


def file_stem(*parts: object) -> str:
    """Lower-case ASCII words joined by hyphens: safe in a header and on any file system."""
    words = re.findall(r"[a-z0-9]+", fold(" ".join(map(str, parts))))
    return "-".join(words)[:80].rstrip("-") or "scenario"
