"""Relative mortality of the three BMI categories, from published ratios for narrower bands."""

import numpy as np
from scipy.special import ndtr, ndtri

from obesity_model._datasets.colombia_source import shipped
from obesity_model._vocabulary import ADULT_AGE, Floats, Integers

_STUDY = "global_bmi_mortality_collaboration_2016"
_CUT_OFFS = (25, 30)


def hazard_ratios(people: Floats, ages: Integers) -> Floats:
    """By category and age. Bands are weighted by the log-normal BMI that gives adults' shares."""
    ratios = np.ones_like(people)
    adults = ages >= ADULT_AGE
    if adults.any():
        counts = people[:, adults].sum(axis=1)
        low, high = ndtri(counts.cumsum()[:2] / counts.sum())
        log_deviation = np.log(_CUT_OFFS[1] / _CUT_OFFS[0]) / (high - low)
        table = shipped("context/mortality_hazard_by_bmi")
        bands = table[table["study"] == _STUDY]
        edges = bands[["bmi_from", "bmi_below"]].to_numpy()
        below = ndtr(low + np.log(edges / _CUT_OFFS[0]) / log_deviation)
        weights = np.diff(below)[:, 0] + 1e-12
        category = np.searchsorted(_CUT_OFFS, edges[:, 0], "right")
        weighted = np.bincount(category, weights * bands["hazard_ratio"].to_numpy())
        ratios[:, adults] = (weighted / np.bincount(category, weights))[:, None]
    return ratios
