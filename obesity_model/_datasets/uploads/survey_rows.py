"""The sheets of one survey, of either kind, as one table of survey rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from obesity_model._datasets.areas import Areas
from obesity_model._datasets.assumptions import assumed
from obesity_model._datasets.uploads.grid import CellGrid, Progress
from obesity_model._datasets.uploads.labels import Labels
from obesity_model._datasets.uploads.mapping import Kind
from obesity_model._datasets.uploads.parts import two_surveys
from obesity_model._datasets.uploads.records import growth
from obesity_model._datasets.uploads.records.cells import BmiHistogram, cells_of, histograms
from obesity_model._datasets.uploads.records.exclusions import counted
from obesity_model._datasets.uploads.records.people import read_people
from obesity_model._datasets.uploads.table import read_table
from obesity_model._messages import Message
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import ALL, Floats


@dataclass(frozen=True)
class SurveyRows:
    """`count` is the number of records or table rows that `table` rests on.

    `table.knows_design` marks the rows whose `n` already allows for the sample's design.
    """

    table: pd.DataFrame
    count: int
    histograms: tuple[BmiHistogram, ...] = ()

    def for_model(self) -> pd.DataFrame:
        """The fit divides every `n` by an assumed design effect, which a known one replaces.

        A survey that is all urban is the same data as one with no zones, and has its fingerprint.
        """
        n = self.table["n"]
        known = self.table["knows_design"].to_numpy()
        table = self.table.assign(n=np.where(known, n * assumed("design_effect"), n))
        return table.assign(zone=ALL) if (table["zone"] == "urban").all() else table


def survey_rows(
    kind: Kind,
    grids: Sequence[CellGrid],
    years: Sequence[Floats],
    areas: Sequence[Labels],
    tree: Areas,
    left_out: list[Message],
    progress: Progress,
    *,
    adding: bool,
) -> SurveyRows:
    """`years` and `areas` have each sheet's, row by row."""
    sheets, notes = list(zip(grids, years, areas, strict=True)), grids[0].notes
    if kind == "table":
        tables = [read_table(*sheet, tree, left_out, adding=adding) for sheet in sheets]
        table = _stacked(grids, tables, tree, "age_from")
        return SurveyRows(table, len(table))
    parts = [read_people(*sheet).assign(part=np.int8(at)) for at, sheet in enumerate(sheets)]
    progress(0.8)
    people = _stacked(grids, parts, tree, "age").reset_index(drop=True)
    del parts
    people = counted(people, tree, notes, left_out, adding=adding)
    progress(0.9)
    count = int((people["category"] != growth.IMPLAUSIBLE).sum())
    return SurveyRows(cells_of(people, notes, adding=adding), count, histograms(people))


def _stacked(
    grids: Sequence[CellGrid], parts: list[pd.DataFrame], tree: Areas, age: str
) -> pd.DataFrame:
    """Refuses two sheets about the same people, since one may be a copy of the other."""
    if len(parts) == 1:
        return parts[0]
    for first, second in combinations(range(len(parts)), 2):
        if _overlap(parts[first], parts[second], tree, age):
            raise two_surveys(grids[first].sheet, grids[second].sheet)
    names = ", ".join(quoted(grid.sheet.name) for grid in grids)
    grids[0].notes.append(Message("uploads.assumed_stacked", sheets=names))
    return pd.concat(parts)


def _overlap(first: pd.DataFrame, second: pd.DataFrame, tree: Areas, age: str) -> bool:
    """Unless their years, areas, sexes, SES groups, zones or ages set them apart."""
    years = set(first["year"].dropna().unique()) & set(second["year"].unique())
    first, second = (rows[rows["year"].isin(years)] for rows in (first, second))
    for column in ("area", "sex", "ses", "zone", age):
        labels = [set(rows[column].dropna().unique()) - {""} for rows in (first, second)]
        has_whole = not {ALL, tree.root}.isdisjoint(labels[0] | labels[1])
        if not labels[0] & labels[1] and not has_whole:
            return False
    return True
