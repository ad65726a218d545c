"""Delimited text, whatever its encoding or separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice

from obesity_model._datasets.uploads import limits
from obesity_model._datasets.uploads.formats.sheet import FileSheet, Rows, row_blocks
from obesity_model._datasets.uploads.headers import HEADER_SEARCH_ROWS, best_header
from obesity_model._datasets.uploads.options import Options
from obesity_model._messages import InputError, Message

_SEPARATORS = ",;\t|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_UTF8_ACCENT = re.compile(rb"\xc3[\x80-\xbf]")
_DECODED_AT_ONCE = 1 << 22


def text_sheet(content: bytes, options: Options, notes: list[Message]) -> FileSheet:
    """Its separator is the one under which most headers are recognised."""
    encoding = _encoding(content, options, notes)
    height = max(content.count(b"\n"), content.count(b"\r"))
    limits.require_within(height - 1, limits.MAX_ROWS, "uploads.limit_rows")

    def blocks() -> Iterator[list[str]]:
        stream = io.TextIOWrapper(io.BytesIO(content), encoding, newline="")
        for block in iter(partial(stream.readlines, 1 << 16), []):
            longest = max(map(len, block))
            limits.require_within(longest, limits.MAX_LINE_LENGTH, "uploads.limit_line")
            yield block

    def rows(separator: str, start: int, stop: int | None) -> Rows:
        lines = chain.from_iterable(blocks())
        reader = partial(csv.reader, lines, delimiter=separator, skipinitialspace=True)
        try:
            for _ in islice(reader(), start):
                pass
            # Strict below the header: an open quote there would swallow rows unseen.
            body = reader(strict=stop is None)
            done = 0
            for row in islice(body, stop):
                done += 1
                yield row
        except csv.Error:
            if stop is None:
                raise InputError("uploads.bad_quote", row=start + done + 1) from None

    found = {mark: best_header(rows(mark, 0, HEADER_SEARCH_ROWS)) for mark in _SEPARATORS}
    separator = max(found, key=lambda mark: found[mark][0])
    if found[separator][0][1] == 1:
        found[" "] = best_header(rows(" ", 0, HEADER_SEARCH_ROWS))
        is_joined = set("".join(found[separator][2])) & set(_SEPARATORS)
        separator = " " if found[" "][0][0] and not is_joined else separator
    score, header_row, headers = found[separator]
    body = row_blocks(partial(rows, separator, header_row, None), headers, is_text=True)
    return FileSheet("", score, header_row, headers, height, body)


def _encoding(content: bytes, options: Options, notes: list[Message]) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    even, odd = content[0:2000:2], content[1:2000:2]
    if encoding is None and max(even.count(0), odd.count(0)) > len(even) / 2:
        encoding = "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    if encoding is None and options.encoding != "auto":
        encoding = options.encoding
    for attempt in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            _require_decodable(content, attempt)
        except UnicodeDecodeError as error:
            if content.count(0, 0, 2000) > 2 and not encoding:
                raise InputError("uploads.unreadable") from None
            if encoding or attempt == "cp1252" or _UTF8_ACCENT.search(content):
                row = content.count(b"\n", 0, error.start) + 1
                raise InputError("uploads.bad_encoding", field="encoding", row=row) from None
        else:
            break
    if not encoding and attempt == "cp1252":
        notes.append(Message("uploads.assumed_encoding"))
    return attempt


def _require_decodable(content: bytes, encoding: str) -> None:
    """In pieces, since the whole text could take four times the file's memory."""
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(content), _DECODED_AT_ONCE):
        end = start + _DECODED_AT_ONCE
        try:
            decoder.decode(content[start:end], final=end >= len(content))
        except UnicodeDecodeError as error:
            error.start += start
            raise
