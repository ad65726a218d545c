"""The companion models: settings in, cached results out."""

import threading
from collections.abc import Mapping
from functools import cache

import pandas as pd
from cachetools import LRUCache, cached

from obesity_model._datasets.dataset import Dataset
from obesity_model._messages import InputError
from obesity_model._messages.errors import quoted
from obesity_model._studies import (
    chile,
    chile_settings,
    colombia_2016,
    colombia_2016_settings,
    peru,
    peru_settings,
)
from obesity_model._studies.result import StudyResult
from obesity_model._studies.settings import Setting, Values, read_values
from obesity_model._validation import studies as validation
from obesity_model._validation.battery import Outcome

_SETTINGS = {
    "colombia-2016": colombia_2016_settings.settings,
    "peru": peru_settings.settings,
    "chile": chile_settings.settings,
}
STUDIES = tuple(_SETTINGS)


def study_settings(study: str) -> tuple[Setting, ...]:
    if study not in _SETTINGS:
        choices = ", ".join(STUDIES)
        raise InputError(
            "studies.not_a_choice", field="study", value=quoted(study), choices=choices
        )
    return _SETTINGS[study]()


def study_values(study: str, given: Mapping[str, object]) -> Values:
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


def _key(study: str, values: Values, dataset: Dataset | None, _: object) -> tuple[object, ...]:
    return study, values.changed, dataset and dataset.fingerprint


@cached(LRUCache(maxsize=64), key=_key, condition=threading.Condition())
def _run(
    study: str, values: Values, dataset: Dataset | None, progress: chile.Progress | None
) -> StudyResult:
    if study == "chile":
        return chile.run(values, dataset, progress)
    return peru.run(values) if study == "peru" else colombia_2016.run(values)


@cache
def peru_batteries() -> Mapping[str, tuple[Outcome, ...]]:
    """The four tests, by chain."""
    return validation.peru_batteries()


@cache
def study_comparisons() -> pd.DataFrame:
    """Columns `section,item,theirs,ours,gap,status`. The frame is shared: do not change it."""
    return validation.comparisons(peru_batteries())
