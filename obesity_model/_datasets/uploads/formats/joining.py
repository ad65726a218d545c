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
            sheets = [
                _widened(sheet, others, profile) if sheet in measured else sheet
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


def _widened(sheet: FileSheet, others: list[FileSheet], profile: SurveyProfile) -> FileSheet:
    # Another wave's table may have headers that this wave's lacks.
    [first_people] = sheet.sample([sheet.headers[_key_place(sheet, profile)]])
    related = [other for other in others if _shares_people(other, set(first_people), profile)]
    headers = tuple(dict.fromkeys(h for table in (sheet, *related) for h in table.headers))

    def blocks(places: Sequence[int]) -> Iterator[CellBlock]:
        inside = [place for place in places if place < len(sheet.headers)]
        outside = {
            place: _by_person(headers[place], related, profile)
            for place in places
            if place not in inside
        }
        for (keys, *columns), ragged in sheet.blocks([_key_place(sheet, profile), *inside]):
            people = [cell_text(key) for key in keys]
            found = dict(zip(inside, columns, strict=True))
            found |= {
                place: [cells.get(person, "") for person in people]
                for place, cells in outside.items()
            }
            yield [found[place] for place in places], ragged

    return replace(sheet, score=best_header([headers])[0], headers=headers, blocks=blocks)


def _shares_people(sheet: FileSheet, people: set[str], profile: SurveyProfile) -> bool:
    blocks = sheet.blocks([_key_place(sheet, profile)])
    return any(not people.isdisjoint(filter(None, map(cell_text, keys))) for [keys], _ in blocks)


def _by_person(header: str, sheets: list[FileSheet], profile: SurveyProfile) -> dict[str, object]:
    cells: dict[str, object] = {}
    for sheet in sheets:
        if header in sheet.headers:
            places = [_key_place(sheet, profile), sheet.headers.index(header)]
            for (keys, values), _ in sheet.blocks(places):
                for person, value in zip(map(cell_text, keys), values, strict=True):
                    if person and cells.setdefault(person, value) != value:
                        raise InputError(
                            "uploads.person_twice", sheet=quoted(sheet.name), value=quoted(person)
                        )
                limits.require_within(len(cells), limits.MAX_ROWS, "uploads.limit_rows")
    return cells
