"""A sheet's mapped columns. Each distinct cell is held, and interpreted, once."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import chain, count
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from obesity_model._datasets.uploads import limits
from obesity_model._datasets.uploads.formats import FileSheet
from obesity_model._datasets.uploads.headers import REPEATED_MEASURES, cell_text
from obesity_model._datasets.uploads.mapping import SHARE_FIELDS
from obesity_model._datasets.uploads.numerals import is_missing, readings
from obesity_model._datasets.uploads.options import Options
from obesity_model._datasets.uploads.profiles import SurveyProfile, profile_of
from obesity_model._datasets.uploads.stray_rows import is_note, is_units
from obesity_model._datasets.uploads.words import bare_word
from obesity_model._messages.errors import quoted
from obesity_model._messages.language import Message
from obesity_model._vocabulary import Floats, Integers
from obesity_model._workload import checkpoint

Mask = NDArray[np.bool_]
Progress = Callable[[float], None]

_CELLS_AT_ONCE = 5000
_MOST_NOTES = 200
_MOST_LABELS = 20_000
_BODY = {field + repeat for field in REPEATED_MEASURES for repeat in ("", "_2", "_3")}
_NEVER_THOUSANDS = {*_BODY, "age", "age_months", "height_feet", "rate", "design_effect"}
_SHARES = {*SHARE_FIELDS, "value"}
_HEAD_COUNTS = {"n", "people"}
_MEASURES = {*_NEVER_THOUSANDS, *_HEAD_COUNTS, *_SHARES, "survey_weight", "gdp_per_capita"}


class CellGrid:
    """For each field, `cells` has its distinct cells, and `codes` each row's place among them.

    `rows` are the rows' numbers in the file. What is assumed while reading goes into `notes`.
    """

    def __init__(
        self,
        sheet: FileSheet,
        mapping: dict[str, str],
        options: Options,
        notes: list[Message],
        progress: Progress | None = None,
    ) -> None:
        self.sheet, self.mapping, self.options, self.notes = sheet, dict(mapping), options, notes
        self._given = mapping
        self.cells: dict[str, list[object]] = {}
        self.codes: dict[str, Integers] = {}
        self.renamed_areas: dict[str, str] = {}
        """The department that stands for a municipality's code, or for a number from 1 to 33."""
        self._told: dict[str, Message] = {}
        self._readings: dict[str, Floats] = {}
        ragged = self._load(progress)
        self.rows: Integers = np.arange(len(ragged)) + sheet.header_row + 1
        self._drop_all_but_data()
        self.profile = profile_of(sheet.headers)
        if self.profile:
            self._decode(self.profile)
        for row in self.rows[ragged[self.rows - sheet.header_row - 1]][:1]:
            raise self.sheet.error("uploads.ragged", row=int(row), columns=len(sheet.headers))
        for field in mapping:
            if len(self.rows) and all(map(is_missing, self.cells[field])):
                self.note("uploads.empty_column", column=self.header(field))
                self.remove(field)

    @property
    def shown_mapping(self) -> dict[str, str]:
        """The headers in use. Those of a long table are shown as the file has them."""
        if "category" not in self._given:
            return self.mapping
        return self._given

    def __contains__(self, field: str) -> bool:
        return field in self.mapping

    def _load(self, progress: Progress | None) -> Mask:
        """Fills `cells` and `codes`, and tells which lines of a text file misfit the header."""
        places = [self.sheet.headers.index(header) for header in self.mapping.values()]
        seen: dict[str, dict[object, int]] = {
            f: defaultdict(count().__next__) for f in self.mapping
        }
        codes = {field: array("i") for field in self.mapping}
        ragged = bytearray()
        for columns, misfits in self.sheet.blocks(places):
            for field, column in zip(self.mapping, columns, strict=True):
                codes[field].extend(map(seen[field].__getitem__, column))
            ragged += misfits
            limits.require_within(len(ragged), limits.MAX_ROWS, "uploads.limit_rows")
            if progress:
                progress(min(len(ragged) / max(self.sheet.height, 1), 1))
        for field in self.mapping:
            self.cells[field] = list(seen.pop(field))
            self.codes[field] = np.array(codes.pop(field), dtype=np.int32)
        return np.array(ragged, dtype=bool)

    def _decode(self, profile: SurveyProfile) -> None:
        for field, header in self.mapping.items():
            if meanings := profile.codes_of(header):
                cells = self.cells[field]
                self.cells[field] = [meanings.get(bare_word(cell_text(c)), c) for c in cells]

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
        leftmost = min(self.mapping, key=lambda f: self.sheet.headers.index(self.mapping[f]))
        earliest = max(len(kept) - _MOST_NOTES, 0)
        while last > earliest and is_note(self._row(kept[last - 1]), leftmost, _MEASURES):
            last -= 1
        if last and is_units(self._row(kept[0])):
            first = 1
        if skipped := [*kept[:first], *kept[last:]]:
            self.note("uploads.skipped_notes", count=len(skipped), row=int(self.rows[skipped[0]]))
        self.keep(kept[first:last])

    def _row(self, position: int) -> dict[str, object]:
        return {field: self.cells[field][self.codes[field][position]] for field in self.mapping}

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

    def rewrite(self, field: str, code: int, cell: object) -> None:
        """Replace one distinct cell with what it stands for."""
        self.cells[field][code] = cell
        self._readings.pop(field, None)

    def add(self, field: str, header: str, cells: list[object], codes: Integers) -> None:
        """Set a column that is worked out from others."""
        self.mapping[field], self.cells[field], self.codes[field] = header, cells, codes
        self._readings.pop(field, None)

    def remove(self, *fields: str) -> None:
        """Forget these columns."""
        for field in fields:
            del self.mapping[field], self.cells[field], self.codes[field]

    def note(self, key: str, **values: object) -> None:
        """Tell the user what was assumed. What holds for several waves is told once."""
        message = Message(key, **values)
        first = self._told.setdefault(repr(Message(key, **values | {"year": None})), message)
        if first is message:
            self.notes.append(self.sheet.placed(message))
        elif "year" in values and str(values["year"]) not in str(first.values["year"]):
            first.values["year"] = f"{first.values['year']}, {values['year']}"

    def warn(self, key: str, **values: object) -> None:
        """Tell the user of a doubt that could change the results."""
        self.notes.append(warning(self.sheet.placed(Message(key, **values))))

    def header(self, field: str) -> str:
        """A field's header, quoted for a message."""
        return quoted(self.mapping[field])

    def refuse(
        self, field: str, faulty: Mask, key: str, option: str | None = None, **values: object
    ) -> None:
        """Raise for the first faulty row, if there is one."""
        if faulty.any():
            self._fail(field, int(faulty.argmax()), Message(key, **values), option)

    def _fail(self, field: str, position: int, problem: Message, option: str | None) -> NoReturn:
        raise self.sheet.error(
            "uploads.at_cell",
            option,
            row=int(self.rows[position]),
            column=self.header(field),
            value=quoted(cell_text(self._row(position)[field])),
            problem=problem,
        )

    def texts(self, field: str) -> list[str]:
        """A column's distinct cells, with "" for those that stand for no value."""
        if len(self.cells[field]) > _MOST_LABELS:
            raise self.sheet.error("uploads.too_varied", "columns", column=self.header(field))
        return ["" if is_missing(cell) else cell_text(cell) for cell in self.cells[field]]

    def by_row(self, field: str, values: Sequence[object] | NDArray[Any]) -> NDArray[Any]:
        """One value for each distinct cell becomes one for each row."""
        checkpoint()
        is_text = len(values) > 0 and isinstance(values[0], str)
        return np.asarray(values, dtype=object if is_text else None)[self.codes[field]]

    def _both_readings(self, field: str) -> Floats:
        if field not in self._readings:
            cells = self.cells[field]
            both = np.empty((len(cells), 2))
            for start in range(0, len(cells), _CELLS_AT_ONCE):
                checkpoint()
                piece = slice(start, start + _CELLS_AT_ONCE)
                values = chain.from_iterable(map(readings, cells[piece]))
                both[piece] = np.fromiter(values, float).reshape(-1, 2)
            self._readings[field] = both
        return self._readings[field]

    def wordy_cells(self, field: str) -> list[tuple[int, object]]:
        """The distinct cells that are no numbers, each with its code."""
        codes = np.flatnonzero(np.isnan(self._both_readings(field)).all(axis=1))
        return [(code, self.cells[field][code]) for code in codes.tolist()]

    def _marks(self, fields: set[str]) -> set[str]:
        """The decimal marks that these columns use beyond doubt."""
        marks = set()
        for field in fields:
            point, comma = ~np.isnan(self._both_readings(field).T)
            marks |= {"point"} if (point & ~comma).any() else set()
            marks |= {"comma"} if (comma & ~point).any() else set()
        return marks

    def numbers(self, field: str, is_blank: Callable[[object], bool] = is_missing) -> Floats:
        """A column's values, NaN where a cell `is_blank`. Any other text is refused."""
        point, comma = self._both_readings(field).T
        values = np.where(np.isnan(point), comma, point)
        unread = np.isnan(values)
        for code in np.flatnonzero(unread):
            if not is_blank(self.cells[field][code]):
                key = "uploads.not_a_year" if field == "year" else "uploads.not_a_number"
                self.refuse(field, self.codes[field] == code, key)
        doubtful = ~unread & ~np.isnan(comma) & (values != comma)
        if doubtful.any():
            values[doubtful] = self._settle(field, doubtful, point, comma)[doubtful]
        return self.by_row(field, values)

    def required_numbers(self, field: str) -> Floats:
        """The values of a column that must have one in every row."""
        return self.numbers(field, lambda _: False)

    def _settle(self, field: str, doubtful: Mask, point: Floats, comma: Floats) -> Floats:
        """Choose between the readings of cells such as 1.234."""
        if field == "year" or (field in _BODY and _lacks_decimals(field, doubtful, point, comma)):
            return np.fmax(point, comma)
        if field in _NEVER_THOUSANDS or (field in _SHARES and self.percent_signs(field).any()):
            return np.fmin(point, comma)
        if self.options.decimal != "auto":
            return point if self.options.decimal == "point" else comma
        column_marks = self._marks({field})
        marks = column_marks or self._marks(_MEASURES & set(self.mapping))
        values = point if marks == {"point"} else comma
        fractional_people = (
            not column_marks and field in _HEAD_COUNTS and (values[doubtful] < 1000).any()
        )
        if len(marks) != 1 or fractional_people:
            self.refuse(field, self.by_row(field, doubtful), "uploads.ambiguous_number", "decimal")
        return values

    def percent_signs(self, field: str) -> Mask:
        """The rows whose number has a % sign. One in brackets after the number does not count."""
        return self.by_row(field, ["%" in str(cell).split("(")[0] for cell in self.cells[field]])


def _lacks_decimals(field: str, doubtful: Mask, point: Floats, comma: Floats) -> bool:
    """Whether 1,080 is a measurement in tenths, like the 809 and 528 beside it."""
    others = np.fmin(point, comma)[~doubtful & (np.fmin(point, comma) > 0)]
    if (others % 1 > 0).any():
        return False
    if field.startswith("bmi"):
        return bool(np.median(np.fmin(point, comma)[doubtful]) < 10)
    return len(others) >= 5 and bool(np.mean(others >= 200) > 0.8)


def warning(text: Message) -> Message:
    """A note that is shown apart from the rest, and first."""
    return Message("uploads.warning", text=text)
