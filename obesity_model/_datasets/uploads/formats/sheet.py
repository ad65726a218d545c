"""One table of a file, whose columns are read only when they are asked for."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice, pairwise
from operator import itemgetter

from obesity_model._datasets.uploads.headers import cell_text, meaning
from obesity_model._messages import InputError, Message
from obesity_model._messages.errors import quoted

Rows = Iterator[Sequence[object]]
CellBlock = tuple[list[Sequence[object]], bytes]
"""Some rows of the wanted columns, column by column, and 1 for each row that misfits the header."""

SAMPLE_ROWS = 200
_YEAR = re.compile(r"(19|20)\d\d(\.0)?")


@dataclass(frozen=True, eq=False)
class FileSheet:
    """A sheet of a workbook, or the whole of a text or statistical file."""

    name: str
    """Empty when the user gave one file, and it is not a workbook."""
    score: tuple[int, int]
    """How many headers were recognised, and how many there are."""
    header_row: int
    headers: tuple[str, ...]
    height: int
    """About how many rows there are."""
    blocks: Callable[[Sequence[int]], Iterator[CellBlock]]
    """The rows below the header, for the columns at these positions."""
    titles: Mapping[str, str] = field(default_factory=dict)
    """A statistical file's description of each variable."""
    is_file: bool = True

    def sample(self, headers: Sequence[str]) -> list[list[str]]:
        """The first cells under each of these headers."""
        places = [self.headers.index(header) for header in headers]
        columns, _ = next(self.blocks(places), ([[]] * len(places), b""))
        return [[cell_text(cell) for cell in column[:SAMPLE_ROWS]] for column in columns]

    def placed(self, message: Message) -> Message:
        """A message about this sheet, which names it if there could be others."""
        if not self.name:
            return message
        key = "uploads.in_file" if self.is_file else "uploads.in_sheet"
        return Message(key, sheet=quoted(self.name), text=message)

    def error(self, key: str, option: str | None = None, **values: object) -> InputError:
        """A fault of this sheet. `option` is the reading option that would settle it."""
        message = self.placed(Message(key, **values))
        return InputError(message.key, field=option, **message.values)


def row_blocks(
    rows: Callable[[], Rows], headers: Sequence[str], *, is_text: bool
) -> Callable[[Sequence[int]], Iterator[CellBlock]]:
    """`FileSheet.blocks` for a format that is read row by row."""
    return partial(_blocks, rows, headers, is_text)


def _blocks(
    rows: Callable[[], Rows], headers: Sequence[str], is_text: bool, places: Sequence[int]
) -> Iterator[CellBlock]:
    body = rows()
    chunk = list(islice(body, SAMPLE_ROWS))
    shift = _has_row_names(chunk, headers)
    width, needed = len(headers) + shift, max(places, default=0) + shift + 1
    pickers = [itemgetter(place + shift) for place in places]
    while chunk:
        ragged = bytes(len(chunk))
        if set(map(len, chunk)) != {width}:
            if is_text:
                ragged = bytes(
                    len(row) < needed or any(map(cell_text, row[width:])) for row in chunk
                )
            chunk = [[*row[:needed], *[""] * (needed - len(row))] for row in chunk]
        yield [list(map(pick, chunk)) for pick in pickers], ragged
        chunk = list(islice(body, SAMPLE_ROWS))


def _has_row_names(rows: list[Sequence[object]], headers: Sequence[str]) -> bool:
    """R writes each row's number first, and gives that column no header."""
    if all(len(row) <= len(headers) for row in rows):
        return False
    filled = [row for row in rows if any(map(cell_text, row))]
    longer = [row for row in filled if any(map(cell_text, row[len(headers) :]))]
    names = [cell_text(row[0]) for row in longer]
    if len(longer) < max(3, len(filled) / 2) or not all(map(str.isdecimal, names)):
        return False
    if any(int(a[:18]) >= int(b[:18]) for a, b in pairwise(names)):
        return False
    # An identifier rises too, and the extra cell may be a stray one at the end of the row.
    meanings = [meaning(header) for header in headers]
    if "year" in meanings:
        return bool(_YEAR.fullmatch(cell_text(longer[0][meanings.index("year") + 1])))
    return meanings[0] not in (None, "age")
