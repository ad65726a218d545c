"""The fits to the built-in data, which are too slow to make at every start."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from obesity_model._datasets.colombia_source import shipped
from obesity_model._datasets.paper import paper_tables
from obesity_model._datasets.paper_layout import AGE_GROUPS
from obesity_model._resources import DATA
from obesity_model._vocabulary import RATES, Floats, age_label

FOLDER = DATA / "fitted"


def stored_regression() -> dict[str, Any]:
    return dict(json.loads((FOLDER / "calibrated.json").read_text(encoding="utf-8")))


def stored_paper_rates() -> Floats:
    """By rate, age group and unit."""
    rates = shipped("fitted/published")[list(RATES)].to_numpy()
    return rates.reshape(-1, len(AGE_GROUPS), len(RATES)).T.copy()


def store(regression: dict[str, Any], paper_rates: Floats, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "calibrated.json").write_text(json.dumps(regression) + "\n", encoding="utf-8")
    keys = [(*unit, age_label(ages)) for unit in paper_tables().units for ages in AGE_GROUPS]
    index = pd.MultiIndex.from_tuples(keys, names=["area", "sex", "ses", "age_group"])
    table = pd.DataFrame(paper_rates.T.reshape(-1, len(RATES)), index, list(RATES))
    table.to_csv(folder / "published.csv", float_format="%.8f", lineterminator="\n")
