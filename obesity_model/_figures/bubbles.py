"""The prevalence ratio against GDP per capita, for the areas within another."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from obesity_model._datasets.colombia import built_in
from obesity_model._estimation.gdp import GdpSeries
from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, Label, Trace, plain
from obesity_model._figures.table import Column, Table, with_interval
from obesity_model._figures.wording import (
    interval_note,
    on_shown_side,
    pair_words,
    place_name,
    source,
    who,
)
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.gdp import gdp_series
from obesity_model._service.outcome import Pair
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import Floats

_LARGEST_DIAMETER, _SMALLEST_DIAMETER = 44, 9
_NEUTRAL = "#7d8b96"
MOST_BUBBLES = 15


@dataclass(frozen=True)
class _Bubble:
    area: str
    name: str
    pair: Pair
    series: GdpSeries
    gdp: Floats
    people: Floats
    ratios: dict[str, Estimate]


def bubble_areas(projection: Projection, parent: str) -> list[str]:
    """Those of an area's parts that have both GDP and a ratio."""
    known = gdp_series(projection.dataset)
    return [
        own for own in projection.tree.children[parent] if own in known and projection.pair_in(own)
    ]


def bubbles(say: Language, projection: Projection, parent: str, year: int) -> Chart:
    areas, at = bubble_areas(projection, parent), projection.index(year)
    every = _bubbles(projection, areas)
    in_pesos = all(own.name == built_in().tree.names.get(own.area) for own in every)
    unit = 1e6 if max(np.nanmax(own.gdp) for own in every) >= 1e6 else 1
    chosen = set(projection.tree.lineage(projection.area))
    side, largest = projection.sides[-1], max(own.people.max() for own in every)
    # Bubbles are drawn largest first, so that a small one is never buried.
    every.sort(key=lambda own: -own.people[at])
    sizes = [
        max(_SMALLEST_DIAMETER, _LARGEST_DIAMETER * math.sqrt(own.people[at] / largest))
        for own in every
    ]
    colours = [draw.ACCENT if own.area in chosen else _NEUTRAL for own in every]
    traces = [
        trail
        for own, colour in zip(every, colours, strict=True)
        for trail in _trails(projection, own, at, unit, colour)
    ]
    traces += [
        _markers(say, projection, every, own, at, unit, sizes, colours) for own in projection.sides
    ]
    labelled = [i for i, own in enumerate(every) if i < MOST_BUBBLES or own.area in chosen]
    labels = [
        Label(
            x=float(own.gdp[at] / unit),
            y=float(own.ratios[side].value[at]),
            text=own.name + _marks(projection, own, year),
            color=draw.ACCENT if own.area in chosen else draw.INK,
            radius=sizes[index] / 2,
            ring=draw.numbers(own.ratios["baseline"].value[at])[0],
            bold=own.area in chosen,
        )
        for index in labelled
        if np.isfinite((own := every[index]).gdp[at] + own.ratios[side].value[at])
    ]
    last_observed = min(own.series.last_observed for own in every)
    title = say(
        "charts.gdp_pesos"
        if in_pesos and unit > 1
        else "charts.gdp_millions"
        if unit > 1
        else "charts.gdp"
    )
    if year > last_observed:
        title = say("charts.gdp_forecast", label=title)
    ratios = [ratio for own in every for ratio in own.ratios.values()]
    shown = [*(ratio.value for ratio in ratios), *draw.ends(ratio[at] for ratio in ratios)]
    figure = draw.figure(
        say,
        traces,
        xaxis=draw.base_axis(
            range=draw.span([own.gdp / unit for own in every], padding=0.1),
            title={"text": title, "font": {"size": 11}, "standoff": 6},
            tickformat=",~f",
        ),
        yaxis=draw.axis(range=draw.span(shown, 1, padding=0.08)),
        shapes=[draw.rule(1)],
        margin={"l": 40, "r": 12, "t": 10, "b": 46},
    )
    above = [own.name for own in every if own.ratios[side].value[at] > 1]
    notes = [say("charts.size_people" if projection.counted else "charts.size_weight")]
    notes += [say("charts.bubbles_note", first=int(projection.years[0]), last=last_observed)]
    notes += [say("charts.bubbles_policy")] if side == "policy" else []
    notes.append(interval_note(say, projection, "whiskers"))
    marks = "".join(_marks(projection, own, year) for own in every)
    notes += [say(key) for mark, key in _MARKS.items() if mark in marks]
    sex, is_root = projection.sex_in(areas[0]), parent == projection.tree.root
    return Chart(
        name="regions" if is_root else "departments",
        title=say(
            "charts.bubbles_regions"
            if is_root and projection.tree.regions
            else "charts.bubbles_within",
            area=place_name(say, projection, parent),
            year=year,
        ),
        subtitle=say(
            "charts.ratio_subtitle",
            who=who(say, projection, sex),
            **pair_words(say, projection.scenario.ses_pair),
        ),
        summary=on_shown_side(
            say,
            projection,
            say("charts.bubbles_summary", year=year, count=len(above), total=len(every)),
        ),
        note=" ".join(notes),
        source=source(say, projection, gdp=True),
        figure=figure,
        labels=labels,
        table=partial(_table, say, projection, every, at),
        height=360,
    )


