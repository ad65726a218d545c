"""The published inputs and results of the companion models. Frames are shared: do not change."""

from functools import cache

import pandas as pd

from obesity_model._datasets.areas import Areas
from obesity_model._datasets.colombia_source import COUNTRY, corrected, shipped
from obesity_model._datasets.dataset import Dataset, tidy
from obesity_model._vocabulary import ALL

ENS_VERSIONS = ("main", "alternative")
_ENS_AGES = {"age_from": 15, "age_to": 99}


def colombia_2016_table(name: str) -> pd.DataFrame:
    """The CSV file of this name in data/colombia_2016."""
    return shipped(f"colombia_2016/{name}")


def peru_table(name: str) -> pd.DataFrame:
    """The CSV file of this name in data/peru."""
    return shipped(f"peru/{name}")


def chile_table(name: str) -> pd.DataFrame:
    """The CSV file of this name in data/chile."""
    return shipped(f"chile/{name}")


def national_fertility() -> pd.DataFrame:
    """Colombia's children per woman (`rate`) by `year`, as the 2020 paper prints it."""
    fertility = corrected("fertility")
    return fertility[fertility["area"] == COUNTRY].sort_values("year")


def chile_transitions() -> pd.DataFrame:
    """Table 1 as fractions: `sex`, `age_from`, `age_range`, `move`, `mean` and `sd`."""
    table = chile_table("table1_transitions")
    return table[["sex", "age_range", "move"]].assign(
        age_from=table["age_range"].str[:2].astype(int),
        mean=(table["mean_pct"] / 100).round(3),
        sd=(table["sd_pct"] / 100).round(3),
    )


@cache
def chile_surveys(version: str) -> Dataset:
    """The three national health surveys, ages and sexes pooled, with one version of 2010."""
    table = chile_table("ens_national_prevalence")
    table = table[table["sex"] == "both"]
    table = pd.concat([table[table["version"] == version], table]).drop_duplicates("year")
    overweight = table["overweight_25_30_pct"] / 100
    obese = (table["obese_30_40_pct"] + table["obese_40_plus_pct"]) / 100
    surveys = table[["year"]].assign(
        area="CL",
        sex=ALL,
        ses=ALL,
        **_ENS_AGES,
        not_overweight=1 - overweight - obese,
        overweight=overweight,
        obese=obese,
        weight=1.0,
    )
    areas = pd.DataFrame({"area": ["CL"], "name": ["Chile"], "parent": [""]})
    return Dataset(tidy("areas", areas), tidy("surveys", surveys))


def usable_surveys(dataset: Dataset) -> pd.DataFrame:
    """A dataset's survey rows, less those of the built-in 2015 survey.

    Its bands (21-25, 26-30...) cross every edge of the Chilean method's ranges of age.
    """
    if not dataset.is_colombian:
        return dataset.surveys
    added = dataset.added_rows
    added = added.assign(zone="urban") if (added["zone"] == ALL).all() else added
    earlier = dataset.surveys[dataset.surveys["year"].isin(dataset.reference_waves)]
    return pd.concat([earlier, added], ignore_index=True)


def whole_population(dataset: Dataset) -> pd.DataFrame:
    """Survey rows that count everyone once: the widest areas, split by sex where they can be.

    If all surveys have the narrowest one's areas, only those are kept, so that a department is not
    set against its country.
    """
    rows = _comparable(_comparable(usable_surveys(dataset), "zone"), "sex")
    if not _in_every_survey(rows, "sex").all():
        rows = rows.assign(sex=ALL)
    in_all = _in_every_survey(rows, "area")
    shared = covered_areas(rows[in_all], dataset.tree)
    if any(covered_areas(wave, dataset.tree) == shared for _, wave in rows.groupby("year")):
        rows = rows[in_all]
    kept = []
    for _, wave in rows.groupby(["year", "sex", "zone"]):
        present = set(wave["area"])
        widest = [area for area in present if present.isdisjoint(dataset.tree.lineage(area)[1:])]
        wave = wave[wave["area"].isin(widest)]
        pooled = wave["ses"] == ALL
        kept.append(wave[pooled | ~pooled.groupby(wave["area"]).transform("any")])
    return pd.concat(kept)


def covered_areas(rows: pd.DataFrame, tree: Areas) -> frozenset[str]:
    """The smallest areas that survey rows speak for."""
    return frozenset(leaf for area in set(rows["area"]) for leaf in tree.leaves_of(area))


def _comparable(rows: pd.DataFrame, stratum: str) -> pd.DataFrame:
    """The sexes or zones that every survey has apart. If there are none, the pooled rows."""
    pooled = rows[stratum] == ALL
    apart = ~pooled & _in_every_survey(rows, stratum)
    if apart.any():
        return rows[apart]
    has_pooled = pooled.groupby([rows["year"], rows["area"]]).transform("any")
    return rows[pooled | ~has_pooled]


def _in_every_survey(rows: pd.DataFrame, column: str) -> pd.Series:
    return rows.groupby(column)["year"].transform("nunique") == rows["year"].nunique()
