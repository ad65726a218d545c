"""Prevalence and the prevalence ratio over time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, Label, Trace, plain
from obesity_model._figures.table import Column, Kind, Table, with_interval
from obesity_model._figures.wording import interval_note, pair_words, place_name, source, who
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.projection import Projection
from obesity_model._service.surveys import Surveyed, surveyed_ratio, surveyed_share
from obesity_model._vocabulary import ALL, Integers


@dataclass(frozen=True)
class Series:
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
    """Lines with their bands and labels, survey points, and a rule at `level`."""
    scale = 100 if kind in ("percent", "points", "rate") else 1
    bands: list[Trace] = []
    lines, labels = [], []
    for own in series:
        x, estimate = years[own.first :], own.estimate[own.first :]
        hover = [
            f"<b>{plain(own.name)}</b>, {year}<br>{with_interval(say, kind, estimate[index])}"
            for index, year in enumerate(x.tolist())
        ]
        bands += draw.band(x, estimate, own.colour, scale) if own.shaded else []
        y = scale * estimate.value
        lines.append(draw.line(x, y, own.colour, own.dash, name=plain(own.name), hovertext=hover))
        text = draw.shortened(own.name)
        if np.isfinite(y[-1]):
            labels.append(Label(x=int(x[-1]), y=float(y[-1]), text=text, color=own.colour))
    points = [
        # Side by side, so that their whiskers can be told apart.
        _survey_points(say, own, colour, kind, scale)
        | {"x": [year + 0.8 * (index - (len(surveyed) - 1) / 2) for year in own.years]}
        for index, (own, colour) in enumerate(surveyed)
        if own.years
    ]
    shown = [
        own.estimate if own.shaded else Estimate.of(own.estimate.value[:, None], None)
        for own in series
    ]
    shown += [own.estimate for own, _ in surveyed]
    include = [0.0] if kind in ("percent", "people") else []
    shapes, captions = [], []
    if level is not None:
        include.append(scale * level)
        shapes.append(draw.rule(scale * level))
        if level_name:
            place = {"x": 0, "xref": "paper", "xanchor": "left", "yanchor": "bottom"}
            captions.append(draw.caption(level_name, y=scale * level, **place))
    if last_evidence is not None and last_evidence < years[-1] - 3:
        shapes.append(draw.rule(last_evidence, "x", dash="dot", color="#b5bdc4"))
        place = {"x": last_evidence, "y": 1, "yref": "paper", "xanchor": "left", "yanchor": "top"}
        captions.append(draw.caption(say("charts.projection"), xshift=3, **place))
    limits = draw.span(draw.ends(shown, scale), *include)
    y_axis = draw.axis(range=limits, tickformat=",~f", automargin=kind == "people")
    if kind != "points" and scale == 100:
        y_axis = draw.percent_axis(say, range=limits)
    x_axis = draw.base_axis(range=[int(years[0]) - 1, int(years[-1])], tickformat="d", tickangle=0)
    layout = {"xaxis": x_axis, "yaxis": y_axis, "shapes": shapes, "annotations": captions}
    return draw.figure(say, [*bands, *lines, *points], **layout), labels


def _survey_points(say: Language, own: Surveyed, colour: str, kind: Kind, scale: int) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": say("charts.survey"),
        "y": draw.numbers(scale * own.estimate.value),
        "error_y": draw.whiskers(own.estimate, scale, colour),
        "marker": {"color": "#fff", "size": 7, "line": {"color": colour, "width": 1.75}},
        "hoverinfo": "text",
        "hovertext": [
            f"<b>{say('charts.survey')}</b>, {year}<br>{with_interval(say, kind, own.estimate[i])}"
            for i, year in enumerate(own.years)
        ],
    }


def ending(say: Language, years: Integers, series: Sequence[Series], kind: Kind) -> str:
    values = (f"{own.name}, {with_interval(say, kind, own.estimate[-1])}" for own in series)
    return say("charts.in_year", year=int(years[-1]), values="; ".join(values))


def policy_start(projection: Projection) -> int:
    """The position of the last year in which policy and baseline are the same."""
    return projection.index(min((lever.start for lever in projection.scenario.levers), default=0))


def last_evidence(projection: Projection) -> int:
    if projection.is_published or projection.scenario.trend == "surveys":
        return projection.dataset.waves[-1]
    return projection.calibrated.calibration.latest_year


def prevalence_over_time(
    say: Language,
    projection: Projection,
    category: str = "obese",
    *,
    by_ses: bool = False,
    target: float | None = None,
) -> Chart:
    sex, years, sides = projection.sex, projection.years, projection.sides
    groups = (by_ses and projection.pair) or (ALL,)
    estimates = {
        (side, ses): projection.chosen.side(
            side, partial(Counts.share, category=category, sex=sex, ses=ses)
        )[:, 0]
        for side in sides
        for ses in groups
    }
    series = []
    for (side, ses), estimate in estimates.items():
        name, colour = say(f"common.{side}"), draw.ACCENT if side == "policy" else draw.INK
        if ses != ALL:
            group, colour = say(f"common.ses_{ses}"), draw.SES_COLOURS[ses]
            name = group if side == "baseline" else f"{group}, {name.lower()}"
        first = policy_start(projection) if side == "policy" else 0
        shaded = ses == ALL or side == "baseline"
        series.append(Series(name, estimate, colour, draw.SIDE_DASHES[side], first, shaded))
    surveyed = {ses: surveyed_share(projection, category, ses) for ses in groups}
    points = [(own, draw.SES_COLOURS[ses]) for ses, own in surveyed.items()]
    figure, labels = over_time(
        say,
        years,
        series,
        "percent",
        points,
        level=target,
        level_name=say("charts.target"),
        last_evidence=last_evidence(projection),
    )
    what = say(f"common.category_{category}")

    def table() -> Table:
        rows = [
            [say(f"common.{side}"), say(f"common.ses_{ses}"), year, estimate[index]]
            for (side, ses), estimate in estimates.items()
            for index, year in enumerate(years.tolist())
        ]
        rows += [
            [say("charts.survey"), say(f"common.ses_{ses}"), year, own.estimate[index]]
            for ses, own in surveyed.items()
            for index, year in enumerate(own.years)
        ]
        heads = [say("charts.series"), say("common.ses"), say("common.year")]
        return Table([*map(Column, heads), Column(what, "percent")], rows)

    return Chart(
        name="prevalence",
        title=say("charts.prevalence_title", category=what, area=place_name(say, projection)),
        subtitle=say("charts.share_of", who=who(say, projection)),
        summary=ending(say, years, series, "percent"),
        note=_note(say, projection, any(own.years for own in surveyed.values())),
        source=source(say, projection),
        figure=figure,
        labels=labels,
        table=table,
    )


def ratio_over_time(say: Language, projection: Projection, target: float | None = None) -> Chart:
    """For an area that has a pair."""
    assert projection.pair
    outcome, sex, pair, years = projection.chosen, projection.sex, projection.pair, projection.years
    series = {
        side: Series(
            say(f"common.{side}"),
            outcome.side(side, partial(Counts.ratio, sex=sex, pair=pair))[:, 0],
            draw.ACCENT if side == "policy" else draw.INK,
            draw.SIDE_DASHES[side],
            policy_start(projection) if side == "policy" else 0,
        )
        for side in projection.sides
    }
    surveyed = surveyed_ratio(projection)
    figure, labels = over_time(
        say,
        years,
        list(series.values()),
        "ratio",
        [(surveyed, draw.INK)],
        level=target or 1,
        level_name=say("charts.target") if target else "",
        last_evidence=last_evidence(projection),
    )

    def table() -> Table:
        chances = {side: outcome.probability_above_one(side, sex, pair)[:, 0] for side in series}
        rows = [
            [own.name, year, own.estimate[index], chances[side][index]]
            for side, own in series.items()
            for index, year in enumerate(years.tolist())
        ]
        rows += [
            [say("charts.survey"), year, surveyed.estimate[index], np.nan]
            for index, year in enumerate(surveyed.years)
        ]
        columns = [Column(say("charts.series")), Column(say("common.year"))]
        columns += [Column(say("charts.ratio"), "ratio"), Column(say("charts.chance"), "chance")]
        return Table(columns, rows)

    return Chart(
        name="ratio",
        title=say("charts.ratio_title", area=place_name(say, projection)),
        subtitle=say("charts.ratio_subtitle", who=who(say, projection), **pair_words(say, pair)),
        summary=ending(say, years, list(series.values()), "ratio"),
        note=_note(say, projection, bool(surveyed.years)),
        source=source(say, projection),
        figure=figure,
        labels=labels,
        table=table,
    )


def _note(say: Language, projection: Projection, has_points: bool) -> str:
    note = interval_note(say, projection, "bands")
    return f"{note} {say('charts.survey_note')}" if has_points else note
