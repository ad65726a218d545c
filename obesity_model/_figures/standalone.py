"""A chart as one Plotly figure, with all that the page would set around it."""

import math
import textwrap
from typing import Any

from obesity_model._figures.chart import INK, Chart, Label, caption, plain

_WIDTH, _LEAST_HEIGHT = 860, 380
_TITLE_HEIGHT, _AXIS_HEIGHT, _LINE_HEIGHT, _LABELS_WIDTH, _EDGE = 92, 52, 15, 160, 16
_FOOT_CHARACTERS = 120


def standalone(chart: Chart) -> dict[str, Any]:
    """The figure with its title, key, labels and source inside it."""
    layout, height = chart.figure["layout"], max(chart.height, _LEAST_HEIGHT)
    lines = textwrap.wrap(f"{chart.note} {chart.source}".strip(), _FOOT_CHARACTERS)
    margin = layout["margin"] | {
        "t": layout["margin"]["t"] + _TITLE_HEIGHT,
        "r": _LABELS_WIDTH,
        "b": _AXIS_HEIGHT + _LINE_HEIGHT * (len(lines) + 1),
    }
    corner = {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "xanchor": "left", "yanchor": "top"}
    shift = {"xshift": _EDGE - margin["l"], "yshift": -_AXIS_HEIGHT}
    foot = caption("<br>".join(map(plain, lines)), align="left", **corner, **shift)
    key = [
        {"type": "scatter", "mode": "markers", "x": [None], "y": [None], "name": plain(text),
         "marker": {"color": colour, "size": 11, "symbol": "square-open" if hollow else "square"}}
        for text, colour, hollow in chart.key
    ]  # fmt: skip
    traces = [trace | {"showlegend": False} if key else trace for trace in chart.figure["data"]]
    whole_height = height + margin["t"] + margin["b"]
    title = {
        "text": plain(chart.title),
        "subtitle": {"text": plain(chart.subtitle)},
        "font": {"size": 18, "color": INK},
        "x": _EDGE / _WIDTH,
        "y": 1 - 2 * _EDGE / whole_height,
    }
    return {
        "data": [*traces, *key],
        "layout": {
            **layout,
            "title": title,
            "annotations": [*layout.get("annotations", []), *_labels(chart, height), foot],
            "showlegend": bool(key) or layout["showlegend"],
            "legend": {"x": 1.02, "y": 1},
            "margin": margin,
            "width": _WIDTH,
            "height": whole_height,
        },
    }


def _labels(chart: Chart, height: int) -> list[dict[str, Any]]:
    """From the top down. One at the end of a line moves down until it clears the one above."""
    is_log = chart.figure["layout"].get("xaxis", {}).get("type") == "log"
    labels = [label for label in chart.labels if label["text"] and not label.get("optional")]
    pixels_per_unit = height / _span(chart, labels) if labels else 0
    captions, ceiling = [], math.inf
    for label in sorted(labels, key=lambda label: -label["y"]):
        level, drop = label["y"] * pixels_per_unit, 0.0
        if "radius" not in label:
            drop = max(0, level - ceiling)
            ceiling = level - drop - _LINE_HEIGHT
        x = math.log10(label["x"]) if is_log else label["x"]
        place = {"xanchor": "left", "xshift": label.get("radius", 4), "yshift": -drop}
        font = {"color": label["color"]}
        captions.append(caption(plain(label["text"]), x=x, y=label["y"], font=font, **place))
    return captions


def _span(chart: Chart, labels: list[Label]) -> float:
    """The length of the y axis, or more where Plotly will choose it."""
    ends = chart.figure["layout"].get("yaxis", {}).get("range") or [None]
    if None in ends:
        plotted = (y for trace in chart.figure["data"] for y in trace.get("y", ()))
        ends = [0, *(label["y"] for label in labels), *(y for y in plotted if y is not None)]
    return float(max(ends) - min(ends)) or 1.0
