"""BMI categories: fixed cut-offs for adults, WHO BMI-for-age z-scores for children."""

from functools import cache

import numpy as np

from obesity_model._vocabulary import ADULT_AGE, SEXES, Floats, Integers
from obesity_model._workload import checkpoint

ADULT_CUTOFFS = (25, 30)
ADULT_LIMITS = (10, 150)
CHILD_CUTOFFS = (1, 2)
CHILD_LIMIT = 5
IMPLAUSIBLE = -1
DAYS_PER_MONTH = 30.4375


@cache
def _reference(sex: str) -> Floats:
    """Rows of age in months, L, M and S: the 2006 standards, then the 2007 references."""
    from pygrowup.tables.by_day.bmifa import DATA as BY_DAY
    from pygrowup.tables.by_month.bmifa import DATA as BY_MONTH

    by_age = {day / DAYS_PER_MONTH: lms for day, lms in BY_DAY[sex].items()} | BY_MONTH[sex]
    rows = [(age, lms["l"], lms["m"], lms["s"]) for age, lms in sorted(by_age.items())]
    return np.array(rows, dtype=float).T


def z_scores(bmi: Floats, months: Floats, sex: str) -> Floats:
    """WHO's LMS method: z = ((BMI / M)^L - 1) / (L S), with L, M and S by age in months."""
    ages, *curves = _reference(sex)
    power, median, variation = (np.interp(months, ages, curve) for curve in curves)

    def bmi_at(z: Floats) -> Floats:
        return np.asarray(median * (1 + power * variation * z) ** (1 / power))

    z = ((bmi / median) ** power - 1) / (power * variation)
    # Beyond 3 SD, WHO measures in steps of the distance between 2 and 3 SD.
    side = np.where(z < 0, -1.0, 1.0)
    edge = bmi_at(3 * side)
    beyond = 3 * side + (bmi - edge) / np.abs(edge - bmi_at(2 * side))
    return np.asarray(np.where(np.abs(z) > 3, beyond, z))


def categories(bmi: Floats, months: Floats, sexes: Integers) -> Integers:
    """Positions in CATEGORIES, or IMPLAUSIBLE. `sexes` are positions in SEXES."""
    plausible = (bmi >= ADULT_LIMITS[0]) & (bmi <= ADULT_LIMITS[1])
    found = np.where(plausible, np.searchsorted(ADULT_CUTOFFS, bmi, side="right"), IMPLAUSIBLE)
    measurable = (months < 12 * ADULT_AGE) & (bmi > 1) & (bmi <= ADULT_LIMITS[1])
    for position, sex in enumerate(SEXES):
        checkpoint()
        children = measurable & (sexes == position)
        if children.any():
            z = z_scores(bmi[children], months[children], sex)
            category = np.searchsorted(CHILD_CUTOFFS, z, side="left")
            found[children] = np.where(np.abs(z) <= CHILD_LIMIT, category, IMPLAUSIBLE)
    return found
