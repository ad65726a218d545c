"""A sheet's mapped columns. Each distinct cell is held, and interpreted, once."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import chain, count, islice
from operator import itemgetter
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from obesity_model._datasets.uploads import limits
from obesity_model._datasets.uploads.headers import cell_text
from obesity_model._datasets.uploads.numerals import is_missing, is_number, readings
from obesity_model._datasets.uploads.options import Options
from obesity_model._datasets.uploads.sheets import Sheet
from obesity_model._messages.errors import InputError, quoted
from obesity_model._messages.language import Message
from obesity_model._vocabulary import CATEGORIES, Floats, Integers, fold

Mask = NDArray[np.bool_]
Progress = Callable[[float], None]

_CHUNK_ROWS = 500
_MOST_NOTES = 200
_MOST_LABELS = 20_000
_NEVER_THOUSANDS = {"age", "age_months", "bmi", "body_weight", "height", "rate"}
_HEAD_COUNTS = {"n", "people"}
_MEASURES = {*_NEVER_THOUSANDS, *_HEAD_COUNTS, *CATEGORIES, "survey_weight", "gdp_per_capita"}


class Grid:
    def __init__(
        self,
        sheet: Sheet,
        mapping: dict[str, str],
        options: Options,
        notes: list[Message],
        progress: Progress | None = None,
    ) -> None:
        self.sheet, self.mapping, self.options, self.notes = sheet, dict(mapping), options, notes
        self.cells: dict[str, list[object]] = {}
        self.codes: dict[str, Integers] = {}
        self._readings: dict[str, Floats] = {}
        ragged = self._load(progress)
        self.rows: Integers = np.arange(len(ragged)) + sheet.header_row + 1
        self._drop_all_but_data()
        for row in self.rows[ragged[self.rows - sheet.header_row - 1]][:1]:
            raise InputError("uploads.ragged", row=int(row), columns=len(sheet.headers))
        for field in mapping:
            if len(self.rows) and all(map(is_missing, self.cells[field])):
                self.note("uploads.empty_column", column=quoted(self.mapping.pop(field)))

    def __contains__(self, field: str) -> bool:
        return field in self.mapping

    def _load(self, progress: Progress | None) -> Mask:
        """Fills `cells` and `codes`, and tells which lines of a text file misfit the header."""
        width = len(self.sheet.headers)
        places = {field: self.sheet.headers.index(header) for field, header in self.mapping.items()}
        needed = max(places.values()) + 1
        seen: dict[str, dict[object, int]] = {f: defaultdict(count().__next__) for f in places}
        codes = {field: array("i") for field in places}
        ragged = bytearray()
        body = self.sheet.body()
        while chunk := list(islice(body, _CHUNK_ROWS)):
            if self.sheet.name or set(map(len, chunk)) == {width}:
                ragged.extend(bytes(len(chunk)))
            else:
                ragged.extend(
                    len(row) < needed or any(map(cell_text, row[width:])) for row in chunk
                )
                chunk = [[*row, *[""] * (needed - len(row))] for row in chunk]
            for field, place in places.items():
                codes[field].extend(map(seen[field].__getitem__, map(itemgetter(place), chunk)))
            limits.require_within(len(ragged), limits.MAX_ROWS, "uploads.limit_rows")
            if progress and len(ragged) % (50 * _CHUNK_ROWS) == 0:
                progress(min(len(ragged) / self.sheet.height, 1))
        for field in places:
            self.cells[field] = list(seen.pop(field))
            self.codes[field] = np.array(codes[field], dtype=np.int32)
        return np.array(ragged, dtype=bool)

    def _drop_all_but_data(self) -> None:
        """Blank rows, repeated headers, a row of units, and totals and notes below the data."""
        idle = np.ones(len(self.rows), dtype=bool)
        for field, header in sorted(self.mapping.items(), key=lambda m: len(self.cells[m[0]])):
            cells, codes = self.cells[field], self.codes[field]
            suspects = np.unique(codes[idle])
            blank = [code for code in suspects if cell_text(cells[code]) in ("", header)]
            idle &= np.isin(codes, blank)
        kept = np.flatnonzero(~idle)
        first, last = 0, len(kept)
        while last > max(len(kept) - _MOST_NOTES, 0) and self._is_note(kept[last - 1]):
            last -= 1
        if last and self._is_units(kept[0]):
            first = 1
        if skipped := [*kept[:first], *kept[last:]]:
            self.note("uploads.skipped_notes", count=len(skipped), row=int(self.rows[skipped[0]]))
        self.keep(kept[first:last])

    def _row(self, position: int) -> dict[str, object]:
        return {field: self.cells[field][self.codes[field][position]] for field in self.mapping}

    def _is_units(self, position: int) -> bool:
        row = self._row(position)
        return "year" in row and not any(map(is_number, row.values()))

    def _is_note(self, position: int) -> bool:
        row = self._row(position)
        texts = [fold(cell_text(cell)) for cell in row.values()]
        if not _MEASURES & set(row):
            return sum(map(bool, texts)) == 1 < len(texts) and " " in "".join(texts)
        if "year" in row and {"total", "totales", "total general"} & set(texts):
            return not any(1800 <= year <= 2200 for year in readings(row["year"]))
        leftmost = min(self.mapping, key=lambda f: self.sheet.headers.index(self.mapping[f]))
        if any(is_number(row[field]) for field in _MEASURES & set(row)):
            # "Source: DANE, 2015" puts a number in the second column, whatever that holds.
            return sum(map(bool, texts)) <= 2 < len(texts) - 1 and not is_number(row[leftmost])
        labelled = any(character.isdigit() for character in str(row.get("age_group", "")))
        is_full = labelled and is_number(row.get("year", 0))
        return not is_full and not is_number(row[leftmost])

    def keep(self, positions: Integers | Mask) -> None:
        """Keep these rows, and forget the cells that only the others had."""
        self.rows = self.rows[positions]
        self._readings.clear()
        for field, cells in self.cells.items():
            codes = self.codes[field][positions]
            used = np.bincount(codes, minlength=len(cells)) > 0
            self.codes[field] = (np.cumsum(used, dtype=np.int32) - 1)[codes]
            if not used.all():
                self.cells[field] = [cells[code] for code in np.flatnonzero(used)]

    def note(self, key: str, **values: object) -> None:
        self.notes.append(self._placed(Message(key, **values)))

    def _placed(self, message: Message) -> Message:
        if not self.sheet.name:
            return message
        return Message("uploads.in_sheet", sheet=quoted(self.sheet.name), text=message)

    def refuse(
        self, field: str, faulty: Mask, key: str, option: str | None = None, **values: object
    ) -> None:
        """Raise for the first faulty row, if there is one."""
        if faulty.any():
            self._fail(field, int(faulty.argmax()), Message(key, **values), option)

    def _fail(self, field: str, position: int, problem: Message, option: str | None) -> NoReturn:
        message = self._placed(
            Message(
                "uploads.at_cell",
                row=int(self.rows[position]),
                column=quoted(self.mapping[field]),
                value=quoted(cell_text(self._row(position)[field])),
                problem=problem,
            )
        )
        raise InputError(message.key, field=option, **message.values)

    def texts(self, field: str) -> list[str]:
        """A column's distinct cells, with "" for those that stand for no value."""
        if len(self.cells[field]) > _MOST_LABELS:
            raise InputError(
                "uploads.too_varied", field="columns", column=quoted(self.mapping[field])
            )
        return ["" if is_missing(cell) else cell_text(cell) for cell in self.cells[field]]

    def spread(self, field: str, values: Sequence[object] | NDArray[Any]) -> NDArray[Any]:
        """One value for each distinct cell becomes one for each row."""
        is_text = len(values) > 0 and isinstance(values[0], str)
        return np.asarray(values, dtype=object if is_text else None)[self.codes[field]]

    def _both_readings(self, field: str) -> Floats:
        if field not in self._readings:
            values = chain.from_iterable(map(readings, self.cells[field]))
            self._readings[field] = np.fromiter(values, float).reshape(-1, 2)
        return self._readings[field]

    def _marks(self, fields: set[str]) -> set[str]:
        """The decimal marks that these columns use beyond doubt."""
        marks = set()
        for field in fields:
            point, comma = ~np.isnan(self._both_readings(field).T)
            marks |= {"point"} if (point & ~comma).any() else set()
            marks |= {"comma"} if (comma & ~point).any() else set()
        return marks

    def numbers(self, field: str, *, required: bool = False) -> Floats:
        """A column's values, NaN where there is none."""
        point, comma = self._both_readings(field).T
        values = np.where(np.isnan(point), comma, point)
        unread = np.isnan(values)
        for code in np.flatnonzero(unread):
            if required or not is_missing(self.cells[field][code]):
                key = "uploads.not_a_year" if field == "year" else "uploads.not_a_number"
                self.refuse(field, self.codes[field] == code, key)
        doubtful = ~unread & ~np.isnan(comma) & (values != comma)
        if doubtful.any():
            values[doubtful] = self._settle(field, doubtful, point, comma)[doubtful]
        return self.spread(field, values)

    def _settle(self, field: str, doubtful: Mask, point: Floats, comma: Floats) -> Floats:
        """Choose between the readings of cells such as 1.234."""
        if field == "year":
            return np.fmax(point, comma)
        if field in _NEVER_THOUSANDS or (field in CATEGORIES and self.percent_signs(field).any()):
            return np.fmin(point, comma)
        if self.options.decimal != "auto":
            return point if self.options.decimal == "point" else comma
        own = self._marks({field})
        marks = own or self._marks(_MEASURES & set(self.mapping))
        values = point if marks == {"point"} else comma
        fractional_people = not own and field in _HEAD_COUNTS and (values[doubtful] < 1000).any()
        if len(marks) != 1 or fractional_people:
            self.refuse(field, self.spread(field, doubtful), "uploads.ambiguous_number", "decimal")
        return values

    def percent_signs(self, field: str) -> Mask:
        return self.spread(field, ["%" in str(cell) for cell in self.cells[field]])
