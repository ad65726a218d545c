"""Survey weights, and the precision that a sample's strata and clusters leave it."""

import numpy as np
import pandas as pd

from obesity_model._datasets.uploads.grid import CellGrid, Mask
from obesity_model._datasets.uploads.headers import meaning
from obesity_model._datasets.uploads.numerals import is_missing
from obesity_model._datasets.uploads.records import units
from obesity_model._datasets.uploads.records.codes import FEW_RECORDS, looks_like_code, measurements
from obesity_model._messages import Message
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import ADULTS, Floats, Integers

_LARGEST_WEIGHT = 1e12
_FOLLOWS_BODY = 0.6
_FEWEST_TO_CORRELATE, _MOST_TO_CORRELATE = 8, 5000
_FEWEST_DEGREES_OF_FREEDOM = 7
_BODY_SCALES = (1, units.POUNDS_PER_KILOGRAM, 10, 100, 1000)
_WEIGHT_WORDS = ("pond", "factor", "fex", "weight", "wgt", "wt", "expan")


def survey_weights(grid: CellGrid, waves: Floats, years: Floats, bmi: Floats) -> Floats:
    """Each record's weight: NaN for a code, and 1 in a wave whose weights are body weights."""
    if "survey_weight" not in grid:
        _tell_unweighted(grid)
        return np.ones(len(waves))
    weights, column = measurements(grid, "survey_weight"), grid.header("survey_weight")
    grid.refuse("survey_weight", weights > _LARGEST_WEIGHT, "uploads.bad_weight")
    weights[weights < 0] = np.nan
    is_chosen = "survey_weight" in grid.options.columns
    body = bmi * (units.usual_height(years) / 100) ** 2
    weighted = False
    for wave, rows in units.each_wave(waves):
        if not _follows(weights[rows], body[rows]):
            weights[rows] = np.where(_nines(weights[rows]), np.nan, weights[rows])
        elif is_chosen:
            grid.warn("uploads.doubt_body_weight", year=wave, column=column)
        else:
            grid.note("uploads.assumed_not_survey_weight", year=wave, column=column)
            weights[rows] = 1
            continue
        weighted = True
    other = grid.mapping.get("body_weight", "")
    if not weighted and "height" not in grid and meaning(other) == "weight":
        # Of two columns such as `weight` and `wt`, the other may then be the survey weight.
        grid.add("survey_weight", other, grid.cells["body_weight"], grid.codes["body_weight"])
        grid.remove("body_weight")
        return survey_weights(grid, waves, years, bmi)
    if not weighted:
        grid.mapping.setdefault("body_weight", grid.mapping.pop("survey_weight"))
        _tell_unweighted(grid)
    elif meaning(grid.mapping["survey_weight"]) == "weight" and not is_chosen:
        grid.note("uploads.assumed_survey_weight", column=column)
    else:
        grid.note("uploads.used_survey_weight", column=column)
    return weights


def _tell_unweighted(grid: CellGrid) -> None:
    grid.note("uploads.assumed_unweighted")
    unused = (header for header in grid.sheet.headers if header not in grid.mapping.values())
    likely = [h for h in unused if not meaning(h) and any(w in h.lower() for w in _WEIGHT_WORDS)]
    if likely and "survey_weight" not in grid.options.columns:
        grid.warn("uploads.doubt_unweighted", column=quoted(likely[0]))


def _follows(weights: Floats, body: Floats) -> bool:
    """Whether weights are the size of the body weights that BMI implies, and rise with them."""
    known = (weights > 0) & (body > 0)
    ratios = units.log_ratios(weights[known], body[known])
    if known.sum() < _FEWEST_TO_CORRELATE or not units.fitting_scale(
        ratios, _BODY_SCALES, (0.7, 1.4)
    ):
        return False
    pairs = pd.DataFrame({"weight": weights[known], "body": body[known]})
    ranks = pairs[:: len(pairs) // _MOST_TO_CORRELATE + 1].rank()
    return bool(ranks.std().all() and np.corrcoef(ranks.T)[0, 1] > _FOLLOWS_BODY)


def _nines(weights: Floats) -> Mask:
    """Codes such as 99999, told by lying far above every other weight."""
    listed = looks_like_code(weights, digits=3) & (weights >= 999)
    others = weights[~listed & (weights > 0)]
    if len(others) < FEW_RECORDS:
        return np.zeros(len(weights), dtype=bool)
    distinct, counts = np.unique(weights[listed], return_counts=True)
    towering = distinct[counts > 3 * np.unique(others, return_counts=True)[1].max() + 2]
    return np.asarray(listed & ((weights > 2 * others.max()) | np.isin(weights, towering)))


def design_labels(grid: CellGrid, field: str) -> Integers:
    """A number for each record's stratum or cluster, and -1 where it has none."""
    if field not in grid:
        return np.full(len(grid.rows), -1, dtype=np.int32)
    blank = grid.by_row(field, [is_missing(cell) for cell in grid.cells[field]])
    return np.where(blank, -1, grid.codes[field])


def clustering_effects(people: pd.DataFrame, notes: list[Message]) -> Floats:
    """For each record, its wave's variance over what independent records of those weights give.

    It is the mean of that ratio for obesity and for excess weight at ages 20-59, and at least 1.
    NaN where the clusters are not known.
    """
    effects = np.full(len(people), np.nan)
    for wave, rows in units.each_wave(people["year"].to_numpy()):
        sample = people.loc[rows, ["part", "stratum", "cluster", "weight", "category", "age"]]
        if (sample["cluster"] < 0).all():
            continue
        adults = sample["age"].between(*ADULTS)
        # Clusters with no adults still count as sampled.
        weights = sample["weight"] * (adults if adults.mean() > 0.25 else 1)
        ratios = [_variance_ratio(sample, weights, sample["category"] >= level) for level in (1, 2)]
        if ratios := [ratio for ratio in ratios if np.isfinite(ratio)]:
            effects[rows] = effect = max(float(np.mean(ratios)), 1)
            notes.append(Message("uploads.assumed_clusters", year=wave, effect=round(effect, 2)))
        else:
            notes.append(Message("uploads.assumed_few_clusters", year=wave))
    return effects


def _variance_ratio(
    sample: pd.DataFrame, weights: "pd.Series[float]", has: "pd.Series[bool]"
) -> float:
    """By Taylor linearisation, with clusters drawn with replacement within strata.

    A stratum's only cluster is compared with the whole sample's mean.
    """
    share = np.average(has, weights=weights)
    residuals = weights * (has - share)
    alone = -np.arange(1, len(sample) + 1)
    clusters = sample["cluster"].where(sample["cluster"] >= 0, alone)
    totals = residuals.groupby([sample["part"], sample["stratum"], clusters]).sum()
    strata = totals.groupby(level=[0, 1])
    if len(totals) - strata.ngroups < _FEWEST_DEGREES_OF_FREEDOM and strata.ngroups < 20:
        return np.nan
    size = strata.transform("size")
    deviations = totals - strata.transform("mean").where(size > 1, 0)
    variance = (deviations**2 * size / (size - 1).clip(lower=1)).sum()
    independent = share * (1 - share) * (weights**2).sum()
    return float(variance / independent) if independent > 0 else np.nan
