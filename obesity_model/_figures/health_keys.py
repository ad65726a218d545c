"""The key figures on disease, deaths and pesos."""

import math
from functools import partial

from obesity_model._figures.amounts import discount_text, money
from obesity_model._figures.focus import opposite, told_in
from obesity_model._figures.keys import KeyFigure, count_text, interval_line
from obesity_model._figures.marks import health_marks
from obesity_model._figures.table import NOBODY, written
from obesity_model._figures.wording import ages_text
from obesity_model._messages import Language
from obesity_model._service.health import health, unavailable
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ADULTS

_BURDEN = ("deaths", "cost")


def burden(say: Language, projection: Projection, year: int) -> list[KeyFigure]:
    """The year's deaths that are due to high BMI, if they can be known."""
    if unavailable(projection):
        return []
    outcome, at = health(projection), projection.index(year)
    deaths, cost = (outcome.yearly("attributable", name, projection.sex)[at] for name in _BURDEN)
    if not math.isfinite(deaths.value):
        return []
    return [
        KeyFigure(
            "deaths",
            with_ages(say, projection, say("finding.deaths_due", year=year)),
            count_text(say, deaths.value),
            interval_line(say, "people", deaths),
            say("finding.care_costs", pesos=money(say, cost.value)),
            explanation=say("finding.about_burden"),
            marks=health_marks(say, projection),
        )
    ]


def health_gains(say: Language, projection: Projection, year: int) -> list[KeyFigure]:
    """New cases of diabetes and deaths averted through a year, if they can be known."""
    if unavailable(projection):
        return []
    total = partial(health(projection).total, sex=projection.sex, through=year)
    details = {
        "diabetes": _vascular_line(say, total("ihd").value + total("stroke").value),
        "deaths": care_line(say, projection, total("cost", discounted=True).value),
    }
    rate = discount_text(say, projection)
    figures = []
    for name, detail in details.items():
        averted = total(name)
        is_added = averted.value < -NOBODY
        shown = opposite(averted) if is_added else averted
        label = say(f"finding.added_{name}" if is_added else f"finding.averted_{name}", year=year)
        figures.append(
            KeyFigure(
                name,
                with_ages(say, projection, label),
                count_text(say, shown.value),
                interval_line(say, "people", shown),
                detail,
                "harm" if is_added else "good" if averted.value >= 0.5 else "",
                say(f"finding.about_total_{name}", year=year, rate=rate),
                health_marks(say, projection) if name == "diabetes" else (),
            )
        )
    return figures


def _vascular_line(say: Language, averted: float) -> str:
    if abs(averted) <= NOBODY:
        return say("finding.vascular_same")
    key = "finding.vascular_averted" if averted > 0 else "finding.vascular_added"
    return say(key, count=written(say, "people", abs(averted)))


def care_line(say: Language, projection: Projection, savings: float) -> str:
    """The deaths above it are not discounted, so it says that it is."""
    if abs(savings) < 1:
        return say("finding.care_same")
    key = "finding.care_saved" if savings > 0 else "finding.care_added"
    if projection.scenario.discount_rate:
        key = "finding.discounted_saved" if savings > 0 else "finding.discounted_added"
    return say(key, pesos=money(say, abs(savings)))


def with_ages(say: Language, projection: Projection, label: str) -> str:
    """Health results are for all adults, which must be said if the page is about other ages."""
    first, last = projection.covered_ages
    adults = max(first, ADULTS[0]), last
    return (
        label
        if told_in(projection).ages == adults
        else say("finding.at_ages", label=label, ages=ages_text(adults))
    )
