"""Survey records become cells of area, year, sex, SES and five-year age group."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from obesity_model._datasets.areas import Areas
from obesity_model._datasets.uploads import growth, labels
from obesity_model._datasets.uploads.grid import Grid, Mask
from obesity_model._datasets.uploads.headers import field_label, meaning
from obesity_model._datasets.uploads.limits import OLDEST_AGE
from obesity_model._messages.errors import InputError, quoted
from obesity_model._messages.language import Message
from obesity_model._vocabulary import ADULT_AGE, ALL, CATEGORIES, SEXES, Floats

_TALLEST_METRES = 2.6
_SPARSE_AGE = 80
_NINES = (99, 99.9, 99.98, 99.99)
_FEW_ADULTS = 30
_HIGHEST_MEDIAN_BMI = 45
_LARGEST_WEIGHT = 1e12
_SMALLEST_WEIGHT = 1e-12
# The mean and SD of one or two people would give their BMI away.
_PRIVATE_BELOW = 3
_COARSE_LOG_BMI = 0.1
# From this age BMI is near an adult's, and WHO's limits would cut off its real upper tail.
_NEARLY_GROWN = 15


class _Sieve:
    """Leaves records out, counting each under the first reason that applies to it."""

    def __init__(self, year: Floats, left_out: list[Message]) -> None:
        self.kept = np.ones(len(year), dtype=bool)
        self._year, self._left_out = year, left_out

    def drop(self, faulty: Mask, key: str, **values: object) -> None:
        if count := int((faulty & self.kept).sum()):
            reason = Message(key, **values)
            self._left_out.append(Message("uploads.records_left_out", count=count, reason=reason))
            self.kept &= ~faulty
            touched = np.unique(self._year[faulty & (self._year > 0)])
            for lost in touched[~np.isin(touched, self._year[self.kept])][:1]:
                raise InputError("uploads.lost_wave", year=int(lost), reason=reason)


def aggregate(
    grid: Grid, areas: NDArray[Any], tree: Areas, oldest: int, left_out: list[Message]
) -> tuple[pd.DataFrame, int]:
    """The survey table, and how many records it rests on."""
    groups = {"area": areas, "sex": labels.sexes(grid), "ses": labels.ses_groups(grid)}
    year, (age, months), bmi = labels.years(grid), _ages(grid), _bmi(grid)
    weight = _survey_weights(grid)
    sieve = _Sieve(year, left_out)
    if np.isnan(year).mean() > 0.5:
        grid.refuse("year", np.isnan(year), "uploads.blank_label")
    for field, values in {"year": year, "age": age, "bmi": bmi, "survey_weight": weight}.items():
        sieve.drop(np.isnan(values), "uploads.reason_missing", what=field_label(field))
    for field, texts in groups.items():
        unknown = _settle_groups(grid, field, texts, year, tree)
        sieve.drop(unknown, "uploads.reason_missing", what=field_label(field))
    sieve.drop(_missing_codes(bmi), "uploads.reason_code")
    sieve.drop(weight < _SMALLEST_WEIGHT, "uploads.reason_no_weight")
    sieve.drop((age < 0) | (age > oldest), "uploads.reason_age", oldest=oldest)

    child = sieve.kept & (age < ADULT_AGE)
    sexes = pd.Index(SEXES).get_indexer(pd.Index(groups["sex"], dtype=object))
    if (child & (sexes < 0)).any():
        raise InputError("uploads.children_need_sex", field="columns")
    category = growth.categories(bmi, months, sexes)
    implausible = category == growth.IMPLAUSIBLE
    if (implausible & sieve.kept).sum() > max(sieve.kept.sum() / 2, 5):
        _refuse_units(grid, implausible & sieve.kept)
    _require_usual_adults(grid, bmi, sieve.kept & ~child & ~implausible)
    low, high = growth.ADULT_LIMITS
    bmi_only = implausible & child & (age >= _NEARLY_GROWN) & (bmi >= low) & (bmi <= high)
    if bmi_only.any():
        grid.note("uploads.assumed_bmi_only", count=int(bmi_only.sum()), age=_NEARLY_GROWN)
    sieve.drop(implausible & child, "uploads.reason_child", limit=growth.CHILD_LIMIT)
    sieve.drop(implausible, "uploads.reason_adult", low=low, high=high)
    if child.any():
        grid.note("uploads.assumed_children")
        if (months[child] == 12 * age[child] + 6).all():
            grid.note("uploads.assumed_mid_year")

    bands = set(np.unique(age[sieve.kept] // 5 * 5))
    for gap in range(_SPARSE_AGE, OLDEST_AGE, 5):
        if gap not in bands and gap - 5 in bands:
            sieve.drop(age >= gap, "uploads.reason_sparse", age=gap)
    columns = {**groups, "year": year, "age": age, "bmi": bmi, "weight": weight}
    used = sieve.kept | bmi_only
    kept = {name: values[used] for name, values in columns.items()}
    return _cells(kept, category[used]), int(sieve.kept.sum())


def _settle_groups(grid: Grid, field: str, texts: NDArray[Any], year: Floats, tree: Areas) -> Mask:
    """Whose group is unknown. A wave that lacks the grouping altogether is relabelled as whole."""
    codes, names = pd.factorize(texts)
    unknown = np.zeros(len(texts), dtype=bool)
    for wave in np.unique(year[year > 0]):
        rows = year == wave
        seen = set(names[np.unique(codes[rows])]) - {""}
        if not seen:
            texts[rows] = tree.root if field == "area" else ALL
            grid.note("uploads.assumed_whole_wave", year=int(wave), what=field_label(field))
            continue
        # "All" beside the groups, or a region beside its departments, says that it is unknown.
        if field == "area":
            vague = {above for area in seen for above in tree.lineage(area)[1:]}
        else:
            vague = {ALL} if len(seen) > 1 else set()
        unknown |= rows & np.isin(names, ["", *vague])[codes]
    return unknown


def _missing_codes(bmi: Floats) -> Mask:
    """Nines that stand for no measurement, told by their outnumbering the BMIs just below."""
    coded = np.isin(bmi, _NINES)
    is_spike = coded.sum() > max(((bmi > 80) & (bmi < _NINES[0])).sum(), 1)
    return coded if is_spike else np.zeros_like(coded)


def _require_usual_adults(grid: Grid, bmi: Floats, adults: Mask) -> None:
    """Pounds in place of kilograms leave each BMI possible, but not their median."""
    if adults.sum() >= _FEW_ADULTS and np.median(bmi[adults]) > _HIGHEST_MEDIAN_BMI:
        _refuse_units(grid, adults & (bmi > _HIGHEST_MEDIAN_BMI))


def _refuse_units(grid: Grid, faulty: Mask) -> None:
    field = "bmi" if "bmi" in grid else "body_weight"
    grid.refuse(field, faulty, "uploads.mostly_implausible", "columns")


def _ages(grid: Grid) -> tuple[Floats, Floats]:
    """Completed years, and the age in months at which a child is classified."""
    unknown = np.full(len(grid.rows), np.nan)
    years = (grid.numbers("age") if "age" in grid else unknown).clip(-1, 1e6)
    months = (grid.numbers("age_months") if "age_months" in grid else unknown).clip(-1, 1e6)
    if "age_months" in grid:
        grid.refuse("age_months", np.abs(months / 12 - years) > 1.5, "uploads.ages_disagree")
    # A few fractions among whole years, such as infants', do not make the rest exact.
    children = years[years < ADULT_AGE]
    exact = (years % 1 > 0) | ((children % 1 > 0).sum() > len(children) / 2)
    months = np.where(np.isnan(months), 12 * years + np.where(exact, 0, 6), months)
    return np.floor(months / 12), months


def _bmi(grid: Grid) -> Floats:
    if "bmi" not in grid:
        return _bmi_from_measurements(grid)
    bmi = grid.numbers("bmi")
    if "body_weight" in grid and "height" in grid:
        computed = _bmi_from_measurements(grid)
        differs, compared = np.abs(computed - bmi) > 1, ~np.isnan(computed - bmi)
        if differs.sum() > compared.sum() / 2:
            grid.refuse("body_weight", differs, "uploads.not_body_weight", "columns")
        return np.where(np.isnan(bmi), computed, bmi)
    return bmi


def _bmi_from_measurements(grid: Grid) -> Floats:
    kilograms, height = grid.numbers("body_weight").clip(0, 1e6), grid.numbers("height")
    in_centimetres = height > _TALLEST_METRES
    metres = np.where(in_centimetres, height / 100, height).clip(0.01, 1e6)
    grid.note("uploads.assumed_body_weight", column=quoted(grid.mapping["body_weight"]))
    if in_centimetres.any():
        grid.note("uploads.assumed_centimetres", tallest=_TALLEST_METRES)
    if ((height > 0) & ~in_centimetres).any():
        grid.note("uploads.assumed_metres", tallest=_TALLEST_METRES)
    # Rounded, so that 64 kg at 1.6 m is 25 and not a hair under.
    bmi: Floats = np.round(kilograms / metres**2, 9)
    return np.where(metres > _TALLEST_METRES, 0 * bmi, bmi)


def _survey_weights(grid: Grid) -> Floats:
    if "survey_weight" not in grid:
        grid.note("uploads.assumed_unweighted")
        return np.ones(len(grid.rows))
    header = grid.mapping["survey_weight"]
    guessed = meaning(header) == "weight" and "survey_weight" not in grid.options.columns
    key = "uploads.assumed_survey_weight" if guessed else "uploads.used_survey_weight"
    grid.note(key, column=quoted(header))
    weight = grid.numbers("survey_weight")
    grid.refuse("survey_weight", (weight < 0) | (weight > _LARGEST_WEIGHT), "uploads.bad_weight")
    return weight


def _cells(records: dict[str, NDArray[Any]], category: NDArray[Any]) -> pd.DataFrame:
    """A record without a category counts only in the mean and SD of ln BMI."""
    age, log_bmi = records["age"], np.log(records["bmi"])
    classified = category != growth.IMPLAUSIBLE
    keys = {name: records[name] for name in ("area", "year", "sex", "ses")}
    keys["age_from"] = age // 5 * 5
    cell = np.zeros(len(age), dtype=np.int64)
    for values in keys.values():
        codes, distinct = pd.factorize(values)
        cell = cell * len(distinct) + codes
    _, first, cell = np.unique(cell, return_index=True, return_inverse=True)
    table = pd.DataFrame({name: values[first] for name, values in keys.items()})
    table["age_to"] = np.minimum(table["age_from"] + 4, age[classified].max())
    table["age_from"] = np.maximum(table["age_from"], age[classified].min())

    weight = records["weight"] * classified
    table["weight"] = np.bincount(cell, weight)
    for position, name in enumerate(CATEGORIES):
        table[name] = np.bincount(cell, weight * (category == position)) / table["weight"]
    table["n"] = table["weight"] ** 2 / np.bincount(cell, weight**2)
    weight = records["weight"]
    total = np.bincount(cell, weight)
    mean = np.bincount(cell, weight * log_bmi) / total
    sd = np.sqrt(np.bincount(cell, weight * (log_bmi - mean[cell]) ** 2) / total)
    private = table["n"].round(6) < _PRIVATE_BELOW
    for name, exact in (("log_bmi_mean", mean), ("log_bmi_sd", sd)):
        coarse = np.round(exact / _COARSE_LOG_BMI) * _COARSE_LOG_BMI
        table[name] = np.where(private, coarse, exact)
    table = table[table["weight"] > 0].reset_index(drop=True)
    return table.astype({"year": int, "age_from": int, "age_to": int})
