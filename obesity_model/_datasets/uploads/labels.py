"""Years, sexes, SES groups and age groups as people write them."""

import re
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from obesity_model._datasets.uploads.grid import Grid
from obesity_model._datasets.uploads.headers import meaning
from obesity_model._datasets.uploads.limits import OLDEST_AGE, SURVEY_YEARS
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import ALL, SES_GROUPS, AgeRange, Floats, Integers, fold

EVERYONE = {"all", "total", "totales", "todos", "todas", "todo", "overall", "general"}
OPEN_END = -1
ALL_AGES = (-1, -1)
_UNREAD = "?"
_SEX_WORDS = {
    "male": "male males man men boy boys hombre hombres masculino masc varon varones nino ninos",
    "female": "female females woman women girl girls mujer mujeres femenino fem nina ninas f w",
    ALL: "both ambos",
}
_SES_WORDS = {
    "lower": "lower low bajo baja bajos inferior",
    "middle": "middle mid medium medio media medios",
    "higher": "higher high upper alto alta altos superior",
}
_QUINTILE_WORDS = {
    **dict.fromkeys(["poorest", "poorer", "lowest", "second", "mas bajo", "muy bajo"], "lower"),
    **dict.fromkeys(["richest", "richer", "highest", "fourth", "mas alto", "muy alto"], "higher"),
}
_QUINTILES = dict(zip("12345", ("lower", "lower", "middle", "higher", "higher"), strict=True))
_LABEL_FILLERS = re.compile(r"\b(ses|nse|nivel|niveles|groups?|los|las|sexes|sexos|ages|edades)\b")
_MONTHS = {
    name: number
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "ene feb mar abr may jun jul ago sep oct nov dic",
    )
    for number, name in enumerate(names.split(), 1)
}
_AGE_FILLERS = re.compile(r"\b(years?|yrs?|old|anos?|de|entre|aged?|from)\b|[\"'=]")
_RANGE = re.compile(r"(\d{1,3})(?: ?(?:[-–—−\u2010_]+|a|to|al|y|hasta) ?(\d{1,3}))?")
_OPEN = re.compile(
    r"(\d{1,3}) ?(?:\+|[yo] ?(?:mas|\+)|(?:and|or) (?:over|older|more|above))|(?:>=|≥) ?(\d{1,3})"
)
_UNDER = re.compile(r"(?:<|under|menor(?:es)?) ?([1-9]\d?)")
_EXCEL_EPOCH = date(1899, 12, 30)


def _words(grid: Grid, field: str) -> list[str]:
    """Each distinct cell in lower case, without filler words or the 1 of "1. Hombre"."""
    words = []
    for text in grid.texts(field):
        bare = " ".join(_LABEL_FILLERS.sub("", fold(text)).split()) or fold(text)
        bare = re.sub(r"^\d ?[-.:)=] ?(?=[a-z])|(?<=[a-z])\.$", "", bare)
        words.append(re.sub(r"^0?(\d)(?:[.,]0+)?$", r"\1", bare))
    return words


def _lookup(words: dict[str, str]) -> dict[str, str]:
    named = {word: value for value, spellings in words.items() for word in spellings.split()}
    return named | dict.fromkeys(EVERYONE, ALL) | {"": ""}


def years(grid: Grid) -> Floats:
    if "year" not in grid:
        return np.full(len(grid.rows), float(grid.options.year or 0))
    values = grid.numbers("year")
    first, last = SURVEY_YEARS
    faulty = (values < first) | (values > last) | (values % 1 > 0)
    grid.refuse("year", faulty, "uploads.bad_year", first=first, last=last)
    return values


def sexes(grid: Grid) -> NDArray[Any]:
    """Each row's sex, "" where it is missing."""
    if "sex" not in grid:
        return np.full(len(grid.rows), ALL, dtype=object)
    words = _words(grid, "sex")
    known = _lookup(_SEX_WORDS) | {"h": "male"}
    seen, male = set(words), grid.options.male
    if male == "auto":
        # M is "male" beside F and "mujer" beside H.
        if seen & {"h", "hombre"} and "f" not in seen:
            known["m"] = "female"
        elif seen & {"f", "w", "female"} and "h" not in seen:
            known["m"] = "male"
        if "2" in seen and "0" not in seen:
            known |= {"1": "male", "2": "female"}
            grid.note("uploads.assumed_sex_codes")
    elif male in ("m", "h"):
        known["m"] = "male" if male == "m" else "female"
    else:
        female = {"0": "1", "1": "2" if "2" in seen else "0", "2": "1"}[male]
        known |= {male: "male", female: "female"}
    for doubtful in sorted(seen & {"m", "0", "1", "2"} - set(known)):
        faulty = grid.spread("sex", [word == doubtful for word in words])
        grid.refuse("sex", faulty, "uploads.ambiguous_sex", "male")
    values = grid.spread("sex", [known.get(word, _UNREAD) for word in words])
    grid.refuse("sex", values == _UNREAD, "uploads.bad_sex")
    return values


