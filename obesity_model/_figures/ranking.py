"""Every smallest area in one year, as figures and as a table."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from obesity_model._figures.focus import scaled, shows_policy
from obesity_model._figures.health import in_unit, kind_for, outcome_name
from obesity_model._figures.table import Column, Kind, Table, as_estimate
from obesity_model._figures.wording import pair_words
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.health import health_by_area, unavailable
from obesity_model._service.outcome import Outcome, Run
from obesity_model._service.projection import Projection

PREVALENCE_MEASURES: dict[str, Kind] = {
    "obesity": "percent",
    "ratio": "ratio",
    "chance": "probability",
    "effect": "points",
    "cases": "people",
}
"""By their names in a link. "chance" is the probability that the ratio is above 1."""
HEALTH_MEASURES = ("diabetes", "deaths", "dalys", "cost")
_PER = 1e5


@dataclass(frozen=True)
class Ranking:
    """One measure, and those that its table shows beside it, by area."""

    year: int
    measure: str
    category: str
    areas: tuple[str, ...]
    columns: dict[str, Column]
    values: dict[str, Estimate]
    other_pair: tuple[str, ...] = ()
    """The areas that lack one of the chosen SES groups, if that bears on a column."""


def offered_measures(projection: Projection) -> list[str]:
    """Those that the data and the method can give."""
    has_ratio = any(projection.pair_in(area) for area in projection.tree.leaves)
    offered = {
        "ratio": has_ratio,
        "chance": has_ratio and not projection.is_published,
        "cases": projection.counted,
    }
    of_health = () if unavailable(projection) else HEALTH_MEASURES
    return [*(name for name in PREVALENCE_MEASURES if offered.get(name, True)), *of_health]


def measure_name(say: Language, projection: Projection, measure: str, category: str) -> str:
    """As it is offered, and as it heads a column."""
    if measure == "obesity":
        return say(f"common.category_{category}")
    if measure == "chance":
        return say("charts.probability", **pair_words(say, projection.scenario.ses_pair))
    return say(f"charts.measure_{measure}")


def ranking(
    say: Language, projection: Projection, year: int, measure: str, category: str
) -> Ranking:
    """`measure` is one of `offered_measures`."""
    if measure in HEALTH_MEASURES:
        return _by_health(say, projection, year, measure, category)
    areas, offered = projection.tree.leaves, offered_measures(projection)
    beside = ["effect", "cases"] if measure in ("effect", "cases") else ["ratio", "chance"]
    shown = [name for name in ("obesity", *beside) if name in offered]
    found = [
        _figures(projection, area, _in_year(outcome, projection.index(year)), shown, category)
        for area, outcome in zip(areas, projection.outcomes(areas), strict=True)
    ]
    columns = {
        name: Column(measure_name(say, projection, name, category), PREVALENCE_MEASURES[name])
        for name in shown
    }
    values = {name: Estimate.stack(figures[name] for figures in found) for name in shown}
    usual = None, projection.scenario.ses_pair
    other_pair = tuple(area for area in areas if projection.pair_in(area) not in usual)
    other_pair = other_pair if "ratio" in shown else ()
    return Ranking(year, measure, category, areas, columns, values, other_pair)


def _in_year(outcome: Outcome, index: int) -> Outcome:
    def cut(run: Run) -> Run:
        return Run(run.central.in_year(index), run.drawn and run.drawn.in_year(index))

    return Outcome(cut(outcome.baseline), cut(outcome.policy))


def _figures(
    projection: Projection, area: str, outcome: Outcome, names: list[str], category: str
) -> dict[str, Estimate]:
    sex, pair, side = projection.sex_in(area), projection.pair_in(area), projection.sides[-1]
    share = partial(Counts.share, category=category, sex=sex)
    figures = dict.fromkeys(names, as_estimate(np.nan))
    figures["obesity"] = outcome.side(side, share)[0, 0]
    if "effect" in names:
        figures["effect"] = outcome.change(share)[0, 0]
        figures["cases"] = outcome.avoided(partial(Counts.cases, category=category, sex=sex))[0, 0]
    elif pair:
        figures["ratio"] = outcome.side(side, partial(Counts.ratio, sex=sex, pair=pair))[0, 0]
        figures["chance"] = as_estimate(outcome.probability_above_one(side, sex, pair)[0, 0])
    return figures


def _by_health(
    say: Language, projection: Projection, year: int, outcome: str, category: str
) -> Ranking:
    """What a policy averts through the year or, without one, what high BMI causes in it."""
    areas, at, counts, rates = projection.tree.leaves, projection.index(year), [], []
    for area, results in zip(areas, health_by_area(projection, areas), strict=True):
        sex = projection.sex_in(area)
        count = results.yearly("attributable", outcome, sex)[at]
        if shows_policy(projection, year):
            count = results.total(outcome, sex, through=year)
        people = float(results.people(sex, "all")[at])
        counts.append(in_unit(outcome, count))
        rates.append(scaled(counts[-1], _PER / people if people else np.nan))
    values = {outcome: Estimate.stack(rates), "count": Estimate.stack(counts)}
    columns = {
        outcome: Column(say("charts.rate_per_100k"), kind_for(values[outcome].value)),
        "count": Column(outcome_name(say, outcome), "people"),
    }
    return Ranking(year, outcome, category, areas, columns, values)


def ranking_table(say: Language, projection: Projection, ranked: Ranking) -> Table:
    """The highest first, or the largest fall. An area with another pair of groups is starred."""
    values = ranked.values[ranked.measure].value
    order = np.argsort(values if ranked.measure == "effect" else -values, kind="stable").tolist()

    def cells(row: int) -> list[object]:
        area = ranked.areas[row]
        name = projection.tree.names[area] + ("*" if area in ranked.other_pair else "")
        figures = (figure[row] for figure in ranked.values.values())
        return [name, *(cell if cell.has_interval else cell.value for cell in figures)]

    return Table(
        [Column(say("common.area")), *ranked.columns.values()],
        [cells(row) for row in order],
        [ranked.areas[row] for row in order],
    )
