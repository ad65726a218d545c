"""From policies in their own units to a fall in BMI, by year, age, area, group and draw."""

import functools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from obesity_model._model.bmi_curve import BMI_PER_Z_SCORE, FALL_LIMITS
from obesity_model._vocabulary import Floats, Integers
from obesity_model._workload import checkpoint

# Hall's rule: half of the eventual change in weight comes in one year, and 95% in three.
_LAG_POWER = math.log(math.log(1 - 0.95) / math.log(1 - 0.5)) / math.log(3)
Settings = Mapping[str, Floats]
"""A policy's inputs, each by group and draw. An axis has length 1 where it makes no difference."""


@dataclass(frozen=True)
class Dose:
    """One policy, laid out on a population's axes."""

    kind: str
    unit: str
    sizes: Floats
    """By year: the size that was in force during the year before."""
    coverage: float
    ages: Floats
    areas: Floats
    groups: Floats
    """The part of each age, area and group that it targets."""
    settings: Settings
    intake_by_age: Floats
    """Each age's intake of the taxed good over the mean."""


def weight_reached(years: Floats) -> Floats:
    """The part of the eventual change in weight that has come after so many years."""
    return np.asarray(1 - 0.5 ** (np.maximum(years, 0) ** _LAG_POWER))


def intake_cut(price_rise: Floats, settings: Settings) -> Floats:
    """The share by which intake falls, at a constant elasticity."""
    return np.asarray(-np.expm1(settings["elasticity"] * np.log1p(price_rise)))


def kcal_cut(price_rise: Floats, settings: Settings) -> Floats:
    """The fall in daily energy at the mean intake, net of what is eaten in its place."""
    kept_off = settings["intake"] * (1 - settings["compensation"])
    return np.asarray(intake_cut(price_rise, settings) * kept_off)


def bmi_per_kcal(settings: Settings) -> Floats:
    """The eventual fall in kg/m² for each kcal a day."""
    return np.asarray(1 / (settings["kcal_per_kg"] * settings["height"] ** 2))


@dataclass(frozen=True)
class _Fall:
    """A fall in kg/m², kept once for each class of ages and of areas that fare alike."""

    values: Floats
    """By year, age class, area class, group and draw."""
    age_class: Integers
    area_class: Integers

    def by_cell(self, years: slice) -> Floats:
        by_age = self.values[years][:, self.age_class]
        return by_age.take(self.area_class, axis=2) if by_age.shape[2] > 1 else by_age

    def pooled(self, people: Floats, bands: Floats) -> Floats:
        years, age_classes, area_classes, groups, draws = self.values.shape
        in_class = np.eye(age_classes, dtype=people.dtype)[self.age_class].T
        in_both = (bands[:, None] * in_class).reshape(-1, len(self.age_class))
        by_area = np.eye(area_classes, dtype=people.dtype)[self.area_class].T @ people
        weights = in_both @ by_area.reshape(years, people.shape[1], -1)
        weights = weights.reshape(years, len(bands), -1, groups).transpose(0, 3, 1, 2)
        weights = weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-30)
        values = self.values.reshape(years, -1, groups, draws).swapaxes(1, 2)
        return np.asarray(weights @ values).swapaxes(1, 2)


@dataclass(frozen=True)
class Shift:
    """The fall in BMI of a share of the people, all of whom the same policies cover."""

    share: float
    falls: tuple[_Fall, ...]

    def by_cell(self, years: slice = slice(None)) -> Floats:
        """By year, age, area, group and draw. The area axis has length 1 if all fare alike."""
        return _limited(fall.by_cell(years) for fall in self.falls)

    def pooled(self, people: Floats, bands: Floats) -> Floats:
        """The mean over areas and each band's ages, by year, band, group and draw.

        `people` is by year, age, area and group, and `bands` is the part of each age in each band.
        """
        return _limited(fall.pooled(people, bands) for fall in self.falls)


def shifts(doses: Sequence[Dose]) -> list[Shift]:
    """One shift for each level of coverage. Policies are taken to cover the same people first."""
    levels = sorted({dose.coverage for dose in doses if dose.coverage}, reverse=True)
    direct = [(dose, list(_direct_falls(dose))) for dose in doses if dose.unit != "price"]
    found = []
    for level, lower in zip(levels, [*levels[1:], 0.0], strict=False):
        taxes = [dose for dose in doses if dose.unit == "price" and dose.coverage >= level]
        goods = dict.fromkeys(tax.kind for tax in taxes)
        falls = [_taxed([tax for tax in taxes if tax.kind == good]) for good in goods]
        falls += [fall for dose, parts in direct if dose.coverage >= level for fall in parts]
        found.append(Shift(level - lower, tuple(falls)))
    return found


