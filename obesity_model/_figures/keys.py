"""The key figures, each with its interval, its caveats and what it means."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from obesity_model._figures.amounts import head_count
from obesity_model._figures.focus import (
    at_standing_rate,
    fall,
    opposite,
    shows_policy,
    standing_rate,
    tone,
)
from obesity_model._figures.marks import Mark, gradient_marks, level_marks
from obesity_model._figures.table import NOBODY, Kind, interval, with_interval, written
from obesity_model._figures.wording import condition, pair_words, sex_name, shown_sex
from obesity_model._messages import Language
from obesity_model._service.counts import EXCESS, Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ADULT_AGE, ALL, Floats

_UNDER_FIVE = 5
_LEAST_POINTS = 1e-4


@dataclass(frozen=True)
class KeyFigure:
    """A number on a card. Every field but `name` and `tone` is text for the user."""

    name: str
    label: str
    value: str
    interval: str
    """Empty until there are draws."""
    detail: str = ""
    tone: str = ""
    """One of "good", "harm" and ""."""
    explanation: str = ""
    marks: tuple[Mark, ...] = ()


def interval_line(say: Language, kind: Kind, estimate: Estimate) -> str:
    """The line under a key figure; empty without draws."""
    ends = interval(say, kind, estimate)
    widest = max(abs(estimate.low), abs(estimate.high))
    if kind == "people" and widest <= NOBODY:
        ends = say("finding.no_change")
    elif kind == "points" and widest < _LEAST_POINTS / 2:
        least = say.points(_LEAST_POINTS, 2, signed=False)
        ends = say("finding.under", amount=least) if widest else say("finding.no_change")
    return say("finding.interval", range=ends) if ends else ""


def count_text(say: Language, count: float) -> str:
    """A number of cases. In a small area, a real gain can be a fraction of one."""
    return say("finding.under", amount=1) if NOBODY < abs(count) < 0.95 else say.people(count)


def points(say: Language, difference: float) -> str:
    """The size of a difference between two shares, to two significant figures."""
    size = abs(100 * difference)
    digits = 1 if size >= 0.995 else 2 if size >= 0.00995 else 3
    return say("finding.points", value=say.number(size, digits))


def other_year(projection: Projection, year: int) -> int:
    """What a year is set against: this year, or the first survey's."""
    return projection.this_year if year != projection.this_year else int(projection.years[0])


def cases_averted(projection: Projection, category: str, year: int) -> Estimate:
    """How many fewer people of the chosen sex are in the category that year."""
    at, cases = projection.index(year), partial(Counts.cases, category=category, sex=projection.sex)
    return projection.chosen.avoided(lambda counts: cases(counts.in_year(at)))[0, 0]


def level(
    say: Language, projection: Projection, category: str, year: int, *, is_main: bool
) -> KeyFigure:
    """Prevalence in one year. The main figure carries the caveats."""
    side, at = _side(projection, year), projection.index(year)
    share = projection.chosen.side(
        side, lambda counts: counts.in_year(at).share(category, projection.sex)
    )[0, 0]
    count = projection.chosen.run(side).central.cases(category, projection.sex)[at, 0, 0]
    key = "finding.level_policy" if side == "policy" else "finding.level"
    return KeyFigure(
        "prevalence" if is_main or side == "policy" else "now",
        say(key, category=say(f"common.category_{category}"), year=year),
        say.percent(share.value),
        interval_line(say, "percent", share),
        say("finding.people", count=head_count(say, count)) if projection.counted else "",
        explanation=f"{_definition(say, projection, category)} {say('finding.about_interval')}",
        marks=level_marks(say, projection) if is_main else (),
    )


def effect(say: Language, projection: Projection, category: str, year: int) -> KeyFigure:
    """The headline's number with its interval, and the two prevalences behind it."""
    averted = fall(projection, category, year)
    words = {"category": say(f"common.category_{category}"), "year": year}
    kind: Kind = "points"
    label, shown = say("finding.effect_points", **words), opposite(averted)
    if projection.counted:
        kind, shown = "people", cases_averted(projection, category, year)
        is_added = shown.value < -NOBODY
        keys = ("finding.effect_averted", "finding.effect_added")
        if category == EXCESS:
            keys = ("finding.effect_averted_excess", "finding.effect_added_excess")
        label = say(keys[bool(is_added)], **words)
        shown = opposite(shown) if is_added else shown
    at = projection.index(year), 0, 0
    without = float(projection.chosen.baseline.central.share(category, projection.sex)[at])
    explanation = [
        say("finding.about_effect", condition=condition(say, category)),
        _definition(say, projection, category),
        say("charts.with_policy_doubt") if projection.scenario.policies else "",
        say("charts.levers_as_set") if projection.scenario.levers else "",
    ]
    return KeyFigure(
        "effect",
        label,
        count_text(say, shown.value) if kind == "people" else written(say, kind, shown.value),
        interval_line(say, kind, shown),
        _beside_standing_rate(say, projection, category, year)
        or _instead_of(say, without - float(averted.value), without),
        tone(projection, category, year),
        " ".join(filter(None, explanation)),
        level_marks(say, projection),
    )


