"""The first page: the finding, the key figures, the charts and who gains."""

import re

import numpy as np
from reportlab.platypus import Flowable

from obesity_model._exports import notes
from obesity_model._exports.brief import look
from obesity_model._exports.brief.look import HALF, WIDTH, gap, words
from obesity_model._exports.brief.plots import Bar, TimePlot
from obesity_model._figures import finding
from obesity_model._figures.chart import ACCENT, Chart, ends, span
from obesity_model._figures.comparison import impact_table
from obesity_model._figures.effects import gains_by_group
from obesity_model._figures.table import Kind, as_estimate, interval, written
from obesity_model._figures.trends import prevalence_over_time, ratio_over_time
from obesity_model._figures.wording import source, who
from obesity_model._messages import Language
from obesity_model._service.counts import EXCESS
from obesity_model._service.estimate import Estimate
from obesity_model._service.impact import impact
from obesity_model._service.projection import Projection

_PLOT_HEIGHTS = 96, 220
_LONG_TITLE = 46

_Titled = tuple[str, Chart]


def front_page(say: Language, projection: Projection) -> list[Flowable]:
    top, rows = _top(say, projection), _charts(say, projection)
    effect = _effect(say, projection) if projection.scenario.levers else []
    behind, borrowed = finding.evidence(say, projection)
    # Where figures are mostly borrowed, the caution above the charts says so.
    remarks = rows[0][0][1].note, "" if borrowed else behind, source(say, projection)
    note = words(" ".join(remarks), "note")

    def page(plot_height: float) -> list[Flowable]:
        charts = look.spaced([_chart_row(say, row, plot_height) for row in rows], 12)
        return [*top, gap(13), *charts, gap(5), note, *effect]

    least, most = _PLOT_HEIGHTS
    spare = look.HEIGHT - look.height(page(least)) - 1
    return page(float(np.clip(least + spare / len(rows), least, most)))


def _top(say: Language, projection: Projection) -> list[Flowable]:
    title = notes.title(say, projection)
    top = [
        words(title, "title" if len(title) <= _LONG_TITLE else "long_title"),
        gap(2),
        words(notes.setting(say, projection), "setting"),
        gap(10),
        words(finding.headline(say, projection), "finding"),
    ]
    if transition := finding.transition(say, projection):
        top += [gap(4), words(transition, "lead")]
    cards = [_card(own) for own in finding.key_figures(say, projection)]
    top += [gap(12), look.side_by_side(*cards, gutter=12)]
    cautions = notes.cautions(say, projection), _evidence(say, projection)
    if lines := [words(" ".join(own), "small") for own in cautions if own]:
        top += [gap(9), look.callout(look.spaced(lines, 2), "warning")]
    return top


def _card(figure: finding.KeyFigure) -> list[Flowable]:
    label = look.grid(
        [[words(figure.label, "small")]],
        ["100%"],
        ("LINEABOVE", 1.2, ACCENT, "butt"),
        ("TOPPADDING", 4),
    )
    # A range in brackets stays on one line.
    detail = re.sub(r"\(.*\)", lambda found: found[0].replace(" ", "\u00a0"), figure.detail)
    details = (words(text, "muted") for text in (figure.interval, detail) if text)
    return [label, words(figure.value, "figure"), *details]


def _evidence(say: Language, projection: Projection) -> list[str]:
    """So that nobody takes the first page's effect for firmer than it is."""
    parts = notes.policy_parts(say, projection)
    if len(parts) == 1:
        return [f"{parts[0].strength}.", say("brief.front_as_set")]
    unbacked = not all(part.backed for part in parts)
    mixed = say("brief.front_unbacked" if unbacked else "brief.front_backed")
    return [mixed, say("brief.front_as_set")] if parts else []


def _charts(say: Language, projection: Projection) -> list[list[_Titled]]:
    rows = [[(say("brief.chart_obesity"), prevalence_over_time(say, projection))]]
    if projection.pair:
        rows[0].append((say("charts.ratio"), ratio_over_time(say, projection)))
    if not projection.scenario.levers:
        excess = prevalence_over_time(say, projection, EXCESS)
        rows.append([(say("common.category_overweight_or_obese"), excess)])
        if projection.pair:
            by_ses = prevalence_over_time(say, projection, by_ses=True)
            rows[1].insert(0, (say("brief.chart_by_ses"), by_ses))
    return rows


def _chart_row(say: Language, row: list[_Titled], height: float) -> Flowable:
    width = WIDTH if len(row) == 1 else HALF
    heads = ([words(title, "subheading"), words(own.subtitle, "note")] for title, own in row)
    plots = (TimePlot(say, chart, width, height) for _, chart in row)
    return look.grid([[look.side_by_side(*heads)], [gap(3)], [look.side_by_side(*plots)]], [WIDTH])


def _effect(say: Language, projection: Projection) -> list[Flowable]:
    year, effect = projection.scenario.end_year, impact(projection)
    section = [gap(11), look.heading(say("brief.effect")), gap(7)]
    if verdict := finding.gap_verdict(say, projection, effect):
        tone = "warning" if finding.widens_gap(effect) else "plain"
        section += [look.callout([words(verdict, "subheading")], tone), gap(8)]
    among = "brief.changes_note" if projection.counted else "brief.changes_among"
    changes = [
        words(say("brief.changes", year=year), "subheading"),
        words(say(among, who=who(say, projection)), "note"),
        gap(2),
        _changes(say, projection),
    ]
    gains = [
        words(say("brief.gains", year=year), "subheading"),
        words(say("charts.gains_subtitle", who=who(say, projection)), "note"),
        gap(3),
        _gains(say, projection),
    ]
    return [*section, look.side_by_side(changes, gains)]


def estimate_cell(say: Language, kind: Kind, cell: Estimate | float) -> Flowable:
    estimate = as_estimate(cell)
    return look.figure_with_range(written(say, kind, estimate.value), interval(say, kind, estimate))


def _changes(say: Language, projection: Projection) -> Flowable:
    table, rows = impact_table(say, [projection]), []
    for column, baseline, policy in list(zip(table.columns, *table.rows, strict=True))[1:]:
        value = [estimate_cell(say, column.kind, policy)]
        if isinstance(baseline, Estimate):
            # The finding already gives obesity with and without the policy.
            if column.kind == "percent":
                continue
            without = written(say, column.kind, baseline.value)
            value.append(words(say("brief.without", value=without), "column"))
        rows.append([words(column.label, "small"), value])
    return look.ruled(rows, [HALF - 126, 126], 2)


def _gains(say: Language, projection: Projection) -> Flowable:
    changes = gains_by_group(say, projection)
    limits = span(ends(changes.values()), -1e-4, 1e-4, padding=0)
    rows = []
    for name, change in changes.items():
        figure = estimate_cell(say, "points", change)
        if np.nanmax(np.abs([0, *ends([change])])) < finding.TRACE and np.isfinite(change.value):
            figure = words(say("brief.no_change"), "column")
        rows.append([words(name, "small"), Bar(change, limits, HALF - 166), figure])
    return look.grid(rows, [52, HALF - 166, 114], ("VALIGN", "MIDDLE"), ("TOPPADDING", 2.5))
