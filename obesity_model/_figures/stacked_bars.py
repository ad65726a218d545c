"""Prevalence bars: BMI categories by age or by year, one panel for each SES group."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, Trace
from obesity_model._figures.table import Column, Table, table_by_group, with_interval
from obesity_model._figures.wording import (
    ages_text,
    interval_note,
    on_shown_side,
    place_name,
    sex_name,
    source,
    who,
)
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.outcome import Outcome
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, CATEGORIES, Floats

_Bars = dict[tuple[str, str, str], Estimate]
"""By SES group, side and category."""
_HATCH = {"shape": "/", "size": 5, "solidity": 0.25, "fgcolor": "#fff", "fillmode": "overlay"}


def bars_by_age(say: Language, projection: Projection, year: int, *, narrow: bool) -> Chart:
    groups = projection.age_groups
    outcome, at = projection.outcome(groups), projection.index(year)
    bars = _bars(projection, outcome, at)
    ticks = [ages_text(ages) for ages in groups]
    whole = outcome.policy.central.share("obese", projection.sex)[at, :, 0]
    peak = int(whole.argmax())
    return _chart(
        say,
        projection,
        bars,
        ticks,
        say("common.ages"),
        narrow,
        name="ages",
        title=say(f"charts.ages_{_title(bars)}", area=place_name(say, projection), year=year),
        subtitle=say("charts.ages_subtitle", sex=sex_name(say, projection)),
        summary=say(
            "charts.ages_summary", year=year, ages=ticks[peak], share=say.percent(whole[peak])
        ),
    )


def bars_by_year(say: Language, projection: Projection, *, narrow: bool) -> Chart:
    first, last = int(projection.years[0]), int(projection.years[-1])
    years = sorted({first, last, *(year for year in range(first + 3, last - 2) if year % 10 == 0)})
    bars = _bars(projection, projection.chosen, ([projection.index(year) for year in years], 0))
    ending = [
        (f"{say(f'common.ses_{ses}')} " if ses != ALL else "") + say.percent(estimate.value[-1])
        for (ses, side, category), estimate in bars.items()
        if (side, category) == (projection.sides[-1], "obese")
    ]
    return _chart(
        say,
        projection,
        bars,
        [str(year) for year in years],
        say("common.year"),
        narrow,
        name="years",
        title=say(f"charts.years_{_title(bars)}", area=place_name(say, projection)),
        subtitle=say("charts.share_of", who=who(say, projection)),
        summary=say("charts.years_summary", year=last, values="; ".join(ending)),
    )


def _title(bars: _Bars) -> str:
    return "title" if len({ses for ses, _, _ in bars}) > 1 else "title_whole"


def _bars(projection: Projection, outcome: Outcome, index: Any) -> _Bars:
    def share(counts: Counts, category: str, ses: str) -> Floats:
        return np.asarray(counts.share(category, projection.sex, ses)[index])

    return {
        (ses, side, category): outcome.side(side, partial(share, category=category, ses=ses))
        for ses in projection.engine.ses_groups(projection.area) or (ALL,)
        for side in projection.sides
        for category in reversed(CATEGORIES)
    }


def _chart(
    say: Language,
    projection: Projection,
    bars: _Bars,
    ticks: Sequence[str],
    across: str,
    narrow: bool,
    summary: str,
    **words: Any,
) -> Chart:
    groups = list(dict.fromkeys(ses for ses, _, _ in bars))
    traces: list[Trace] = []
    # Obesity is at the foot of each bar but is drawn last, so that nothing hides its whiskers.
    for key in reversed(bars):
        ses, side, category = key
        below = CATEGORIES[CATEGORIES.index(category) + 1 :]
        base = sum((bars[ses, side, own].value for own in below), np.zeros(len(ticks)))
        legend = {"showlegend": key[:2] == (groups[0], "baseline"), "legendrank": len(below)}
        place = {"base": draw.numbers(100 * base), **draw.on_panel(groups.index(ses))}
        traces.append(_bar(say, key, bars[key], ticks) | legend | place)
    traces.sort(key=lambda trace: trace["offsetgroup"])
    if len(projection.sides) > 1:
        marker = {"color": draw.MUTED, "pattern": _HATCH}
        traces.append({"type": "bar", "x": [ticks[0]], "y": [None], "offsetgroup": "policy",
                       "name": say("common.policy"), "marker": marker})  # fmt: skip
    x_axis = draw.base_axis(type="category", tickangle=0)
    room = 6 if narrow else 18 // len(groups)
    if len(ticks) > room:
        step = math.ceil(len(ticks) / room)
        x_axis |= {"tickvals": list(ticks[::step]), "tickfont": {"size": 11}}
    layout = draw.panels(
        [say(f"common.ses_{ses}") for ses in groups],
        1 if narrow else len(groups),
        x_axis,
        draw.percent_axis(say, range=[0, 100], dtick=25),
        gap=0.28,
    )
    top = draw.legend_room(len(CATEGORIES) + len(projection.sides) - 1, narrow=narrow)
    margin = {"l": 46, "r": 8, "t": top, "b": 28}
    figure = draw.figure(
        say, traces, **layout, bargroupgap=0.06, bargap=0.2, showlegend=True, margin=margin
    )

    def table() -> Table:
        shares = [Column(say(f"common.category_{name}"), "percent") for name in CATEGORIES]
        estimates = {
            (side, ses): [bars[ses, side, name] for name in CATEGORIES]
            for side in projection.sides
            for ses in groups
        }
        return table_by_group(say, across, ticks, shares, estimates)

    return Chart(
        **words,
        summary=on_shown_side(say, projection, summary),
        note=interval_note(say, projection, "obesity_whiskers"),
        source=source(say, projection),
        figure=figure,
        table=table,
        height=top + 24 + 170 * len(groups) if narrow else 300,
    )


def _bar(
    say: Language, key: tuple[str, str, str], estimate: Estimate, ticks: Sequence[str]
) -> Trace:
    ses, side, category = key
    name = say(f"common.category_{category}")
    about = f"{say(f'common.ses_{ses}')}, {say(f'common.{side}').lower()}"
    marker: dict[str, Any] = {"color": draw.CATEGORY_COLOURS[category]}
    trace = {
        "type": "bar",
        "name": name,
        "x": list(ticks),
        "y": draw.numbers(100 * estimate.value),
        "offsetgroup": side,
        "marker": marker | {"pattern": _HATCH} if side == "policy" else marker,
        "hoverinfo": "text",
        "hovertext": [
            f"{about}, {tick}<br><b>{name}</b>: {with_interval(say, 'percent', estimate[index])}"
            for index, tick in enumerate(ticks)
        ],
    }
    return trace | {"error_y": draw.whiskers(estimate, 100)} if category == "obese" else trace
