"""The unit and the implied decimals of a column of measurements, wave by wave."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from obesity_model._datasets.uploads.grid import CellGrid
from obesity_model._datasets.uploads.headers import recognise
from obesity_model._datasets.uploads.records import units
from obesity_model._datasets.uploads.records.codes import FEW_RECORDS
from obesity_model._messages import Message
from obesity_model._messages.language import Count
from obesity_model._vocabulary import Floats

# Heights vary far less than weights, so a weight cannot pass for a height in inches.
_WIDEST_HEIGHT_DEVIATION = 0.08
_SAME_POPULATION = 0.15


@dataclass(frozen=True)
class BodyMeasure:
    """What is known of height, weight or BMI. Ratios are to the `usual` value at each age."""

    usual: Callable[[Floats], Floats]
    scales: tuple[float, ...]
    """What one centimetre, kilogram or kg/m² may be written as."""
    median_ratios: tuple[float, float]
    """The bounds of any real population's median."""
    usual_ratios: tuple[float, float]
    """Beyond these, one person's value is unusual."""
    log_sd: float
    """About the SD of its logarithm among people of one age."""
    other_unit: str = ""
    other_scale: float = 1
    option: str = ""


MEASURES = {
    "height": BodyMeasure(
        *(units.usual_height, (1, 10, 100), (0.8, 1.2), (0.8, 1.25), 0.06),
        *("inches", units.INCHES_PER_CENTIMETRE, "height_unit"),
    ),
    "body_weight": BodyMeasure(
        *(units.usual_weight, (1, 10, 100, 1000), (0.55, 1.55), (0.42, 2.4), 0.2),
        *("pounds", units.POUNDS_PER_KILOGRAM, "weight_unit"),
    ),
    "bmi": BodyMeasure(units.usual_bmi, (1, 10, 100, 1000, 1e-4), (0.5, 1.75), (0.55, 2.1), 0.18),
}


class WaveScales:
    """A power of ten proves itself, since no other brings the values near human ones.

    Pounds could be a very heavy sample in kilograms. They are proved by the header, by heights in
    inches, by the file's own BMI, or by another wave that agrees once they are converted.
    """

    def __init__(self, grid: CellGrid, waves: Floats) -> None:
        self._grid, self._waves = grid, waves
        self.in_inches: set[int] = set()

    def of(self, name: str, field: str, values: Floats, expected: Floats) -> dict[int, float]:
        """What to divide each wave's values by. `name` is a key of MEASURES."""
        measure = MEASURES[name]
        ratios = {
            wave: units.log_ratios(values[rows], expected[rows])
            for wave, rows in units.each_wave(self._waves)
        }
        metric = {
            wave: units.fitting_scale(ratio, measure.scales, measure.median_ratios)
            for wave, ratio in ratios.items()
        }
        levels = [
            np.median(ratios[wave]) - np.log(scale) for wave, scale in metric.items() if scale
        ]
        scales: dict[int, float] = {}
        for wave, ratio in ratios.items():
            decimals = self._other_unit(measure, field, wave, ratio, metric[wave], levels)
            scales[wave] = decimals * measure.other_scale if decimals else metric[wave] or 1
            place = {"year": wave, "column": self._grid.header(field)}
            if decimals:
                self.in_inches |= {wave} if name == "height" else set()
                unit = Message(f"uploads.unit_{measure.other_unit}")
                self._grid.note("uploads.converted_units", unit=unit, **place)
            if (power := decimals or scales[wave]) != 1:
                times = Count(power) if power > 1 else power
                self._grid.note("uploads.converted_scale", scale=times, **place)
        return scales

    def _other_unit(
        self,
        measure: BodyMeasure,
        field: str,
        wave: int,
        ratios: Floats,
        metric: float | None,
        levels: list[float],
    ) -> float | None:
        """The power of ten at which a wave is in pounds or inches, or None if it is not."""
        if not measure.other_unit or not len(ratios):
            return None
        ratios = ratios - np.log(measure.other_scale)
        decimals = units.fitting_scale(ratios, (1, 10), measure.median_ratios)
        header = recognise(self._grid.mapping[field])
        stated = getattr(self._grid.options, measure.option)
        if stated == "auto" and header and header.unit:
            stated = header.unit
        is_few = len(ratios) < FEW_RECORDS
        if stated == measure.other_unit:
            # A file's other waves may be metric all the same.
            return decimals or (None if metric and not is_few else 1)
        if stated != "auto" or metric or not decimals:
            return None
        if measure.other_unit == "inches":
            deviation = np.median(np.abs(ratios - np.median(ratios)))
            return decimals if deviation <= _WIDEST_HEIGHT_DEVIATION else None
        level = np.median(ratios) - np.log(decimals)
        agrees = not is_few and any(abs(level - other) < _SAME_POPULATION for other in levels)
        if wave in self.in_inches or agrees or ("bmi" in self._grid and abs(level) < 0.03):
            return decimals
        if is_few:
            return None
        column = self._grid.header(field)
        raise self._grid.sheet.error(
            "uploads.likely_pounds", "weight_unit", year=wave, column=column
        )
