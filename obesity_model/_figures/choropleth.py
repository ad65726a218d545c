"""A ranking drawn on Colombia's map or, for areas that have no shapes, as a dot plot."""

from functools import partial
from typing import Any

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, Trace, plain
from obesity_model._figures.focus import shows_policy
from obesity_model._figures.health import adults, health_words, outcome_name
from obesity_model._figures.ranking import HEALTH_MEASURES, Ranking, measure_name, ranking_table
from obesity_model._figures.table import with_interval, written
from obesity_model._figures.trends import scale_of, value_axis
from obesity_model._figures.wording import condition, credit, interval_note, pair_words, source, who
from obesity_model._messages import Language
from obesity_model._service.areas import BOGOTA_DEPARTMENT, colombian_tree
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import Floats

_BOGOTA = {"lon": [-74.1], "lat": [4.62]}
_MOST_DOTS = 40
_NEUTRAL = "#f4f1ec"
_BURDEN = ["#f6f3fb", "#a48fd3", "#432679"]
_SUBTITLES = {
    "obesity": "charts.share_of",
    "ratio": "charts.ratio_subtitle",
    "chance": "charts.probability_subtitle",
    "effect": "charts.change_in",
    "cases": "charts.averted_people",
}


def choropleth(say: Language, projection: Projection, ranked: Ranking, shapes: str) -> Chart:
    """`shapes` is the address of the boundaries. The words cite nothing outside the image."""
    estimate, kind = ranked.values[ranked.measure], ranked.columns[ranked.measure].kind
    names = [projection.tree.names[area] for area in ranked.areas]
    hover = [
        f"<b>{plain(name)}</b><br>{plain(with_interval(say, kind, estimate[index]))}"
        for index, name in enumerate(names)
    ]
    summary = say("charts.map_empty")
    if np.isfinite(estimate.value).any():
        low, high = (
            f"{written(say, kind, estimate.value[index])} ({names[index]})"
            for index in (np.nanargmin(estimate.value), np.nanargmax(estimate.value))
        )
        summary = say("charts.map_summary", low=low, high=high)
    has_map, is_health = projection.dataset.has_map, ranked.measure in HEALTH_MEASURES
    words = health_words(say, projection) if is_health else {"source": source(say, projection)}
    central = has_map or is_health
    notes = [
        say("charts.central_only") if central else interval_note(say, projection, "whiskers"),
        say("charts.highest_only", count=_MOST_DOTS) if len(names) > _MOST_DOTS else "",
        other_pair_note(say, projection, ranked) if ranked.measure in ("ratio", "chance") else "",
        words.get("note", ""),
    ]
    title, subtitle = _headings(say, projection, ranked)
    return Chart(
        name="map",
        title=title,
        subtitle=subtitle,
        summary=summary,
        note=" ".join(filter(None, notes)),
        source=f"{words['source']} {say('charts.map_credit')}" if has_map else words["source"],
        credit=words["credit"] if is_health else credit(say, projection),
        figure=_map(say, projection, ranked, shapes, hover)
        if has_map
        else _dots(say, ranked, names, hover),
        table=partial(ranking_table, say, projection, ranked),
        height=500 if has_map else max(380, 70 + 20 * min(len(names), _MOST_DOTS)),
    )


def other_pair_note(say: Language, projection: Projection, ranked: Ranking) -> str:
    """Names the areas whose ratio is of other groups; empty if there are none."""
    names = sorted(projection.tree.names[area] for area in ranked.other_pair)
    return say("charts.other_pair_note", areas=say.listing(names)) if names else ""


def _headings(say: Language, projection: Projection, ranked: Ranking) -> tuple[str, str]:
    measure, year = ranked.measure, ranked.year
    has_policy = shows_policy(projection, year)
    if measure in HEALTH_MEASURES:
        title = say("charts.map_averted" if has_policy else "charts.map_attributable", year=year)
        return title, say(
            "charts.per_100k", outcome=outcome_name(say, measure), who=adults(say, projection)
        )
    name = measure_name(say, projection, measure, ranked.category)
    title = say("charts.map_title", measure=name, year=year)
    if has_policy and measure not in ("effect", "cases"):
        title = say("charts.with_policy", group=title)
    words = pair_words(say, projection.scenario.ses_pair)
    words |= {"condition": condition(say, ranked.category)}
    words |= {"who": who(say, projection, projection.sex_in(ranked.areas[0]))}
    return title, say(_SUBTITLES[measure], **words)


def _scale(ranked: Ranking) -> int:
    return scale_of(ranked.columns[ranked.measure].kind)


