"""Bars that draw a difference itself: by year, and by group."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Trace, plain
from obesity_model._figures.table import Kind, with_interval, written
from obesity_model._figures.trends import scale_of, value_axis, year_axis
from obesity_model._messages import Language
from obesity_model._service.estimate import Estimate
from obesity_model._vocabulary import Floats, Integers

POLICY_COLOURS = (*draw.SERIES_COLOURS, "#c2500a", "#3f7d20", "#7353b5", "#5b6770")
"""One for each policy that can be compared."""
_PATTERNS = ("", "/", ".", "x", "\\", "+", "|", "-")


def gain_colours(gains: Any) -> list[str]:
    """The policy's colour for a gain, and that of harm for a loss."""
    return [draw.HARM if gain < 0 else draw.ACCENT for gain in np.ravel(gains).tolist()]


def columns(
    say: Language,
    places: Integers | Floats,
    estimate: Estimate,
    kind: Kind,
    colours: Sequence[str],
    names: Sequence[str] = (),
) -> dict[str, Any]:
    """Upright bars with whiskers, at years. Bars at other `places` come with their `names`."""
    scale = scale_of(kind)
    trace = {
        "type": "bar",
        "x": places.tolist(),
        "y": draw.numbers(scale * estimate.value),
        "error_y": draw.whiskers(estimate, scale),
        "marker": {"color": list(colours), "opacity": 0.62},
        "hoverinfo": "text",
        "hovertext": [
            f"<b>{place}</b><br>{with_interval(say, kind, estimate[index])}"
            for index, place in enumerate(names or places.tolist())
        ],
    }
    x_axis = year_axis([float(places[0]) - 0.6, float(places[-1]) + 0.6])
    y_axis = value_axis(say, kind, _limits([estimate], scale)) | {"automargin": True}
    layout = {"xaxis": x_axis, "yaxis": y_axis, "shapes": [draw.rule(0)], "bargap": 0.2}
    return draw.figure(say, [trace], **layout)


def rows(
    say: Language,
    names: Sequence[str],
    series: Sequence[Estimate],
    kind: Kind,
    colours: Sequence[str] = (),
) -> dict[str, Any]:
    """Level bars with whiskers. One series takes `colours`, and has its values beside the names;
    several take `POLICY_COLOURS`."""
    scale = scale_of(kind)
    traces: list[Trace] = []
    for index, estimate in enumerate(series):
        pattern = {"shape": _PATTERNS[index], "fgcolor": "#fff", "fillmode": "overlay", "size": 5}
        colour = list(colours) if len(series) == 1 else POLICY_COLOURS[index]
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "x": draw.numbers(scale * estimate.value),
                "y": list(range(len(names))),
                "error_x": draw.whiskers(estimate, scale),
                "marker": {"color": colour, "opacity": 0.62, "pattern": pattern},
                "hoverinfo": "text",
                "hovertext": [
                    f"<b>{plain(name)}</b><br>{with_interval(say, kind, estimate[row])}"
                    for row, name in enumerate(names)
                ],
            }
        )
    values = [written(say, kind, value) for value in series[0].value] if len(series) == 1 else []
    beside = {"xref": "paper", "x": 1, "xanchor": "left", "font": {"size": 12, "color": draw.INK}}
    return draw.figure(
        say,
        traces,
        xaxis=value_axis(say, kind, _limits(series, scale)) | {"nticks": 5, "tickangle": 0},
        yaxis=draw.row_axis(names),
        shapes=[draw.rule(0, "x")],
        annotations=[draw.caption(value, y=row, **beside) for row, value in enumerate(values)],
        bargap=0.3,
        margin={"l": 40, "r": 16 + 7 * max(map(len, values), default=1), "t": 6, "b": 28},
    )


def _limits(series: Sequence[Estimate], scale: float) -> list[float]:
    ends = draw.ends(series, scale)
    if any((np.abs(end) > 1e-9).any() for end in ends):
        return draw.span(ends, 0)
    return [0, 1]