def _limited(parts: Iterable[Floats]) -> Floats:
    return np.asarray(np.clip(functools.reduce(np.add, parts), *FALL_LIMITS))


class _Classes:
    """The ages, and the areas, that some doses do not tell apart."""

    def __init__(self, doses: list[Dose]) -> None:
        reached = sum(dose.ages for dose in doses) > 0
        by_age = [*(dose.ages for dose in doses), doses[0].intake_by_age * reached]
        self.ages, self._age_class = _alike(by_age)
        self._areas, self._area_class = _alike([dose.areas for dose in doses])

    def sizes(self, dose: Dose) -> Floats:
        """The size that reaches each year, class and group, with an axis for the draw."""
        reach = np.multiply.outer(dose.ages[self.ages], dose.areas[self._areas])
        sizes = np.multiply.outer(np.multiply.outer(dose.sizes, reach), dose.groups)
        return np.asarray(sizes[..., None], dtype=np.float32)

    def fall(self, values: Floats) -> _Fall:
        return _Fall(values, self._age_class, self._area_class)


def _alike(rows: list[Floats]) -> tuple[Integers, Integers]:
    """The first position of each distinct column, and the number of each position's column."""
    numbers: dict[tuple[float, ...], int] = {}
    columns = zip(*(row.tolist() for row in rows), strict=True)
    classes = np.array([numbers.setdefault(column, len(numbers)) for column in columns])
    return np.unique(classes, return_index=True)[1], classes


def _taxed(doses: list[Dose]) -> _Fall:
    """Taxes on one good add up in its price. Each set of settings answers for its part of that."""
    classes = _Classes(doses)
    tunings = {id(dose.settings): dose.settings for dose in doses}.values()

    def price_rise(settings: Settings) -> Floats:
        sizes = (classes.sizes(dose) for dose in doses if dose.settings is settings)
        return np.asarray(functools.reduce(np.add, sizes) * settings["pass_through"])

    whole = functools.reduce(np.add, map(price_rise, tunings))

    def eventual(settings: Settings) -> Floats:
        checkpoint()
        fall = kcal_cut(whole, settings) * bmi_per_kcal(settings)
        part = price_rise(settings) / np.maximum(whole, 1e-30) if len(tunings) > 1 else 1.0
        return np.asarray(fall * part)

    by_age = doses[0].intake_by_age[classes.ages, None, None, None].astype(np.float32)
    return classes.fall(_lagged(functools.reduce(np.add, map(eventual, tunings)) * by_age))


def _direct_falls(dose: Dose) -> Iterator[_Fall]:
    classes = _Classes([dose])
    size = classes.sizes(dose) * dose.settings.get("effect", 1.0)
    if dose.unit == "kcal":
        yield classes.fall(_lagged(size * bmi_per_kcal(dose.settings)))
    elif dose.unit == "bmi":
        yield classes.fall(size)
    else:
        during = classes.fall(size * BMI_PER_Z_SCORE)
        yield from (during, _lasting(dose, during))


def _lasting(dose: Dose, during: _Fall) -> _Fall:
    """Each cohort keeps a part of the gain that it had at the programme's oldest age."""
    years, oldest = len(dose.sizes), np.flatnonzero(dose.ages)[-1]
    on_leaving = during.values[:, during.age_class[oldest]] * dose.settings["persistence"]
    # Class k was at that age k years ago. The last class looks back past the start, so has nothing.
    padded = np.concatenate([np.zeros_like(on_leaving), on_leaving])
    windows = np.lib.stride_tricks.sliding_window_view(padded, years + 1, axis=0)
    since = np.arange(len(dose.ages)) - oldest
    age_class = np.where(since > 0, np.minimum(since, years), years)
    return _Fall(np.moveaxis(windows[..., ::-1], -1, 1), age_class, during.area_class)


def _lagged(eventual: Floats) -> Floats:
    """Weight follows each year's change in energy, down or up, with Hall's lag."""
    years = np.arange(len(eventual), dtype=float)
    since = years[:, None] - years
    steps = (weight_reached(since + 1) - weight_reached(since)).astype(np.float32)
    return np.asarray(steps @ eventual.reshape(len(years), -1)).reshape(eventual.shape)
