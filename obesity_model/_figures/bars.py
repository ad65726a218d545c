"""The prevalence bars: women and men by SES group, with the policy's effect on its own scale."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart, Trace
from obesity_model._figures.effect_strip import effect_colours, effect_strip
from obesity_model._figures.table import Column, Table, with_interval
from obesity_model._figures.wording import interval_note, place_name, sex_name, source, who
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, SES_GROUPS, Floats

_GROUP_WIDTH, _SEX_GAP = 0.9, 0.16
_TOPS = (1, 1.2, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 9)
OPACITIES = {"today": 0.28, "baseline": 0.55}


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


def bars(
    say: Language,
    projection: Projection,
    year: int,
    category: str = "obese",
    *,
    narrow: bool = False,
) -> Chart:
    """Each group today and in `year`. With a policy, a strip below draws the difference itself."""
    groups, today = bar_groups(projection, year, category), reference_year(projection, year)
    side, notes = projection.sides[-1], [interval_note(say, projection, "whiskers")]
    names = {"today": str(today), "baseline": str(year)}
    if side == "policy":
        names |= {run: say(f"overview.name_{run}", year=year) for run in projection.sides}
        notes.append(say("overview.bars_note"))
    shares = (
        f"{_group_name(say, projection, group)}, {say.percent(getattr(group, side).value)}"
        for group in groups
    )
    return Chart(
        name="bars",
        title=say(
            "overview.bars_title" if projection.pair else "overview.bars_title_whole",
            category=say(f"common.category_{category}"),
            area=place_name(say, projection),
        ),
        subtitle=say(f"overview.bars_subtitle_{side}", who=who(say, projection, ALL), year=year),
        summary=f"{names[side]}: {'; '.join(shares)}.",
        note=" ".join(notes),
        source=source(say, projection),
        credit=say("overview.credit") if projection.dataset.is_built_in else "",
        # Overweight rises when people leave obesity, so its change is neither gain nor harm.
        figure=_figure(say, projection, groups, names, year, category != "overweight", narrow),
        table=partial(_table, say, projection, groups, names),
        height=320,
    )


def _figure(
    say: Language,
    projection: Projection,
    groups: list[BarGroup],
    names: dict[str, str],
    year: int,
    is_judged: bool,
    narrow: bool,
) -> dict[str, Any]:
    """`names` has the name of each of a group's bars, by the estimate that it draws."""
    has_policy, width = "policy" in names, _GROUP_WIDTH / len(names)
    centres = [
        index + _SEX_GAP * (group.sex != groups[0].sex) for index, group in enumerate(groups)
    ]
    drawn = [
        _Bar(centre + (index - (len(names) - 1) / 2) * width, group, series)
        for centre, group in zip(centres, groups, strict=True)
        for index, series in enumerate(names)
    ]
    top = draw.round_up(122 * max(group.peak for group in groups), _TOPS)
    traces = _levels(say, drawn, names, width, top)
    last = [bar for bar in drawn if bar.series in ("today", list(names)[-1])]
    shares = Estimate.stack(bar.share for bar in last)
    traces.append(draw.overflows([bar.x for bar in last], shares, (0, top), 100))
    traces.append(_headings(say, projection, groups, centres, top))
    ticks, axes = dict(names), {"yaxis": draw.percent_axis(say, range=[0, top], nticks=6)}
    margin = {"l": 38, "r": 2, "t": 36, "b": 22}
    if has_policy:
        changes = Estimate.stack(group.change for group in groups)
        people = Estimate.stack(group.people for group in groups)
        colours = effect_colours(changes.value, is_judged=is_judged)
        strip, strip_axis = effect_strip(say, centres, changes, people, colours, year)
        traces += [_caps(drawn, width, colours), *strip]
        ticks |= {side: say(f"overview.tick_{side}") for side in projection.sides}
        # On a phone twelve bars need the whole width, and each carries its value.
        axes["yaxis"] |= {"domain": [0.47, 1], "showticklabels": not narrow}
        axes["yaxis2"] = strip_axis | {"domain": [0, 0.32]}
        margin |= {"b": 2, "l": 2 if narrow else 38}
    axes["xaxis"] = draw.base_axis(
        range=[-0.5, centres[-1] + 0.5],
        tickvals=draw.numbers([bar.x for bar in drawn]),
        ticktext=[ticks[bar.series] for bar in drawn],
        tickangle=0,
        tickfont={"size": 11 if has_policy else 13},
        ticklabelstandoff=2,
    )
    return draw.figure(say, traces, margin=margin, barmode="overlay", **axes)


def _group_name(say: Language, projection: Projection, group: BarGroup) -> str:
    sex = sex_name(say, projection, group.sex)
    return sex if group.ses == ALL else f"{sex}, {say(f'common.ses_{group.ses}')}"


def _levels(
    say: Language, drawn: list[_Bar], names: dict[str, str], width: float, top: float
) -> list[Trace]:
    """A trace for each series, and one for the values at the bars' feet."""
    traces, last = [], list(names)[-1]
    for series, name in names.items():
        members = [bar for bar in drawn if bar.series == series]
        shares = Estimate.stack(bar.share for bar in members)
        opacity = 1 if series == last else OPACITIES[series]
        colours = [draw.tinted(draw.SES_COLOURS[bar.group.ses], opacity) for bar in members]
        whiskers = draw.whiskers(shares, 100, draw.WHISKER)
        traces.append({
            "type": "bar",
            "name": name,
            "x": draw.numbers([bar.x for bar in members]),
            "y": draw.numbers(100 * shares.value),
            "width": 0.92 * width,
            "marker": {"color": colours},
            # Two whiskers side by side would suggest that the policy's effect is as doubtful.
            "error_y": whiskers if series in ("today", last) else {},
            "hoverinfo": "text",
            "hovertext": [
                f"{name}: <b>{with_interval(say, 'percent', bar.share)}</b>" for bar in members
            ],
        })  # fmt: skip
    heights = np.nan_to_num([100 * bar.share.value for bar in drawn])
    # A bar too short to hold its value has it on top.
    feet = [0 if height > top / 7 else height for height in heights]
    on_solid = [bar.series == last and not foot for bar, foot in zip(drawn, feet, strict=True)]
    labels = draw.texts(
        [bar.x for bar in drawn],
        [foot + top / 50 for foot in feet],
        [say.number(100 * bar.share.value, 1) for bar in drawn],
        "top center",
        size=12 if len(names) > 2 else 16,
        color=["#fff" if is_solid else draw.INK for is_solid in on_solid],
    )
    return [*traces, labels]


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
    return draw.texts(
        x, [0.999 * top] * len(x), texts, "top center", color=list(colours), size=list(sizes)
    )


def _caps(drawn: list[_Bar], width: float, colours: list[str]) -> Trace:
    """The part of each bar that the policy takes away, in outline, or adds."""
    members = [bar for bar in drawn if bar.series == "policy"]
    fills = [
        colour if bar.group.change.value > 0 else draw.tinted(colour, 0.15)
        for bar, colour in zip(members, colours, strict=True)
    ]
    return {
        "type": "bar",
        "x": draw.numbers([bar.x for bar in members]),
        "base": draw.numbers([100 * bar.group.baseline.value for bar in members]),
        "y": draw.numbers([100 * bar.group.change.value for bar in members]),
        "width": 0.88 * width,
        "marker": {"color": fills, "line": {"color": colours, "width": 1}},
        "hoverinfo": "skip",
    }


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
