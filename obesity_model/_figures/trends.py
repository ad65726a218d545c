"""Lines over time, with their bands, their labels and the surveys' points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Label, Trace, plain
from obesity_model._figures.table import Column, Kind, Table, with_interval
from obesity_model._messages import Language
from obesity_model._service.estimate import Estimate
from obesity_model._service.surveys import Surveyed
from obesity_model._vocabulary import Integers


@dataclass(frozen=True)
class Series:
    """One line."""

    name: str
    estimate: Estimate
    """By year."""
    colour: str
    dash: str = "solid"
    first: int = 0
    """The position of the first year worth drawing."""
    shaded: bool = True


def over_time(
    say: Language,
    years: Integers,
    series: Sequence[Series],
    kind: Kind,
    surveyed: Sequence[tuple[Surveyed, str]] = (),
    *,
    level: float | None = None,
    level_name: str = "",
    last_evidence: int | None = None,
) -> tuple[dict[str, Any], list[Label]]:
    """The figure and its labels. `surveyed` pairs points with a colour; `level` is a rule."""
    scale = scale_of(kind)
    bands: list[Trace] = []
    lines, labels = [], []
    for line in series:
        x, estimate, name = years[line.first :], line.estimate[line.first :], plain(line.name)
        hover = [
            f"<b>{name}</b>, {year}<br>{with_interval(say, kind, estimate[index])}"
            for index, year in enumerate(x.tolist())
        ]
        bands += draw.band(x, estimate, line.colour, scale) if line.shaded else []
        y = scale * estimate.value
        lines.append(draw.line(x, y, line.colour, line.dash, name=name, hovertext=hover))
        if np.isfinite(y[-1]):
            text = _label(line.name)
            labels.append(Label(x=int(x[-1]), y=float(y[-1]), text=text, color=line.colour))
    circles = [
        # Side by side, so that their whiskers can be told apart.
        _survey_points(say, points, colour, kind, scale)
        | {"x": [year + 0.6 * (index - (len(surveyed) - 1) / 2) for year in points.years]}
        for index, (points, colour) in enumerate(surveyed)
        if points.years
    ]
    shown = [
        line.estimate if line.shaded else Estimate.of(line.estimate.value[:, None], None)
        for line in series
    ]
    shown += [points.estimate for points, _ in surveyed]
    include = [0.0] if kind in ("percent", "people") else []
    shapes, captions = [], []
    if level is not None:
        include.append(scale * level)
        shapes.append(draw.rule(scale * level))
        if level_name:
            place = {"x": 0, "xref": "paper", "xanchor": "left", "yanchor": "bottom"}
            captions.append(draw.caption(level_name, y=scale * level, **place))
    if last_evidence is not None and years[0] < last_evidence < years[-1] - 3:
        shapes.append(draw.rule(last_evidence, "x", dash="dot", color="#b5bdc4"))
        place = {"x": last_evidence, "y": 1, "yref": "paper", "xanchor": "left", "yanchor": "top"}
        captions.append(draw.caption(say("charts.projection"), xshift=3, **place))
    y_axis = value_axis(say, kind, draw.span(draw.ends(shown, scale), *include))
    x_axis = year_axis([int(years[0]) - 1, int(years[-1])])
    layout = {"xaxis": x_axis, "yaxis": y_axis, "shapes": shapes, "annotations": captions}
    if kind == "people":
        layout["margin"] = {"l": _room_for(say, y_axis["range"]), "r": 16, "t": 10, "b": 28}
    return draw.figure(say, [*bands, *lines, *circles], **layout), labels


def _label(name: str) -> str:
    """A shortened name keeps the dose in its last brackets, which may be all that sets it apart."""
    stem, bracket, dose = name.rpartition(" (")
    return (
        draw.shortened(stem) + bracket + dose if stem and len(dose) < 30 else draw.shortened(name)
    )


def _room_for(say: Language, limits: Sequence[float]) -> int:
    """The left margin that the longest tick needs, in pixels."""
    return max(46, 14 + 7 * max(len(say.number(limit)) for limit in limits))


def scale_of(kind: Kind) -> int:
    """What a figure is multiplied by to be drawn."""
    return 100 if kind in ("percent", "points", "rate", "probability") else 1


def value_axis(say: Language, kind: Kind, limits: Sequence[float]) -> dict[str, Any]:
    """An axis in the unit of a kind of figure. Shares are drawn as percentages."""
    if kind in ("percent", "rate", "probability"):
        return draw.percent_axis(say, range=limits)
    suffix = say("common.points", value="") if kind == "points" else ""
    return draw.axis(range=limits, tickformat=",~f", ticksuffix=suffix)


def year_axis(limits: Sequence[float]) -> dict[str, Any]:
    """An axis whose ticks are whole years."""
    steps = {"dtick": 1} if limits[1] - limits[0] < 7 else {}
    return draw.base_axis(range=limits, tickformat="d", tickangle=0, **steps)


def _survey_points(say: Language, points: Surveyed, colour: str, kind: Kind, scale: int) -> Trace:
    name = say("charts.survey")
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "y": draw.numbers(scale * points.estimate.value),
        "error_y": draw.whiskers(points.estimate, scale, colour),
        "marker": {"color": "#fff", "size": 7, "line": {"color": colour, "width": 1.75}},
        "hoverinfo": "text",
        "hovertext": [
            f"<b>{name}</b>, {year}<br>{with_interval(say, kind, points.estimate[index])}"
            for index, year in enumerate(points.years)
        ],
    }


def ending(say: Language, years: Integers, series: Sequence[Series], kind: Kind) -> str:
    """Where each line ends, as a sentence."""
    values = (f"{line.name}, {with_interval(say, kind, line.estimate[-1])}" for line in series)
    return say("charts.in_year", year=int(years[-1]), values="; ".join(values))


def series_table(
    say: Language,
    years: Integers,
    series: Sequence[Series],
    column: Column,
    surveyed: Sequence[tuple[Surveyed, str]] = (),
) -> Table:
    """A row for each line and year, and then for each survey point, which comes with its name."""
    rows = [
        [line.name, year, line.estimate[index]]
        for line in series
        for index, year in enumerate(years.tolist())
    ]
    rows += [
        [name, year, points.estimate[index]]
        for points, name in surveyed
        for index, year in enumerate(points.years)
    ]
    return Table([Column(say("charts.series")), Column(say("common.year")), column], rows)
