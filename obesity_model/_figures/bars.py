"""The prevalence bars: women and men by SES group, with the policy's effect on its own scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, Trace
from obesity_model._figures.table import Column, Kind, Table, with_interval, written
from obesity_model._figures.wording import interval_note, place_name, sex_name, source, who
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, SES_GROUPS, Floats

_GROUP_WIDTH, _SEX_GAP = 0.86, 0.16
_WHISKER = draw.tinted(draw.INK, 0.5)
_OPACITIES = {"today": 0.28, "baseline": 0.55}


@dataclass(frozen=True)
class BarGroup:
    """One sex and SES group. The estimates are shares, except `people`."""

    sex: str
    ses: str
    today: Estimate
    baseline: Estimate
    policy: Estimate
    change: Estimate
    """With the policy minus without it."""
    people: Estimate
    """The same change as a head count; NaN if the data have none."""
    peak: float
    """The highest share in any year, so that the axis stands still while the year moves."""


class _Bar(NamedTuple):
    x: float
    group: BarGroup
    series: str
    """Which of the group's estimates it draws."""

    @property
    def share(self) -> Estimate:
        estimate: Estimate = getattr(self.group, self.series)
        return estimate


def reference_year(projection: Projection, year: int) -> int:
    """The year of each group's first bar: this year, or the run's first for a year in the past."""
    return projection.this_year if year > projection.this_year else int(projection.years[0])


def bar_groups(projection: Projection, year: int, category: str = "obese") -> list[BarGroup]:
    """Women and then men, each with the poorer and then the richer group of the chosen pair."""
    outcome = projection.chosen
    years = [projection.index(reference_year(projection, year)), projection.index(year)]
    sexes = sorted(projection.engine.sexes(projection.area)) or [ALL]
    pair = sorted(projection.pair, key=SES_GROUPS.index) if projection.pair else [ALL]

    def group(sex: str, ses: str) -> BarGroup:
        def share(counts: Counts) -> Floats:
            return np.asarray(counts.share(category, sex, ses)[years, 0])

        def cases(counts: Counts) -> Floats:
            return np.asarray(counts.cases(category, sex, ses)[years, 0])

        baseline, policy = outcome.side("baseline", share), outcome.side("policy", share)
        people = outcome.change(cases)[1] if projection.counted else Estimate(*[math.nan] * 3)
        runs = outcome.baseline.central, outcome.policy.central
        peak = max(np.nan_to_num(counts.share(category, sex, ses)).max() for counts in runs)
        change = outcome.change(share)[1]
        return BarGroup(sex, ses, policy[0], baseline[1], policy[1], change, people, float(peak))

    return [group(sex, ses) for sex in sexes for ses in pair]


