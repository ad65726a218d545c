"""Numbers as people write them, with either decimal mark."""

import re
from math import isfinite, nan

from obesity_model._datasets.uploads.headers import cell_text
from obesity_model._vocabulary import fold

_MISSING = {
    *("", ".", "..", "...", "-", "--", "–", "—", "na", "n/a", "n.a.", "nan", "null", "none"),
    *("nd", "n/d", "n.d.", "s/d", "sin dato", "sin datos", "missing", "#n/a", "#n/d", "#null!"),
    *("#¡nulo!", "#div/0!", "#¡div/0!", "#value!", "#¡valor!"),
}
_PLAIN = re.compile(r"([0-9]{1,15})(?:([.,])([0-9]{1,30}))?")


def _convention(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9][0-9]{{0,2}}(?:[{thousands} '’][0-9]{{3}})+|[0-9]+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:e[+-]?[0-9]+)?")


_CONVENTIONS = (
    (_convention(".", ","), str.maketrans("", "", ", '’")),
    (_convention(",", "."), str.maketrans(",", ".", ". '’")),
)


def is_missing(cell: object) -> bool:
    return isinstance(cell, str) and fold(cell_text(cell)) in _MISSING


def readings(cell: object) -> tuple[float, float]:
    """A cell's value with a decimal point and with a decimal comma. NaN where it has none."""
    if not isinstance(cell, str):
        is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
        value = float(cell) if is_number else nan  # type: ignore[arg-type]
        return (value, value) if isfinite(value) else (nan, nan)
    if plain := _PLAIN.fullmatch(cell):
        whole, mark, decimals = plain.groups()
        value = float(cell.replace(",", "."))
        if not mark:
            return value, value
        could_group = len(decimals) == 3 >= len(whole) and whole[0] != "0"
        grouped = float(whole + decimals) if could_group else nan
        return (value, grouped) if mark == "." else (grouped, value)
    text = cell if cell.isascii() and cell.isprintable() else fold(cell_text(cell))
    text = text.lower().strip().removeprefix("'").removesuffix("%").strip().replace("−", "-")
    point, comma = (
        float(text.translate(marks)) if pattern.fullmatch(text) else nan
        for pattern, marks in _CONVENTIONS
    )
    return (point if isfinite(point) else nan, comma if isfinite(comma) else nan)


def is_number(cell: object) -> bool:
    return any(map(isfinite, readings(cell)))
