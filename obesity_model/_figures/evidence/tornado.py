"""Which input moves a scenario's result most."""

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart
from obesity_model._figures.table import Column, Table
from obesity_model._figures.wording import place_name, source, who
from obesity_model._messages import Language
from obesity_model._service.projection import Projection
from obesity_model._validation.chains import TORNADO_RANGE, tornado

_COLOURS = {"low": draw.ACCENT, "high": draw.SERIES_COLOURS[1]}


def _label(say: Language, points: float) -> str:
    """None for a bar of no length, whose label would lie on its partner's."""
    return say.number(points, 2, signed=True) if round(points, 2) else ""


def tornado_chart(say: Language, projection: Projection) -> Chart:
    """How far end-year obesity moves, in points, when each input alone is lowered and raised."""
    swings, year = tornado(projection), projection.scenario.end_year
    inputs, step = list(map(say, swings["label"])), say.percent(TORNADO_RANGE, 0)
    names = {end: say(f"methods.moved_{end}", step=step) for end in _COLOURS}
    changes = {end: swings[f"at_{end}"] - swings["base"] for end in _COLOURS}
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": names[end],
            "x": draw.numbers(100 * changes[end]),
            "y": list(range(len(inputs))),
            "marker": {"color": colour},
            "text": [_label(say, 100 * change) for change in changes[end]],
            "textposition": "outside",
            "textfont": {"color": draw.INK, "size": 12},
            "constraintext": "none",
            "cliponaxis": False,
            "hoverinfo": "skip",
        }
        for end, colour in _COLOURS.items()
    ]
    reach = max(0.1, *(170 * change.abs().max() for change in changes.values()))
    figure = draw.figure(
        say,
        traces,
        xaxis=draw.axis(range=[-reach, reach], tickangle=0),
        yaxis=draw.row_axis(inputs, 18),
        shapes=[draw.rule(0, "x")],
        showlegend=True,
        barmode="overlay",
        bargap=0.4,
        margin={"l": 46, "r": 16, "t": 44, "b": 28},
    )
    widest = {
        column: say.percent(swings[column].iloc[0]) for column in ("base", "at_low", "at_high")
    }
    heads = [names["low"], say("methods.unmoved"), names["high"]]
    columns = [Column(say("methods.input")), *(Column(head, "rate") for head in heads)]
    rows = list(zip(inputs, swings["at_low"], swings["base"], swings["at_high"], strict=True))
    return Chart(
        name="tornado",
        title=say("methods.tornado_title", area=place_name(say, projection), year=year),
        subtitle=say("methods.tornado_subtitle", who=who(say, projection)),
        summary=say("methods.tornado_summary", input=inputs[0], **widest)
        if len(set(widest.values())) > 1
        else say("methods.tornado_still", year=year),
        note=say("methods.tornado_note", step=step),
        source=source(say, projection),
        figure=figure,
        table=lambda: Table(columns, rows),
        height=80 + 40 * len(inputs),
    )
