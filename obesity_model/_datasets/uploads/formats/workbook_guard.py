"""Measure a workbook before opening it.

The reader allocates the whole rectangle between a sheet's farthest cells, and a copy of a shared
text for each cell that uses it, so a file of a few kilobytes could exhaust the memory.
"""

import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator

from obesity_model._datasets.uploads import limits
from obesity_model._messages import InputError

_BLOCK = 1 << 22
_MAX_PARTS = 2000
_SHORT_TEXT = 60
_PREFIX = re.compile(rb"<(/?)[\w.-]{1,40}:")
_USUAL_CELL = re.compile(rb'<c r="([A-Z]{1,3}\d{1,7})"(?: [st]="\w{1,9}"){0,2}>')
_ANY_TAG = re.compile(rb"""<(c|row)((?:\s(?:[^<>"']|"[^"<]*"|'[^'<]*')*+)?/?)>""")
_ATTRIBUTE = re.compile(rb"""([\w:]++)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_ROW = re.compile(rb'<row r="(\d{1,7})"')
_REFERENCE = re.compile(rb"([A-Z]{0,3})(\d{1,7})")
_SHARED_USE = re.compile(rb"""t\s*=\s*["']s["'][^<>]{0,200}>\s*<v>\s*(\d{1,9})""")
_DECLARED_TEXTS = re.compile(rb"""uniqueCount\s*=\s*["'](\d{1,30})""")


def require_modest_workbook(content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
            _require_unpacked(sum(part.file_size for part in parts))
            names = {part.filename.lower() for part in parts}
            methods = {part.compress_type for part in parts}
            if (
                "xl/workbook.xml" not in names
                or len(parts) > _MAX_PARTS
                or not methods <= {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}
            ):
                raise InputError("uploads.unreadable")
            long_texts: dict[int, int] = {}
            cells = copied = 0
            for part in sorted(parts, key=lambda part: not _holds_texts(part)):
                if _holds_texts(part):
                    long_texts |= _long_texts(_blocks(archive, part))
                    continue
                extent = _Extent()
                for block in _blocks(archive, part):
                    extent.take(block)
                    limits.require_within(
                        cells + extent.height * extent.width,
                        limits.MAX_WORKBOOK_CELLS,
                        "uploads.limit_cells",
                    )
                    if long_texts:
                        uses = Counter(_SHARED_USE.findall(block))
                        copied += sum(long_texts.get(int(i), 0) * n for i, n in uses.items())
                        _require_unpacked(copied)
                cells += extent.height * extent.width
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError("uploads.unreadable") from None


def _require_unpacked(size: int) -> None:
    limits.require_megabytes(size, limits.MAX_UNPACKED_BYTES, "uploads.limit_unpacked")


def _holds_texts(part: zipfile.ZipInfo) -> bool:
    return part.filename.lower().endswith("sharedstrings.xml")


def _blocks(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    """A part in pieces that split no tag. One that outgrows its declared size fails its CRC."""
    with archive.open(part) as stream:
        rest = b""
        while block := stream.read(_BLOCK):
            block = rest + block
            cut = block.rfind(b"<", -_BLOCK)
            if cut < 0 and block.startswith(b"<"):
                raise InputError("uploads.unreadable")
            block, rest = (block[:cut], block[cut:]) if cut >= 0 else (block, b"")
            yield _PREFIX.sub(rb"<\1", block) if b":c" in block or b":si" in block else block
        yield rest


def _long_texts(blocks: Iterator[bytes]) -> dict[int, int]:
    """The size of each long shared text, by its number."""
    sizes: dict[int, int] = {}
    number = size = 0
    for block in blocks:
        for declared in _DECLARED_TEXTS.findall(block[:2000]):
            limits.require_within(int(declared), limits.MAX_WORKBOOK_CELLS, "uploads.limit_cells")
        *whole, rest = block.split(b"</si>")
        for text in whole:
            if size + len(text) > _SHORT_TEXT:
                sizes[number] = size + len(text)
            number, size = number + 1, 0
        size += len(rest)
        limits.require_within(number, limits.MAX_WORKBOOK_CELLS, "uploads.limit_cells")
    return sizes


class _Extent:
    """The farthest row and column that hold a value."""

    def __init__(self) -> None:
        self.height = self.width = self._row = self._column = 0

    def take(self, block: bytes) -> None:
        references = _USUAL_CELL.findall(block)
        tags = sum(block.count(b"<c" + end) for end in (b" ", b">", b"/", b"\n", b"\r", b"\t"))
        rows = _ROW.findall(block)
        if len(references) != tags or len(rows) != block.count(b"<row"):
            self._take_tag_by_tag(block)
            return
        if rows:
            self._row, self._column = int(rows[-1]), 0
        if references:
            joined = b" ".join(references)
            columns = set(joined.translate(None, b"0123456789").split())
            numbers = set(joined.translate(None, bytes(range(ord("A"), ord("Z") + 1))).split())
            self.width = max(self.width, *map(_column_number, columns))
            self.height = max(self.height, *map(int, numbers))
            self._column = self.width

    def _take_tag_by_tag(self, block: bytes) -> None:
        """The slow way, for cells that are empty or follow on without stating their place."""
        for tag, attributes in _ANY_TAG.findall(block):
            letters = digits = b""
            for name, double, single in _ATTRIBUTE.findall(attributes[:2000]):
                if name == b"r":
                    if not (place := _REFERENCE.fullmatch((double or single).upper())):
                        raise InputError("uploads.unreadable")
                    letters, digits = place.groups()
            if tag == b"row":
                self._row, self._column = int(digits or self._row + 1), 0
                continue
            self._column = _column_number(letters) or self._column + 1
            if not attributes.endswith(b"/"):
                self.width = max(self.width, self._column)
                self.height = max(self.height, int(digits or self._row), 1)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1]))
