"""Tables as CSV or JSON text, and users' words as safe cells and file names."""

import re

import pandas as pd

from obesity_model._vocabulary import fold

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def table_text(table: pd.DataFrame, file_format: str = "csv") -> str:
    if file_format == "json":
        return table.to_json(orient="records", double_precision=15, force_ascii=False) + "\n"
    safe = table.copy()
    for column in table.select_dtypes(exclude=["number", "bool"]):
        if any(_looks_like_formula(cell) for cell in table[column].unique()):
            safe[column] = table[column].map(lambda c: f"'{c}" if _looks_like_formula(c) else c)
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.12g")


def _looks_like_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)


def file_stem(*parts: object) -> str:
    """Lower-case ASCII words joined by hyphens: safe in a header and on any file system."""
    words = re.findall(r"[a-z0-9]+", fold(" ".join(map(str, parts))))
    return "-".join(words)[:80].rstrip("-") or "scenario"
