"""A program that reads one statistical file with pyreadstat, for `statistical.py`.

A damaged file can crash pyreadstat's C code, which would take a whole server process with it.
Standard input has a line of JSON, the request, and then the file. Standard output gets lines of
JSON: the file's description, each block of rows, and null once nothing is missing.
"""

import io
import json
import math
import sys
from typing import Any

_SPARE_MEMORY = 1_500_000_000
_MOST_SECONDS = 300


def _limit_resources(size: int) -> None:
    if sys.platform == "linux":
        import resource

        wanted = {
            resource.RLIMIT_AS: size + _SPARE_MEMORY,
            resource.RLIMIT_CPU: _MOST_SECONDS,
            # A crash must not write the user's records to disk.
            resource.RLIMIT_CORE: 0,
        }
        for kind, limit in wanted.items():
            if not 0 <= resource.getrlimit(kind)[1] < limit:
                resource.setrlimit(kind, (limit, limit))


def _send(line: object) -> None:
    print(json.dumps(line, default=str), flush=True)


def _coded(values: list[Any]) -> tuple[list[Any], list[int]]:
    """The distinct values, and each row's place among them."""
    places: dict[Any, int] = {}
    known = (None if isinstance(v, float) and not math.isfinite(v) else v for v in values)
    codes = [places.setdefault(value, len(places)) for value in known]
    return list(places), codes


def main() -> None:
    """Any failure ends the output early, which the caller takes for a damaged file."""
    import pyreadstat

    request = json.loads(sys.stdin.buffer.readline())
    content = sys.stdin.buffer.read(request["size"])
    _limit_resources(len(content))
    reader = getattr(pyreadstat, f"read_{request['format']}")

    def read(**settings: Any) -> Any:
        file = io.BytesIO(content)
        return reader(file, encoding=request["encoding"], output_format="dict", **settings)

    _, about = read(metadataonly=True)
    wanted = request["columns"] or about.column_names
    labels = [list(about.variable_value_labels.get(name, {}).items()) for name in wanted]
    _send([wanted, about.column_labels, labels, about.number_rows])
    start, size = 0, request["rows_at_once"]
    while True:
        columns, _ = read(usecols=wanted, row_offset=start, row_limit=size)
        _send([_coded(list(columns[name])) for name in wanted])
        count = len(columns[wanted[0]])
        start += count
        if count < size or start == about.number_rows or not request["columns"]:
            break
    _send(None)


if __name__ == "__main__":
    main()
