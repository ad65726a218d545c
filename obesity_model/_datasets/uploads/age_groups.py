"""Age groups as people, R and Excel write them."""

import math
import re
from datetime import timedelta

from obesity_model._datasets.uploads.dates import EXCEL_EPOCH, MONTHS
from obesity_model._datasets.uploads.grid import CellGrid
from obesity_model._datasets.uploads.headers import meaning
from obesity_model._datasets.uploads.words import EVERYONE, bare_word
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import OLDEST_AGE, AgeRange, Integers, fold

OPEN_END = -1
ALL_AGES = (-1, -1)

_FILLERS = re.compile(
    r"\b(years?|yrs?|old|ani?os?|de|entre|aged?|edad|from|than)\b|[\"']|(?<![<>])="
)
_RANGE = re.compile(r"(\d{1,3})(?: ?(?:[-–—−\u2010_]+|a|to|al|y|hasta) ?(\d{1,3}))?")
_UP_TO = re.compile(r"(\d{1,3}) ?(?:-|–|a|to) ?(?:<|under|less|menos) ?(\d{1,3})")
_OPEN = re.compile(
    r"(\d{1,3}) ?(?:\+|plus|en adelante|(?:[yoe]|ou) ?(?:mas|mais|mayor(?:es)?|\+)"
    r"|(?:and|or|&) (?:over|older|more|above|up))|(?:>=|≥) ?(\d{1,3})"
)
_OVER = re.compile(r"(?:>|over|older|mas|mayor(?:es)?) ?(\d{1,3})")
_UNDER = re.compile(r"(?:<|under|less|menos|menor(?:es)?) ?([1-9]\d?)")
_INTERVAL = re.compile(
    r"([\[(]) ?(-?\d{1,3}(?:\.\d+)?) ?[,;–-] ?(\d{1,3}(?:\.\d+)?|\+?inf) ?([\])\[])"
)


def age_groups(grid: CellGrid) -> tuple[Integers, Integers]:
    """Each row's first and last age. The last is OPEN_END for "80+"; both are -1 for a total."""
    ranges = []
    for code, text in enumerate(grid.texts("age_group")):
        ages = age_range(grid, text)
        if ages is None:
            faulty = grid.codes["age_group"] == code
            grid.refuse("age_group", faulty, "uploads.bad_ages", oldest=OLDEST_AGE)
        ranges.append(ages)
    first, last = grid.by_row("age_group", ranges).reshape(-1, 2).T
    bare = grid.by_row("age_group", [text.isdigit() for text in grid.texts("age_group")])
    if (bare & (first == last)).all() and meaning(grid.mapping["age_group"]) != "age":
        grid.refuse("age_group", bare, "uploads.coded_ages")
    return first, last


def age_range(grid: CellGrid, text: str) -> AgeRange | None:
    """The ages that a cell names, or None if it names none that people could have."""
    ages = _typed_ages(fold(text))
    if ages is None and (ages := _dated_ages(fold(text))):
        grid.note("uploads.assumed_date", value=quoted(text), first=ages[0], last=ages[1])
    if ages is None or max(ages) > OLDEST_AGE or OPEN_END < ages[1] < ages[0]:
        return None
    return ages


def _typed_ages(text: str) -> AgeRange | None:
    if bare_word(text) in EVERYONE:
        return ALL_AGES
    text = " ".join(_FILLERS.sub(" ", re.sub(r"^\w[.)] ", "", text)).split())
    if found := _RANGE.fullmatch(text):
        return int(found[1]), int(found[2] or found[1])
    if found := _UP_TO.fullmatch(text):
        return int(found[1]), max(int(found[2]) - 1, 0)
    if found := _OPEN.fullmatch(text):
        return int(found[1] or found[2]), OPEN_END
    if found := _OVER.fullmatch(text):
        return int(found[1]) + 1, OPEN_END
    if found := _UNDER.fullmatch(text):
        return 0, int(found[1]) - 1
    found = _INTERVAL.fullmatch(text)
    return _interval(*found.groups()) if found else None


def _interval(opening: str, low: str, high: str, closing: str) -> AgeRange:
    """The whole years in "[20,25)" or "(19,24]", as R and pandas write them."""
    first = max(math.ceil(float(low)) if opening == "[" else math.floor(float(low)) + 1, 0)
    if float(high) >= OLDEST_AGE:
        return first, OPEN_END
    return first, max(math.floor(float(high)) if closing == "]" else math.ceil(float(high)) - 1, 0)


def _dated_ages(text: str) -> AgeRange | None:
    """The group that Excel took for a date: 5-9 as 9 May or 5 September, 10-14 as October 2014."""
    if re.fullmatch(r"[345]\d{4}", text):
        text = (EXCEL_EPOCH + timedelta(days=int(text))).isoformat()
    text = re.sub(r"[ t]00:00(:00)?$", "", text)
    parts = [part for part in re.findall(r"\d{1,4}|[a-z]+", text) if part != "de"]
    numbers = [int(part) if part.isdigit() else MONTHS.get(part[:3], 0) for part in parts]
    if len(numbers) == 3:
        year = numbers.pop(0 if numbers[0] > 31 else 2)
        if sorted(numbers) == [1, 10] and year % 100 == 14:
            return 10, 14
    pair = tuple(sorted(14 if number == 2014 else number for number in numbers))
    return next((ages for ages in ((1, 4), (5, 9), (10, 14)) if ages == pair), None)
