"""Find a sheet's header row and tell what each column holds."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from obesity_model._datasets.uploads.options import Options
from obesity_model._messages.errors import InputError, quoted
from obesity_model._messages.language import Message
from obesity_model._vocabulary import CATEGORIES, fold

Kind = Literal["table", "records"]
HEADER_SEARCH_ROWS = 50

_SHARED = ("area", "year", "sex", "ses", "quintile", "survey_weight")
FIELDS: dict[str, tuple[str, ...]] = {
    "table": (*_SHARED, "age_group", *CATEGORIES, "n", "log_bmi_mean", "log_bmi_sd"),
    "records": (*_SHARED, "age", "age_months", "bmi", "body_weight", "height"),
}
_SPELLINGS = {
    "area": "territorio departamento depto dpto department coddepto coddpto codigodepartamento "
    "codigodane areacode ciudad city state province provincia",
    "region": "",
    "country": "pais",
    "year": "ano anio anno yr surveyyear anoencuesta",
    "sex": "sexo gender genero",
    "ses": "nse sesgroup gruponse nivelsocioeconomico socioeconomicstatus socioeconomicgroup",
    "quintile": "quintil wealthquintile quintilriqueza wealth riqueza wealthindex indiceriqueza",
    "age_group": "agegroups ages agerange ageband grupoedad gruposedad grupoetario rangoedad "
    "edades",
    "not_overweight": "nooverweight sinexcesopeso sinexceso sinsobrepeso nosobrepeso",
    "overweight": "sobrepeso",
    "obese": "obesity obesidad obeso obesos",
    "n": "samplesize sample respondents muestra tamanomuestra tamanomuestral encuestados",
    "log_bmi_mean": "",
    "log_bmi_sd": "",
    "age": "edad",
    "age_months": "edadmeses agemons",
    "bmi": "imc bodymassindex indicemasacorporal",
    "weight": "peso",
    "body_weight": "weightkg pesokg pesocorporal",
    "height": "talla estatura altura",
    "survey_weight": "sampleweight samplingweight weights ponderador ponderacion pesomuestral "
    "factorexpansion fex fexp pesoencuesta",
    "name": "nombre",
    "parent": "pertenecea",
    "people": "personas population poblacion",
    "rate": "tasa",
    "gdp_per_capita": "pibpercapita pibporhabitante",
}
_FILLERS = {"de", "del", "la", "en", "of", "in"}
_UNIT = re.compile(r"(?<=.)(kgm2|kg|cms?|m|mts|metr[eo]s|meters|years|anos|cumplidos|pct|percent)$")
_FOREIGN_UNIT = re.compile(r"\bin\W*$")
_MEANINGS = {
    spelling: meaning
    for meaning, spellings in _SPELLINGS.items()
    for spelling in (meaning.replace("_", ""), *spellings.split())
}


@dataclass(frozen=True)
class Layout:
    """Where the survey is in a file, and what its columns were taken to be."""

    kind: Kind
    sheet: str
    sheets: tuple[str, ...]
    header_row: int
    headers: tuple[str, ...]
    mapping: dict[str, str]
    """The header for each field that has one."""


def cell_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = str(cell)
    if not text.isprintable():
        text = "".join(c if c.isprintable() else " " * c.isspace() for c in text)
    return " ".join(text.split())


@lru_cache(maxsize=4096)
def _meaning_of_short(header: str) -> str | None:
    folded = fold(header)
    if _FOREIGN_UNIT.search(folded):
        return None
    key = "".join(word for word in re.findall(r"[a-z0-9]+", folded) if word not in _FILLERS)
    if found := _MEANINGS.get(key):
        return found
    bare = _UNIT.sub("", key)
    return _MEANINGS.get(bare) if len(bare) > 1 else None


def meaning(header: str) -> str | None:
    return _meaning_of_short(header) if len(header) <= 60 else None


def best_header(rows: Iterable[Sequence[object]]) -> tuple[tuple[int, int], int, tuple[str, ...]]:
    """The likeliest header among these rows: its score, its row number and its distinct names."""
    score, number, names = (0, 0), 0, []
    for position, row in enumerate(rows, 1):
        texts = [cell_text(cell) for cell in row]
        known = len({meaning(text) for text in texts} - {None})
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


def candidates(headers: Sequence[str]) -> dict[str, list[str]]:
    """The headers that could hold each field."""
    found: dict[str, list[str]] = {}
    for header in headers:
        if field := meaning(re.sub(r" \[\d+\]$", "", header)):
            found.setdefault(field, []).append(header)
    return found


def guess(headers: Sequence[str], options: Options) -> tuple[Kind, dict[str, list[str]]]:
    """The kind of file and the headers for its fields, the user's choices first."""
    chosen: dict[str, list[str]] = {
        field: [_header_named(header, headers)] if header else []
        for field, header in options.columns.items()
    }
    taken = {header for named in chosen.values() for header in named}
    found = candidates([header for header in headers if header not in taken])
    found.setdefault("area", found.get("region") or found.get("country", []))
    present = {field for field, named in (found | chosen).items() if named}
    measured = bool(present & {"bmi", "height"})
    shares = present & set(CATEGORIES)
    is_table = bool(shares) and (not measured or (len(shares) > 1 and "n" in present))
    kind: Kind = "table" if is_table or ("age_group" in present and not measured) else "records"
    if kind == "table":
        found.setdefault("age_group", found.get("age", []))
    is_body = kind == "records" and "body_weight" not in present
    is_body &= "height" in present or "bmi" not in present or "survey_weight" in present
    found.setdefault("body_weight" if is_body else "survey_weight", found.get("weight", []))
    if chosen.get("quintile") or chosen.get("ses"):
        found["ses"] = found["quintile"] = []
    elif found.get("ses") and "ses" not in chosen:
        found["quintile"] = []
    found |= chosen
    if options.year:
        found["year"] = []
    return kind, {field: found[field] for field in FIELDS[kind] if found.get(field)}


def _header_named(typed: str, headers: Sequence[str]) -> str:
    for header in (typed, *headers):
        if header in headers and fold(header) == fold(typed):
            return header
    raise InputError("uploads.no_such_header", field="columns", value=quoted(typed))


def one_each(found: dict[str, list[str]]) -> dict[str, str]:
    for field, named in found.items():
        if len(named) > 1:
            raise InputError(
                "uploads.two_columns",
                field="columns",
                first=quoted(named[0]),
                second=quoted(named[1]),
                meaning=field_label(field),
            )
    mapping = {field: named[0] for field, named in found.items()}
    headers = list(mapping.values())
    for header in headers:
        if headers.count(header) > 1:
            raise InputError("uploads.column_twice", field="columns", value=quoted(header))
    return mapping


def field_label(field: str) -> Message:
    return Message(f"uploads.field_{field}")
