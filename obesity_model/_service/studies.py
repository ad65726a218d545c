"""The companion models: settings in, cached results out, and the names that their pages need."""

import threading
from collections.abc import Mapping
from functools import cache

import pandas as pd
from cachetools import LRUCache, cached

from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.studies import (
    chile_table,
    chile_transitions,
    colombia_2016_table,
    peru_table,
    usable_surveys,
)
from obesity_model._messages import InputError
from obesity_model._messages.errors import quoted
from obesity_model._studies import (
    chile,
    chile_settings,
    colombia_2016,
    colombia_2016_settings,
    peru,
    peru_chain,
    peru_settings,
)
from obesity_model._studies.chile import shipped_surveys, variant_label
from obesity_model._studies.chile_model import OBESE_BMI
from obesity_model._studies.colombia_2016_settings import BEHAVIOURS, rate_label
from obesity_model._studies.peru import CONDITIONS
from obesity_model._studies.peru_chain import CHAINS, stock_names
from obesity_model._studies.peru_settings import transitions
from obesity_model._studies.result import StudyResult
from obesity_model._studies.settings import Setting, Value, Values, read_values

__all__ = [
    "BEHAVIOURS",
    "CHAINS",
    "CONDITIONS",
    "OBESE_BMI",
    "STUDIES",
    "Dataset",
    "Setting",
    "StudyResult",
    "Value",
    "Values",
    "chile_table",
    "chile_transitions",
    "colombia_2016_beside_published",
    "has_run",
    "peru_beside_published",
    "rate_label",
    "run_study",
    "shipped_surveys",
    "stock_names",
    "study_settings",
    "study_values",
    "transitions",
    "usable_surveys",
    "variant_label",
]

_SETTINGS = {
    "colombia-2016": colombia_2016_settings.settings,
    "peru": peru_settings.settings,
    "chile": chile_settings.settings,
}
STUDIES = tuple(_SETTINGS)
_results: LRUCache[tuple[object, ...], StudyResult] = LRUCache(maxsize=64)


def study_settings(study: str) -> tuple[Setting, ...]:
    """Everything that `--set` and a study's page can change. An unknown study is an error."""
    if study not in _SETTINGS:
        choices = ", ".join(STUDIES)
        raise InputError(
            "studies.not_a_choice", field="study", value=quoted(study), choices=choices
        )
    return _SETTINGS[study]()


def study_values(study: str, given: Mapping[str, object]) -> Values:
    """The defaults, overlaid with what was given once it is checked."""
    return read_values(study_settings(study), given)


def run_study(
    study: str,
    given: Mapping[str, object],
    dataset: Dataset | None = None,
    progress: chile.Progress | None = None,
) -> StudyResult:
    """Only `chile` takes a dataset or reports progress, and a cached result reports none."""
    values = study_values(study, given)
    if dataset is not None and study != "chile":
        raise InputError("studies.data_not_used")
    return _run(study, values, dataset, progress)


def has_run(study: str, given: Mapping[str, object], dataset: Dataset | None = None) -> bool:
    """Whether `run_study` would answer at once."""
    return _key(study, study_values(study, given), dataset, None) in _results


def _key(study: str, values: Values, dataset: Dataset | None, _: object) -> tuple[object, ...]:
    return study, values.changed, dataset and dataset.fingerprint


@cached(_results, key=_key, condition=threading.Condition())
def _run(
    study: str, values: Values, dataset: Dataset | None, progress: chile.Progress | None
) -> StudyResult:
    if study == "chile":
        return chile.run(values, dataset, progress)
    return peru.run(values) if study == "peru" else colombia_2016.run(values)


@cache
def colombia_2016_beside_published() -> pd.DataFrame:
    """`experiment,year,category,theirs,ours`: shares for `none`, otherwise relative changes."""
    published = colombia_2016_table("published_results")
    ours = []
    for name, year, category, _ in published.itertuples(index=False):
        table = run_study("colombia-2016", {"experiment": name}).tables["differences"]
        column = "baseline" if name == "none" else "relative_change"
        ours.append(table.set_index(["year", "measure"])[column][year, category])
    theirs = published["value_pct"] / 100
    return published.drop(columns="value_pct").assign(theirs=theirs, ours=ours)


@cache
def peru_beside_published() -> pd.DataFrame:
    """`parameter,low,high,stock,theirs,ours`: people after 50 years, high input minus low."""
    columns = {"low_inferred": "low", "high_inferred": "high", "difference_at_t50": "theirs"}
    table = peru_table("published_sensitivity").rename(columns=columns)
    table = table[["parameter", "low", "high", "stock", "theirs"]]
    runs = [{name: end} for name, *ends in table.iloc[:, :3].to_numpy() for end in ends]
    people = peru_chain.simulate("published", runs, 50).people[-1]
    stocks = table["stock"].map(peru_chain.stock_names().index)
    return table.assign(ours=(people[1::2] - people[::2])[table.index, stocks])
