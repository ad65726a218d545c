"""The two shapes of chart that set one figure beside another."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart
from obesity_model._figures.studies.parts import paired_bars
from obesity_model._figures.table import Column, Kind, Table, with_interval
from obesity_model._messages import Language
from obesity_model._service.estimate import Estimate
from obesity_model._validation.labels import predictor_label
from obesity_model._vocabulary import ALL

_COLOURS = {"calibrated": draw.ACCENT, "published": draw.SERIES_COLOURS[1]}
_SIMPLE = "#98a3ab"
_MARKERS: dict[str, dict[str, Any]] = {
    "reference": {"symbol": "circle", "color": "#fff", "line": {"color": draw.INK, "width": 1.75}},
    "calibrated": {"symbol": "diamond", "color": _COLOURS["calibrated"]},
    "published": {"symbol": "square", "color": _COLOURS["published"], "size": 7},
    "straight_line": {"symbol": "triangle-up", "color": draw.MUTED},
}


def size(say: Language, difference: float) -> str:
    """An error or a gap, which has no sign."""
    return say.points(difference, signed=False)


def group_name(say: Language, sex: str, ses: str) -> str:
    """Such as "Men, lower SES", or just "Men"."""
    if ses == ALL:
        return say(f"common.sex_{sex}")
    if sex == ALL:
        return say(f"common.ses_{ses}")
    return say("methods.sex_and_ses", sex=say(f"common.sex_{sex}"), ses=say(f"common.of_{ses}"))


def dots(
    say: Language, rows: Sequence[str], reference: str, series: Mapping[str, Estimate], kind: Kind
) -> dict[str, Any]:
    """A row for each figure. `series` holds the "reference", which is so named, and predictors."""
    traces = []
    for index, (name, estimate) in enumerate(series.items()):
        label = reference if name == "reference" else say(predictor_label(name))
        # A little apart, so that equal values do not hide one another.
        heights = np.arange(len(rows)) + 0.17 * (index - (len(series) - 1) / 2)
        hover = [
            f"<b>{label}</b><br>{row}<br>{with_interval(say, kind, estimate[position])}"
            for position, row in enumerate(rows)
        ]
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": label,
                "x": draw.numbers(100 * estimate.value),
                "y": draw.numbers(heights),
                "error_x": draw.whiskers(estimate, 100, _COLOURS.get(name, draw.INK)),
                "marker": {"size": 9, **_MARKERS[name]},
                "hoverinfo": "text",
                "hovertext": hover,
            }
        )
    limits = draw.span(draw.ends(series.values(), 100), *([0] if kind == "points" else []))
    x_axis = draw.axis(range=limits) if kind == "points" else draw.percent_axis(say, range=limits)
    figure = draw.figure(
        say,
        traces,
        xaxis=x_axis | {"tickangle": 0},
        yaxis=draw.row_axis(rows, 18),
        shapes=[draw.rule(row + 0.5, color=draw.GRID) for row in range(len(rows))],
        showlegend=True,
        margin={"l": 46, "r": 16, "t": 36, "b": 28},
    )
    figure["layout"]["legend"]["xref"] = "container"
    return figure


def error_chart(say: Language, errors: Mapping[str, float], **words: Any) -> Chart:
    """Each predictor's error, smallest first."""
    ordered = dict(sorted(errors.items(), key=lambda error: error[1]))
    names, values = (
        [say(predictor_label(predictor)) for predictor in ordered],
        list(ordered.values()),
    )
    figure = paired_bars(say, names, {say("methods.error"): values}, "points")
    figure["data"][0] |= {
        "marker": {"color": [_COLOURS.get(predictor, _SIMPLE) for predictor in ordered]},
        "text": [size(say, value) for value in values],
    }
    figure["layout"] |= {"showlegend": False, "bargap": 0.45}
    figure["layout"]["margin"]["t"] = 4
    columns = [Column(say("methods.predictor")), Column(say("methods.error"), "ratio")]
    rows = [(name, 100 * value) for name, value in zip(names, values, strict=True)]
    return Chart(figure=figure, table=lambda: Table(columns, rows), **words)
