"""National figures that tell how prevalence changed at ages that a wave has no rows for."""

import math
from dataclasses import dataclass

from obesity_model._datasets.dataset import Dataset
from obesity_model._vocabulary import AgeRange


@dataclass(frozen=True)
class Headline:
    """The change in the whole population's excess weight between two waves."""

    ages: AgeRange
    years: tuple[int, int]
    change: float
    """In log-odds. The levels are not used, since the survey rows are unweighted and urban."""


def headlines(dataset: Dataset) -> list[Headline]:
    """Those between the last two years that have any, youngest first, if both are waves."""
    rows = dataset.headline[dataset.headline["measure"] == "overweight_or_obese"]
    years = sorted(set(rows["year"].tolist()))[-2:]
    if len(years) < 2 or not set(years) <= set(dataset.waves):
        return []
    shares = rows.pivot(index=["age_from", "age_to"], columns="year", values="share")[
        years
    ].dropna()
    return [
        Headline(ages, (years[0], years[1]), _log_odds(after) - _log_odds(before))
        for ages, (before, after) in zip(shares.index, shares.to_numpy(), strict=True)
        if not dataset.has_rows(years[1], ages)
    ]


def _log_odds(share: float) -> float:
    return math.log(share / (1 - share))
