"""Numbers as people write them, with either decimal mark."""

import re
from math import isfinite, nan
from string import ascii_lowercase
from typing import Self

from obesity_model._datasets.uploads.headers import cell_text
from obesity_model._vocabulary import fold

_MISSING = {
    *("", ".", "..", "...", "-", "--", "–", "—", "na", "n/a", "n.a.", "nan", "null", "none"),
    *("nd", "n/d", "n.d.", "s/d", "sin dato", "sin datos", "missing", "#n/a", "#n/d", "#null!"),
    *("#¡nulo!", "#div/0!", "#¡div/0!", "#value!", "#¡valor!", "<na>", "*", "**", "***"),
    *(f".{letter}" for letter in ascii_lowercase),
}
_NO_ANSWER = re.compile(
    r"\b(no (sabe|informa|responde|aplica|contesta|especifica|quiso|se |medid|pesad|presente|"
    r"disponible|registra|recuerda|declara|report|answer|response|data)|"
    r"not (present|measured|weighed|applicable|stated|known|available|reported|asked)|"
    r"(don.?t|do not|doesn.?t) know|nao (sabe|quis|inform|respond|se aplica)|"
    r"sin (informacion|dato|respuesta|especificar|medi)|prefer not|prefiere no|"
    r"refus|declin|rehus|rechaz|recus|unknown|desconoc|ignorad|missing|perdid|faltante|"
    r"flagged|absent|ausente|(ns|nr|dk)\b)"
)
_BRACKETED = re.compile(r"(?<=[\d%*†‡])\s*(?:[(\[]([^()\[\]]*)[)\]]|±.*)\W*$")
_FOOTNOTE = re.compile(r"(?<=[\d%])\s*[*†‡§]+$")
_UNIT = re.compile(r"(?<=\d) ?(kg/m2|kgs?|lbs?|cms?|m|mts?|anos?|years?)$")
_LIMITS = re.compile(r"(\d+(?:[.,]\d+)?) ?%? ?(?:[-–—;]|,|a|to) ?(\d+(?:[.,]\d+)?) ?%?$")
# A zero in a SAS transport file comes out of some programs as 5.4e-79.
_SMALLEST = 1e-70
_PLAIN = re.compile(r"([0-9]{1,15})(?:([.,])([0-9]{1,30}))?")


def _convention(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:(?!.*e)[1-9][0-9]{{0,2}}(?:[{thousands} '’][0-9]{{3}})+|[0-9]+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:e[+-]?[0-9]+)?")


_CONVENTIONS = (
    (_convention(".", ","), str.maketrans("", "", ", '’")),
    (_convention(",", "."), str.maketrans(",", ".", ". '’")),
)


class LabelledCode(str):
    """A statistical file's value label, which remembers the number that it stands for."""

    code: float

    def __new__(cls, label: str, code: float) -> Self:
        cell = super().__new__(cls, label)
        cell.code = code
        return cell


def is_missing(cell: object) -> bool:
    """Whether a cell is blank, or holds what programs write for no value."""
    return isinstance(cell, str) and fold(cell_text(cell)) in _MISSING


def is_no_answer(cell: object) -> bool:
    """Whether a cell is missing, or says in words that the person gave no value."""
    return is_missing(cell) or (isinstance(cell, str) and bool(_NO_ANSWER.search(fold(cell))))


def interval_in(cell: object) -> tuple[float, float]:
    """The limits printed in brackets after a share, as in "26,4 (23,4-29,6)". NaN without them."""
    bracketed = _BRACKETED.search(cell_text(cell))
    found = bracketed and _LIMITS.search((bracketed[1] or "").strip())
    if not found:
        return nan, nan
    return float(found[1].replace(",", ".")), float(found[2].replace(",", "."))


def readings(cell: object) -> tuple[float, float]:
    """A cell's value with a decimal point and with a decimal comma. NaN where it has none."""
    if not isinstance(cell, str):
        is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
        value = float(cell) if is_number else nan  # type: ignore[arg-type]
        return _real(value), _real(value)
    if plain := _PLAIN.fullmatch(cell):
        whole, mark, decimals = plain.groups()
        value = float(cell.replace(",", "."))
        if not mark:
            return value, value
        could_group = len(decimals) == 3 >= len(whole) and whole[0] != "0"
        grouped = float(whole + decimals) if could_group else nan
        return (value, grouped) if mark == "." else (grouped, value)
    text = cell if cell.isascii() and cell.isprintable() else fold(cell_text(cell))
    text = _UNIT.sub("", _FOOTNOTE.sub("", _BRACKETED.sub("", text.lower().strip())))
    text = text.removeprefix("'").removesuffix("%").strip().replace("−", "-")
    point, comma = (
        float(text.translate(marks)) if pattern.fullmatch(text) else nan
        for pattern, marks in _CONVENTIONS
    )
    return _real(point), _real(comma)


def _real(value: float) -> float:
    return nan if not isfinite(value) else 0.0 if abs(value) < _SMALLEST else value


def is_number(cell: object) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return any(map(isfinite, readings(cell)))