def ses_groups(grid: Grid) -> NDArray[Any]:
    """Each row's SES group, "" where it is missing."""
    field = "ses" if "ses" in grid else "quintile"
    if field not in grid:
        return np.full(len(grid.rows), ALL, dtype=object)
    words = _words(grid, field)
    known = _lookup(_SES_WORDS) | _QUINTILE_WORDS
    for digit, group in _QUINTILES.items():
        known |= {f"{prefix}{digit}": group for prefix in ("q", "quintil ", "quintile ")}
    if digits := set(words) & set(_QUINTILES):
        scale = grid.options.ses_numbers
        # A wealth index that stops short of 5 may be in thirds or quarters.
        if scale == "auto" and "5" not in digits and not _says_quintile(grid, field):
            faulty = grid.spread(field, [word in digits for word in words])
            grid.refuse(field, faulty, "uploads.ambiguous_ses", "ses_numbers")
        if scale == "groups":
            known |= dict(zip("123", SES_GROUPS, strict=True))
        else:
            known |= _QUINTILES
            grid.note("uploads.assumed_quintiles", column=quoted(grid.mapping[field]))
    values = grid.spread(field, [known.get(word, _UNREAD) for word in words])
    grid.refuse(field, values == _UNREAD, "uploads.bad_ses")
    return values


def _says_quintile(grid: Grid, field: str) -> bool:
    return "quintil" in fold(grid.mapping[field]) or "quintile" in grid.options.columns


def age_groups(grid: Grid) -> tuple[Integers, Integers]:
    """First and last ages. The last is OPEN_END for "80+"; both are -1 for a total."""
    ranges = []
    for code, text in enumerate(grid.texts("age_group")):
        ages = _typed_ages(fold(text))
        if ages is None and (ages := _dated_ages(fold(text))):
            grid.note("uploads.assumed_date", value=quoted(text), first=ages[0], last=ages[1])
        if ages is None or max(ages) > OLDEST_AGE or OPEN_END < ages[1] < ages[0]:
            faulty = grid.codes["age_group"] == code
            grid.refuse("age_group", faulty, "uploads.bad_ages", oldest=OLDEST_AGE)
        ranges.append(ages)
    first, last = grid.spread("age_group", ranges).reshape(-1, 2).T
    bare = grid.spread("age_group", [text.isdigit() for text in grid.texts("age_group")])
    if (bare & (first == last)).all() and meaning(grid.mapping["age_group"]) != "age":
        grid.refuse("age_group", bare, "uploads.coded_ages")
    return first, last


def _typed_ages(text: str) -> AgeRange | None:
    if " ".join(_LABEL_FILLERS.sub("", text).split()) in EVERYONE:
        return ALL_AGES
    text = " ".join(_AGE_FILLERS.sub(" ", text).split())
    if found := _RANGE.fullmatch(text):
        return int(found[1]), int(found[2] or found[1])
    if found := _OPEN.fullmatch(text):
        return int(found[1] or found[2]), OPEN_END
    if found := _UNDER.fullmatch(text):
        return 0, int(found[1]) - 1
    return None


def _dated_ages(text: str) -> AgeRange | None:
    """The group that Excel took for a date: 5-9 as 9 May or 5 September, 10-14 as October 2014."""
    if re.fullmatch(r"[345]\d{4}", text):
        text = (_EXCEL_EPOCH + timedelta(days=int(text))).isoformat()
    text = re.sub(r"[ t]00:00(:00)?$", "", text)
    parts = [part for part in re.findall(r"\d{1,4}|[a-z]+", text) if part != "de"]
    numbers = [int(part) if part.isdigit() else _MONTHS.get(part[:3], 0) for part in parts]
    if len(numbers) == 3:
        year = numbers.pop(0 if numbers[0] > 31 else 2)
        if sorted(numbers) == [1, 10] and year % 100 == 14:
            return 10, 14
    pair = tuple(sorted(14 if number == 2014 else number for number in numbers))
    return next((ages for ages in ((1, 4), (5, 9), (10, 14)) if ages == pair), None)


def quintile_names(grid: Grid, field: str) -> list[str]:
    """Each distinct cell as a word, or "" where the column names groups and not quintiles."""
    words = _words(grid, field)
    groups = _lookup(_SES_WORDS)
    return words if any(word not in groups for word in words) else [""] * len(words)
