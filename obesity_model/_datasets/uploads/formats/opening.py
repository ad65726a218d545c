"""Tell each file's format from its first bytes, and unpack it if it is compressed."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import IO, NamedTuple

from obesity_model._datasets.uploads import limits
from obesity_model._datasets.uploads.formats.joining import joined_by_person
from obesity_model._datasets.uploads.formats.sheet import FileSheet
from obesity_model._datasets.uploads.formats.statistical import (
    statistical_format,
    statistical_sheet,
)
from obesity_model._datasets.uploads.formats.text import text_sheet
from obesity_model._datasets.uploads.formats.workbooks import xls_sheets, xlsx_sheets
from obesity_model._datasets.uploads.headers import cell_text
from obesity_model._datasets.uploads.options import Options
from obesity_model._messages import InputError, Message
from obesity_model._messages.errors import quoted

_ZIP, _GZIP, _OLD_EXCEL = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"Rar!", b"7z\xbc\xaf", b"RDX", _GZIP)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, UnicodeError)


class NamedFile(NamedTuple):
    """A file as the user gave it."""

    name: str
    content: bytes


def open_sheets(
    files: Sequence[NamedFile], options: Options, notes: list[Message]
) -> list[FileSheet]:
    """Every table that the files hold. Those of one survey's people are joined."""
    size = sum(len(file.content) for file in files)
    limits.require_megabytes(size, limits.MAX_BYTES, "uploads.limit_bytes")
    unpacked = _unpacked(files)
    sheets: list[FileSheet] = []
    for file in unpacked:
        if len(unpacked) == 1:
            sheets += _sheets_of(file.content, options, notes)
        else:
            sheets += _named_sheets(file, options, notes)
        limits.require_within(len(sheets), limits.MAX_SHEETS, "uploads.limit_sheets")
        cells = sum(sheet.height * len(sheet.headers) for sheet in sheets if not sheet.is_file)
        limits.require_within(cells, limits.MAX_WORKBOOK_CELLS, "uploads.limit_cells")
    if sheets := [sheet for sheet in sheets if sheet.headers]:
        return joined_by_person(sheets, notes)
    raise InputError("uploads.empty")


def _sheets_of(content: bytes, options: Options, notes: list[Message]) -> list[FileSheet]:
    if content.startswith(_OTHER_FORMATS):
        raise InputError("uploads.unreadable")
    if content.startswith(_OLD_EXCEL):
        return xls_sheets(content)
    if content.startswith(_ZIP):
        return xlsx_sheets(content)
    if file_format := statistical_format(content):
        return [statistical_sheet(content, file_format, options)]
    return [text_sheet(content, options, notes)]


def _named_sheets(file: NamedFile, options: Options, notes: list[Message]) -> list[FileSheet]:
    name = cell_text(file.name)[-limits.MAX_NAME_LENGTH :] or "?"
    remarks: list[Message] = []
    try:
        sheets = _sheets_of(file.content, options, remarks)
    except InputError as error:
        text = error.message
        raise InputError(
            "uploads.in_file", field=error.field, sheet=quoted(name), text=text
        ) from None
    notes += [Message("uploads.in_file", sheet=quoted(name), text=text) for text in remarks]
    return [
        replace(sheet, name=f"{name}: {sheet.name}" if sheet.name else name) for sheet in sheets
    ]


def _unpacked(files: Sequence[NamedFile]) -> list[NamedFile]:
    limits.require_within(len(files), limits.MAX_SHEETS, "uploads.limit_sheets")
    unpacked, room = [], limits.MAX_ARCHIVE_BYTES
    try:
        for file in files:
            for name, stream in _members(file):
                content = file.content if stream is None else _within(stream, room)
                unpacked.append(NamedFile(name, content))
                room -= len(content)
                limits.require_within(len(unpacked), limits.MAX_SHEETS, "uploads.limit_sheets")
    except (*_DAMAGE, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError("uploads.unreadable") from None
    if not unpacked:
        raise InputError("uploads.unreadable")
    return unpacked


def _members(file: NamedFile) -> Iterator[tuple[str, IO[bytes] | gzip.GzipFile | None]]:
    """An archive's data files. Any other file is its own member, with no stream."""
    if file.content.startswith(_GZIP):
        yield file.name.removesuffix(".gz"), gzip.GzipFile(fileobj=io.BytesIO(file.content))
        return
    if not file.content.startswith(_ZIP):
        yield file.name, None
        return
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        if "xl/workbook.xml" in map(str.lower, archive.namelist()):
            yield file.name, None
            return
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            path = PurePosixPath(member.filename)
            if path.suffix.lower() in limits.DATA_ENDINGS and not path.name.startswith((".", "~")):
                # Other methods unpack without a bound on their output.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError("uploads.unreadable")
                yield member.filename, archive.open(member)


def _within(stream: IO[bytes] | gzip.GzipFile, room: int) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(limits.MEGABYTE):
        content.write(piece)
        if content.tell() > room:
            megabytes = limits.MAX_ARCHIVE_BYTES // limits.MEGABYTE
            raise InputError("uploads.limit_archive", limit=megabytes)
    return content.getvalue()