def _colouring(
    say: Language, projection: Projection, ranked: Ranking, values: Floats
) -> dict[str, Any]:
    """Levels run from pale to dark, and differences from harm through neutral to gain."""
    measure, finite = ranked.measure, values[np.isfinite(values)]
    first, second = (draw.SES_COLOURS[ses] for ses in projection.scenario.ses_pair)
    is_gain = measure == "cases" or (
        measure in HEALTH_MEASURES and shows_policy(projection, ranked.year)
    )
    colours, limits = _BURDEN, draw.span([finite], padding=0)
    if measure == "chance":
        colours, limits = [second, _NEUTRAL, first], [0, 100]
    elif measure == "ratio":
        reach = max(np.abs(finite - 1).max(initial=0), 0.05)
        colours, limits = [second, _NEUTRAL, first], [1 - reach, 1 + reach]
    elif is_gain or measure == "effect":
        below, above = (draw.HARM, draw.ACCENT) if is_gain else (draw.ACCENT, draw.HARM)
        reach = float(np.abs(finite).max(initial=0)) or 1.0
        colours, limits = [below, _NEUTRAL, above], [-reach, reach]
        if (finite >= 0).all():
            colours, limits = colours[1:], [min(finite.min(initial=reach), reach / 2), reach]
        elif (finite <= 0).all():
            colours, limits = colours[:2], [-reach, max(finite.max(), -reach / 2)]
    axis = value_axis(say, ranked.columns[measure].kind, limits)
    ticks = {name: axis[name] for name in ("ticksuffix", "tickformat") if name in axis}
    bar = {"thickness": 10, "len": 0.3, "x": 0, "xanchor": "left", "y": 0, "yanchor": "bottom"}
    return {
        "colorscale": [[at / (len(colours) - 1), colour] for at, colour in enumerate(colours)],
        "cmin": float(limits[0]),
        "cmax": float(limits[1]),
        "colorbar": {**bar, **ticks, "outlinewidth": 0, "nticks": 6},
    }


def _map(
    say: Language, projection: Projection, ranked: Ranking, shapes: str, hover: list[str]
) -> dict[str, Any]:
    values, tree = ranked.values[ranked.measure].value * _scale(ranked), projection.tree
    chosen = () if projection.area == tree.root else tree.leaves_of(projection.area)

    def shaded(areas: Any, colour: str, outline: dict[str, Any]) -> Trace:
        flat = {"colorscale": [[0, colour], [1, colour]], "showscale": False, "hoverinfo": "skip"}
        places = {"geojson": shapes, "locations": list(areas), "z": [0] * len(areas)}
        return {"type": "choropleth", **places, **flat, "marker": {"line": outline}}

    traces = [
        shaded(colombian_tree().leaves, draw.GRID, {"color": "#fff"}),
        {
            "type": "choropleth",
            "geojson": shapes,
            "locations": list(ranked.areas),
            "z": draw.numbers(values),
            "coloraxis": "coloraxis",
            "marker": {"line": {"color": "#8d979f", "width": 0.5}},
            "hoverinfo": "text",
            "hovertext": hover,
            "customdata": list(ranked.areas),
        },
        shaded(sorted(chosen), "rgba(0,0,0,0)", {"color": draw.INK, "width": 2}),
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
        traces.append(_bogota(values[at], hover[at], is_chosen=BOGOTA_DEPARTMENT in chosen))
    frame = {"lonaxis": {"range": [-82, -66.6]}, "lataxis": {"range": [-4.5, 13]}}
    return draw.figure(
        say,
        traces,
        geo={"visible": False, "projection": {"type": "mercator"}, **frame},
        coloraxis=_colouring(say, projection, ranked, values),
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
    )


def _bogota(value: float, hover: str, *, is_chosen: bool) -> Trace:
    """The capital is too small to see, so it is a dot."""
    return {
        "type": "scattergeo",
        "mode": "markers+text",
        "text": ["Bogotá"],
        "textposition": "middle right",
        "textfont": {"size": 10, "color": draw.INK, "shadow": "0 0 3px #fff, 0 0 3px #fff"},
        **_BOGOTA,
        "marker": {
            "size": 13,
            "color": draw.numbers(value) if np.isfinite(value) else draw.GRID,
            "coloraxis": "coloraxis",
            "line": {"color": draw.INK, "width": 2.5 if is_chosen else 1},
        },
        "hoverinfo": "text",
        "hovertext": [hover],
        "customdata": [BOGOTA_DEPARTMENT],
    }


def _dots(say: Language, ranked: Ranking, names: list[str], hover: list[str]) -> dict[str, Any]:
    scale = _scale(ranked)
    order = np.argsort(-ranked.values[ranked.measure].value)[:_MOST_DOTS].tolist()
    estimate = ranked.values[ranked.measure][order]
    trace = {
        "type": "scatter",
        "mode": "markers",
        "x": draw.numbers(scale * estimate.value),
        "y": list(range(len(order))),
        "error_x": draw.whiskers(estimate, scale, draw.MUTED),
        "marker": {"color": draw.INK, "size": 9},
        "customdata": [ranked.areas[row] for row in order],
        "hoverinfo": "text",
        "hovertext": [hover[row] for row in order],
    }
    limits = draw.span(draw.ends([estimate], scale))
    x_axis = value_axis(say, ranked.columns[ranked.measure].kind, limits)
    return draw.figure(
        say, [trace], xaxis=x_axis, yaxis=draw.row_axis([names[row] for row in order])
    )
