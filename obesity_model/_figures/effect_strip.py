"""The strip under the bars, which draws a policy's effect on a scale of its own.

A real policy moves prevalence by less than a point, which bars from zero cannot show.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Trace
from obesity_model._figures.table import with_interval, written
from obesity_model._messages import Language
from obesity_model._service.estimate import Estimate
from obesity_model._vocabulary import Floats

_ROOM_FOR_WORDS = 0.75
"""On the side of the zero line that has no bars, as a part of the other side's height."""
_LEAST_REACH = 1e-4
"""A share (0.01 points), so that an effect which is written as zero is not drawn as a full bar."""


def effect_colours(changes: Floats, *, is_judged: bool) -> list[str]:
    """A fall is a gain and a rise a harm, unless the indicator cannot be judged alone."""
    if not is_judged:
        return [draw.MUTED] * len(changes)
    return [draw.HARM if change > 0 else draw.ACCENT for change in changes]


def effect_strip(
    say: Language,
    x: Sequence[float],
    changes: Estimate,
    people: Estimate,
    colours: list[str],
    year: int,
) -> tuple[list[Trace], dict[str, Any]]:
    """Its traces and its y axis. Each bar is labelled in people, but its length is in points,
    so that a large group does not seem to gain more than a small one."""
    values = np.nan_to_num(changes.value)
    reach = draw.round_up(max(1.5 * np.abs(values).max(), _LEAST_REACH), (1, 1.5, 2.5, 4, 6))
    has_rise, has_fall = (values > 0).any(), (values < 0).any()
    low = -reach * (1 if has_fall or not has_rise else _ROOM_FOR_WORDS)
    high = reach * (1 if has_rise else _ROOM_FOR_WORDS)
    labels, hovers = [], []
    for index, count in enumerate(people.value):
        labels.append(written(say, "points", values[index]))
        hovers.append(with_interval(say, "points", changes[index]))
        if math.isfinite(count):
            labels[-1] = f"{say.people(count, signed=True)}<br>{labels[-1]}"
            in_people = say("overview.people", count=with_interval(say, "people", people[index]))
            hovers[-1] = f"{in_people}<br>{hovers[-1]}"
    strip = {
        "type": "bar",
        "name": say("overview.effect"),
        "x": draw.numbers(x),
        "y": draw.numbers(values),
        "width": 0.6,
        "marker": {"color": colours},
        "error_y": draw.whiskers(changes, colour=draw.WHISKER),
        "hoverinfo": "text",
        "hovertext": hovers,
    }
    sides = ["bottom center" if value > 0 else "top center" for value in values]
    offsets = [reach * (-0.06 if value > 0 else 0.06) for value in values]
    is_counted = np.isfinite(people.value).any()
    title = say("overview.effect_in_people" if is_counted else "overview.effect_in", year=year)
    traces = [
        strip,
        draw.overflows(x, changes, (low, high)),
        draw.texts(x, offsets, labels, sides, size=13, color=colours),
        draw.texts([-0.5], [0.99 * high], [title], "top right", size=13, color=draw.INK),
    ]
    axis = draw.axis(range=[low, high], showgrid=False, showticklabels=False)
    zero_line = {"zeroline": True, "zerolinecolor": "#b5bdc4"}
    return [trace | {"yaxis": "y2"} for trace in traces], axis | zero_line
