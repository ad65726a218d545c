"""A dataset's tables in the layout that the reader takes."""

import pandas as pd

from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.uploads.further_tables import FURTHER_TABLES
from obesity_model._datasets.uploads.reader import Upload
from obesity_model._vocabulary import ALL, CATEGORIES, age_label

_KEYS = ["area", "year", "sex", "ses", "zone", "age_from", "age_to"]
_VALUES = [*CATEGORIES, "n", "weight"]


def _as_written(rows: pd.DataFrame) -> pd.DataFrame:
    """With age groups as labels, and `zone` only if it splits something."""
    if "zone" in rows and (rows["zone"] == ALL).all():
        rows = rows.drop(columns="zone")
    if "age_from" not in rows:
        return rows
    groups = [age_label(ages) for ages in zip(rows["age_from"], rows["age_to"], strict=True)]
    labelled = rows.assign(age_from=groups).drop(columns="age_to")
    return labelled.rename(columns={"age_from": "age_group"})


def understood_table(upload: Upload) -> pd.DataFrame:
    """The file's survey rows, then each wave's adult total where it spans several age groups."""
    rows, totals = upload.surveys.sort_values(_KEYS), upload.summary
    spans = ["year", "zone", "age_from", "age_to"]
    is_new = ~pd.MultiIndex.from_frame(totals[spans]).isin(pd.MultiIndex.from_frame(rows[spans]))
    return _as_written(pd.concat([rows, totals[is_new]], ignore_index=True)[_KEYS + _VALUES])


def file_tables(dataset: Dataset) -> dict[str, pd.DataFrame]:
    """Every table that has rows, except the headline, which a file cannot hold."""
    tables = {"surveys": _with_gaps(dataset.surveys)}
    tables |= {table: getattr(dataset, table) for table in FURTHER_TABLES}
    return {table: _as_written(rows) for table, rows in tables.items() if len(rows)}


def _with_gaps(surveys: pd.DataFrame) -> pd.DataFrame:
    """Adds an empty row for each missing cell, unless the table would then be mostly empty."""
    rows = surveys.dropna(axis=1, how="all")
    axes = [
        rows[columns].drop_duplicates()
        for columns in (["area", "sex"], ["ses"], ["year", "zone", "age_from", "age_to"])
    ]
    if len(axes[0]) * len(axes[1]) * len(axes[2]) <= 2 * len(rows):
        rows = (
            axes[0].merge(axes[1], how="cross").merge(axes[2], how="cross").merge(rows, how="left")
        )
    return rows.sort_values(_KEYS)[_KEYS + [column for column in rows if column not in _KEYS]]
