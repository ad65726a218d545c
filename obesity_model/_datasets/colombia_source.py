"""The Colombian tables as the paper printed them, with their errata applied."""

from functools import cache

import pandas as pd

from obesity_model._resources import DATA
from obesity_model._vocabulary import CATEGORIES

COUNTRY = "CO"
_KEYS = ("area", "sex", "ses", "age_group", "year")


@cache
def shipped(path: str) -> pd.DataFrame:
    """A CSV file under data/. The frame is shared: do not change it in place."""
    return pd.read_csv(DATA / f"{path}.csv", dtype={"area": str})


def colombian_areas() -> pd.DataFrame:
    """The country, its regions and their departments, each with its `level` and `parent`."""
    return shipped("colombia/areas").rename(columns={"region": "parent"}).fillna({"parent": ""})


@cache
def corrected(name: str) -> pd.DataFrame:
    """One of the paper's tables after errata. BMI shares are made to sum to exactly 1."""
    table = shipped(f"colombia/{name}").drop(columns="source_table")
    keys = [key for key in _KEYS if key in table]
    errata = shipped("colombia/errata")
    errata = errata[errata["file"] == f"{name}.csv"].astype(table.dtypes[keys].to_dict())
    table = table.set_index(keys).astype(float)
    for column, fixes in errata.groupby("column"):
        table.loc[pd.MultiIndex.from_frame(fixes[keys]), str(column)] = fixes["corrected"].array
    if name in ("prevalence", "births"):
        table = table.div(table[list(CATEGORIES)].sum(axis=1), axis=0)
    return table.reset_index()


@cache
def suspect(*kinds: str) -> frozenset[tuple[str, str]]:
    """The (area, SES group) pairs that have a fault of one of these kinds."""
    faults = shipped("colombia/suspect")
    faults = faults[faults["what"].isin(kinds)]
    return frozenset(zip(faults["area"], faults["ses"], strict=True))


def with_ages(table: pd.DataFrame) -> pd.DataFrame:
    bounds = {label: label.split("-") for label in table["age_group"].unique()}
    return table.assign(
        age_from=table["age_group"].map({label: int(ends[0]) for label, ends in bounds.items()}),
        age_to=table["age_group"].map({label: int(ends[1]) for label, ends in bounds.items()}),
    )
