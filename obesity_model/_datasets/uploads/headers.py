"""Find a sheet's header row, and tell what a header says that its column holds."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from obesity_model._datasets.uploads.profiles import profile_headers
from obesity_model._messages.language import Message
from obesity_model._resources import DATA
from obesity_model._vocabulary import fold

Found = dict[str, list[str]]
"""The headers that could hold each field."""

HEADER_SEARCH_ROWS = 50
REPEATED_MEASURES = ("bmi", "body_weight", "height")

_LONGEST_HEADER = 60
_FILLERS = {"de", "del", "la", "en", "of", "in"}
_METRIC_UNIT = re.compile(
    r"(?<=.)(kgm2|kg|cms?|m|mts|metr[eo]s|meters|years|anos|cumplidos|pct|percent)$"
)
_BRACKETS = re.compile(r"\(.*\)|\[.*\]|\b(bmi|imc)\b.*\d.*|\b(ic|ci) ?9\d.*|\b9\d ?% ?(ic|ci).*")
_FROM_25 = re.compile(r"(>=?|≥) ?25(?!.*(29|30))|\b25 ?(\+|[oy] mas|or (more|over))|\binclu")
_SHARE_WORD = re.compile(r"^(prevalenc(e|ia)|prev|porcentaje|percent(age)?|pct|prop)|prevalence$")
# What may follow a measurement's name: a unit, or the number of a repeated measurement.
_SUFFIXES = {
    "pounds": "lbs?|libras|pounds",
    "inches": "in|inch|inches|pulg|pulgadas",
    "feet": "ft|feet|pies",
    "days": "days|dias",
    "": "kgs?|kilos|kilogram[os]*|g|gr|gram[os]+|cms?|centimet[ero]+s|mm|m|x10",
    "1": "1|a",
    "2": "2|b",
    "3": "3|c",
}
_ORDINAL = re.compile(r"^(?:(first|primera?)|(second|segund[oa])|(third|tercera?))(?=[a-z])")
_BMI_BANDS = {
    "underweight": r"<18.5",
    "normal": r"18.5-<?(24.9+|25)",
    "not_overweight": r"<25",
    "overweight": r"25(.0)?-<?(29.9+|30)",
    "excess": r">=?25|25\+",
    "obese": r">=?30(.0)?|30(.0)?\+",
}
_TAKES = {
    "weight": {"pounds", "", "1", "2", "3"},
    "body_weight": {"pounds", "", "1", "2", "3"},
    "height": {"inches", "feet", "", "1", "2", "3"},
    "bmi": {"1", "2", "3"},
    "age": {"days"},
}
_DERIVED_RANK = 10


class HeaderMeaning(NamedTuple):
    """`rank` is 0 for a field's usual spellings, and higher for less certain ones."""

    field: str
    rank: int
    unit: str = ""
    """Only a unit that is not the usual one: pounds, inches or days."""


