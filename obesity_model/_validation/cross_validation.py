"""Predict department cells that the fit has not seen, beside three simpler predictors."""

from dataclasses import replace

import numpy as np
import pandas as pd

from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.grid import Grid
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.regression import Fit
from obesity_model._vocabulary import ALL, CATEGORIES, Floats

FOLDS = 10
PREDICTORS = ("calibrated", "neighbours", "region", "smoothed_region")
_SEED = 2010
_SHARES = list(CATEGORIES)
_CELL = ["area", "ses", "year", "age_from"]


def department_cells(dataset: Dataset) -> pd.DataFrame:
    """The survey rows for one department, SES group, age group and year, each with its fold."""
    rows = dataset.surveys
    own = rows["area"].isin(dataset.tree.leaves) & (rows["sex"] == ALL) & (rows["ses"] != ALL)
    return rows[own].assign(fold=np.random.RandomState(_SEED).permutation(own.sum()) % FOLDS)


def without(dataset: Dataset, held_out: pd.DataFrame) -> Dataset:
    """The dataset less every row that counts a held-out respondent.

    A region's row less its other departments' rows would give the held-out cell away.
    """
    grid, rows = Grid.of(dataset), dataset.surveys
    hidden = {year: np.zeros(np.prod(grid.shape), dtype=bool) for year in dataset.waves}
    for year, cells in zip(held_out["year"], grid.cells(held_out), strict=True):
        hidden[year][cells] = True
    pairs = zip(rows["year"], grid.cells(rows), strict=True)
    return replace(dataset, surveys=rows[[not hidden[year][cells].any() for year, cells in pairs]])


def cross_validation(dataset: Dataset, folds: int = FOLDS) -> dict[str, float]:
    """Each predictor's root mean square error per respondent, over the first `folds` folds.

    The errors are on overweight or obesity and on obesity. `dispersion` is the calibrated
    method's squared error over that of simple random sampling alone.
    """
    cells = department_cells(dataset)
    simple = {"neighbours": _neighbours(cells), "region": _rest_of_region(dataset, cells)}
    fitted = pd.concat(
        _fitted(dataset, cells[cells["fold"] == fold]) for fold in range(folds)
    ).sort_index()
    predicted = pd.concat([fitted, pd.concat(simple, axis=1)], axis=1).dropna()
    cells = cells.loc[predicted.index]
    observed, sizes = _measures(cells[_SHARES].to_numpy()), cells["n"].to_numpy()
    measures = {name: _measures(predicted[name].to_numpy()) for name in PREDICTORS}
    squares = {name: (own - observed) ** 2 for name, own in measures.items()}
    sampling = measures["calibrated"] * (1 - measures["calibrated"]) / sizes
    errors = {
        name: float(np.sqrt(np.average(own.mean(axis=0), weights=sizes)))
        for name, own in squares.items()
    }
    dispersion = float((squares["calibrated"] / sampling).mean())
    return {**errors, "dispersion": dispersion, "cells": len(cells)}


def _measures(shares: Floats) -> Floats:
    return np.stack([1 - shares[:, 0], shares[:, 2]])


def _fitted(dataset: Dataset, held_out: pd.DataFrame) -> pd.DataFrame:
    calibration = Calibration(without(dataset, held_out))
    design, fit, people = calibration.design, calibration.fit, calibration.demography.people.ravel()
    regional = np.array(["department" not in term.factors for term in design.terms])
    fits = {
        "calibrated": fit,
        "smoothed_region": Fit(fit.effects * regional[design.term_of], fit.spreads),
    }
    covered = list(zip(held_out["year"], calibration.grid.cells(held_out), strict=True))
    frames = {}
    for name, own in fits.items():
        surface = calibration.regression.shares(own).reshape(len(CATEGORIES), -1, people.size)
        shares = [
            np.average(surface[:, dataset.waves.index(year), cells], axis=1, weights=people[cells])
            for year, cells in covered
        ]
        frames[name] = pd.DataFrame(shares, held_out.index, _SHARES)
    return pd.concat(frames, axis=1)


def _counts(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[_SHARES].mul(rows["n"], axis=0)


def _shares(counts: pd.DataFrame) -> pd.DataFrame:
    totals = counts.sum(axis=1)
    return counts.div(totals.where(totals > 0.5), axis=0)


def _neighbours(cells: pd.DataFrame) -> pd.DataFrame:
    """The age groups on either side, pooled, in the same department, SES group and year."""
    ordered = cells.sort_values(_CELL)
    by_age = _counts(ordered).groupby([ordered[key] for key in _CELL[:-1]])
    return _shares(by_age.shift(1, fill_value=0) + by_age.shift(-1, fill_value=0))


def _rest_of_region(dataset: Dataset, cells: pd.DataFrame) -> pd.DataFrame:
    """The same cell in the region, less the department's own respondents."""
    rows = dataset.surveys[dataset.surveys["sex"] != ALL]
    totals = _counts(rows).groupby([rows[key] for key in _CELL]).sum()
    keys = cells[_CELL].assign(area=cells["area"].map(dataset.tree.parents))
    regional = totals.reindex(pd.MultiIndex.from_frame(keys)).set_axis(cells.index)
    return _shares((regional - _counts(cells)).clip(lower=0))
