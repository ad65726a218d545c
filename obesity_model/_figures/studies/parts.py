"""What the companion models' findings and charts share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, plain
from obesity_model._figures.table import Column, Kind, Table, written
from obesity_model._figures.trends import Series, over_time
from obesity_model._messages import Language
from obesity_model._service.estimate import Estimate
from obesity_model._vocabulary import Integers

NO_DIFFERENCE = 1e-12
_REFERENCE = "#b5bdc4"
"""For bars that ours are set against."""


@dataclass(frozen=True)
class Key:
    """A key figure, already written out."""

    label: str
    value: str
    detail: str
    explanation: str


@dataclass(frozen=True)
class Finding:
    """What a model's page says above its charts."""

    headline: str
    lead: str
    keys: Sequence[Key]


def exact(values: Any) -> Estimate:
    """Figures that have no interval."""
    return Estimate.of(np.asarray(values, dtype=float)[:, None], None)


def points(say: Language, difference: float, *, signed: bool = True) -> str:
    """With enough decimals for a small effect not to read as none."""
    size = abs(100 * difference)
    if 100 * NO_DIFFERENCE < size < 0.0005:
        return "<" + say.points(1e-5, 3, signed=False)
    digits = 1 if size >= 0.995 or size < 0.0005 else 2 if size >= 0.00995 else 3
    return say.points(difference if signed else abs(difference), digits, signed=signed)


def add_circles(
    say: Language, figure: dict[str, Any], name: str, shares: Mapping[int, float], colour: str
) -> None:
    """Mark shares by year on a chart made by `over_time`."""
    heights = [100 * share for share in shares.values()]
    figure["data"].append(
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": list(shares),
            "y": draw.numbers(heights),
            "cliponaxis": False,
            "marker": {"color": "#fff", "size": 7, "line": {"color": colour, "width": 1.75}},
            "hoverinfo": "text",
            "hovertext": [
                f"<b>{name}</b>, {year}<br>{say.percent(share)}" for year, share in shares.items()
            ],
        }
    )
    limits = figure["layout"]["yaxis"]["range"]
    limits[1] = max(limits[1], draw.span([heights], 0)[1])


def paired_bars(
    say: Language, rows: Sequence[str], series: Mapping[str, Any], kind: Kind, alike: Any = ()
) -> dict[str, Any]:
    """Bars with their values beside them, ours last. The scale also fits the values `alike`."""
    colours = [_REFERENCE, draw.ACCENT][-len(series) :]
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": plain(name),
            "x": draw.numbers(values),
            "y": list(range(len(rows))),
            "marker": {"color": colour},
            "text": [written(say, kind, value) for value in values],
            "textposition": "outside",
            "textfont": {"color": draw.INK, "size": 12},
            "constraintext": "none",
            "cliponaxis": False,
            "hoverinfo": "skip",
        }
        for (name, values), colour in zip(series.items(), colours, strict=True)
    ]
    return draw.figure(
        say,
        traces,
        xaxis=draw.axis(range=draw.span([*series.values(), alike], 0, padding=0.42), visible=False),
        yaxis=draw.row_axis(rows, 18),
        shapes=[draw.rule(0, "x")],
        showlegend=True,
        bargap=0.25,
        margin={"l": 46, "r": 16, "t": 44, "b": 4},
    )


def in_year(say: Language, year: int, values: Mapping[str, str]) -> str:
    """A chart's summary: the value of each series in one year."""
    listed = "; ".join(f"{name}, {value}" for name, value in values.items())
    return say("charts.in_year", year=year, values=listed)


def lines_chart(
    say: Language, name: str, years: Integers, series: Sequence[Series], kind: Kind, **words: Any
) -> Chart:
    """`words` are the title, subtitle, note and source. Differences get the baseline as a rule."""
    level = 0 if kind == "points" else None
    figure, labels = over_time(
        say, years, series, kind, level=level, level_name=say("common.baseline")
    )
    last = (
        points(say, value) if kind == "points" else written(say, kind, value)
        for value in (line.estimate.value[-1] for line in series)
    )
    endings = dict(zip((line.name for line in series), last, strict=True))
    return Chart(
        name=name,
        summary=in_year(say, int(years[-1]), endings),
        figure=figure,
        labels=labels,
        table=lambda: Table(
            [Column(say("common.year")), *(Column(line.name, kind) for line in series)],
            list(zip(years.tolist(), *(line.estimate.value for line in series), strict=True)),
        ),
        **words,
    )
