"""Turn any dataset's surveys into smoothed grids of age range by BMI."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from obesity_model._datasets.areas import Areas
from obesity_model._datasets.studies import covered_areas
from obesity_model._messages import InputError, Message
from obesity_model._studies.chile_model import log_normal_from_shares, smoothed
from obesity_model._vocabulary import ADULT_AGE, ALL, AgeRange, Floats, age_label

RANGE_STARTS = (15, 25, 35, 45, 55, 65, 75)
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class Grids:
    """One sex's people in each survey year, by age range and BMI unit."""

    ranges: tuple[AgeRange, ...]
    by_year: dict[int, Floats]

    @property
    def ageing(self) -> Floats:
        """The share of each range in its last year of age. Nobody ages out of the last range."""
        return np.array([*(1 / (last - first + 1) for first, last in self.ranges[:-1]), 0.0])


def adult_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows that tell of BMI itself: children's categories rest on z-scores, not 25 and 30."""
    mostly_adult = rows["age_from"] + rows["age_to"] >= 2 * ADULT_AGE
    usable = (rows["age_from"] >= RANGE_STARTS[0]) & (mostly_adult | rows["log_bmi_mean"].notna())
    return rows[usable & (rows["weight"] > 0)]


def shared_ages(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the rows that lie wholly outside the ages of some survey."""
    spans = _age_spans(rows)
    youngest, oldest = spans["age_from"].max(), spans["age_to"].min()
    starts = rows["age_from"].clip(upper=RANGE_STARTS[-1])
    shared: pd.DataFrame = rows[(rows["age_to"] >= youngest) & (starts <= oldest)]
    if youngest > oldest or shared["year"].nunique() < len(spans):
        raise InputError("studies.no_shared_ages")
    return shared


def _age_spans(rows: pd.DataFrame) -> pd.DataFrame:
    """Surveys top-code age differently, so all ages in the open-ended range count as one."""
    spans = rows.groupby("year").agg({"age_from": "min", "age_to": "max"})
    return spans.clip(upper=RANGE_STARTS[-1])


def coverage_notes(rows: pd.DataFrame, tree: Areas) -> list[Message]:
    """A change in who was surveyed would pass for a change in BMI."""
    notes = []
    areas = {covered_areas(wave, tree) for _, wave in rows.groupby("year")}
    if len(areas) > 1:
        notes.append(Message("studies.note_areas_differ"))
    elif areas != {frozenset(tree.leaves)}:
        names = ", ".join(sorted(tree.names[area] for area in set(rows["area"])))
        notes.append(Message("studies.note_some_areas", areas=names))
    surveyed = (set(wave["zone"]) for _, wave in rows.groupby("year"))
    zones = {ALL if len(labels) > 1 else labels.pop() for labels in surveyed}
    if zones != {ALL}:
        notes.append(
            Message(
                "studies.note_zones_differ"
                if len(zones) > 1
                else f"studies.note_only_{zones.pop()}"
            )
        )
    if _age_spans(rows).nunique().max() > 1:
        notes.append(Message("studies.note_ages_differ"))
    return notes


def survey_grids(rows: pd.DataFrame, sex: str, years: Sequence[int]) -> Grids:
    """One sex's grids in the paper's age ranges, joined where a row spans two of them."""
    first, last = int(rows["age_from"].min()), int(rows["age_to"].max())
    starts = [first] + [
        age
        for age in RANGE_STARTS
        if first < age <= last and not ((rows["age_from"] < age) & (age <= rows["age_to"])).any()
    ]
    ranges = tuple(zip(starts, [*(age - 1 for age in starts[1:]), last], strict=True))
    rows = rows[rows["sex"] == sex]
    grids = {}
    for year in years:
        wave = rows[rows["year"] == year]
        pooled = [_pooled(wave[wave["age_from"].between(*ages)]) for ages in ranges]
        for ages, parameters in zip(ranges, pooled, strict=True):
            if parameters is None:
                raise InputError(
                    "studies.range_unusable",
                    year=year,
                    ages=age_label(ages),
                    sex=Message(f"common.sex_{sex}"),
                )
        grids[year] = smoothed(*np.array(pooled).T)
    return Grids(ranges, grids)


def _pooled(rows: pd.DataFrame) -> tuple[float, float, float] | None:
    """People, and the mean and SD of ln BMI. None if the rows fix no distribution."""
    if rows.empty:
        return None
    people = rows["weight"].sum()
    weights = rows["weight"].to_numpy() / people
    means, sds = rows[["log_bmi_mean", "log_bmi_sd"]].to_numpy().T
    if np.isfinite(means + sds).all():
        mean = weights @ means
        sd = np.sqrt(weights @ (sds**2 + (means - mean) ** 2))
        return (people, mean, sd) if sd > _NEGLIGIBLE else None
    shares = weights @ rows[["not_overweight", "overweight", "obese"]].to_numpy()
    if shares.min() < _NEGLIGIBLE:
        return None
    mean, sd = log_normal_from_shares(shares[0], shares[2])
    return people, float(mean), float(sd)
