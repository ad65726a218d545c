"""The built-in Colombian data with a user's own survey waves."""

import gzip
import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd

from obesity_model._datasets import ensin_2015
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import Dataset, as_text, fingerprint_of, tidy
from obesity_model._datasets.grid import Grid
from obesity_model._resources import DATA
from obesity_model._vocabulary import ALL

FIRST_ADDED_YEAR = 2011


def with_waves(rows: pd.DataFrame, name: str) -> Dataset:
    """Add survey rows from `FIRST_ADDED_YEAR` on. A file with no zones is taken as urban.

    Rows for 2015 or 2016 are the user's own version of ENSIN 2015. They replace the built-in rows
    that count any of the same people, and the rest of that survey takes their year.
    """
    base, given = built_in(), tidy("surveys", rows)
    added = given.assign(zone="urban") if (given["zone"] == ALL).all() else given
    surveys, headline = base.surveys, base.headline
    repeated = added[added["year"].isin(ensin_2015.YEARS)]
    if len(repeated):
        grid, in_survey = Grid.of(base), surveys["year"].isin(ensin_2015.YEARS)
        covered = np.zeros(grid.size, dtype=bool)
        for cells in grid.cells(repeated):
            covered[cells] = True
        survey = surveys[in_survey]
        kept = survey[np.array([not covered[cells].any() for cells in grid.cells(survey)], bool)]
        year = repeated["year"].max()
        surveys = pd.concat([surveys[~in_survey], kept.assign(year=year)])
        headline = headline.replace({"year": {ensin_2015.YEAR: year}})
    dataset = replace(
        base,
        surveys=tidy("surveys", pd.concat([surveys, added])),
        headline=headline,
        name=name,
        added_rows=given,
    )
    return dataset.marked(fingerprint=_fingerprint(given))


def _fingerprint(given: pd.DataFrame) -> str:
    """The rows are hashed among a fixed copy of version 1's tables, so that old links match."""
    path = DATA / "colombia" / "fingerprint_tables.json.gz"
    texts: dict[str, str] = json.loads(gzip.decompress(path.read_bytes()))
    surveys = pd.read_csv(io.StringIO(texts["surveys"]), dtype={"area": str})
    texts["surveys"] = as_text(tidy("surveys", pd.concat([tidy("surveys", surveys), given])))
    return fingerprint_of(texts.values())
