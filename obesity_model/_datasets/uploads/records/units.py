"""Tell a wave's units from how its values compare with those usual at each age."""

from collections.abc import Iterator

import numpy as np

from obesity_model._datasets.uploads.grid import Mask
from obesity_model._datasets.uploads.records.codes import looks_like_code
from obesity_model._vocabulary import Floats
from obesity_model._workload import checkpoint

POUNDS_PER_KILOGRAM = 1 / 0.45359237
INCHES_PER_CENTIMETRE = 1 / 2.54
TALLEST_METRES = 2.6
_SAMPLE = 20_000

# Round figures, good enough to tell one unit from another. No result depends on them.
_AGES = (0, 0.25, 0.5, 1, 2, 4, 6, 10, 14, 18, 30)
_CENTIMETRES = (50, 60, 67, 75, 86, 102, 115, 137, 159, 164, 164)
_BMI = (13.5, 16.5, 17, 16.7, 16, 15.5, 15.5, 17.5, 20, 22.5, 26)


def usual_height(years: Floats) -> Floats:
    """In centimetres."""
    return np.interp(years, _AGES, _CENTIMETRES)


def usual_bmi(years: Floats) -> Floats:
    """In kg/m²."""
    return np.interp(years, _AGES, _BMI)


def usual_weight(years: Floats) -> Floats:
    """In kilograms."""
    return usual_bmi(years) * (usual_height(years) / 100) ** 2


def each_wave(years: Floats) -> Iterator[tuple[int, Mask]]:
    """Each wave's year and records."""
    for year in np.unique(years[years > 0]):
        checkpoint()
        yield int(year), years == year


def log_ratios(values: Floats, usual: Floats) -> Floats:
    """ln(value / usual), for an even sample of the values that could be measurements."""
    known = np.flatnonzero((values > 0) & (usual > 0))
    sample = known[:: len(known) // _SAMPLE + 1]
    values, usual = values[sample], usual[sample]
    real = ~(looks_like_code(values, digits=3) & (values > 200))
    return np.log(values[real]) - np.log(usual[real])


def fitting_scale(
    ratios: Floats, scales: tuple[float, ...], bounds: tuple[float, float]
) -> float | None:
    """The first scale that brings the median ratio within the bounds."""
    median = float(np.exp(np.median(ratios).clip(-50, 50))) if len(ratios) else np.nan
    return next((scale for scale in scales if bounds[0] <= median / scale <= bounds[1]), None)
