"""A chart with everything that goes with it, and the one look that all charts share."""

import html
import math
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypedDict

import numpy as np

from obesity_model._figures.table import Table
from obesity_model._messages import Language
from obesity_model._service.estimate import Estimate

Trace = dict[str, Any]

INK, MUTED, GRID, ACCENT = "#1f2a33", "#5b6770", "#e6e9ec", "#0b6e75"
HARM, WHISKER = "#a5291d", "rgba(31,42,51,0.5)"
REGION_COLOURS = ("#e69f00", "#56a8dc", "#2f9e77", "#cc79a7", "#6f5fb5", "#9a7b4f")
"""For a dataset's regions, in their order. The first four follow Okabe and Ito's palette."""
SES_COLOURS = {"all": INK, "lower": "#c2500a", "middle": "#00805e", "higher": "#0066a3"}
CATEGORY_COLOURS = {"not_overweight": "#e4e0ee", "overweight": "#bcaedd", "obese": "#7353b5"}
SERIES_COLOURS = (ACCENT, "#a8326e", "#8a6d00", "#4b55c4")
SERIES_DASHES = ("dash", "dashdot", "longdash", "dot")
_LONGEST_LABEL = 34
FONT = "'Source Sans 3', 'Segoe UI', Roboto, Arial, sans-serif"


class Label(TypedDict, total=False):
    """Text that the browser sets beside a point, clear of the other labels."""

    x: float
    y: float
    text: str
    color: str
    radius: float
    """In pixels, for a bubble. Without it, the label goes at the end of a line."""
    ring: float | None
    """The y of the bubble's ring, which labels also keep clear of."""
    bold: bool
    backed: bool
    """Whether it has a white ground, for a label that lines may cross."""
    optional: bool
    """Whether it is left out when there is no room right beside its bubble."""


class Swatch(NamedTuple):
    """An entry of a chart's key."""

    text: str
    color: str
    hollow: bool = False


@dataclass(frozen=True)
class Chart:
    """A Plotly figure with the words, labels and table that go with it."""

    name: str
    title: str
    subtitle: str
    """Who it is about, and the units."""
    summary: str
    """What it shows, in one sentence."""
    source: str
    figure: dict[str, Any]
    table: Callable[[], Table]
    note: str = ""
    """How to read it."""
    labels: Sequence[Label] = ()
    height: int = 280
    key: Sequence[Swatch] = ()
    """A legend that is drawn outside the figure, where it can wrap."""
    credit: str = ""
    """The source in a few words, for the page. Exports have it whole."""


def plain(text: str) -> str:
    """Plotly reads some HTML in its texts, and users' words must stay words."""
    return html.escape(text, quote=False)


def shortened(name: str) -> str:
    """To fit beside a line or in a legend; cut between words where there are several."""
    return name if len(name) <= _LONGEST_LABEL else f"{name[:_LONGEST_LABEL].rsplit(' ', 1)[0]}…"


def numbers(values: Any) -> list[float | None]:
    """Six significant figures, with None for what JSON cannot hold."""
    return [
        float(f"{value:.6g}") if math.isfinite(value) else None
        for value in np.ravel(values).tolist()
    ]


def tinted(colour: str, opacity: float) -> str:
    """A "#rrggbb" colour, partly transparent."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def figure(say: Language, traces: Iterable[Trace], **layout: Any) -> dict[str, Any]:
    """A Plotly figure in the shared look, with the language's separators."""
    return {
        "data": list(traces),
        "layout": {
            "font": {"family": FONT, "size": 12, "color": MUTED},
            "separators": say.decimal_mark + say.thousands_mark,
            "margin": {"l": 46, "r": 16, "t": 10, "b": 28},
            "paper_bgcolor": "#fff",
            "plot_bgcolor": "#fff",
            "showlegend": False,
            "legend": {"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top",
                       "itemclick": False, "itemdoubleclick": False, "traceorder": "normal"},
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": "#fff", "bordercolor": GRID, "font": {"color": INK}},
            "dragmode": False,
            **layout,
        },
    }  # fmt: skip


def axis(**settings: Any) -> dict[str, Any]:
    """An axis that cannot be zoomed, with a light grid."""
    return {
        "fixedrange": True,
        "zeroline": False,
        "gridcolor": GRID,
        "ticklabelstandoff": 4,
        **settings,
    }


def base_axis(**settings: Any) -> dict[str, Any]:
    """The axis along which the data run: a line and no grid."""
    line = {"showgrid": False, "showline": True, "linecolor": "#b5bdc4"}
    return axis(**{**line, **settings})


def percent_axis(say: Language, **settings: Any) -> dict[str, Any]:
    """For values that are already percentages."""
    return axis(ticksuffix=say("common.percent", value=""), **settings)


def span(values: Iterable[Any], *include: float, padding: float = 0.06) -> list[float]:
    """An axis range around the values, in round steps, so that small changes do not move it."""
    flat = np.concatenate([*(np.ravel(array) for array in values), include])
    flat = flat[np.isfinite(flat)]
    low, high = (float(flat.min()), float(flat.max())) if flat.size else (0.0, 1.0)
    size = (high - low) or abs(high) or 1.0
    step = 10 ** math.floor(math.log10(size)) / 4
    start = 0.0 if low == 0 else math.floor((low - padding * size) / step) * step
    return [start, math.ceil((high + padding * size) / step) * step]


def round_up(value: float, steps: Sequence[float]) -> float:
    """The next of `steps` times a power of ten, for an axis that should seldom move."""
    power = 10 ** math.floor(math.log10(value)) if value > 0 else 1
    return float(power * next((step for step in steps if step * power >= value), 10))


