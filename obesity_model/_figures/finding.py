"""The finding in a sentence or two, and the key figures. None claims more than its interval."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from obesity_model._figures.table import Kind, interval, with_interval, written
from obesity_model._figures.wording import pair_words, place_name, who
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import QUANTILES, Estimate
from obesity_model._service.impact import Impact
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, Floats

_END = -1, 0
# Under this, a difference in prevalence rounds to nothing on the page.
TRACE = 5e-5


@dataclass(frozen=True)
class KeyFigure:
    name: str
    label: str
    value: str
    interval: str
    detail: str = ""


def direction(change: Estimate) -> str:
    """Up or down only if the whole interval agrees."""
    if abs(change.value) < TRACE:
        return "none"
    if change.low < 0 < change.high:
        return "unclear"
    return "up" if change.value > 0 else "down"


def headline(say: Language, projection: Projection) -> str:
    outcome, now = projection.chosen, projection.index(projection.starting_year)
    share = partial(Counts.share, category="obese", sex=projection.sex)
    baseline = outcome.side("baseline", share)
    words = {
        "area": place_name(say, projection),
        "who": who(say, projection),
        "year": projection.scenario.end_year,
        "baseline": say.percent(baseline.value[_END]),
    }
    if projection.scenario.levers:
        change = outcome.change(share)[_END]
        policy = say.percent(outcome.side("policy", share).value[_END])
        return say(f"finding.policy_{_supported(projection, change)}", policy=policy, **words)
    change = outcome.side("baseline", lambda counts: share(counts)[-1] - share(counts)[now])[0]
    words |= {"now": say.percent(baseline.value[now, 0]), "this_year": projection.starting_year}
    return say(f"finding.baseline_{_supported(projection, change)}", **words)


def _supported(projection: Projection, change: Estimate) -> str:
    """While an interval is still to come, the figures are given without a verdict."""
    pending = projection.intervals and not change.has_interval
    return "pending" if pending else direction(change)


def transition(say: Language, projection: Projection) -> str:
    """Whether obesity is moving from one group to the other."""
    if projection.pair is None:
        return ""
    side, sex, pair = projection.sides[-1], projection.sex, projection.pair
    now = projection.index(projection.this_year)
    chance = projection.chosen.probability_above_one(side, sex, pair)[:, 0]
    words = {**pair_words(say, pair), "year": projection.scenario.end_year}
    ratio = projection.chosen.side(side, partial(Counts.ratio, sex=sex, pair=pair)).value[_END]
    if math.isnan(ratio):
        return say("finding.no_ratio", **words)
    if math.isnan(chance[-1]):
        return say("finding.ratio_only", ratio=say.number(ratio, 2), **words)
    words |= {
        "chance": written(say, "chance", chance[-1]),
        "now": written(say, "chance", chance[now]),
    }
    words["this_year"] = projection.this_year
    if side == "policy":
        without = projection.chosen.probability_above_one("baseline", sex, pair)[-1, 0]
        return say("finding.chance_policy", without=written(say, "chance", without), **words)
    if now == len(chance) - 1:
        return say("finding.chance_then", **words)
    return say("finding.already" if chance[now] >= QUANTILES[1] else "finding.chance", **words)


def crossing(say: Language, projection: Projection, ratio: Floats) -> str:
    """When the central estimate of the ratio passes 1 for good."""
    years, below = projection.years, np.flatnonzero(~(ratio > 1))
    if math.isnan(ratio[-1]):
        return ""
    if not below.size:
        return say("finding.crossing_already", year=int(years[0]))
    if below[-1] == len(years) - 1:
        key = "finding.crossing_never" if below.size == len(years) else "finding.crossing_back"
        return say(key, year=int(years[-1]))
    year = int(years[below[-1] + 1])
    key = "finding.crossing_passed" if year <= projection.this_year else "finding.crossing_ahead"
    return say(key, year=year)


def key_figures(say: Language, projection: Projection) -> list[KeyFigure]:
    outcome, sex, side = projection.chosen, projection.sex, projection.sides[-1]
    share = partial(Counts.share, category="obese", sex=sex)
    cases = partial(Counts.cases, category="obese", sex=sex)
    end_year, has_policy = projection.scenario.end_year, side == "policy"

    def key(name: str, label: str, kind: Kind, estimate: Estimate, detail: str) -> KeyFigure:
        ends = interval(say, kind, estimate)
        ends = say("finding.interval", range=ends) if ends else ""
        return KeyFigure(name, label, written(say, kind, estimate.value), ends, detail)

    figures = []
    for name, year in (("now", projection.starting_year), ("end", end_year)):
        at = projection.index(year), 0
        people = say.people(outcome.side(side, cases).value[at])
        detail = say("finding.people", count=people) if projection.counted else ""
        label = say("finding.obesity_in", year=year)
        if has_policy and name == "end":
            label = say("finding.obesity_with_policy", year=year)
            detail = say(
                "finding.without", value=say.percent(outcome.side("baseline", share).value[at])
            )
        figures.append(key(name, label, "percent", outcome.side(side, share)[at], detail))
    if projection.pair:
        ratio = outcome.side(side, partial(Counts.ratio, sex=sex, pair=projection.pair))
        label = say("finding.ratio_in", year=end_year, **pair_words(say, projection.pair))
        passing = crossing(say, projection, ratio.value[:, 0])
        figures.append(key("ratio", label, "ratio", ratio[_END], passing))
    if has_policy:
        avoided, detail = outcome.avoided(cases)[_END], ""
        if projection.counted and avoided.value >= 0:
            detail = say("finding.cases_prevented", count=with_interval(say, "people", avoided))
        elif projection.counted:
            added = with_interval(say, "people", outcome.change(cases)[_END])
            detail = say("finding.cases_added", count=added)
        label = say("finding.effect_in", year=end_year)
        figures.append(key("effect", label, "points", outcome.change(share)[_END], detail))
    return figures


def evidence(say: Language, projection: Projection) -> tuple[str, bool]:
    """How many respondents stand behind the area, and whether its figures are mostly borrowed."""
    direct, area = projection.calibrated.direct, projection.area
    text = say("finding.respondents", count=say.number(direct.respondents(area)))
    shares = None if projection.is_published else direct.local_weights(area, projection.pair)
    if shares is None:
        return text, False
    level, gap = (say.percent(share, 0) for share in shares)
    borrowed = shares[0] < 0.5
    parts = [say("finding.mostly_borrowed") if borrowed else "", text]
    parent = projection.tree.parents[area]
    # An area that is the whole of its region has no neighbour there to borrow from.
    in_region = parent != projection.tree.root and len(projection.tree.leaves_of(parent)) > 1
    lender = say("finding.from_region" if in_region else "finding.from_others")
    key = "finding.own_both" if projection.pair else "finding.own_level"
    parts.append(say(key, level=level, gap=gap, lender=lender))
    if projection.sex != ALL and not direct.points(area, projection.sex, ALL, projection.ages):
        parts.append(say("finding.sexes_borrowed"))
    return " ".join(filter(None, parts)), borrowed


def widens_gap(impact: Impact) -> bool:
    """Whether it clearly favours one group, and the central estimates end further apart."""
    return direction(impact.gap_change) in ("up", "down") and impact.widening.value > TRACE


def _reverses_gap(impact: Impact) -> bool:
    """Whether the group with more obesity is another with the policy than without it."""
    return bool(impact.gap.value * (impact.gap.value - impact.gap_change.value) < 0)


def gap_verdict(say: Language, projection: Projection, impact: Impact) -> str:
    """Says plainly which group a policy favours, and whether that widens the gap between them."""
    if projection.pair is None:
        return ""
    words = {"year": projection.scenario.end_year, **pair_words(say, projection.pair)}
    favour, change = _supported(projection, impact.gap_change), impact.gap_change
    if favour not in ("up", "down"):
        return say(f"finding.gap_{favour}", change=with_interval(say, "points", change), **words)
    if favour == "up":
        words |= pair_words(say, projection.pair[::-1])
    else:
        change = Estimate(-change.value, -change.high, -change.low)
    # Which group has more obesity can be in doubt even when it is clear which one gains more.
    sure = direction(impact.widening) != "unclear"
    verdict = say("finding.gap_widens" if widens_gap(impact) else "finding.gap_narrows")
    if _reverses_gap(impact):
        verdict = say(
            "finding.gap_reverses_wider" if widens_gap(impact) else "finding.gap_reverses"
        )
    return say(
        "finding.favours" if sure else "finding.favours_in_doubt",
        verdict=verdict,
        change=with_interval(say, "points", change).replace("+", ""),
        **words,
    )
