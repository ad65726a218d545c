"""A table with a row for each BMI category becomes one with a column for each."""

import numpy as np
import pandas as pd

from obesity_model._datasets.uploads.grid import CellGrid
from obesity_model._datasets.uploads.headers import meaning
from obesity_model._datasets.uploads.labels import Labels
from obesity_model._datasets.uploads.mapping import SHARE_FIELDS
from obesity_model._datasets.uploads.words import bare_word
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import Integers

_KEYS = ("area", "zone", "year", "sex", "ses", "quintile", "age_group")
_MOST_ROWS = 0.5


def widen(grid: CellGrid) -> None:
    """In place. Each group keeps the number of its first row."""
    texts = grid.texts("category")
    fields = [meaning(text) or meaning(bare_word(text)) or "" for text in texts]
    is_share = grid.by_row("category", [field in SHARE_FIELDS for field in fields])
    if not is_share.any():
        grid.refuse("category", ~is_share, "uploads.bad_category", "columns")
    if others := [t for t, field in zip(texts, fields, strict=True) if field not in SHARE_FIELDS]:
        grid.note("uploads.ignored_categories", values=", ".join(map(quoted, others[:5])))
    category = grid.by_row("category", fields)[is_share]
    grid.keep(is_share)
    keys = pd.DataFrame({field: _words(grid, field) for field in _KEYS if field in grid})
    group = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
    repeats = keys.assign(category=category).duplicated().to_numpy()
    grid.refuse("category", repeats, "uploads.category_twice", "columns")

    source = "value" if "value" in grid else "n"
    for field in SHARE_FIELDS:
        if (rows := category == field).any():
            places = np.full(group.max() + 1, len(grid.cells[source]))
            places[group[rows]] = grid.codes[source][rows]
            grid.add(field, grid.mapping[source], [*grid.cells[source], ""], places[group])
    if source == "value" and "n" in grid:
        _sum_counts(grid, group)
    grid.note("uploads.assumed_long", column=grid.header("category"))
    grid.remove("category", source)
    grid.keep(np.unique(group, return_index=True)[1])


def _words(grid: CellGrid, field: str) -> Labels:
    return grid.by_row(field, [bare_word(text) for text in grid.texts(field)])


def _sum_counts(grid: CellGrid, group: Integers) -> None:
    """`n` may be the group's sample, repeated, or each category's own count."""
    rows = pd.DataFrame({"n": grid.numbers("n"), "value": grid.numbers("value")})
    groups = rows.groupby(group)
    lowest, highest = groups["n"].transform("min"), groups["n"].transform("max")
    if (highest > 1.2 * lowest).mean() < _MOST_ROWS:
        return
    # From its count and its share, since the table may leave a category out.
    whole = 1 if rows["value"].max() <= 1 else 100
    counted, covered = groups["n"].transform("sum"), groups["value"].transform("sum") / whole
    sizes = (counted / covered.where(covered > 0)).fillna(0).round()
    grid.add("n", grid.mapping["n"], sizes.tolist(), np.arange(len(sizes)))
    grid.note("uploads.assumed_category_counts", column=grid.header("n"))
