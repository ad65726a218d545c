"""Every smallest area in one year: as a map and as a table."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.paper_layout import BOGOTA_DEPARTMENT, BOGOTA_REGION
from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, Trace, plain
from obesity_model._figures.table import Column, Kind, Table, as_estimate, with_interval, written
from obesity_model._figures.wording import interval_note, pair_words, source, who
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import Floats

MEASURES: dict[str, Kind] = {
    "obesity": "percent",
    "ratio": "ratio",
    "chance": "chance",
    "effect": "points",
}
_BOGOTA = {"lon": [-74.1], "lat": [4.62]}
_MOST_DOTS = 40
_MIDDLE = "#f4f1ec"


@dataclass(frozen=True)
class Ranking:
    year: int
    areas: tuple[str, ...]
    names: list[str]
    measures: dict[str, Estimate]
    """Those that the scenario has, by area."""


def offered_measures(projection: Projection) -> list[str]:
    has_ratio = any(projection.pair_in(area) for area in projection.tree.leaves)
    offered = True, has_ratio, has_ratio and not projection.is_published, True
    return [name for name, has in zip(MEASURES, offered, strict=True) if has]


def has_map(projection: Projection) -> bool:
    return projection.dataset.has_map


def ranking(projection: Projection, year: int) -> Ranking:
    areas, at, side = projection.tree.leaves, (projection.index(year), 0), projection.sides[-1]
    found: dict[str, list[Estimate]] = {name: [] for name in MEASURES}
    names = []

    def in_year(counts: Counts, figure: Any) -> Floats:
        return np.asarray(figure(counts.in_year(at[0]))[0, 0])

    for area, outcome in zip(areas, projection.outcomes(areas), strict=True):
        sex, pair = projection.sex_in(area), projection.pair_in(area)
        share = partial(in_year, figure=partial(Counts.share, category="obese", sex=sex))
        ratio = partial(in_year, figure=partial(Counts.ratio, sex=sex, pair=pair or ("", "")))
        chance = outcome.probability_above_one(side, sex, pair)[at] if pair else np.nan
        found["obesity"].append(outcome.side(side, share))
        found["ratio"].append(outcome.side(side, ratio))
        found["chance"].append(as_estimate(chance))
        found["effect"].append(outcome.change(share))
        other_pair = pair and pair != projection.scenario.ses_pair
        names.append(projection.tree.names[area] + ("*" if other_pair else ""))
    measures = {name: Estimate.stack(found[name]) for name in offered_measures(projection)}
    return Ranking(year, areas, names, measures)


def ranking_table(say: Language, projection: Projection, ranked: Ranking, measure: str) -> Table:
    shown = [own for own in ranked.measures if own != "effect" or projection.scenario.levers]
    values = ranked.measures[measure].value
    order = np.argsort(values if measure == "effect" else -values, kind="stable").tolist()

    def cell(name: str, row: int) -> Any:
        estimate = ranked.measures[name][row]
        return estimate.value if name == "chance" else estimate

    return Table(
        [
            Column(say("common.area")),
            *(Column(say(f"charts.measure_{own}"), MEASURES[own]) for own in shown),
        ],
        [[ranked.names[row], *(cell(name, row) for name in shown)] for row in order],
        [ranked.areas[row] for row in order],
    )


def choropleth(
    say: Language, projection: Projection, ranked: Ranking, measure: str, shapes: str
) -> Chart:
    """`shapes` is the address of the boundaries. Areas without any are drawn as a dot plot."""
    estimate, kind = ranked.measures[measure], MEASURES[measure]
    label, sex = say(f"charts.measure_{measure}"), projection.sex_in(ranked.areas[0])
    pair = pair_words(say, projection.scenario.ses_pair)
    hover = [
        f"<b>{plain(name)}</b><br>{plain(with_interval(say, kind, estimate[index]))}"
        for index, name in enumerate(ranked.names)
    ]
    summary = say("charts.map_empty")
    if np.isfinite(estimate.value).any():
        ends = {"low": np.nanargmin(estimate.value), "high": np.nanargmax(estimate.value)}
        words = {
            end: f"{written(say, kind, estimate.value[i])} ({ranked.names[i]})"
            for end, i in ends.items()
        }
        summary = say("charts.map_summary", **words)
    notes = [interval_note(say, projection, "table" if has_map(projection) else "whiskers")]
    if not has_map(projection) and len(hover) > _MOST_DOTS:
        notes.append(say("charts.highest_only", count=_MOST_DOTS))
    if any(name.endswith("*") for name in ranked.names):
        notes.append(say("charts.other_pair_note"))
    if has_map(projection):
        figure, height = _map(say, projection, ranked, measure, shapes, hover), 480
    else:
        figure, height = (
            _dots(say, ranked, measure, hover),
            max(380, 70 + 20 * min(len(hover), _MOST_DOTS)),
        )
    return Chart(
        name="map",
        title=say(
            "charts.map_title_effect" if measure == "effect" else "charts.map_title",
            measure=say("charts.ratio") if measure == "ratio" else label,
            year=ranked.year,
            side=say(f"common.{projection.sides[-1]}").lower(),
        ),
        subtitle=say(f"charts.map_{measure}", who=who(say, projection, sex), **pair),
        summary=summary,
        note=" ".join(notes),
        source=source(say, projection)
        + (f" {say('charts.map_credit')}" if has_map(projection) else ""),
        figure=figure,
        table=partial(ranking_table, say, projection, ranked, measure),
        height=height,
    )


def _colouring(
    say: Language, projection: Projection, measure: str, values: Floats
) -> dict[str, Any]:
    finite = values[np.isfinite(values)]
    percent = {"ticksuffix": say("common.percent", value="")}
    first, second = (draw.SES_COLOURS[ses] for ses in projection.scenario.ses_pair)
    colours, ticks = [second, _MIDDLE, first], percent
    limits = [0.0, 100.0]
    if measure == "obesity":
        colours, limits = (
            ["#f6f3fb", "#a48fd3", "#432679"],
            draw.span([finite], padding=0),
        )
    elif measure != "chance":
        centre = float(measure == "ratio")
        reach = max(np.abs(finite - centre).max(initial=0), 0.05)
        limits, ticks = [centre - reach, centre + reach], {}
        if measure == "effect":
            colours, ticks = [draw.ACCENT, _MIDDLE, "#a8326e"], {"ticksuffix": "\u00a0pp"}
    bar = {"thickness": 10, "len": 0.3, "x": 0, "xanchor": "left", "y": 0, "yanchor": "bottom"}
    return {
        "colorscale": [[index / 2, colour] for index, colour in enumerate(colours)],
        "cmin": limits[0],
        "cmax": limits[1],
        "colorbar": {**bar, **ticks, "outlinewidth": 0, "nticks": 6},
    }


def _map(
    say: Language,
    projection: Projection,
    ranked: Ranking,
    measure: str,
    shapes: str,
    hover: list[str],
) -> dict[str, Any]:
    values = ranked.measures[measure].value * (1 if measure == "ratio" else 100)
    chosen = (
        set(projection.tree.leaves_of(projection.area))
        if projection.area != projection.tree.root
        else set()
    )

    def shaded(areas: Any, colour: str, **settings: Any) -> Trace:
        flat = {"colorscale": [[0, colour], [1, colour]], "showscale": False, "hoverinfo": "skip"}
        return {
            "type": "choropleth",
            "geojson": shapes,
            "locations": list(areas),
            "z": [0] * len(areas),
            **flat,
            **settings,
        }

    clickable = {"hoverinfo": "text", "hovertext": hover, "customdata": list(ranked.areas)}
    traces = [
        shaded(built_in().tree.leaves, draw.GRID, marker={"line": {"color": "#fff"}}),
        {
            "type": "choropleth",
            "geojson": shapes,
            "locations": list(ranked.areas),
            "z": draw.numbers(values),
            "coloraxis": "coloraxis",
            "marker": {"line": {"color": "#8d979f", "width": 0.5}},
            **clickable,
        },
        shaded(sorted(chosen), "rgba(0,0,0,0)", marker={"line": {"color": draw.INK, "width": 2}}),
        {
            "type": "scattergeo",
            "mode": "text",
            "lon": [-78.3],
            "lat": [12.45],
            "text": [say("charts.islands")],
            "textfont": {"size": 10, "color": draw.MUTED},
            "hoverinfo": "skip",
        },
    ]
    if BOGOTA_DEPARTMENT in ranked.areas:
        at = ranked.areas.index(BOGOTA_DEPARTMENT)
        outline = {"color": draw.INK, "width": 2.5 if BOGOTA_DEPARTMENT in chosen else 1}
        traces.append(
            {
                "type": "scattergeo",
                "mode": "markers+text",
                "text": [built_in().tree.names[BOGOTA_REGION]],
                "textposition": "middle right",
                "textfont": {"size": 10, "color": draw.INK, "shadow": "0 0 3px #fff, 0 0 3px #fff"},
                **_BOGOTA,
                "marker": {
                    "size": 13,
                    "color": draw.numbers(values[at]) if np.isfinite(values[at]) else draw.GRID,
                    "coloraxis": "coloraxis",
                    "line": outline,
                },
                **{key: own if key == "hoverinfo" else [own[at]] for key, own in clickable.items()},
            }
        )
    frame = {"lonaxis": {"range": [-82, -66.6]}, "lataxis": {"range": [-4.5, 13]}}
    return draw.figure(
        say,
        traces,
        geo={"visible": False, "projection": {"type": "mercator"}, **frame},
        coloraxis=_colouring(say, projection, measure, values),
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
    )


def _dots(say: Language, ranked: Ranking, measure: str, hover: list[str]) -> dict[str, Any]:
    scale = 1 if measure == "ratio" else 100
    order = np.argsort(-ranked.measures[measure].value)[:_MOST_DOTS].tolist()
    estimate = ranked.measures[measure][order]
    trace = {
        "type": "scatter",
        "mode": "markers",
        "x": draw.numbers(scale * estimate.value),
        "y": list(range(len(order))),
        "error_x": draw.whiskers(estimate, scale, draw.MUTED),
        "marker": {"color": draw.ACCENT, "size": 9},
        "customdata": [ranked.areas[row] for row in order],
        "hoverinfo": "text",
        "hovertext": [hover[row] for row in order],
    }
    x_axis = draw.percent_axis(say) if measure in ("obesity", "chance") else draw.axis()
    return draw.figure(
        say, [trace], xaxis=x_axis, yaxis=draw.row_axis([ranked.names[row] for row in order])
    )
