"""The calibrated method's bookkeeping, redone from the demographic tables."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from obesity_model._datasets.people import FERTILE_AGES, Demography
from obesity_model._messages import Message
from obesity_model._scenario.schema import Scenario
from obesity_model._service.projection import Projection
from obesity_model._validation.battery import Comparison, verdict
from obesity_model._vocabulary import LAST_YEAR, Floats

TOLERANCE = 1e-9


def imbalance(demography: Demography, people: Iterable[Floats]) -> float:
    """The largest part of any group's people that births, deaths and leaving do not account for.

    `people` holds each year's, by age, smallest area, sex and SES group.
    """
    assert demography.fertility is not None
    youngest, oldest = FERTILE_AGES
    female, worst = demography.grid.sexes.index("female"), 0.0
    for fertility, (now, then) in zip(
        demography.fertility, itertools.pairwise(people), strict=False
    ):
        women = now[youngest : oldest + 1, :, [female]].sum(axis=0)
        births = women * fertility[:, None, None] / (oldest - youngest + 1)
        deaths = (now * (1 - demography.survival)).sum(axis=0)
        leaving = now[-1] * demography.survival[-1]
        expected = now.sum(axis=0) + births / 2 - deaths - leaving
        gaps = np.abs(then.sum(axis=0) - expected) / np.maximum(expected, 1)
        worst = max(worst, float(gaps.max()))
    return worst


def area_mismatch(projection: Projection) -> float:
    """The largest relative gap between an area and the sum of its parts, each run on its own."""
    tree, ages = projection.tree, projection.age_totals
    people = {
        area: next(projection.outcomes([area], ages)).policy.central.values for area in tree.names
    }
    return max(
        float((np.abs(sum(people[part] for part in parts) - whole) / np.maximum(whole, 1)).max())
        for area, whole in people.items()
        if (parts := tree.children[area])
    )


def balance_comparisons() -> Iterator[Comparison]:
    projection = Projection(Scenario(end_year=LAST_YEAR), intervals=False)
    calibration = projection.calibrated.calibration
    moments = calibration.chain(calibration.every_leaf).years(LAST_YEAR)
    people = (moment.people.sum(axis=0)[..., 0] for moment in moments)
    for item, gap in (
        (Message("validation.people_balance"), imbalance(calibration.demography, people)),
        (Message("validation.areas_add_up"), area_mismatch(projection)),
    ):
        yield item, 0.0, gap, verdict(gap < TOLERANCE)
