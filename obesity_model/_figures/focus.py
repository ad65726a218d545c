"""Whom a finding is about, from when, and whether it is good news."""

from functools import partial

from obesity_model._service.catalogue import interventions
from obesity_model._service.counts import EXCESS, Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ADULTS, ALL

TRACE = 5e-6
"""Under this, a difference in prevalence rounds to nothing on the page."""


def told_in(projection: Projection) -> Projection:
    """The projection, or the same at the children's ages if its policy reaches only children and
    the chosen ages hold none of them."""
    bands = [part.ages for part in interventions(projection.scenario)]
    reached = [band for band in bands if band]
    if not bands or len(reached) < len(bands):
        return projection
    first, last = min(band[0] for band in reached), max(band[1] for band in reached)
    if not projection.covered_ages[0] <= last < min(ADULTS[0], projection.ages[0]):
        return projection

    def in_children() -> Projection:
        scenario = projection.scenario.replace(ages=(first, last))
        return projection.of(scenario, intervals=projection.intervals)

    return projection.remembered("in children", in_children)


def shown_year(projection: Projection, year: int | None) -> int:
    """The nearest year of the run; its last if none is given."""
    return int(projection.years[projection.index(year or projection.scenario.end_year)])


def policy_start(projection: Projection) -> int:
    """The position of the last year in which policy and baseline are the same."""
    scenario = projection.scenario
    starts = (target.start for target in (*scenario.levers, *scenario.policies))
    return projection.index(min(starts, default=scenario.end_year))


def shows_policy(projection: Projection, year: int) -> bool:
    """Whether a year is told as a policy's effect. Those before its start are the baseline's."""
    is_last = year == projection.scenario.end_year
    has_begun = projection.index(year) > policy_start(projection)
    return projection.scenario.intervenes and (has_begun or is_last)


def fall(
    projection: Projection, category: str, year: int, sex: str | None = None, ses: str = ALL
) -> Estimate:
    """How much lower a share is with the policy than without it."""
    at = projection.index(year)
    share = partial(Counts.share, category=category, sex=sex or projection.sex, ses=ses)
    return projection.chosen.avoided(lambda counts: share(counts.in_year(at)))[0, 0]


def opposite(estimate: Estimate) -> Estimate:
    """The same figure with the other sign."""
    return Estimate(-estimate.value, -estimate.high, -estimate.low)


def scaled(estimate: Estimate, factor: float) -> Estimate:
    """The figure times a positive factor."""
    return Estimate(estimate.value * factor, estimate.low * factor, estimate.high * factor)


def is_in_doubt(estimate: Estimate) -> bool:
    """Whether its interval has both signs. False while it has no interval."""
    return bool(estimate.low < 0 < estimate.high)


def tone(projection: Projection, category: str, year: int) -> str:
    """One of "good" and "harm", or "" if nothing moves or obesity and the indicator part ways.

    Overweight rises when people leave obesity and falls when they enter it, so it cannot be
    judged alone.
    """
    shown = float(fall(projection, category, year).value)
    obesity = shown if category == "obese" else float(fall(projection, "obese", year).value)
    if shown > TRACE and obesity > -TRACE:
        return "good"
    return "harm" if shown < -TRACE and obesity < TRACE else ""


def judged_by(category: str) -> str:
    """The indicator in which a gain is measured: one whose fall is always a gain."""
    return category if category == "obese" else EXCESS
