"""One sheet's records as a table with a row for each person, before anyone is left out."""

import re

import numpy as np
import pandas as pd

from obesity_model._datasets.uploads import labels
from obesity_model._datasets.uploads.grid import CellGrid, Mask
from obesity_model._datasets.uploads.headers import meaning
from obesity_model._datasets.uploads.labels import Labels
from obesity_model._datasets.uploads.records import growth, units
from obesity_model._datasets.uploads.records.ages import record_ages
from obesity_model._datasets.uploads.records.body import BodyMeasures
from obesity_model._datasets.uploads.records.codes import FEW_RECORDS, measurements
from obesity_model._datasets.uploads.records.design import design_labels, survey_weights
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import ADULT_AGE, SEXES, Floats, Integers, fold

_FEW_ADULTS = 30
_MEDIAN_ADULT_BMI = (18, 45)
_OF_PREGNANCY = re.compile("embaraz|pregnan|gestant|gravid")
_NOT_PREGNANT = re.compile(r"^(no|n|nao|non|false|falso|f|0|2|3)$|\b(no|not|nao|non|cannot)\b")
_PREGNANT = re.compile(
    r"^(1|y|s|x|t|true|verdadero)$|^(si|yes|sim|oui)\b|pregnant|embarazad|gestante|gravida|enceinte"
)


def read_people(grid: CellGrid, waves: Floats, areas: Labels) -> pd.DataFrame:
    """Unknown numbers are NaN, and unknown labels "". `category` is from `growth.categories`."""
    sexes = labels.sexes(grid, of_people=True)
    groups = {
        "area": areas,
        "zone": labels.zones(grid, of_people=True),
        "sex": sexes,
        "ses": labels.ses_groups(grid, of_people=True),
    }
    ages = record_ages(grid, waves)
    body = BodyMeasures(grid, waves, ages.months / 12)
    positions = pd.Index(SEXES).get_indexer(pd.Index(sexes, dtype=object))
    category = growth.categories(body.bmi, ages.months, positions)
    _require_usual_people(grid, waves, ages.years, body.bmi, category)
    columns = {
        **{name: pd.Categorical(values) for name, values in groups.items()},
        "year": waves,
        "age": ages.years,
        "last_age": ages.last,
        "is_mid_year": ages.months == 12 * ages.years + 6,
        "bmi": body.bmi,
        "coded": body.coded,
        "category": category.astype(np.int8),
        "pregnant": _pregnant(grid, sexes),
        "weight": survey_weights(grid, waves, ages.months / 12, body.bmi),
        "stratum": design_labels(grid, "stratum"),
        "cluster": design_labels(grid, "cluster"),
        "design_effect": _design_effects(grid),
    }
    return pd.DataFrame(columns, copy=False)


def _require_usual_people(
    grid: CellGrid, waves: Floats, years: Floats, bmi: Floats, category: Integers
) -> None:
    """A wrong unit can leave each BMI possible, but not their median."""
    field = "bmi" if "bmi" in grid else "body_weight"
    for wave, rows in units.each_wave(waves):
        measured = rows & ~np.isnan(bmi + years)
        implausible = measured & (category == growth.IMPLAUSIBLE)
        adults = measured & (years >= ADULT_AGE) & ~implausible
        median = np.median(bmi[adults]) if adults.sum() >= _FEW_ADULTS else np.nan
        if median < _MEDIAN_ADULT_BMI[0] and "age" in grid and grid.options.age_unit == "auto":
            column = grid.header("age")
            raise grid.sheet.error("uploads.likely_months", "age_unit", year=wave, column=column)
        if median > _MEDIAN_ADULT_BMI[1] and (field == "bmi" or grid.options.weight_unit == "auto"):
            implausible |= adults
        if implausible.sum() > max(measured.sum() / 2, 5):
            grid.refuse(field, implausible, "uploads.mostly_implausible", "columns", year=wave)


def _pregnant(grid: CellGrid, sexes: Labels) -> Mask:
    """Code 1 is yes, as it is beside 0 in DHS and beside 2 in STEPS and NHANES."""
    if "pregnant" not in grid:
        likely = [header for header in grid.sheet.headers if _OF_PREGNANCY.search(fold(header))]
        if likely and "pregnant" not in grid.options.columns and not meaning(likely[0]):
            grid.warn("uploads.doubt_unread_pregnancy", column=quoted(likely[0]))
        return np.zeros(len(grid.rows), dtype=bool)
    words = labels.words_of(grid, "pregnant", of_people=True)
    is_no = [bool(_NOT_PREGNANT.search(word)) for word in words]
    is_yes = [bool(_PREGNANT.search(w)) and not no for w, no in zip(words, is_no, strict=True)]
    women = sexes != "male"
    pregnant: Mask = grid.by_row("pregnant", is_yes) & women
    if pregnant.sum() > max(women.sum() / 2, FEW_RECORDS):
        grid.refuse("pregnant", pregnant, "uploads.mostly_pregnant", "columns")
    unread = [bool(w) and not (yes or no) for w, yes, no in zip(words, is_yes, is_no, strict=True)]
    if grid.by_row("pregnant", unread).any():
        example = quoted(words[unread.index(True)])
        grid.warn("uploads.doubt_pregnancy", column=grid.header("pregnant"), value=example)
    return pregnant


def _design_effects(grid: CellGrid) -> Floats:
    """NaN without such a column."""
    if "design_effect" not in grid:
        return np.full(len(grid.rows), np.nan, dtype=np.float32)
    effects = measurements(grid, "design_effect")
    grid.refuse("design_effect", (effects < 0.1) | (effects > 1000), "uploads.not_positive")
    grid.note("uploads.assumed_design_effect", column=grid.header("design_effect"))
    return effects