def cell_text(cell: object) -> str:
    """A cell as printable text on one line. A whole number has no decimals."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = str(cell)
    if not text.isprintable():
        text = "".join(c if c.isprintable() else " " * c.isspace() for c in text)
    return " ".join(text.split())


@cache
def _spellings() -> tuple[re.Pattern[str], list[HeaderMeaning]]:
    """One pattern with a named group for each line of spellings, and what each line means."""
    text = (DATA / "survey_layouts/headers.toml").read_text(encoding="utf-8")
    lines = sorted(
        (rank, field, "|".join(line.split()))
        for field, ranked in tomllib.loads(text).items()
        for rank, line in enumerate(ranked)
    )
    groups = (f"(?P<_{place}>{pattern})" for place, (*_, pattern) in enumerate(lines))
    return re.compile("|".join(groups)), [HeaderMeaning(field, rank) for rank, field, _ in lines]


def _spelled(key: str) -> HeaderMeaning | None:
    pattern, meanings = _spellings()
    found = pattern.fullmatch(key)
    return meanings[int(found.lastgroup[1:])] if found and found.lastgroup else None


def _key(folded: str) -> str:
    """A final "in" is a unit, and stays."""
    *words, last = re.findall(r"[a-z0-9]+", folded) or [""]
    kept = [word for word in words if word not in _FILLERS]
    return "".join(kept) + ("" if last in _FILLERS - {"in"} else last)


def _without_suffixes(key: str, depth: int = 3) -> Iterator[tuple[str, tuple[str, ...]]]:
    for name, pattern in _SUFFIXES.items():
        if depth and (found := re.fullmatch(f"(.+?)(?:{pattern})", key)):
            yield found[1], (name,)
            for stem, names in _without_suffixes(found[1], depth - 1):
                yield stem, (*names, name)


def _measurement(key: str) -> HeaderMeaning | None:
    """Such as `weight_lb` or `talla2`."""
    if ordinal := _ORDINAL.match(key):
        key = f"{key[ordinal.end() :]}{ordinal.lastindex}"
    for stem, suffixes in _without_suffixes(key):
        found = _spelled(stem)
        if found and set(suffixes) <= _TAKES.get(found.field, set()):
            field = "body_weight" if found.field == "weight" else found.field
            if "feet" in suffixes:
                return HeaderMeaning("height_feet", _DERIVED_RANK)
            repeat = max((suffix for suffix in suffixes if suffix.isdigit()), default="1")
            unit = next((suffix for suffix in suffixes if suffix.isalpha()), "")
            return HeaderMeaning(field + f"_{repeat}" * (repeat != "1"), _DERIVED_RANK, unit)
    return None


def _share(folded: str) -> HeaderMeaning | None:
    """Such as `Prevalencia de obesidad (IMC ≥ 30)`. Overweight "from 25" includes obesity."""
    found = _spelled(_SHARE_WORD.sub("", _key(_BRACKETS.sub("", folded))))
    if found is None or found.field in (*_TAKES, "survey_weight"):
        return None
    includes_obesity = found.field == "overweight" and _FROM_25.search(folded)
    return HeaderMeaning("excess" if includes_obesity else found.field, _DERIVED_RANK)


def _bmi_band(folded: str) -> HeaderMeaning | None:
    """Such as `BMI ≥ 30` or `25-29.9`."""
    band = re.sub(r"bmi|imc|kg/m2|[\s%()]", "", folded).replace("≥", ">=").replace("–", "-")
    fields = (field for field, pattern in _BMI_BANDS.items() if re.fullmatch(pattern, band))
    return next((HeaderMeaning(field, _DERIVED_RANK) for field in fields), None)


@lru_cache(maxsize=16384)
def _recognise_short(header: str) -> HeaderMeaning | None:
    folded = fold(header)
    key = _key(folded)
    if re.search("18.5|25|30", folded) and (band := _bmi_band(folded)):
        return band
    if not re.search("[a-z]", key):
        return HeaderMeaning("value", 0) if folded == "%" else None
    bare = _METRIC_UNIT.sub("", key)
    plain = _spelled(key) or (_spelled(bare) if len(bare) > 1 else None)
    return plain or _measurement(key) or _share(folded)


def recognise(header: str) -> HeaderMeaning | None:
    """What a header means, by the spellings in data/survey_layouts/headers.toml."""
    if len(header) > _LONGEST_HEADER:
        return None
    return _recognise_short(re.sub(r" \[\d+\]$", "", header))


def meaning(header: str) -> str | None:
    """The field that a header names, if any."""
    found = recognise(header)
    return found.field if found else None


def best_header(rows: Iterable[Sequence[object]]) -> tuple[tuple[int, int], int, tuple[str, ...]]:
    """The likeliest header among these rows: its score, its row number and its distinct names."""
    score, number, names = (0, 0), 0, []
    for position, row in enumerate(rows, 1):
        texts = [cell_text(cell) for cell in row]
        words = {text for text in texts if not text[:1].isdigit()}
        known = len(
            {meaning(word) or profile_headers().get(word.lower()) for word in words} - {None}
        )
        candidate = (known if known > 1 else 0, sum(map(bool, texts)))
        if candidate > score:
            score, number, names = candidate, position, texts
    while names and not names[-1]:
        names.pop()
    distinct: dict[str, None] = {}
    for position, name in enumerate(names, 1):
        label = name[:200]
        while not label or label in distinct:
            label = f"{label} [{position}]".strip()
        distinct[label] = None
    return score, number, tuple(distinct)


def candidates(headers: Iterable[str]) -> Found:
    """For each meaning, the headers that have it at the best rank."""
    ranked: dict[str, dict[int, list[str]]] = {}
    for header in headers:
        if found := recognise(header):
            ranked.setdefault(found.field, {}).setdefault(found.rank, []).append(header)
    return {field: by_rank[min(by_rank)] for field, by_rank in ranked.items()}


def field_label(field: str) -> Message:
    """A field's name in the user's language."""
    name, _, number = field.rpartition("_")
    if number.isdigit():
        return Message("uploads.numbered_field", name=field_label(name), number=number)
    return Message(f"uploads.field_{field}")
