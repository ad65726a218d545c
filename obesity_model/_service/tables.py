"""A projection as the tidy tables of the command line, the API and the workbook."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from obesity_model._service.counts import Counts
from obesity_model._service.gdp import gdp_series
from obesity_model._service.health import PARTS, area_health
from obesity_model._service.outcome import Outcome
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, CATEGORIES, RATES, SIDES, AgeRange, Floats, age_label
from obesity_model._workload import checkpoint

_Block = dict[str, Any]
"""Columns, each one value or an array by year and age band."""


def table(projection: Projection, name: str) -> pd.DataFrame:
    """One of `TABLES`. A group that an area lacks has no rows."""
    if name == "health":
        return _health(projection)
    every = tuple(dict.fromkeys([*projection.age_groups, *projection.age_totals]))
    bands = (projection.ages,) if name == "ratio" else every
    outcomes = projection.outcomes(
        projection.areas, bands, "flows" if name == "rates" else "people"
    )
    blocks = []
    for area, outcome in zip(projection.areas, outcomes, strict=True):
        for block in _BLOCKS[name](projection, area, outcome, bands):
            checkpoint()
            blocks.append({"area": area, **block})
    if not blocks:
        return pd.DataFrame(columns=_RATIO_COLUMNS)
    return _frame(blocks, (len(projection.years), len(bands)))


def _frame(blocks: list[_Block], shape: tuple[int, ...]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            column: np.concatenate([_column(block[column], shape) for block in blocks])
            for column in blocks[0]
        }
    ).infer_objects()


def _column(value: Any, shape: tuple[int, ...]) -> Any:
    array = np.array(value, dtype=object) if isinstance(value, str | list) else value
    return np.broadcast_to(array, shape).ravel()


def _groups(projection: Projection, area: str, bands: tuple[AgeRange, ...]) -> Iterator[_Block]:
    for sex in (ALL, *projection.engine.sexes(area)):
        for ses in (ALL, *projection.engine.ses_groups(area)):
            ages = [age_label(band) for band in bands]
            yield {"year": projection.years[:, None], "sex": sex, "ses": ses, "ages": ages}


def _head_count(projection: Projection, people: Floats) -> Floats:
    return people if projection.counted else people * np.nan


def _prevalence(
    projection: Projection, area: str, outcome: Outcome, bands: tuple[AgeRange, ...]
) -> Iterator[_Block]:
    for side in SIDES:
        for keys in _groups(projection, area, bands):
            group = {"sex": keys["sex"], "ses": keys["ses"]}
            people = _head_count(projection, outcome.run(side).central.people(**group)[..., 0])
            block = {"scenario": side, **keys, "people": people}
            for category in CATEGORIES:
                share = partial(Counts.share, category=category, **group)
                block |= outcome.side(side, share).columns(category)
            yield block


def _rates(
    projection: Projection, area: str, outcome: Outcome, bands: tuple[AgeRange, ...]
) -> Iterator[_Block]:
    for side in SIDES:
        for keys in _groups(projection, area, bands):
            for name in RATES:
                rate = partial(Counts.rate, name=name, sex=keys["sex"], ses=keys["ses"])
                values = outcome.side(side, rate).columns("value")
                yield {"scenario": side, **keys, "rate": name, **values}


_RATIO_COLUMNS = (
    *("area", "scenario", "year", "sex", "numerator", "denominator"),
    *("ratio", "ratio_low", "ratio_high", "gdp_per_capita", "chance_above_1"),
)


def _ratio(
    projection: Projection, area: str, outcome: Outcome, bands: tuple[AgeRange, ...]
) -> Iterator[_Block]:
    pair, years = projection.pair_in(area), projection.years[:, None]
    series = gdp_series(projection.dataset).get(area)
    for side in SIDES:
        for sex in (ALL, *projection.engine.sexes(area)):
            if pair:
                ratio = outcome.side(side, partial(Counts.ratio, sex=sex, pair=pair))
                values = side, years, sex, *pair, ratio.value, ratio.low, ratio.high
                gdp = series.at(years) if series else np.nan
                probability = outcome.probability_above_one(side, sex, pair)
                yield dict(zip(_RATIO_COLUMNS[1:], (*values, gdp, probability), strict=True))


def _effects(
    projection: Projection, area: str, outcome: Outcome, bands: tuple[AgeRange, ...]
) -> Iterator[_Block]:
    for keys in _groups(projection, area, bands):
        group, block = {"sex": keys["sex"], "ses": keys["ses"]}, dict(keys)
        for category in CATEGORIES[1:]:
            share = partial(Counts.share, category=category, **group)
            block |= outcome.change(share).columns(f"{category}_change")
        prevented = outcome.avoided(partial(Counts.cases, category="obese", **group))
        for column, cases in prevented.columns("cases_prevented").items():
            block[column] = _head_count(projection, cases)
        yield block


def _health(projection: Projection) -> pd.DataFrame:
    blocks = []
    for area in projection.areas:
        result, engine = area_health(projection, area), projection.engine
        groups = (ALL, *engine.sexes(area)), (ALL, *engine.ses_groups(area))
        for sex, ses, outcome in itertools.product(*groups, result.outcomes):
            block = {"area": area, "year": result.years, "sex": sex, "ses": ses, "outcome": outcome}
            for part in PARTS:
                block |= result.yearly(part, outcome, sex, ses).columns(part)
            blocks.append(block)
    return _frame(blocks, projection.years.shape)


_BLOCKS: dict[str, Callable[..., Iterator[_Block]]] = {
    "prevalence": _prevalence,
    "ratio": _ratio,
    "rates": _rates,
    "effects": _effects,
}