def texts(x: Any, y: Any, words: Sequence[str], position: Any, **font: Any) -> Trace:
    """Words at points, as a trace: Plotly draws it much faster than annotations."""
    trace = {"type": "scatter", "mode": "text", "hoverinfo": "skip", "cliponaxis": False}
    style = {"textposition": position, "textfont": {"weight": 600, **font}}
    return {**trace, "x": numbers(x), "y": numbers(y), "text": list(words), **style}


def ends(estimates: Iterable[Estimate], scale: float = 1) -> list[Any]:
    """Each estimate and both ends of its interval, for `span`."""
    return [
        scale * part
        for estimate in estimates
        for part in (estimate.value, estimate.low, estimate.high)
    ]


def line(x: Any, y: Any, colour: str, dash: str = "solid", **settings: Any) -> Trace:
    """A line that answers the pointer only if it has `hovertext`."""
    style = {"color": colour, "width": settings.pop("width", 2.25), "dash": dash}
    hover = "text" if "hovertext" in settings else "skip"
    trace = {"type": "scatter", "mode": "lines", "x": numbers(x), "y": numbers(y)}
    return {**trace, "line": style, "hoverinfo": hover, **settings}


def band(x: Any, estimate: Estimate, colour: str, scale: float = 1, **settings: Any) -> list[Trace]:
    """The 90% interval as a shaded area, if there is one."""
    if not estimate.has_interval:
        return []
    around, edges = np.r_[x, x[::-1]], scale * np.r_[estimate.high, estimate.low[::-1]]
    outline = line(around, edges, colour, width=0, showlegend=False, **settings)
    return [outline | {"fill": "toself", "fillcolor": tinted(colour, 0.12)}]


def whiskers(estimate: Estimate, scale: float = 1, colour: str = INK) -> dict[str, Any]:
    """The 90% interval as a trace's error bars; hidden if there is none."""
    return {
        "type": "data",
        "array": numbers(scale * (estimate.high - estimate.value)),
        "arrayminus": numbers(scale * (estimate.value - estimate.low)),
        "visible": estimate.has_interval,
        "color": colour,
        "thickness": 1,
        "width": 2,
    }


def overflows(x: Any, estimate: Estimate, limits: Sequence[float], scale: float = 1) -> Trace:
    """An arrowhead wherever an interval runs off an axis that does not make room for it."""
    is_cut = np.r_[scale * estimate.low < limits[0], scale * estimate.high > limits[1]]
    inset, count = 0.02 * (limits[1] - limits[0]), np.size(x)
    heads = np.repeat(["triangle-down", "triangle-up"], count)
    return {
        "type": "scatter",
        "mode": "markers",
        "meta": "intervals",
        "x": numbers(np.r_[x, x][is_cut]),
        "y": numbers(np.repeat([limits[0] + inset, limits[1] - inset], count)[is_cut]),
        "marker": {"symbol": heads[is_cut].tolist(), "size": 8, "color": "#8f959a"},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }


def rule(value: float, along: str = "y", **style: Any) -> dict[str, Any]:
    """A line across the whole plot, at a value of one axis."""
    across = "x" if along == "y" else "y"
    return {
        "type": "line",
        "layer": "below",
        f"{along}0": value,
        f"{along}1": value,
        f"{across}ref": "paper",
        f"{across}0": 0,
        f"{across}1": 1,
        "line": {"color": MUTED, "width": 1, **style},
    }


def caption(text: str, **place: Any) -> dict[str, Any]:
    """A small annotation with no arrow."""
    return {"text": text, "showarrow": False, "font": {"size": 11, "color": MUTED}, **place}


def panels(
    titles: Sequence[str], columns: int, x: dict[str, Any], y: dict[str, Any], gap: float = 0.2
) -> dict[str, Any]:
    """Layout for small multiples on the same scales. `gap` is the part of a row between rows."""
    rows, layout = math.ceil(len(titles) / columns), {}
    headings = []
    for index, title in enumerate(titles):
        row, column = divmod(index, columns)
        axes = on_panel(index)
        left, width = column / (columns - 0.05), 0.95 / (columns - 0.05)
        top, height = 1 - row / (rows - gap), (1 - gap) / (rows - gap)
        number = axes["xaxis"][1:]
        layout[f"xaxis{number}"] = {
            **x,
            "anchor": axes["yaxis"],
            "domain": [left, min(1, left + width)],
        }
        layout[f"yaxis{number}"] = {
            **y,
            "anchor": axes["xaxis"],
            "domain": [max(0, top - height), top],
        }
        layout[f"yaxis{number}"]["showticklabels"] = column == 0
        place = {"x": left, "y": top, "xanchor": "left", "yanchor": "bottom", "yshift": 2}
        heading = caption(f"<b>{title}</b>", xref="paper", yref="paper", **place)
        headings.append({**heading, "font": {"size": 12, "color": INK}})
    return {**layout, "annotations": headings}


def on_panel(index: int) -> dict[str, str]:
    """The axes that put a trace on one of `panels`."""
    number = str(index + 1) if index else ""
    return {"xaxis": f"x{number}", "yaxis": f"y{number}"}


def row_axis(names: Sequence[str], width: int = 24) -> dict[str, Any]:
    """Names down the side, for values placed at 0, 1, 2 and so on. Names may repeat."""
    lines = (textwrap.wrap(name, width, max_lines=2, placeholder="…") for name in names)
    return axis(
        tickvals=list(range(len(names))),
        ticktext=["<br>".join(map(plain, name)) for name in lines],
        range=[len(names) - 0.5, -0.5],
        showgrid=False,
        automargin=True,
        ticklabelstandoff=6,
    )
