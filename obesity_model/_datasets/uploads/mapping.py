"""Decide what kind of survey a sheet holds, and which column holds each field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from obesity_model._datasets.uploads.formats import FileSheet
from obesity_model._datasets.uploads.headers import (
    REPEATED_MEASURES,
    Found,
    candidates,
    field_label,
    meaning,
    recognise,
)
from obesity_model._datasets.uploads.options import Options
from obesity_model._datasets.uploads.place_columns import settle_places
from obesity_model._datasets.uploads.profiles import profile_of
from obesity_model._messages.errors import InputError, quoted
from obesity_model._vocabulary import CATEGORIES, fold

Kind = Literal["table", "records"]

OBESITY_CLASSES = ("obese_class_1", "obese_class_2", "obese_class_3")
SHARE_FIELDS = (*CATEGORIES, "excess", "underweight", "normal", *OBESITY_CLASSES)
_SHARED = ("area", "zone", "year", "sex", "ses", "quintile", "survey_weight", "age_group")
FIELDS: dict[str, tuple[str, ...]] = {
    "table": (
        *(*_SHARED, *SHARE_FIELDS, "category", "value", "n", "design_effect"),
        *("log_bmi_mean", "log_bmi_sd"),
    ),
    "records": (
        *(*_SHARED, "age", "age_months", "birth_date", "measurement_date"),
        *("bmi", "bmi_2", "bmi_3", "body_weight", "body_weight_2", "body_weight_3"),
        *("height", "height_2", "height_3", "height_feet"),
        *("pregnant", "cluster", "stratum", "design_effect"),
    ),
}
_MEASURED = {"bmi", "height", "height_feet"}
# Where several headers could hold one of these, the first will do.
_ANY_WILL_DO = ("zone", "pregnant", "cluster", "stratum", "measurement_date", "category", "value")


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
    preview: tuple[tuple[str, ...], ...] = ()
    """The first cells under each header, for asking about a file that cannot be read yet."""


def guess(sheet: FileSheet, options: Options) -> tuple[Kind, Found]:
    """The kind of survey and the headers for its fields, the user's choices first."""
    chosen = _chosen(sheet, options)
    taken = {header for named in chosen.values() for header in named}
    found = _recognised(sheet, [header for header in sheet.headers if header not in taken])
    settle_places(found, chosen, sheet)
    present = {field for field, named in (found | chosen).items() if named}
    kind = _kind(present)
    _settle_weight(found, present, kind, sheet.headers)
    _settle_ses(found, chosen)
    found.setdefault("year", found.get("interview_year", []))
    if kind == "table":
        found.setdefault("age_group", found.get("age", []))
        found.setdefault("value", found.get("people", []))
    found |= {field: found[field][:1] for field in _ANY_WILL_DO if field in found}
    found |= chosen
    if options.year:
        found["year"] = []
    found = {field: found[field] for field in FIELDS[kind] if found.get(field)}
    spare = _spare_fields(found, kind, options) - set(chosen)
    return kind, {field: named for field, named in found.items() if field not in spare}


def header_named(typed: str, headers: Sequence[str]) -> str | None:
    """The header that a user means, whatever its case or accents."""
    return next((h for h in (typed, *headers) if h in headers and fold(h) == fold(typed)), None)


def _chosen(sheet: FileSheet, options: Options) -> Found:
    """A header that this sheet lacks may be meant for another of the survey's files."""
    chosen: Found = {}
    for field, typed in options.columns.items():
        if not typed:
            chosen[field] = []
        elif header := header_named(typed, sheet.headers):
            chosen[field] = [header]
    return chosen


def _recognised(sheet: FileSheet, headers: list[str]) -> Found:
    """By a known survey's profile, then by each header, then by each variable's description."""
    profile = profile_of(sheet.headers)
    known = profile.columns_in(headers) if profile else {}
    others = [header for header in headers if [header] not in known.values()]
    found = candidates(others) | known
    if "interview_year" in known:
        found.pop("year", None)
    if "body_weight" in known:
        found.pop("weight", None)
    by_title: Found = {}
    for header in others if profile is None else ():
        if not meaning(header) and (field := meaning(sheet.titles.get(header, ""))):
            by_title.setdefault(field, []).append(header)
    return by_title | found


def _kind(present: set[str]) -> Kind:
    shares = present & set(SHARE_FIELDS)
    if present & _MEASURED:
        return "table" if len(shares) > 1 and "n" in present else "records"
    is_long = "category" in present and bool(present & {"value", "n", "people"})
    return "table" if shares or is_long or "age_group" in present else "records"


def _settle_weight(found: Found, present: set[str], kind: Kind, headers: Sequence[str]) -> None:
    """`weight` is body weight beside a height, and otherwise the survey weight.

    The records' reader then checks that a survey weight does not follow BMI.
    """
    named = found.get("weight", [])
    is_body = kind == "records" and "body_weight" not in present
    second = [header for header in headers if meaning(header) == "weight" and header not in named]
    is_body &= bool(present & {"height", "height_feet", "survey_weight"} or second) or (
        "bmi" not in present
    )
    if is_body:
        found["body_weight"], named = named, second[:1]
    found.setdefault("survey_weight", named)


def _settle_ses(found: Found, chosen: Found) -> None:
    if chosen.get("quintile") or chosen.get("ses"):
        found["ses"] = found["quintile"] = []
    elif found.get("ses") and found.get("quintile") and "ses" not in chosen:
        spelling = recognise(found["ses"][0])
        found["ses" if spelling and spelling.rank else "quintile"] = []


def _spare_fields(found: Found, kind: Kind, options: Options) -> set[str]:
    """Those that other columns make needless."""
    has = set(found)
    has_age = bool(has & {"age", "age_months"})
    rules: Mapping[tuple[str, ...], bool] = {
        ("category", "value"): bool(has & set(SHARE_FIELDS)),
        OBESITY_CLASSES: "obese" in has,
        ("underweight", "normal"): "not_overweight" in has,
        ("age_group",): kind == "records" and (has_age or "birth_date" in has),
        ("birth_date",): has_age,
        ("measurement_date",): (has_age or "birth_date" not in has)
        and ("year" in has or options.year is not None),
        ("stratum",): "cluster" not in has,
        ("cluster", "stratum"): "design_effect" in has,
    }
    spare = {field for fields, is_spare in rules.items() if is_spare for field in fields}
    for field in set(REPEATED_MEASURES) - has:
        spare |= {f"{field}_2", f"{field}_3"}
    return spare


def one_each(found: Found) -> dict[str, str]:
    """The mapping, once every field has one header and every header one field."""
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


def lacking_field(kind: Kind, fields: set[str]) -> str | None:
    """The first field, apart from the year, without which the survey cannot be read."""
    if kind == "table":
        if "age_group" not in fields:
            return "age_group"
        if "category" in fields:
            return None if fields & {"value", "n"} else "value"
        known = {"obese"} if fields & set(OBESITY_CLASSES) else set()
        known |= {"not_overweight"} if {"underweight", "normal"} <= fields else set()
        known |= fields & {*CATEGORIES, "excess"}
        if len(known) < 2 or known == {"not_overweight", "excess"}:
            return "obese" if known & {"overweight", "excess"} else "overweight"
        return None
    if not fields & {"age", "age_months", "age_group", "birth_date"}:
        return "age"
    has_height = bool(fields & {"height", "height_feet"})
    if "bmi" in fields or (has_height and "body_weight" in fields):
        return None
    return "body_weight" if has_height else "height" if "body_weight" in fields else "bmi"
