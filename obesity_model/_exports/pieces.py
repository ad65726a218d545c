"""A table for the command line or the API, made piece by piece so it is never whole in memory."""

from collections.abc import Iterator

from obesity_model._exports.text import table_text
from obesity_model._service import memory
from obesity_model._service.cache import shared
from obesity_model._service.projection import Projection
from obesity_model._service.tables import table
from obesity_model._workload import checkpoint

_ROWS_PER_PIECE = 3000
# Costly to compute and short to keep. One area's other tables take megabytes.
_CACHED_TABLE = "ratio"


def table_pieces(projection: Projection, name: str, file_format: str) -> Iterator[str]:
    """Texts that join to the table `name`, as "csv" or "json". Areas are computed one by one."""
    runs = _each_area(projection)
    texts = (text for run in runs for text in _area_texts(run, name, file_format))
    return _joined_json(texts) if file_format == "json" else _joined_csv(texts)


def _each_area(projection: Projection) -> Iterator[Projection]:
    for area in projection.areas:
        yield projection.of(projection.scenario.replace(area=area), intervals=projection.intervals)


def _area_texts(projection: Projection, name: str, file_format: str) -> Iterator[str]:
    """Each is a table in its own right, with its header or its brackets."""

    def texts() -> Iterator[str]:
        # Runs with every age band are large and not used again, so they must not evict the page's.
        with memory.scratch():
            rows = table(projection, name)
        for first in range(0, max(len(rows), 1), _ROWS_PER_PIECE):
            checkpoint()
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
