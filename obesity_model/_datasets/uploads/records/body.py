"""Each record's BMI, with units converted and codes for "not measured" taken out."""

import numpy as np

from obesity_model._datasets.uploads.grid import CellGrid, Mask
from obesity_model._datasets.uploads.records import units
from obesity_model._datasets.uploads.records.codes import looks_like_code, measurements, spikes
from obesity_model._datasets.uploads.records.scales import MEASURES, WaveScales
from obesity_model._datasets.uploads.records.units import (
    INCHES_PER_CENTIMETRE,
    TALLEST_METRES,
)
from obesity_model._vocabulary import ADULT_AGE, Floats

_SHORTEST_ADULT_CM = 100
_HEAVIEST_KG = 450
_REPEAT_ERROR = 0.05
_MOST_CODES_SHOWN = 6


class BodyMeasures:
    """`bmi` is NaN where it is unknown, and `coded` marks where a code for that was found."""

    def __init__(self, grid: CellGrid, waves: Floats, years: Floats) -> None:
        """`years` are the records' ages."""
        self._grid, self._waves, self._years = grid, waves, years
        self._scales = WaveScales(grid, waves)
        self.coded = np.zeros(len(waves), dtype=bool)
        self._given = np.full(len(waves), np.nan)
        if "bmi" in grid:
            self._given = self._mean_of("bmi", units.usual_bmi(years))
        self.bmi = self._given
        if "body_weight" in grid and ("height" in grid or "height_feet" in grid):
            self.bmi = self._with_measurements()
        self.coded &= np.isnan(self.bmi)

    def _with_measurements(self) -> Floats:
        grid, given = self._grid, self._given
        coded_bmi, self.coded = self.coded, np.zeros_like(self.coded)
        metres = self._metres()
        expected = np.where(np.isnan(given), units.usual_bmi(self._years), given) * metres**2
        kilograms = self._mean_of("body_weight", expected)
        grid.note("uploads.assumed_body_weight", column=grid.header("body_weight"))
        # Rounded, so that 64 kg at 1.6 m is 25 and not a hair under.
        computed: Floats = np.round(kilograms / metres**2, 9)
        differs, compared = np.abs(computed - given) > 1, ~np.isnan(computed - given)
        if differs.sum() > compared.sum() / 2 or (np.isnan(kilograms).all() and self.coded.any()):
            grid.refuse("body_weight", differs | self.coded, "uploads.not_body_weight", "columns")
        if "bmi" in grid and "height" in grid:
            given = np.where(self.coded & self._follows_formula(), np.nan, given)
        self.coded |= coded_bmi
        return np.where(np.isnan(given), computed, given)

    def _follows_formula(self) -> Mask:
        """Where the file's BMI was worked out from its weight and height, codes and all."""
        weight, height = (self._raw(field) for field in ("body_weight", "height"))
        with np.errstate(all="ignore"):
            gaps = np.log10(np.abs(weight / height**2 / self._given))
            whole = gaps[~self.coded & np.isfinite(gaps)]
            # Whatever its units, and with heights in metres or in centimetres.
            gaps -= np.median(whole) if len(whole) else 0
            return np.asarray(np.abs(gaps - gaps.round()) < 0.003)

    def _raw(self, field: str) -> Floats:
        return measurements(self._grid, field).clip(-1e9, 1e9)

    def _metres(self) -> Floats:
        grid = self._grid
        if "height_feet" not in grid:
            return self._mean_of("height", units.usual_height(self._years))
        inches = self._raw("height") if "height" in grid else np.zeros(len(self._waves))
        feet = self._raw("height_feet")
        self._scales.in_inches |= {wave for wave, _ in units.each_wave(self._waves)}
        grid.note("uploads.assumed_feet", column=grid.header("height_feet"))
        possible = (feet >= 1) & (feet < 8) & (inches >= 0) & (inches <= 12)
        self.coded |= ~possible & ~np.isnan(feet + inches)
        return np.where(possible, (12 * feet + inches) / INCHES_PER_CENTIMETRE / 100, np.nan)

    def _mean_of(self, measure: str, expected: Floats) -> Floats:
        """Of the times that it was measured."""
        fields = [f for f in (measure, f"{measure}_2", f"{measure}_3") if f in self._grid]
        fields = [field for field in fields if field == measure or self._repeats(measure, field)]
        columns = np.array([self._column(measure, field, expected) for field in fields])
        count = (~np.isnan(columns)).sum(axis=0)
        if (count > 1).any():
            names = ", ".join(map(self._grid.header, fields))
            self._grid.note("uploads.assumed_mean", columns=names)
        return np.where(count, np.nansum(columns, axis=0) / count.clip(1), np.nan)

    def _repeats(self, first: str, field: str) -> bool:
        """Whether a column such as `weight2` is the first measurement taken again."""
        gaps = units.log_ratios(self._raw(field), self._raw(first))
        if len(gaps) and np.median(np.abs(gaps)) > _REPEAT_ERROR:
            grid = self._grid
            grid.note("uploads.ignored_repeat", column=grid.header(field), first=grid.header(first))
            grid.remove(field)
        return field in self._grid

    def _column(self, measure: str, field: str, expected: Floats) -> Floats:
        """In kilograms, metres or kg/m², without codes."""
        raw = self._raw(field)
        # Heights in metres and in centimetres may share a column.
        in_metres = (raw <= TALLEST_METRES) & (measure == "height")
        values = np.where(in_metres, raw * 100, raw)
        scales = self._scales.of(measure, field, values, expected)
        for wave, rows in units.each_wave(self._waves):
            scale = scales[wave]
            values[rows] /= scale
            if measure == "height" and scale == 1:
                self._tell_metric(in_metres[rows], raw[rows])
        coded = self._codes(measure, raw, values)
        if coded.any():
            self._tell_codes(field, raw[coded])
            self.coded |= coded
        if measure == "height":
            values = np.where(in_metres, raw, values / 100)
        return np.where(coded, np.nan, values)

    def _tell_metric(self, in_metres: Mask, raw: Floats) -> None:
        if (raw > TALLEST_METRES).any():
            self._grid.note("uploads.assumed_centimetres", tallest=TALLEST_METRES)
        if (in_metres & (raw > 0)).any():
            self._grid.note("uploads.assumed_metres", tallest=TALLEST_METRES)

    def _tell_codes(self, field: str, codes: Floats) -> None:
        distinct, counts = np.unique(codes, return_counts=True)
        commonest = np.sort(distinct[np.argsort(-counts, kind="stable")[:_MOST_CODES_SHOWN]])
        shown = "; ".join(f"{code:g}" for code in commonest) + "…" * (
            len(distinct) > len(commonest)
        )
        self._grid.note("uploads.assumed_codes", column=self._grid.header(field), values=shown)

    def _codes(self, measure: str, raw: Floats, values: Floats) -> Mask:
        settings, years = MEASURES[measure], self._years
        ratios = values / settings.usual(np.nan_to_num(years, nan=30))
        unusual = (ratios < settings.usual_ratios[0]) | (ratios > settings.usual_ratios[1])
        coded = np.zeros(len(raw), dtype=bool)
        for _, rows in units.each_wave(self._waves):
            coded[rows] = spikes(raw[rows], unusual[rows], settings.log_sd)
        # A code that some waves use often is one in the others too.
        suspects = unusual & looks_like_code(raw)
        coded |= suspects & (np.isin(raw, raw[coded]) | spikes(raw, unusual, settings.log_sd))
        coded |= raw <= 0
        if measure == "height":
            shortest = np.where(years >= ADULT_AGE, _SHORTEST_ADULT_CM, 30)
            impossible = (values < shortest) | (values > 100 * TALLEST_METRES)
        else:
            impossible = (values > _HEAVIEST_KG) | (suspects & (ratios > 7))
        if impossible.sum() > max((raw > 0).sum() / 2, 5) and not suspects[impossible].all():
            year = int(np.nan_to_num(self._waves[impossible][0]))
            self._grid.refuse(
                measure, impossible, "uploads.mostly_implausible", "columns", year=year
            )
        return np.asarray(coded | impossible)
