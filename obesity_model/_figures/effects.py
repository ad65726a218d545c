"""Who gains from a policy, and how much each of its parts does."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, plain
from obesity_model._figures.finding import TRACE
from obesity_model._figures.table import Column, Table, with_interval, written
from obesity_model._figures.wording import (
    ages_text,
    group_names,
    interval_note,
    place_name,
    policy_name,
    sex_name,
    source,
    who,
)
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.impact import split
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, AgeRange

_BAND_STARTS = (0, 5, 20, 40, 60)
_PATTERNS = ("", "/", ".", "x")


def gains(say: Language, policies: Sequence[Projection], *, narrow: bool = False) -> Chart:
    """The change in obesity by SES, sex and age, for one policy or several."""
    first = policies[0]
    names = [policy_name(say, own) for own in policies]
    by_group = [gains_by_group(say, own) for own in policies]
    groups, changes = list(by_group[0]), [Estimate.stack(own.values()) for own in by_group]
    best = int(np.argmin([np.min(own.value) for own in changes]))
    most = int(np.argmin(changes[best].value))
    legend_lines = 0 if len(policies) == 1 else len(policies) if narrow else 2
    summary = say("charts.gains_none")
    if changes[best].value[most] < -TRACE:
        change = written(say, "points", changes[best].value[most])
        summary = say("charts.gains_summary", policy=names[best], group=groups[most], change=change)
    return Chart(
        name="gains",
        title=say("charts.gains_title", area=place_name(say, first), year=first.scenario.end_year),
        subtitle=say("charts.gains_subtitle", who=who(say, first)),
        summary=summary,
        note=interval_note(say, first, "whiskers"),
        source=source(say, first),
        figure=_change_bars(say, groups, list(zip(names, changes, strict=True)), legend_lines),
        table=lambda: Table(
            [
                Column(say("charts.series")),
                Column(say("charts.group")),
                Column(say("charts.measure_effect"), "points"),
            ],
            [
                [name, *row]
                for name, own in zip(names, by_group, strict=True)
                for row in own.items()
            ],
        ),
        height=50 + len(groups) * (16 + 11 * len(policies)) + 22 * legend_lines,
    )


def gains_by_group(say: Language, projection: Projection) -> dict[str, Estimate]:
    area, sex, engine = projection.area, projection.sex, projection.engine
    obese = partial(Counts.share, category="obese")
    groups = {say(f"common.ses_{ses}"): (sex, ses) for ses in engine.ses_groups(area)}
    groups |= {sex_name(say, projection, own): (own, ALL) for own in engine.sexes(area)}
    found = {
        name: projection.chosen.change(partial(obese, sex=own_sex, ses=ses))[-1, 0]
        for name, (own_sex, ses) in groups.items()
    }
    bands = _age_bands(projection.dataset.ages)
    by_age = projection.outcome(bands).change(partial(obese, sex=sex))[-1]
    ages = (say("words.lever_ages", ages=ages_text(band)) for band in bands)
    return found | {name: by_age[index] for index, name in enumerate(ages)}


def _age_bands(ages: AgeRange) -> list[AgeRange]:
    starts = [ages[0], *(age for age in _BAND_STARTS if ages[0] < age <= ages[1])]
    return list(zip(starts, [*(age - 1 for age in starts[1:]), ages[1]], strict=True))


def parts(say: Language, projection: Projection) -> Chart:
    names, shares = group_names(say, projection.scenario.levers), split(projection)
    most = int(np.abs(shares.value).argmax())
    note = say("charts.parts_note")
    if shares.has_interval:
        note = f"{note} {interval_note(say, projection, 'whiskers')}"
    return Chart(
        name="parts",
        title=say(
            "charts.parts_title",
            area=place_name(say, projection),
            year=projection.scenario.end_year,
        ),
        subtitle=say("charts.parts_subtitle", who=who(say, projection)),
        summary=say(
            "charts.parts_summary",
            policy=names[most],
            change=written(say, "points", shares.value[most]),
        ),
        note=note,
        source=source(say, projection),
        figure=_change_bars(say, names, [(say("charts.measure_effect"), shares)]),
        table=lambda: Table(
            [Column(say("charts.part")), Column(say("charts.measure_effect"), "points")],
            [[name, shares[index]] for index, name in enumerate(names)],
        ),
        height=60 + 48 * len(names),
    )


def _change_bars(
    say: Language,
    rows: Sequence[str],
    series: Sequence[tuple[str, Estimate]],
    legend_lines: int = 0,
) -> dict[str, Any]:
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": plain(draw.shortened(name)),
            "x": draw.numbers(100 * change.value),
            "y": list(range(len(rows))),
            "error_x": draw.whiskers(change, 100),
            "marker": {
                "color": draw.SERIES_COLOURS[index],
                # Pale enough for the whiskers to show.
                "opacity": 0.65,
                "pattern": {
                    "shape": _PATTERNS[index],
                    "fgcolor": "#fff",
                    "fillmode": "overlay",
                    "size": 5,
                },
            },
            "hoverinfo": "text",
            "hovertext": [
                f"<b>{plain(row)}</b><br>{with_interval(say, 'points', change[at])}"
                for at, row in enumerate(rows)
            ],
        }
        for index, (name, change) in enumerate(series)
    ]
    limits = draw.span(draw.ends((change for _, change in series), 100), -0.01, 0.01)
    return draw.figure(
        say,
        traces,
        xaxis=draw.axis(range=limits, ticksuffix="\u00a0pp", nticks=6, tickangle=0),
        yaxis=draw.row_axis(rows),
        shapes=[draw.rule(0, "x")],
        bargap=0.3,
        showlegend=len(series) > 1,
        margin={"l": 40, "r": 20, "t": 10 + 22 * legend_lines, "b": 28},
    )
