"""Sum people into cells, and into a histogram of each wave's BMI."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from obesity_model._datasets.uploads.quartiles import split_quartiles
from obesity_model._datasets.uploads.records import growth, units
from obesity_model._datasets.uploads.records.design import clustering_effects
from obesity_model._datasets.uploads.records.exclusions import GROUPS
from obesity_model._messages import Message
from obesity_model._vocabulary import ADULT_AGE, CATEGORIES, OLDEST_AGE, OPEN_AGE, Floats
from obesity_model._workload import checkpoint

HISTOGRAM_BMI = (10, 60)
# The mean and SD of one or two people would give their BMI away.
_PRIVATE_BELOW = 3
_COARSE_LOG_BMI = 0.1


@dataclass(frozen=True)
class BmiHistogram:
    """One wave's weighted distribution: of its adults, or of everyone if it has few."""

    year: int
    shares: tuple[float, ...]
    """One for each whole BMI within HISTOGRAM_BMI. Those at the ends include all beyond them."""
    median: float
    count: int
    is_of_adults: bool


def histograms(people: pd.DataFrame) -> tuple[BmiHistogram, ...]:
    """One for each wave."""
    found = []
    bmi, weight, age = (people[name].to_numpy() for name in ("bmi", "weight", "age"))
    low, high = HISTOGRAM_BMI
    for wave, rows in units.each_wave(people["year"].to_numpy()):
        adults = rows & (age >= ADULT_AGE)
        is_of_adults = bool(adults.sum() >= rows.sum() / 4)
        rows = adults if is_of_adults else rows
        bins = (bmi[rows].clip(low, high) - low).astype(int)
        shares = np.bincount(bins, weight[rows], high - low + 1) / weight[rows].sum()
        median = np.quantile(bmi[rows], 0.5, weights=weight[rows], method="inverted_cdf")
        found.append(
            BmiHistogram(wave, tuple(shares.tolist()), float(median), int(rows.sum()), is_of_adults)
        )
    return tuple(found)


def cells_of(people: pd.DataFrame, notes: list[Message], *, adding: bool) -> pd.DataFrame:
    """Survey rows. `n` is Kish's effective size, (Σw)² / Σw², over the effect of clustering.

    Where the file gives design effects, it is the number of people over their mean effect.
    """
    first, last = _age_groups(people, adding=adding)
    people = people.assign(
        age_from=first, age_to=last, clustering=clustering_effects(people, notes)
    )
    people = split_quartiles(people, notes, is_colombian=adding)
    keys = [*GROUPS, "year", "age_from", "age_to"]
    cell = people.groupby(keys, observed=True).ngroup().to_numpy()
    table = people[keys].iloc[np.unique(cell, return_index=True)[1]].reset_index(drop=True)

    def total(values: Floats) -> Floats:
        checkpoint()
        return np.asarray(np.bincount(cell, values), dtype=float)

    category, portion = people["category"].to_numpy(), people["portion"].to_numpy()
    whole_weight = people["weight"].to_numpy()
    counts = portion * (category != growth.IMPLAUSIBLE)
    weight = whole_weight * counts
    table["weight"] = total(weight)
    for position, name in enumerate(CATEGORIES):
        table[name] = total(weight * (category == position)) / table["weight"]
    squares = weight * whole_weight
    kish = table["weight"] ** 2 / total(squares)
    stated = pd.Series(total(counts)) ** 2 / total(counts * people["design_effect"].to_numpy())
    clustered = table["weight"] ** 2 / total(squares * people["clustering"].to_numpy())
    known = stated.fillna(clustered)
    table["n"], table["knows_design"] = known.fillna(kish), known.notna()

    weight, log_bmi = whole_weight * portion, np.log(people["bmi"].to_numpy())
    mean = total(weight * log_bmi) / total(weight)
    sd = np.sqrt(total(weight * (log_bmi - mean[cell]) ** 2) / total(weight))
    for name, exact in (("log_bmi_mean", mean), ("log_bmi_sd", sd)):
        coarse = np.round(exact / _COARSE_LOG_BMI) * _COARSE_LOG_BMI
        table[name] = np.where(kish.round(6) < _PRIVATE_BELOW, coarse, exact)
    table = table[table["weight"] > 0].reset_index(drop=True)
    return table.astype(dict.fromkeys(keys, int) | dict.fromkeys(GROUPS, str))


def _age_groups(people: pd.DataFrame, *, adding: bool) -> tuple[Floats, Floats]:
    """Five-year groups within the ages surveyed, or the group that the record names."""
    age, named_last = people["age"].to_numpy(), people["last_age"].to_numpy()
    is_exact = np.isnan(named_last)
    classified = people["category"].to_numpy() != growth.IMPLAUSIBLE
    youngest, oldest = age[classified].min(), np.fmax(age, named_last)[classified].max()
    first = np.where(is_exact, np.maximum(age // 5 * 5, youngest), age)
    last = np.where(is_exact, np.minimum(age // 5 * 5 + 4, oldest), named_last)
    for _, rows in units.each_wave(people["year"].to_numpy()):
        start = age[rows & (named_last == OLDEST_AGE)].min(initial=np.inf)
        start = min(start, OPEN_AGE) if adding or start < np.inf else start
        first[rows & (age >= start)], last[rows & (age >= start)] = start, OLDEST_AGE
        last[rows & (age < start)] = np.minimum(last[rows & (age < start)], start - 1)
    return first, last
