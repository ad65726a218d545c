"""What both briefs are built from: a title, cards, charts, tables and a policy's chain."""

from collections.abc import Callable, Sequence
from typing import Any

from reportlab.platypus import Flowable

from obesity_model._exports.brief import look
from obesity_model._exports.brief.drawing import text_width
from obesity_model._exports.brief.look import WIDTH, gap, words
from obesity_model._figures.chart import ACCENT, HARM, INK, Chart
from obesity_model._figures.keys import KeyFigure
from obesity_model._figures.marks import Mark
from obesity_model._figures.table import Kind, Table, as_estimate, interval, written
from obesity_model._messages import Language
from obesity_model._service.chains import ChainLine
from obesity_model._service.estimate import Estimate

ASSUMED = "‡"
"""Marks a step that rests on an assumption. The bubbles use the star and the dagger."""
_LONG_TITLE = 48
_TONES = {"good": ACCENT, "harm": HARM}
_ARROW_WIDTH = 13


def masthead(title: str, setting: str, finding: str) -> list[Flowable]:
    """The top of a first page."""
    style = "title" if len(title) <= _LONG_TITLE else "long_title"
    return [
        words(title, style),
        gap(1),
        words(setting, "setting"),
        gap(8),
        words(finding, "finding"),
    ]


def cards(figures: Sequence[KeyFigure]) -> Flowable:
    """Key figures in a row, with their numbers level however their labels wrap."""
    widths = ([12, (WIDTH - 12 * (len(figures) - 1)) / len(figures)] * len(figures))[1:]

    size = min(17, *((widths[0] - 2) / text_width(item.value, look.BOLD, 1) for item in figures))

    def row(cell: Callable[[KeyFigure], object]) -> list[object]:
        return [part for figure in figures for part in ("", cell(figure))][1:]

    def label(figure: KeyFigure) -> Flowable:
        line = "LINEABOVE", 1.2, HARM if figure.tone == "harm" else ACCENT, "butt"
        return look.grid([[words(figure.label, "small")]], ["100%"], line, ("TOPPADDING", 3))

    def value(figure: KeyFigure) -> list[Flowable]:
        details = (words(text, "note") for text in (figure.interval, figure.detail) if text)
        return [look.key_figure(figure.value, _TONES.get(figure.tone, INK), size), *details]

    return look.grid([row(label), row(value)], widths)


def cautions(say: Language, marks: Sequence[Mark], evidence: str = "") -> list[Flowable]:
    """Warnings in full. The other caveats are only named here, and are whole on the next page."""
    lines = [words(mark.text, "small") for mark in marks if mark.tone == "warning"]
    named = [mark.label for mark in marks if mark.label and mark.tone != "warning"]
    summary = " · ".join(filter(None, [evidence, *named]))
    if summary:
        lines.append(
            words(say("brief.see_back", caveats=summary), "small", say("brief.keep_in_mind"))
        )
    return [gap(8), look.callout(look.spaced(lines, 2), "warning")] if lines else []


def chart_head(chart: Chart) -> list[Flowable]:
    """A chart's title, subtitle and legend."""
    key = [look.key([(swatch.text, swatch.color) for swatch in chart.key])] if chart.key else []
    return [
        words(chart.title, "subheading"),
        words(chart.subtitle, "note"),
        *key,
        gap(4 if key else 2),
    ]


def estimate_cell(
    say: Language, kind: Kind, cell: Estimate | float, *, stacked: bool = False
) -> Flowable:
    """A figure with its interval, if it has one."""
    estimate = as_estimate(cell)
    value, bounds = written(say, kind, estimate.value), interval(say, kind, estimate)
    bounds = "" if estimate.low == estimate.high else bounds
    return look.figure_with_range(value, bounds, stacked=stacked)


def table_block(
    say: Language, table: Table, widths: Sequence[float], *, stacked: bool = False
) -> Flowable:
    """A table under its headers. With `stacked`, each interval stands under its figure.

    A cell of a text column may also be a list of paragraphs.
    """

    def drawn(kind: Kind, cell: Any) -> Any:
        if kind != "text":
            return estimate_cell(say, kind, cell, stacked=stacked)
        return cell if isinstance(cell, list) else words(str(cell), "cell" if stacked else "small")

    kinds = [column.kind for column in table.columns]
    rows = [
        [words(item.label, "note" if item.kind == "text" else "column") for item in table.columns]
    ]
    rows += [list(map(drawn, kinds, row)) for row in table.rows]
    block = look.ruled(rows, widths, 2)
    block.setStyle([("VALIGN", (0, 0), (-1, 0), "BOTTOM")])
    for index, column in enumerate(table.columns):
        if index:
            block.setStyle(
                [("LEFTPADDING", (index, 0), (index, -1), 7 if column.kind == "text" else 4)]
            )
    return block


def chain_row(chain: ChainLine) -> Flowable:
    """A policy's steps as boxes joined by arrows."""
    steps = chain.steps
    width = min((WIDTH - _ARROW_WIDTH * (len(steps) - 1)) / len(steps), 150)
    boxes = [
        words(f"{step.text}\u00a0{ASSUMED}", "assumed_step")
        if step.assumed
        else words(step.text, "step")
        for step in steps
    ]
    cells = [cell for box in boxes for cell in (words("→", "step"), box)][1:]
    padding = ("VALIGN", "MIDDLE"), ("TOPPADDING", 3), ("BOTTOMPADDING", 5)
    row = look.grid([cells], ([_ARROW_WIDTH, width] * len(steps))[1:], *padding)
    for index, step in enumerate(steps):
        fill, cell = look.TONES["warning" if step.assumed else "plain"][0], (2 * index, 0)
        row.setStyle([("BACKGROUND", cell, cell, fill)])
    return row


def stretched(page: Callable[[float], list[Flowable]], least: float, most: float) -> list[Flowable]:
    """The page whose main chart, of the height given to `page`, takes the room that is left."""
    spare = look.HEIGHT - look.height(page(least)) - 1
    return page(min(max(least + spare, least), most))
