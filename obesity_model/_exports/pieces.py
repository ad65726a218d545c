"""A table for the command line or the API, made piece by piece so it is never whole in memory."""

import threading
from collections.abc import Iterator

from obesity_model._exports.text import table_text
from obesity_model._service import memory
from obesity_model._service.cache import shared
from obesity_model._service.projection import Projection
from obesity_model._service.tables import table

_ROWS_PER_PIECE = 4000
# Costly to compute and short to keep. One area's other tables take megabytes.
_CACHED_TABLE = "ratio"
# One area's draws can take 100 MB, so a worker computes one table at a time.
_computing = threading.Lock()


def table_pieces(projection: Projection, name: str, file_format: str) -> Iterator[str]:
    texts = (text for own in _each_area(projection) for text in _area_texts(own, name, file_format))
    return _joined_json(texts) if file_format == "json" else _joined_csv(texts)


def _each_area(projection: Projection) -> Iterator[Projection]:
    for area in projection.areas:
        if len(projection.areas) > 1:
            # So many large runs would push all else out anyway, and they are not used again.
            memory.RESULTS.clear()
        yield projection.of(projection.scenario.replace(area=area), intervals=projection.intervals)


def _area_texts(projection: Projection, name: str, file_format: str) -> Iterator[str]:
    """Each is a table in its own right, with its header or its brackets."""

    def texts() -> Iterator[str]:
        with _computing:
            rows = table(projection, name)
        for first in range(0, max(len(rows), 1), _ROWS_PER_PIECE):
            yield table_text(rows.iloc[first : first + _ROWS_PER_PIECE], file_format)

    if name != _CACHED_TABLE:
        return texts()
    key = ["table", name, file_format, projection.intervals, projection.scenario.to_dict()]
    return iter(shared(key, lambda: list(texts())))


def _joined_csv(texts: Iterator[str]) -> Iterator[str]:
    yield next(texts)
    for text in texts:
        yield text.partition("\n")[2]


def _joined_json(texts: Iterator[str]) -> Iterator[str]:
    opened = False
    for text in texts:
        if records := text.strip()[1:-1]:
            yield ("," if opened else "[") + records
            opened = True
    yield "]\n" if opened else "[]\n"
