"""Hide cells of the 2015 survey, refit, and predict them beside three simpler predictors.

A cell is one department, zone, sex and band of age. Its SES groups are hidden together, because a
wealth quartile is shared between two groups and one would give the other away.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.colombia_source import shipped
from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.ensin_2015 import YEAR
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.regression import DESIGN_EFFECT
from obesity_model._messages import Message
from obesity_model._validation.comparison import Comparison, verdict
from obesity_model._validation.labels import measure_label, predictor_label
from obesity_model._vocabulary import Floats

FOLDS = 10
PREDICTORS = ("calibrated", "neighbours", "region", "smoothed_region")
MEASURES = ("overweight_or_obese", "obese")
NOMINAL_COVERAGE = 0.90
COVERAGE = (0.85, 0.95)
_SEED = 2010
_SAMPLE = ["area", "zone", "sex"]


def latest_rows() -> pd.DataFrame:
    """The 2015 survey's rows, each with the number of its `cell` and that cell's `fold`.

    Bands of age that the source merged, for want of respondents, make one cell.
    """
    rows = built_in().surveys.query("year == @YEAR").sort_values([*_SAMPLE, "age_from"])
    merged = {
        (*sample, age)
        for *sample, first, last in shipped("ensin2015/cells")[
            [*_SAMPLE, "age_from", "age_to"]
        ].to_numpy()
        for age in range(first + 1, last + 1)
    }
    bands = rows[[*_SAMPLE, "age_from"]]
    continues = [tuple(band) in merged for band in bands.to_numpy()]
    cell = (~(bands.duplicated().to_numpy() | continues)).cumsum() - 1
    folds = np.random.RandomState(_SEED).permutation(cell[-1] + 1) % FOLDS
    excess = 1 - rows["not_overweight"]
    return rows.assign(cell=cell, fold=folds[cell], overweight_or_obese=excess)


def without(hidden: pd.DataFrame) -> Dataset:
    """The built-in data less some of `latest_rows`. No other row counts their respondents."""
    return replace(built_in(), surveys=built_in().surveys.drop(hidden.index))


def cross_validation(folds: int = FOLDS) -> dict[str, float]:
    """Each predictor's root mean square error per respondent, over the first `folds` folds.

    `coverage_MEASURE` is the share of cells inside the 90% interval for what a survey would find,
    whose variance is the fit's plus the cell's sampling variance. `dispersion` is the squared error
    over that sampling variance alone.
    """
    rows = latest_rows()
    hidden = rows[rows["fold"] < folds]
    fitted = pd.concat(_fitted(part) for _, part in hidden.groupby("fold"))
    simple = {"neighbours": _neighbours(rows), "region": _rest_of_region(rows)}
    cells = fitted.join(pd.concat({"observed": _by_cell(rows, rows), **simple}, axis=1)).dropna()
    observed, ours = cells["observed"].to_numpy(), cells["calibrated"].to_numpy()
    sums = (
        rows.assign(squares=rows["weight"] ** 2 / rows["n"])
        .groupby("cell")[["weight", "squares"]]
        .sum()
    )
    sizes = (sums["weight"] ** 2 / sums["squares"] / DESIGN_EFFECT)[cells.index].to_numpy()
    errors = {
        name: float(
            np.average(((cells[name].to_numpy() - observed) ** 2).mean(axis=1), weights=sizes)
            ** 0.5
        )
        for name in PREDICTORS
    }
    sampling = ours * (1 - ours) / sizes[:, None]
    margin = ndtri((1 + NOMINAL_COVERAGE) / 2) * np.sqrt(sampling + cells["variance"].to_numpy())
    inside = (np.abs(ours - observed) <= margin).mean(axis=0).tolist()
    return {
        **errors,
        **{f"coverage_{name}": share for name, share in zip(MEASURES, inside, strict=True)},
        "dispersion": float(((ours - observed) ** 2 / sampling).mean()),
        "cells": len(cells),
    }


def _fitted(hidden: pd.DataFrame) -> pd.DataFrame:
    """By cell: a fit that has not seen it, its variance, and that fit less its departments."""
    calibration = Calibration(without(hidden))
    design, fit = calibration.design, calibration.fit
    regional = np.array(["department" not in term.factors for term in design.terms])
    smoothed = Calibration(
        calibration.dataset, replace(fit, effects=fit.effects * regional[design.term_of])
    )
    figures = {
        "calibrated": _predicted(calibration, hidden, drawn=False)[..., 0],
        "variance": _predicted(calibration, hidden, drawn=True).var(axis=-1),
        "smoothed_region": _predicted(smoothed, hidden, drawn=False)[..., 0],
    }
    cells = hidden["cell"].unique()
    return pd.concat(
        {name: pd.DataFrame(values, cells, list(MEASURES)) for name, values in figures.items()},
        axis=1,
    )


def _predicted(calibration: Calibration, hidden: pd.DataFrame, *, drawn: bool) -> Floats:
    """By cell, measure and draw, with a cell's rows weighted as the survey weights them."""
    surface = calibration.chain(calibration.every_leaf, drawn=drawn).schedule.shares(YEAR)
    people = calibration.demography.people_in(YEAR).ravel()
    surface = surface.reshape(len(MEASURES), len(people), -1)
    by_row = np.array(
        [
            people[inside] @ surface[:, inside] / people[inside].sum()
            for inside in calibration.grid.cells(hidden)
        ]
    )
    weights = (hidden["cell"].unique()[:, None] == hidden["cell"].to_numpy()) * hidden[
        "weight"
    ].to_numpy()
    return np.asarray(np.tensordot(weights / weights.sum(axis=1, keepdims=True), by_row, 1))