def bars(say: Language, projection: Projection, year: int, category: str = "obese") -> Chart:
    """Each group today and in `year`. With a policy, a strip below draws the difference itself."""
    groups, today = bar_groups(projection, year, category), reference_year(projection, year)
    has_policy = len(projection.sides) > 1
    names = {"today": str(today), "baseline": str(year)}
    ticks = dict(names)
    if has_policy:
        for side in projection.sides:
            names[side] = say(f"overview.name_{side}", year=year)
            ticks[side] = say(f"overview.tick_{side}", year=year)
    centres = [
        index + _SEX_GAP * (group.sex != groups[0].sex) for index, group in enumerate(groups)
    ]
    width = _GROUP_WIDTH / len(names)
    drawn = [
        _Bar(centre + (index - (len(names) - 1) / 2) * width, group, series)
        for centre, group in zip(centres, groups, strict=True)
        for index, series in enumerate(names)
    ]
    labels = [_group_name(say, projection, group) for group in groups]
    top = _round_up(
        128 * max(group.peak for group in groups), (1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
    )
    traces = [
        *_levels(say, drawn, names, width, top),
        _headings(say, projection, groups, centres, top),
    ]
    layout: dict[str, Any] = {
        "xaxis": draw.base_axis(
            range=[-0.5, centres[-1] + 0.5],
            tickvals=draw.numbers([bar.x for bar in drawn]),
            ticktext=[ticks[bar.series] for bar in drawn],
            tickangle=0,
            tickfont={"size": 11 if has_policy else 12},
            ticklabelstandoff=2,
        ),
        "yaxis": draw.percent_axis(say, range=[0, top], nticks=5, domain=[0.44 * has_policy, 1]),
        "margin": {"l": 38, "r": 2, "t": 38, "b": 2 if has_policy else 22},
        "barmode": "overlay",
    }
    notes = [interval_note(say, projection, "whiskers")]
    if has_policy:
        kind: Kind = "people" if projection.counted else "points"
        strip, strip_layout = _effects(say, groups, centres, kind, category, year)
        traces, layout = [*traces, _caps(drawn, width), *strip], layout | strip_layout
        notes.append(say("overview.bars_note"))
    side = projection.sides[-1]
    shares = (
        f"{label}, {say.percent(getattr(group, side).value)}"
        for label, group in zip(labels, groups, strict=True)
    )
    return Chart(
        name="bars",
        title=say(
            "overview.bars_title" if projection.pair else "overview.bars_title_whole",
            category=say(f"common.category_{category}"),
            area=place_name(say, projection),
        ),
        subtitle=say("overview.bars_subtitle", who=who(say, projection, ALL)),
        summary=f"{names[side]}: {'; '.join(shares)}.",
        note=" ".join(notes),
        source=source(say, projection),
        figure=draw.figure(say, traces, **layout),
        table=partial(_table, say, projection, groups, names),
        height=320,
    )


def _group_name(say: Language, projection: Projection, group: BarGroup) -> str:
    sex = sex_name(say, projection, group.sex)
    return sex if group.ses == ALL else f"{sex}, {say(f'common.ses_{group.ses}')}"


def _round_up(value: float, steps: Sequence[float]) -> float:
    """The nearest of a few round numbers, so that an axis seldom moves."""
    power = 10 ** math.floor(math.log10(value)) if value > 0 else 1
    return float(power * next((step for step in steps if step * power >= value), 10))


def _words(x: Sequence[float], y: Sequence[float], texts: Sequence[str], **style: Any) -> Trace:
    """Texts as a trace, which Plotly draws much faster than annotations."""
    trace = {"type": "scatter", "mode": "text", "hoverinfo": "skip", "cliponaxis": False}
    return {**trace, "x": draw.numbers(x), "y": draw.numbers(y), "text": list(texts), **style}


def _levels(
    say: Language, drawn: list[_Bar], names: dict[str, str], width: float, top: float
) -> list[Trace]:
    """A trace for each series, and one for the values at the bars' feet."""
    traces, last = [], list(names)[-1]
    for series, name in names.items():
        members = [bar for bar in drawn if bar.series == series]
        shares = Estimate.stack(bar.share for bar in members)
        opacity = 1 if series == last else _OPACITIES[series]
        colours = [draw.tinted(draw.SES_COLOURS[bar.group.ses], opacity) for bar in members]
        traces.append({
            "type": "bar",
            "name": name,
            "x": draw.numbers([bar.x for bar in members]),
            "y": draw.numbers(100 * shares.value),
            "width": 0.92 * width,
            "marker": {"color": colours},
            # Two whiskers side by side would suggest that the policy's effect is as doubtful.
            "error_y": draw.whiskers(shares, 100, _WHISKER) if series in ("today", last) else {},
            "hoverinfo": "text",
            "hovertext": [
                f"{name}: <b>{with_interval(say, 'percent', bar.share)}</b>" for bar in members
            ],
        })  # fmt: skip
    heights = np.nan_to_num([100 * bar.share.value for bar in drawn])
    # A bar too short to hold its value has it on top.
    feet = [0 if height > top / 7 else height for height in heights]
    on_solid = [bar.series == last and not foot for bar, foot in zip(drawn, feet, strict=True)]
    font = {
        "size": 12 if len(names) > 2 else 15,
        "weight": 600,
        "color": ["#fff" if is_solid else draw.INK for is_solid in on_solid],
    }
    values = [say.number(100 * bar.share.value, 1) for bar in drawn]
    y = [foot + top / 50 for foot in feet]
    return [
        *traces,
        _words([bar.x for bar in drawn], y, values, textposition="top center", textfont=font),
    ]


def _headings(
    say: Language, projection: Projection, groups: list[BarGroup], centres: list[float], top: float
) -> Trace:
    """Each sex over its groups, and each SES group in its colour."""
    headings = []
    for sex in dict.fromkeys(group.sex for group in groups):
        middle = np.mean([x for x, group in zip(centres, groups, strict=True) if group.sex == sex])
        headings.append((float(middle), f"{sex_name(say, projection, sex)}<br> ", draw.INK, 14))
    headings += [
        (x, say(f"common.ses_{group.ses}"), draw.SES_COLOURS[group.ses], 13)
        for x, group in zip(centres, groups, strict=True)
        if group.ses != ALL
    ]
    x, texts, colours, sizes = zip(*headings, strict=True)
    font = {"color": list(colours), "size": list(sizes), "weight": 600}
    return _words(x, [top] * len(x), texts, textposition="top center", textfont=font)


def _effect_colours(changes: Floats) -> list[str]:
    return [draw.HARM if change > 0 else draw.ACCENT for change in changes]


def _caps(drawn: list[_Bar], width: float) -> Trace:
    """The part of each bar that the policy takes away, in outline, or adds."""
    members = [bar for bar in drawn if bar.series == "policy"]
    changes = np.array([bar.group.change.value for bar in members])
    colours = _effect_colours(changes)
    fills = [colour if colour == draw.HARM else draw.tinted(colour, 0.15) for colour in colours]
    return {
        "type": "bar",
        "x": draw.numbers([bar.x for bar in members]),
        "base": draw.numbers([100 * bar.group.baseline.value for bar in members]),
        "y": draw.numbers(100 * changes),
        "width": 0.88 * width,
        "marker": {"color": fills, "line": {"color": colours, "width": 1}},
        "hoverinfo": "skip",
    }


def _effects(
    say: Language,
    groups: list[BarGroup],
    centres: list[float],
    kind: Kind,
    category: str,
    year: int,
) -> tuple[list[Trace], dict[str, Any]]:
    """The strip's traces and layout: bars from a zero line, with their values across it."""
    effects = Estimate.stack(group.people if kind == "people" else group.change for group in groups)
    values = np.nan_to_num(effects.value)
    reach = _round_up(1.6 * np.abs(values).max(), (1, 1.5, 2.5, 4, 6))
    has_rise, has_fall = (values > 0).any(), (values < 0).any()
    # The side of the line that has no bars needs room only for their values.
    span = [-reach * (1 if has_fall or not has_rise else 0.4), reach * (1 if has_rise else 0.4)]
    colours = _effect_colours(values)
    texts = [
        say.people(value, signed=True) if kind == "people" else written(say, kind, value)
        for value in values
    ]
    strip = {
        "type": "bar",
        "name": say("overview.effect"),
        "yaxis": "y2",
        "x": draw.numbers(centres),
        "y": draw.numbers(values),
        "width": 0.5,
        "marker": {"color": colours},
        "error_y": draw.whiskers(effects, colour=_WHISKER),
        "hoverinfo": "text",
        "hovertext": [
            f"<b>{with_interval(say, kind, effects[index])}</b>"
            + f"<br>{with_interval(say, 'points', group.change)}" * (kind == "people")
            for index, group in enumerate(groups)
        ],
    }
    sides = ["bottom center" if value > 0 else "top center" for value in values]
    font = {"size": 14, "weight": 600, "color": colours}
    labels = _words(centres, [0] * len(texts), texts, textposition=sides, textfont=font, yaxis="y2")
    name = say(f"common.category_{category}").lower()
    title = say(f"overview.effect_in_{kind}", category=name, year=year)
    heading = _words([-0.5], [span[1]], [title], textposition="top right", yaxis="y2")
    heading["textfont"] = {"size": 12.5, "weight": 600, "color": draw.INK}
    axis = draw.axis(
        range=span, domain=[0, 0.25], showgrid=False, showticklabels=False, zeroline=True
    )
    return [strip, labels, heading], {"yaxis2": axis | {"zerolinecolor": "#b5bdc4"}}


def _table(
    say: Language, projection: Projection, groups: list[BarGroup], names: dict[str, str]
) -> Table:
    columns = {series: Column(name, "percent") for series, name in names.items()}
    if names["today"] == names["baseline"]:
        del columns["today"]
    if "policy" in names:
        columns["change"] = Column(say("overview.effect"), "points")
        if projection.counted:
            columns["people"] = Column(say("overview.effect_people"), "people")
    rows = [
        [_group_name(say, projection, group), *(getattr(group, field) for field in columns)]
        for group in groups
    ]
    return Table([Column(say("overview.group")), *columns.values()], rows)
