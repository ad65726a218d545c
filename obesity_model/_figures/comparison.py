"""Several policies side by side: the decision table, and health against equity."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, Label, Trace, plain
from obesity_model._figures.differences import POLICY_COLOURS
from obesity_model._figures.equity import by_wealth, gains_of
from obesity_model._figures.focus import fall, told_in
from obesity_model._figures.health import MILLION, health_words, in_unit
from obesity_model._figures.table import Column, Kind, Table, as_estimate, with_interval
from obesity_model._figures.trends import value_axis
from obesity_model._figures.wording import distinct_names, interval_note, place_name, source
from obesity_model._messages import Language
from obesity_model._service.catalogue import equity_caveats, interventions
from obesity_model._service.estimate import Estimate
from obesity_model._service.health import appraisal, health, unavailable
from obesity_model._service.impact import impact
from obesity_model._service.projection import Projection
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
        verdicts = [gains_of(policy, "obese", year).words(say) for policy in policies]
        criteria += [
            _Criterion(f"in_{poorer}", kind, [_averted(policy, poorer) for policy in policies]),
            _Criterion("who_gains", "text", verdicts),
        ]
    return Table(
        [Column(say(f"charts.decision_{item.key}", year=year), item.kind) for item in criteria],
        [[item.cells[row] for item in criteria] for row in range(len(policies))],
    )


def _health_criteria(policies: Sequence[Projection]) -> list[_Criterion]:
    def totals(outcome: str, *, discounted: bool) -> list[Estimate]:
        found = (health(run).total(outcome, run.sex, discounted=discounted) for run in policies)
        return [in_unit(outcome, total) for total in found]

    criteria = [
        _Criterion("deaths", "people", totals("deaths", discounted=False)),
        _Criterion("dalys", "people", totals("dalys", discounted=True)),
        _Criterion("savings", "people", totals("cost", discounted=True)),
    ]
    appraisals = [appraisal(policy) for policy in policies]
    if any(math.isfinite(found.cost) for found in appraisals):
        prices = [in_unit("cost", found.cost_per_daly) for found in appraisals]
        criteria += [
            _Criterion("cost", "people", [found.cost / MILLION for found in appraisals]),
            _Criterion("price", "ratio", prices),
        ]
    return criteria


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


def _gain(projection: Projection) -> Estimate:
    """Discounted DALYs where they can be known, and else `_averted`."""
    if unavailable(projection):
        return _averted(projection)
    return health(projection).total("dalys", projection.sex, discounted=True)


def leaders(say: Language, policies: Sequence[Projection]) -> str:
    """Which of several policies does most for the poorer group, and which most in all."""
    first, names = policies[0], _names(say, policies)
    kind: Kind = "people" if first.counted else "points"
    sentences, best = [], None
    if first.pair:
        poorer = by_wealth(first.pair)[0]
        averted = [_averted(policy, poorer) for policy in policies]
        best = _largest(averted)
        if best is not None:
            words = {"group": say(f"finding.group_{poorer}"), "year": first.scenario.end_year}
            amount = with_interval(say, kind, as_estimate(averted[best].value)).lstrip("+")
            sentences.append(
                say(f"charts.leads_{kind}", policy=names[best], amount=amount, **words)
            )
    overall = _largest([_gain(policy) for policy in policies])
    if overall is not None:
        key = "charts.leads_too" if overall == best else "charts.leads_overall"
        sentences.append(say(key, policy=names[overall]))
    return " ".join(sentences)


def _largest(gains: Sequence[Estimate]) -> int | None:
    """The position of the largest, if it is a gain at all."""
    values = np.nan_to_num([gain.value for gain in gains])
    return int(values.argmax()) if values.max() > 0 else None


def health_against_equity(say: Language, policies: Sequence[Projection]) -> Chart:
    """For an area that has a pair: each policy's gain, against how far it favours the poorer."""
    first, names = policies[0], _names(say, policies)
    year, has_health = first.scenario.end_year, not unavailable(first)
    kind: Kind = "people" if first.counted else "points"
    scale = 1 if first.counted else 100
    gains = Estimate.stack(_gain(policy) for policy in policies)
    leads = Estimate.stack(gains_of(policy, "obese", year).lead for policy in policies)
    gain_name = say(
        "charts.decision_dalys" if has_health else f"charts.decision_cases_{kind}", year=year
    )
    traces: list[Trace] = []
    labels = []
    for row, (name, colour) in enumerate(zip(names, POLICY_COLOURS, strict=False)):
        x, y, pale = (
            100 * float(leads.value[row]),
            scale * float(gains.value[row]),
            draw.tinted(colour, 0.4),
        )
        hover = f"<b>{plain(name)}</b><br>{gain_name}: {with_interval(say, kind, gains[row])}"
        hover += f"<br>{say('charts.equity_lead')}: {with_interval(say, 'points', leads[row])}"
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": plain(name),
                "x": draw.numbers(x),
                "y": draw.numbers(y),
                "error_x": draw.whiskers(leads[row : row + 1], 100, pale),
                "error_y": draw.whiskers(gains[row : row + 1], scale, pale),
                "marker": {"color": colour, "size": 14},
                "hoverinfo": "text",
                "hovertext": [hover],
            }
        )
        if math.isfinite(x + y):
            labels.append(Label(x=x, y=y, text=name[:60], color=colour, radius=8, bold=False))
    reach = max(map(abs, draw.span(draw.ends([leads], 100), -0.01, 0.01)))
    corner = {"yref": "paper", "y": 1, "yanchor": "top", "xref": "paper"}
    figure = draw.figure(
        say,
        traces,
        xaxis=value_axis(say, "points", [-reach, reach])
        | {"title": {"text": say("charts.equity_lead"), "font": {"size": 12}}, "showgrid": False},
        yaxis=value_axis(say, kind, draw.span(draw.ends([gains], scale), 0, padding=0.12)),
        shapes=[draw.rule(0, "x"), draw.rule(0)],
        annotations=[
            draw.caption(say("charts.favours_richer"), x=0, xanchor="left", **corner),
            draw.caption(say("charts.favours_poorer"), x=1, xanchor="right", **corner),
        ],
        margin={"l": 64, "r": 16, "t": 10, "b": 48},
    )
    caveats = dict.fromkeys(say(note) for run in policies for note in equity_caveats(run.scenario))
    heads = [Column(say("charts.decision_policy")), Column(gain_name, kind)]
    return Chart(
        name="equity",
        title=say("charts.equity_title", area=place_name(say, first)),
        subtitle=gain_name,
        summary=leaders(say, policies) or say("charts.gains_none"),
        note=" ".join([interval_note(say, first, "whiskers"), *caveats]),
        source=health_words(say, first)["source"] if has_health else source(say, first),
        figure=figure,
        labels=labels,
        table=lambda: Table(
            [*heads, Column(say("charts.equity_lead"), "points")],
            [[name, gains[row], leads[row]] for row, name in enumerate(names)],
        ),
        height=360,
    )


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