def _cases(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[list(MEASURES)].mul(rows["weight"], axis=0).assign(weight=rows["weight"])


def _shares(cases: pd.DataFrame) -> pd.DataFrame:
    return cases[list(MEASURES)].div(cases["weight"].where(cases["weight"] > 1), axis=0)


def _by_cell(rows: pd.DataFrame, shares: pd.DataFrame) -> pd.DataFrame:
    """The weighted mean, in each cell, of shares that are given by row."""
    return _shares(
        _cases(shares.assign(weight=rows["weight"]).dropna(subset=MEASURES))
        .groupby(rows["cell"])
        .sum()
    )


def _neighbours(rows: pd.DataFrame) -> pd.DataFrame:
    """The bands of age on either side, pooled, in the same department, zone and sex."""
    cells = _cases(rows).groupby([rows[key] for key in (*_SAMPLE, "cell")]).sum()
    by_age = cells.groupby(level=_SAMPLE)
    return _shares(by_age.shift(1, fill_value=0) + by_age.shift(-1, fill_value=0)).droplevel(
        [*_SAMPLE]
    )


def _rest_of_region(rows: pd.DataFrame) -> pd.DataFrame:
    """The same zone, sex and ages in the region's other departments; for Bogotá, the country's."""
    cases, group = _cases(rows), [rows[key] for key in ("zone", "sex", "age_from")]
    local, regional, national = (
        cases.groupby([*place, *group]).transform("sum")
        for place in ([rows["area"]], [rows["area"].map(built_in().tree.parents)], [])
    )
    return _by_cell(rows, _shares(regional - local).fillna(_shares(national - local)))


def hidden_comparisons(figures: dict[str, float]) -> Iterator[Comparison]:
    """Our error against each simpler predictor's, and the intervals' coverage, in percent."""
    ours = 100 * figures["calibrated"]
    for name in PREDICTORS[1:]:
        item = Message("validation.held_out", cells=figures["cells"], other=predictor_label(name))
        yield item, 100 * figures[name], ours, verdict(ours < 100 * figures[name])
    for measure in MEASURES:
        item = Message("validation.hidden_covered", measure=measure_label(measure))
        yield coverage_comparison(item, figures[f"coverage_{measure}"])
    yield Message("validation.dispersion"), 1.0, figures["dispersion"], "reported"


def coverage_comparison(item: Message, share: float) -> Comparison:
    """90% intervals pass if they hold between 85% and 95% of the figures."""
    return item, 100 * NOMINAL_COVERAGE, 100 * share, verdict(COVERAGE[0] <= share <= COVERAGE[1])
