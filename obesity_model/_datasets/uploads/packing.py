"""A user's aggregates as a short text that their browser keeps and sends back.

After the version comes base64 of zlib of: one line of JSON, then one line of numbers for each
column of each table. Labels are written as their positions in a list. The `zone` of each table that
the JSON lists in `zoned` follows that table's other columns.
"""

import base64
import json
import zlib
from dataclasses import replace

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict

from obesity_model._datasets.added_waves import with_waves
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import COLUMNS, ZONED_TABLES, Dataset
from obesity_model._datasets.uploads import limits
from obesity_model._datasets.uploads.validation import added_wave, new_population
from obesity_model._messages import InputError
from obesity_model._vocabulary import ADULTS, ALL, SES_GROUPS, SEXES, ZONES

_VERSION = "v1."
_TABLES = [table for table in COLUMNS if table not in ("areas", "headline")]
_MAX_TEXT = 16 * limits.MEGABYTE
_MAX_UNPACKED = 40 * limits.MEGABYTE
_MAX_HEAD = limits.MEGABYTE


class _Head(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: str
    areas: list[tuple[str, str, str]] | None
    """None for waves added to the built-in data, whose tables are not carried."""
    zoned: list[str] = []


def _labels(areas: pd.DataFrame) -> dict[str, pd.Index]:
    return {
        "area": pd.Index(areas["area"]),
        "sex": pd.Index([*SEXES, ALL]),
        "ses": pd.Index([*SES_GROUPS, ALL]),
        "zone": pd.Index([*ZONES, ALL]),
    }


def _columns(table: str, zoned: list[str]) -> list[str]:
    return [*COLUMNS[table], *["zone"] * (table in zoned and table in ZONED_TABLES)]


def pack(dataset: Dataset) -> str:
    """For a dataset read from a file, which has no headline."""
    tables = {table: getattr(dataset, table) for table in _TABLES}
    head = {"name": dataset.name, "areas": dataset.areas.to_numpy().tolist()}
    if dataset.added_waves:
        tables, head["areas"] = {"surveys": dataset.added_rows}, None
    labels = _labels(dataset.areas)
    zoned = [name for name, rows in tables.items() if "zone" in rows and set(rows["zone"]) - {ALL}]
    lines = [json.dumps(head | ({"zoned": zoned} if zoned else {}))]
    for table, rows in tables.items():
        for column in _columns(table, zoned):
            values = rows[column]
            numbers = labels[column].get_indexer(values) if column in labels else values
            # Nine digits are what the fingerprint reads.
            lines.append(" ".join(f"{number:.9g}" for number in numbers.tolist()))
    return _VERSION + base64.urlsafe_b64encode(zlib.compress("\n".join(lines).encode())).decode()


def answers_to(dataset: Dataset, fingerprint: str | None) -> bool:
    """Whether a link with this fingerprint was made from the same file.

    Version 1 left everyone over 59 out of an added wave, and read no design effects, so that a
    table's `n` was its `weight`. Its links name what it made of the file.
    """
    if fingerprint in (None, dataset.fingerprint):
        return fingerprint is not None
    is_added = bool(dataset.added_waves)
    rows = dataset.added_rows.query(f"age_to <= {ADULTS[1]}") if is_added else dataset.surveys
    for surveys in (rows, rows.assign(n=rows["weight"])) if len(rows) else ():
        earlier = with_waves(surveys, "") if is_added else replace(dataset, surveys=surveys)
        if earlier.fingerprint == fingerprint:
            return True
    return False


def unpack(text: str) -> Dataset:
    """The text comes from a browser, so it is bounded and checked as a file is."""
    try:
        name, areas, tables = _decode(text)
    except (ValueError, IndexError, zlib.error):
        raise InputError("uploads.bad_pack") from None
    if areas is None:
        return added_wave(tables["surveys"], name)
    return new_population({"areas": areas, **tables}, name)


def _decode(text: object) -> tuple[str, pd.DataFrame | None, dict[str, pd.DataFrame]]:
    if not isinstance(text, str) or not text.startswith(_VERSION) or len(text) > _MAX_TEXT:
        raise ValueError("not a packed dataset")
    inflater = zlib.decompressobj()
    content = inflater.decompress(base64.urlsafe_b64decode(text[len(_VERSION) :]), _MAX_UNPACKED)
    first, *lines = content.split(b"\n", sum(map(len, COLUMNS.values())))
    if not inflater.eof or len(first) > _MAX_HEAD:
        raise ValueError("cut short or too large")
    head = _Head.model_validate_json(first)
    areas = None if head.areas is None else pd.DataFrame(head.areas, columns=[*COLUMNS["areas"]])
    labels = _labels(built_in().areas if areas is None else areas)
    tables = {}
    for table in ["surveys"] if areas is None else _TABLES:
        columns: dict[str, object] = {}
        for column in _columns(table, head.zoned):
            values = np.array(lines.pop(0).split(None, limits.MAX_TABLE_ROWS), dtype=object)
            numbers = values.astype(float)
            if column in labels and not np.isin(numbers, range(len(labels[column]))).all():
                raise ValueError("unknown label")
            columns[column] = labels[column][numbers.astype(int)] if column in labels else numbers
        tables[table] = pd.DataFrame(columns)
    if lines:
        raise ValueError("too many columns")
    return head.name, areas, tables
