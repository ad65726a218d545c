"""Several policies side by side: the decision table, and which policy leads in it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from obesity_model._figures.amounts import discount_text
from obesity_model._figures.equity import by_wealth, gains_of
from obesity_model._figures.focus import fall, policy_start, scaled, told_in
from obesity_model._figures.health import MILLION, in_unit, kind_for
from obesity_model._figures.table import Column, Kind, Table, written
from obesity_model._figures.wording import distinct_names, short_names
from obesity_model._messages import Language
from obesity_model._service.catalogue import LAW, interventions
from obesity_model._service.estimate import Estimate
from obesity_model._service.health import appraisal, health, unavailable
from obesity_model._service.impact import impact
from obesity_model._service.projection import Projection, next_year
from obesity_model._vocabulary import ALL

_IMPACTS: dict[str, Kind] = {
    "obesity": "percent",
    "change": "points",
    "cases_prevented": "people",
    "case_years_avoided": "people",
    "people_reached": "people",
    "ratio": "ratio",
    "gap": "points",
    "cost_per_case_year": "people",
}
_CLOSE = 0.9
_OF_BASELINE = ("obesity", "ratio", "gap")
_HEAD_COUNTS = ("cases_prevented", "case_years_avoided", "people_reached", "cost_per_case_year")


@dataclass(frozen=True)
class _Criterion:
    """A column of the decision table, with a cell for each policy."""

    key: str
    kind: Kind
    cells: Sequence[object]


def decision_table(say: Language, policies: Sequence[Projection]) -> Table:
    """A row for each policy. They differ only in their policies, levers and costs."""
    first, year = policies[0], policies[0].scenario.end_year
    kind: Kind = "people" if first.counted else "points"
    criteria = [
        _Criterion("policy", "text", _names(say, policies)),
        _Criterion("evidence", "text", [_grade(say, policy) for policy in policies]),
        _Criterion(f"cases_{kind}", kind, [_averted(policy) for policy in policies]),
    ]
    told = [told_in(policy) for policy in policies]
    if told != list(policies):
        in_children = [math.nan if run in policies else _averted(run) for run in told]
        criteria.append(_Criterion("children", kind, in_children))
    criteria += [] if unavailable(first) else _health_criteria(policies)
    if first.pair:
        poorer = by_wealth(first.pair)[0]
        verdicts = [gains_of(policy, "obese", year).cell(say) for policy in policies]
        criteria.append(_Criterion("who_gains", "text", verdicts))
        key = f"in_{poorer}" if first.counted else f"points_in_{poorer}"
        criteria.insert(3, _Criterion(key, kind, [_averted(policy, poorer) for policy in policies]))
    starts = [str(first.years[policy_start(policy)]) for policy in policies]
    criteria += [_Criterion("start", "text", starts)] if len(set(starts)) > 1 else []
    return Table(
        [Column(say(f"charts.decision_{item.key}", year=year), item.kind) for item in criteria],
        [[item.cells[row] for item in criteria] for row in range(len(policies))],
    )


def _health_criteria(policies: Sequence[Projection]) -> list[_Criterion]:
    criteria = [
        _Criterion("deaths", "people", [health(run).total("deaths", run.sex) for run in policies]),
        _Criterion("dalys", "people", _present_values(policies, "dalys")),
        _Criterion("savings", "people", _present_values(policies, "cost")),
    ]
    appraisals = [appraisal(policy) for policy in policies]
    if any(math.isfinite(found.cost) for found in appraisals):
        costs = np.array([found.cost / MILLION for found in appraisals]) * _rebasing(policies)
        prices = [in_unit("cost", found.cost_per_daly) for found in appraisals]
        criteria += [
            _Criterion("cost", "people", costs.tolist()),
            _Criterion("price", kind_for([price.value for price in prices]), prices),
        ]
    return criteria


def common_year(policies: Sequence[Projection]) -> int:
    """The year that all are discounted to: of their own first years, the nearest to next year."""
    years = (appraisal(policy).base_year for policy in policies)
    return min(years, key=lambda year: abs(year - next_year()))


def _rebasing(policies: Sequence[Projection]) -> list[float]:
    """Each policy is discounted to its own start, which would hold an early start against it."""
    year, growth = common_year(policies), 1 + policies[0].scenario.discount_rate
    return [growth ** (year - appraisal(policy).base_year) for policy in policies]


def _present_values(policies: Sequence[Projection], outcome: str) -> list[Estimate]:
    totals = (health(run).total(outcome, run.sex, discounted=True) for run in policies)
    return list(map(scaled, (in_unit(outcome, total) for total in totals), _rebasing(policies)))


def decision_note(say: Language, policies: Sequence[Projection]) -> str:
    """How to read the decision table."""
    first = policies[0]
    notes = [say("charts.no_intervals" if first.is_published else "charts.shape_brackets")]
    if not unavailable(first):
        words = {"rate": discount_text(say, first), "base": common_year(policies)}
        notes.append(say("charts.decision_health", year=first.scenario.end_year, **words))
    if any(part.name == LAW for run in policies for part in interventions(run.scenario)):
        notes.append(say("charts.decision_law"))
    return " ".join(notes)


def _names(say: Language, policies: Sequence[Projection]) -> list[str]:
    return distinct_names(say, [policy.scenario for policy in policies])


def _grade(say: Language, projection: Projection) -> str:
    """A package is as sure as its least sure part."""
    entries = [part.entry for part in interventions(projection.scenario)]
    known = [entry for entry in entries if entry]
    if not entries or len(known) < len(entries):
        return say("kinds.evidence_illustrative")
    return say(max(known, key=lambda entry: entry.rank).grade)


def _averted(projection: Projection, ses: str = ALL) -> Estimate:
    """Less obesity in the end year: in people, or in prevalence without head counts."""
    if not projection.counted:
        return fall(projection, "obese", projection.scenario.end_year, ses=ses)
    last = len(projection.years) - 1
    return projection.chosen.avoided(
        lambda counts: counts.in_year(last).cases("obese", projection.sex, ses)
    )[0, 0]


def health_gained(policies: Sequence[Projection]) -> list[Estimate]:
    """Discounted DALYs where they can be known, and else the fall in obesity in the end year."""
    if unavailable(policies[0]):
        return [_averted(policy) for policy in policies]
    return _present_values(policies, "dalys")


def leaders(say: Language, policies: Sequence[Projection]) -> str:
    """Which of several policies does most for the poorer group, and which most in all."""
    first, names = policies[0], short_names(say, [policy.scenario for policy in policies])
    kind: Kind = "people" if first.counted else "points"
    sentences, best = [], None
    if first.pair:
        poorer = by_wealth(first.pair)[0]
        averted = [_averted(policy, poorer) for policy in policies]
        best = _largest(averted)
        if best is not None:
            words = {"group": say(f"finding.group_{poorer}"), "year": first.scenario.end_year}
            amount = written(say, kind, averted[best].value).lstrip("+")
            sentences.append(
                say(f"charts.leads_{kind}", policy=names[best], amount=amount, **words)
            )
            sentences += _close_behind(say, names, averted)
    gained = health_gained(policies)
    overall = _largest(gained)
    if overall is not None:
        key = (
            "charts.leads_too"
            if overall == best and len(sentences) == 1
            else "charts.leads_overall"
        )
        sentences += [say(key, policy=names[overall]), *_close_behind(say, names, gained)]
    return " ".join(sentences)


def _close_behind(say: Language, names: Sequence[str], gains: Sequence[Estimate]) -> list[str]:
    """A lead of a few percent is no reason to choose."""
    first, *others = np.argsort(-np.nan_to_num([gain.value for gain in gains]), kind="stable")
    close = [row for row in others[:1] if gains[row].value > _CLOSE * gains[first].value]
    return [say("charts.close_behind", policy=names[row]) for row in close]


def _largest(gains: Sequence[Estimate]) -> int | None:
    """The position of the largest, if it is a gain at all."""
    values = np.nan_to_num([gain.value for gain in gains])
    return int(values.argmax()) if values.max() > 0 else None


def impact_table(say: Language, policies: Sequence[Projection]) -> Table:
    """Prevalence, reach and the gap between groups: the baseline, and a row for each policy."""
    first = policies[0]
    hidden = set() if first.counted else set(_HEAD_COUNTS)
    hidden |= set() if first.pair else {"ratio", "gap"}
    impacts = [impact(policy) for policy in policies]
    if not any(math.isfinite(found.cost_per_case_year.value) for found in impacts):
        hidden.add("cost_per_case_year")
    shown = [name for name in _IMPACTS if name not in hidden]
    no_policy = first.scenario.replace(levers=(), policies=())
    baseline = impact(first.of(no_policy, intervals=first.intervals))
    cells = (getattr(baseline, name) if name in _OF_BASELINE else math.nan for name in shown)
    rows = [[say("common.baseline"), *cells]]
    for policy, found in zip(_names(say, policies), impacts, strict=True):
        rows.append([policy, *(getattr(found, name) for name in shown)])
    year = first.scenario.end_year
    columns = [Column(say(f"charts.impact_{name}", year=year), _IMPACTS[name]) for name in shown]
    return Table([Column(say("charts.series")), *columns], rows)
