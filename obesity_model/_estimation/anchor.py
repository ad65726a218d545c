"""Scale the rates after the last survey so that they follow later headline figures."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from obesity_model._datasets.dataset import Dataset
from obesity_model._vocabulary import ADULT_AGE, RATES, AgeRange, Floats, Integers

HEADLINE_ERROR = 0.04
"""Assumed: the standard error, in log-odds, of taking a headline's change for this population's."""

LARGEST_LOG_FACTOR = 1.5
_FIRST_CATEGORY = {"overweight_or_obese": 1, "obese": 2}


@dataclass(frozen=True)
class Target:
    ages: AgeRange
    measure: str
    change: float
    """In log-odds, from the last survey."""


@dataclass(frozen=True)
class Anchor:
    year: int
    targets: tuple[Target, ...]

    @classmethod
    def of(cls, dataset: Dataset) -> "Anchor | None":
        """The headline figures given both for the last survey and for the latest year after it."""
        rows, last = dataset.headline, dataset.waves[-1]
        both = rows[rows["year"] == last].merge(
            rows[rows["year"] > last], on=["age_from", "age_to", "measure"], suffixes=("_then", "")
        )
        youngest, oldest = dataset.ages
        both = both[(both["age_from"] <= oldest) & (both["age_to"] >= youngest)]
        if both.empty:
            return None
        both = both[both["year"] == both["year"].max()]
        targets = (
            Target(
                (max(row["age_from"], youngest), min(row["age_to"], oldest)),
                row["measure"],
                float(logit(row["share"]) - logit(row["share_then"])),
            )
            for row in both.to_dict("records")
        )
        return cls(int(both["year"].max()), tuple(targets))

    @property
    def bands(self) -> list[AgeRange]:
        return [target.ages for target in self.targets]

    def changes(self, people: Floats) -> Floats:
        """Each target's change in log-odds, from people by category, year, band and draw."""
        changes = []
        for band, target in enumerate(self.targets):
            own, first = people[:, [0, -1], band], _FIRST_CATEGORY[target.measure]
            log_odds = np.log(own[first:].sum(axis=0) / own[:first].sum(axis=0))
            changes.append(log_odds[1] - log_odds[0])
        return np.stack(changes)

    def factors(self, log_factors: Floats, ages: Integers) -> Floats:
        """By rate, age and draw. Each target scales the upward rate into its own ages."""
        factors = np.ones((len(RATES), len(ages), log_factors.shape[1]))
        for target, log_factor in zip(self.targets, log_factors, strict=True):
            upward = _FIRST_CATEGORY[target.measure] - 1
            younger = [own.ages[1] for own in self.targets if own.measure == target.measure]
            first = max((age for age in younger if age < target.ages[0]), default=None)
            if first is None:
                first = target.ages[0] - 1 if target.ages[0] >= ADULT_AGE else 0
            moved = (ages >= first) & ((ages < target.ages[1]) | (target.ages[1] == ages[-1]))
            factors[upward, moved] = np.exp(log_factor)
            if target.ages[1] < ADULT_AGE:
                # At several childhood ages the net flow is downward, so there is none to scale up.
                factors[3 - upward, moved] = np.exp(-log_factor)
        return factors

    def solve(self, changes: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
        """The log factors that meet the targets, and the response of the changes to them."""
        wanted = np.array([target.change for target in self.targets])
        nudges = 1e-4 * np.eye(len(wanted), len(wanted) + 1, 1)
        log_factors: Floats = np.zeros(len(wanted))
        for _ in range(12):
            reached = changes(log_factors[:, None] + nudges)
            response = (reached[:, 1:] - reached[:, :1]) / 1e-4
            step = np.linalg.pinv(response) @ (wanted - reached[:, 0])
            log_factors = bounded(log_factors + step)
            if np.abs(step).max() < 1e-4:
                break
        return log_factors, response


def bounded(log_factors: Floats) -> Floats:
    return np.clip(log_factors, -LARGEST_LOG_FACTOR, LARGEST_LOG_FACTOR)