_MARKS = {"*": "charts.other_pair_note", "†": "charts.bad_forecast_note"}


def _marks(projection: Projection, bubble: _Bubble, year: int) -> str:
    doubtful = bubble.series.fits_badly and year > bubble.series.last_observed
    return "*" * (bubble.pair != projection.scenario.ses_pair) + "†" * doubtful


def _bubbles(projection: Projection, areas: list[str]) -> list[_Bubble]:
    everyone = projection.with_levers(()).outcomes(areas, [projection.dataset.ages])
    found = []
    for area, outcome, whole in zip(areas, projection.outcomes(areas), everyone, strict=True):
        pair, series = projection.pair_in(area), gdp_series(projection.dataset)[area]
        assert pair
        ratio = partial(Counts.ratio, sex=projection.sex_in(area), pair=pair)
        ratios = {side: outcome.side(side, ratio)[:, 0] for side in projection.sides}
        people, gdp = whole.baseline.central.people()[:, 0, 0], series.at(projection.years)
        found.append(_Bubble(area, projection.tree.names[area], pair, series, gdp, people, ratios))
    return found


def _trails(
    projection: Projection, bubble: _Bubble, at: int, unit: float, colour: str
) -> list[Trace]:
    """Solid while GDP is observed, dotted once it is forecast."""
    x, y = bubble.gdp / unit, bubble.ratios[projection.sides[-1]].value
    turn = min(at, projection.index(bubble.series.last_observed))
    faint = draw.tinted(colour, 0.6)
    return [
        draw.line(x[: turn + 1], y[: turn + 1], faint, width=1.25),
        draw.line(x[turn : at + 1], y[turn : at + 1], faint, "dot", width=1.25),
    ]


def _markers(
    say: Language,
    projection: Projection,
    every: list[_Bubble],
    side: str,
    at: int,
    unit: float,
    sizes: list[float],
    colours: list[str],
) -> Trace:
    ratios = Estimate.stack(own.ratios[side][at] for own in every)
    is_ghost = side != projection.sides[-1]
    hover = [
        f"<b>{plain(own.name)}</b>, {say(f'common.{side}').lower()}"
        f"<br>{say('charts.ratio')}: {with_interval(say, 'ratio', ratios[index])}"
        f"<br>{say('charts.gdp')}: {say.people(own.gdp[at])}"
        + (
            f"<br>{say('charts.population')}: {say.people(own.people[at])}"
            if projection.counted
            else ""
        )
        for index, own in enumerate(every)
    ]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": say(f"common.{side}"),
        "x": draw.numbers([own.gdp[at] / unit for own in every]),
        "y": draw.numbers(ratios.value),
        "customdata": [own.area for own in every],
        "error_y": {"visible": False} if is_ghost else draw.whiskers(ratios, colour="#b5bdc4"),
        "marker": {
            "size": draw.numbers(sizes),
            "color": [draw.tinted(own, 0 if is_ghost else 0.7) for own in colours],
            "opacity": 1,
            "line": {"color": colours if is_ghost else "#fff", "width": 1},
        },
        "hoverinfo": "text",
        "hovertext": hover,
    }


def _table(say: Language, projection: Projection, every: list[_Bubble], last: int) -> Table:
    def status(series: GdpSeries, year: int) -> str:
        if year <= series.last_observed:
            return say("charts.observed")
        return say("charts.bad_forecast" if series.fits_badly else "charts.forecast")

    heads = ["common.area", "common.year", "charts.series", "charts.groups"]
    columns = [*(Column(say(head)) for head in heads), Column(say("charts.ratio"), "ratio")]
    columns += [Column(say("charts.gdp"), "people"), Column(say("charts.gdp_status"))]
    rows = [
        [
            *(
                own.name,
                year,
                say(f"common.{side}"),
                " / ".join(pair_words(say, own.pair).values()),
            ),
            *(ratio[at], own.gdp[at], status(own.series, year)),
            own.people[at] if projection.counted else np.nan,
        ]
        for at, year in reversed(list(enumerate(projection.years[: last + 1].tolist())))
        for own in every
        for side, ratio in own.ratios.items()
    ]
    return Table([*columns, Column(say("charts.population"), "people")], rows)
