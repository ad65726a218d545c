"""A repeal of Law 2277, set against keeping the law.

Against no law at all a repeal seems to change nothing, or to gain what the law's past years did.
Both runs use the same draws, so their differences have intervals.
"""

from dataclasses import dataclass

from obesity_model._figures.amounts import discount_text
from obesity_model._figures.focus import standing_rate
from obesity_model._figures.health_keys import care_line, with_ages
from obesity_model._figures.keys import KeyFigure, count_text, interval_line
from obesity_model._figures.marks import health_marks, level_marks
from obesity_model._figures.wording import condition
from obesity_model._messages import Language
from obesity_model._service.catalogue import LAW, edited, interventions
from obesity_model._service.counts import EXCESS
from obesity_model._service.estimate import Estimate
from obesity_model._service.health import health, unavailable
from obesity_model._service.outcome import Outcome
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import Floats

_FEWEST_CASES = 1.5


@dataclass(frozen=True)
class Repeal:
    """The law repealed in `start`, and the extra cases that this leaves in one year."""

    repealed: Projection
    kept: Projection
    start: int
    cases: Estimate


def repeal_of(projection: Projection, category: str, year: int) -> Repeal | None:
    """None unless the only policy is the law's repeal, and it has added cases by that year."""
    parts = interventions(projection.scenario)
    if len(parts) != 1 or parts[0].name != LAW or not projection.counted:
        return None
    law = parts[0]
    if law.policy is None or law.policy.size:
        return None

    def with_law_kept() -> Projection:
        scenario = edited(projection.scenario, law, size=standing_rate())
        return projection.of(scenario, intervals=projection.intervals)

    kept, at = projection.remembered("with the law kept", with_law_kept), projection.index(year)
    outcome = Outcome(kept.chosen.policy, projection.chosen.policy)
    cases = outcome.change(lambda counts: counts.in_year(at).cases(category, projection.sex))[0, 0]
    if not cases.value >= _FEWEST_CASES:
        return None
    return Repeal(projection, kept, law.policy.start, cases)


def added_cases(say: Language, repeal: Repeal, category: str, year: int) -> KeyFigure:
    """The headline's number with its interval."""
    key = "finding.effect_added_excess" if category == EXCESS else "finding.effect_added"
    about = say("finding.about_effect", condition=condition(say, category))
    return KeyFigure(
        "effect",
        say(key, category=say(f"common.category_{category}"), year=year),
        count_text(say, repeal.cases.value),
        interval_line(say, "people", repeal.cases),
        say("finding.than_kept"),
        "harm",
        f"{about} {say('charts.with_policy_doubt')}",
        level_marks(say, repeal.repealed),
    )


def health_losses(say: Language, repeal: Repeal, year: int) -> list[KeyFigure]:
    """The new cases of diabetes and the deaths added through a year, if they can be known."""
    projection = repeal.repealed
    if unavailable(projection):
        return []
    results = health(repeal.kept), health(projection)
    counted = 1.0 * (projection.years <= year)

    def lost(outcome: str, weights: Floats) -> Estimate:
        kept, left = (result.summed(outcome, weights, projection.sex) for result in results)
        drawn = None if kept[1] is None or left[1] is None else kept[1] - left[1]
        return Estimate.of(kept[0] - left[0], drawn)

    care = lost("cost", counted * results[0].discount).value
    details = {"diabetes": say("finding.than_kept"), "deaths": care_line(say, projection, -care)}
    rate, figures = discount_text(say, projection), []
    for name, detail in details.items():
        added = lost(name, counted)
        figures.append(
            KeyFigure(
                name,
                with_ages(say, projection, say(f"finding.added_{name}", year=year)),
                count_text(say, added.value),
                interval_line(say, "people", added),
                detail,
                "harm" if added.value >= 0.5 else "",
                say(f"finding.about_total_{name}", year=year, rate=rate),
                health_marks(say, projection) if name == "diabetes" else (),
            )
        )
    return figures
