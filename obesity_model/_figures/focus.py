"""Whom a finding is about, from when, and whether it is good news."""

from functools import cache, partial

from obesity_model._scenario.schema import Scenario
from obesity_model._service.catalogue import LAW, added, edited, interventions, kinds
from obesity_model._service.counts import EXCESS, Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ADULTS, ALL, LAST_YEAR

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


def at_standing_rate(projection: Projection) -> Projection | None:
    """If the only policy is a Colombian tax at another rate than the law's, the same at that rate.

    Effects are set against no tax at all, but a tax is in force, so a user who doubles or repeals
    it also wants the difference from leaving it be.
    """
    scenario, parts = projection.scenario, interventions(projection.scenario)
    if len(parts) != 1 or not (parts[0].policy and projection.dataset.is_colombian):
        return None
    policy = parts[0].policy
    if kinds()[policy.kind].unit != "price" or policy.size == standing_rate():
        return None
    return projection.remembered(
        "at the standing rate",
        lambda: projection.of(edited(scenario, parts[0], size=standing_rate()), intervals=False),
    )


@cache
def standing_rate() -> float:
    """The rate of Law 2277's taxes once they are fully in force."""
    return added(Scenario(), LAW, LAST_YEAR).policies[-1].size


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
