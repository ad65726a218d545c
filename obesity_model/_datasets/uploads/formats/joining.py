"""Join a survey's table of measurements to its other tables about the same people.

NHANES, for example, keeps BMI in one file, and age, sex and the survey weight in another.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from obesity_model._datasets.uploads import limits
from obesity_model._datasets.uploads.formats.sheet import CellBlock, FileSheet
from obesity_model._datasets.uploads.headers import best_header, candidates, cell_text
from obesity_model._datasets.uploads.profiles import SurveyProfile, profiles
from obesity_model._messages import InputError, Message
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import fold


def joined_by_person(sheets: list[FileSheet], notes: list[Message]) -> list[FileSheet]:
    """The sheets, with those that only describe measured people folded into the measurements."""
    for profile in profiles():
        keyed = [
            sheet for sheet in sheets if profile.person_key and _key_place(sheet, profile) >= 0
        ]
        measured = [sheet for sheet in keyed if _has_measurements(sheet, profile)]
        others = [sheet for sheet in keyed if sheet not in measured]
        if measured and others:
            names = ", ".join(quoted(sheet.name) for sheet in others)
            notes.append(Message("uploads.assumed_joined", sheets=names, column=profile.person_key))
            people = {sheet: _people_in(sheet, profile) for sheet in others}
            sheets = [
                _widened(sheet, people, profile) if sheet in measured else sheet
                for sheet in sheets
                if sheet not in others
            ]
    return sheets


def _key_place(sheet: FileSheet, profile: SurveyProfile) -> int:
    folded = [fold(header) for header in sheet.headers]
    return folded.index(fold(profile.person_key)) if fold(profile.person_key) in folded else -1


def _has_measurements(sheet: FileSheet, profile: SurveyProfile) -> bool:
    fields = profile.columns_in(sheet.headers) | candidates(sheet.headers)
    return "bmi" in fields or "height" in fields


def _widened(
    sheet: FileSheet, others: dict[FileSheet, set[str]], profile: SurveyProfile
) -> FileSheet:
    # Another wave's table may have headers that this wave's lacks.
    [first_people] = sheet.sample([sheet.headers[_key_place(sheet, profile)]])
    related = [other for other, people in others.items() if not people.isdisjoint(first_people)]
    headers = tuple(dict.fromkeys(h for table in (sheet, *related) for h in table.headers))

    def blocks(places: Sequence[int]) -> Iterator[CellBlock]:
        inside = [place for place in places if place < len(sheet.headers)]
        outside = _by_person([headers[p] for p in places if p not in inside], related, profile)
        for (keys, *columns), ragged in sheet.blocks([_key_place(sheet, profile), *inside]):
            people = [cell_text(key) for key in keys]
            found = dict(zip(inside, columns, strict=True))
            found |= {
                headers.index(header): [cells.get(person, "") for person in people]
                for header, cells in outside.items()
            }
            yield [found[place] for place in places], ragged

    return replace(sheet, score=best_header([headers])[0], headers=headers, blocks=blocks)


def _people_in(sheet: FileSheet, profile: SurveyProfile) -> set[str]:
    people: set[str] = set()
    for [keys], _ in sheet.blocks([_key_place(sheet, profile)]):
        people.update(filter(None, map(cell_text, keys)))
        limits.require_within(len(people), limits.MAX_ROWS, "uploads.limit_rows")
    return people


def _by_person(
    headers: list[str], sheets: list[FileSheet], profile: SurveyProfile
) -> dict[str, dict[str, object]]:
    """Under each header, each person's cell."""
    found: dict[str, dict[str, object]] = {header: {} for header in headers}
    for sheet in sheets:
        present = [header for header in headers if header in sheet.headers]
        places = [_key_place(sheet, profile), *map(sheet.headers.index, present)]
        for (keys, *columns), _ in sheet.blocks(places) if present else ():
            people = list(map(cell_text, keys))
            for header, column in zip(present, columns, strict=True):
                for person, cell in zip(people, column, strict=True):
                    if person and found[header].setdefault(person, cell) != cell:
                        names = {"sheet": quoted(sheet.name), "value": quoted(person)}
                        raise InputError("uploads.person_twice", field=None, **names)
    return found
