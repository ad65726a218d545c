"""Surveys of a made-up population whose trends are known."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit

from obesity_model._datasets.dataset import Dataset, tidy
from obesity_model._estimation.regression import DESIGN_EFFECT
from obesity_model._vocabulary import ALL, CATEGORIES

AGES = ((20, 29), (30, 39), (40, 49), (50, 59))


def survey(waves, *, slope=0.03, lower_slope=0.0, areas=("a", "b", "c"), ages=AGES, n=3000, seed=0):
    """Both log-odds rise by `slope` a year, and by `lower_slope` more in the lower SES group."""
    keys = product(areas, waves, ("lower", "higher"), ages)
    rows = pd.DataFrame(
        [(area, year, ses, *band) for area, year, ses, band in keys],
        columns=["area", "year", "ses", "age_from", "age_to"],
    )
    log_odds = (
        0.015 * (rows["age_from"] - 35)
        + 0.1 * rows["area"].map(areas.index)
        + (slope + lower_slope * (rows["ses"] == "lower")) * (rows["year"] - 2005)
    )
    excess, obese = expit(log_odds), expit(log_odds - 0.8)
    truth = np.column_stack([1 - excess, excess * (1 - obese), excess * obese])
    independent = round(n / DESIGN_EFFECT)
    counts = np.random.default_rng(seed).multinomial(independent, truth)
    rows[list(CATEGORIES)] = counts / independent
    tree = pd.DataFrame({"area": ["total", *areas], "parent": ["", *["total"] * len(areas)]})
    return Dataset(
        areas=tidy("areas", tree.assign(name=tree["area"])),
        surveys=tidy("surveys", rows.assign(sex=ALL, n=n, weight=n)),
    )