def _beside_standing_rate(say: Language, projection: Projection, category: str, year: int) -> str:
    """How many more or fewer cases a tax averts than it would at the law's rate."""
    standing = at_standing_rate(projection)
    if standing is None or category == "overweight":
        return ""
    extra = cases_averted(projection, category, year).value
    extra = extra - cases_averted(standing, category, year).value
    if abs(extra) < 0.5:
        return ""
    key = "finding.more_than_at" if extra > 0 else "finding.fewer_than_at"
    return say(key, count=say.people(abs(extra)), rate=say.percent(standing_rate(), 0))


def _instead_of(say: Language, share: float, without: float) -> str:
    for digits in (1, 2):
        first, second = say.percent(share, digits), say.percent(without, digits)
        if first != second:
            return say("finding.instead_of", share=first, without=second)
    return say("finding.either_case", share=say.percent(without))


def gradient(say: Language, projection: Projection, category: str, year: int) -> KeyFigure:
    """The two groups' prevalences, for women and for men, since their gradients differ."""
    assert projection.pair
    pair, at = projection.pair, projection.index(year)
    run = projection.chosen.run(_side(projection, year))
    first, *others = sexes_apart(projection)

    def shares(counts: Counts, sex: str) -> list[Floats]:
        return [counts.in_year(at).share(category, sex, ses)[0, 0] for ses in pair]

    def both(sex: str) -> str:
        one, other = (say.percent(share[0]) for share in shares(run.central, sex))
        return say("finding.versus", first=one, second=other)

    def ratio(counts: Counts) -> Floats:
        return np.asarray(counts.in_year(at).ratio(first, pair, category)[0, 0])

    drawn = ratio(run.drawn) if run.drawn else None
    estimate = Estimate.of(ratio(run.central), drawn)
    words = pair_words(say, pair)
    explanation = [say("finding.about_ratio", condition=condition(say, category), **words)]
    if drawn is not None and math.isfinite(estimate.value):
        runs = round(100 * float((drawn > 1).mean()))
        explanation.append(say("finding.runs_above_one", runs=runs, **words))
    if projection.dataset.is_colombian:
        explanation.append(say("finding.about_ses"))
    written_ratio = with_interval(say, "ratio", estimate)
    return KeyFigure(
        "ratio",
        _gradient_label(say, projection, category, first),
        both(first),
        say("finding.ratio_in", ratio=written_ratio, year=year)
        if math.isfinite(estimate.value)
        else say("finding.no_ratio", year=year),
        "".join(f"{sex_name(say, projection, sex)}: {both(sex)}" for sex in others),
        explanation=" ".join(explanation),
        marks=gradient_marks(say, projection),
    )


def sexes_apart(projection: Projection) -> list[str]:
    """Women and then men, unless one sex is chosen or the area is not split."""
    sexes = projection.engine.sexes(projection.area)
    return sorted(sexes) if projection.sex == ALL and len(sexes) > 1 else [projection.sex]


def _gradient_label(say: Language, projection: Projection, category: str, sex: str) -> str:
    assert projection.pair
    sex, words = shown_sex(projection, sex), pair_words(say, projection.pair)
    words |= {"category": say(f"common.category_{category}")}
    people = sex_name(say, projection, sex)
    if projection.pair == ("lower", "higher") and category == "obese":
        return say(f"finding.poor_and_rich_{sex}", sex=people.lower(), **words)
    # The card has no room for both the indicator and the sex, and its neighbours name the first.
    return say("finding.two_groups" if sex == ALL else "finding.two_groups_of", sex=people, **words)


def _side(projection: Projection, year: int) -> str:
    return "policy" if shows_policy(projection, year) else "baseline"


def _definition(say: Language, projection: Projection, category: str) -> str:
    first, last = projection.ages
    parts = [
        say(f"finding.define_{category}") if last >= ADULT_AGE else "",
        say("finding.define_in_children") if first < ADULT_AGE else "",
        say("finding.define_under_five") if first < _UNDER_FIVE else "",
    ]
    return " ".join(filter(None, parts))
