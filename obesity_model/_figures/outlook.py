"""Where prevalence and the ratio between SES groups are heading."""

import math
from functools import partial

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.chart import Chart
from obesity_model._figures.focus import policy_start
from obesity_model._figures.keys import sexes_apart
from obesity_model._figures.table import Column, Table
from obesity_model._figures.trends import Series, ending, over_time, series_table
from obesity_model._figures.wording import (
    credit,
    pair_words,
    place_name,
    sex_name,
    source,
    who,
)
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.outcome import Figure
from obesity_model._service.projection import Projection
from obesity_model._service.surveys import surveyed_ratio, surveyed_share
from obesity_model._vocabulary import ALL, Floats

SEX_COLOURS = {ALL: draw.INK, "female": "#a8326e", "male": "#4b55c4"}
# A ratio within this of 1 reads "1.00", and so is on neither side of it.
_LEVEL = 0.005
# A policy's line for the ratio is drawn only if it can be told from the baseline's.
_VISIBLE = 0.01


def last_evidence(projection: Projection) -> int:
    """The year after which the lines are projections."""
    return projection.dataset.waves[1 if projection.is_published else -1]


def prevalence_over_time(
    say: Language,
    projection: Projection,
    category: str = "obese",
    *,
    by_ses: bool = False,
    target: float | None = None,
) -> Chart:
    """Without and with the policy, beside the country's line and the surveys."""
    sex, years = projection.sex, projection.years
    groups = (by_ses and projection.pair) or (ALL,)
    series, surveyed = [], []
    for ses in groups:
        share = partial(Counts.share, category=category, sex=sex, ses=ses)
        group = say(f"common.ses_{ses}") if ses != ALL else ""
        series += _sides(say, projection, share, group, draw.SES_COLOURS[ses])
        name = ", ".join(filter(None, [say("charts.survey"), group]))
        surveyed.append((surveyed_share(projection, category, ses), name))
    if groups == (ALL,):
        series += _country(projection, partial(Counts.share, category=category, sex=sex))
    figure, labels = over_time(
        say,
        years,
        series,
        "percent",
        [
            (points, draw.SES_COLOURS[ses])
            for (points, _), ses in zip(surveyed, groups, strict=True)
        ],
        level=target,
        level_name=say("charts.target"),
        last_evidence=last_evidence(projection),
    )
    what = say(f"common.category_{category}")
    return Chart(
        name="prevalence",
        title=say("charts.prevalence_title", category=what, area=place_name(say, projection)),
        subtitle=say("charts.share_of", who=who(say, projection)),
        summary=ending(say, years, series, "percent"),
        note=_note(say, projection, any(points.years for points, _ in surveyed)),
        source=source(say, projection),
        credit=credit(say, projection),
        figure=figure,
        labels=labels,
        table=partial(series_table, say, years, series, Column(what, "percent"), surveyed),
        height=320,
    )


def ratio_over_time(say: Language, projection: Projection, target: float | None = None) -> Chart:
    """For an area that has a pair. Women and men are drawn apart, unless there is a target."""
    assert projection.pair
    pair, years = projection.pair, projection.years
    sexes = [projection.sex] if target else sexes_apart(projection)
    series, surveyed, colours = [], [], []
    for sex in sexes:
        name = sex_name(say, projection, sex) if len(sexes) > 1 else ""
        colours.append(SEX_COLOURS[sex if name else ALL])
        ratio = partial(Counts.ratio, sex=sex, pair=pair)
        baseline, *policy = _sides(say, projection, ratio, name, colours[-1])
        apart = [line for line in policy if target or _differs(line.estimate, baseline.estimate)]
        series += [baseline, *apart]
        of_sex = projection.of(projection.scenario.replace(sex=sex), intervals=False)
        label = ", ".join(filter(None, [say("charts.survey"), name]))
        surveyed.append((surveyed_ratio(of_sex), label))
    chosen = partial(Counts.ratio, sex=projection.sex, pair=pair)
    if len(sexes) > 1:
        both = projection.chosen.side("baseline", chosen)[:, 0]
        series.append(Series(sex_name(say, projection), both, draw.INK, shaded=False))
    series += _country(projection, chosen)
    figure, labels = over_time(
        say,
        years,
        series,
        "ratio",
        [(points, colour) for (points, _), colour in zip(surveyed, colours, strict=True)],
        level=target or 1,
        level_name=say("charts.target") if target else "",
        last_evidence=last_evidence(projection),
    )
    shown = chosen(projection.chosen.run(projection.sides[-1]).central)[:, 0, 0]
    passing = crossing(say, projection, shown)
    return Chart(
        name="ratio",
        title=say("charts.ratio_title", area=place_name(say, projection)),
        subtitle=say("charts.ratio_subtitle", who=who(say, projection), **pair_words(say, pair)),
        summary=f"{ending(say, years, series, 'ratio')} {passing}".strip(),
        note=_note(say, projection, any(points.years for points, _ in surveyed)),
        source=source(say, projection),
        credit=credit(say, projection),
        figure=figure,
        labels=labels,
        table=lambda: _with_probabilities(
            say, projection, series_table(say, years, [], _ratio_column(say), surveyed), sexes
        ),
        height=320,
    )


def crossing(say: Language, projection: Projection, ratio: Floats) -> str:
    """Which group has more obesity on the central estimate, and since when."""
    assert projection.pair
    if math.isnan(ratio[-1]):
        return ""
    sides = np.sign(ratio - 1) * (np.abs(ratio - 1) >= _LEVEL)
    words = {"year": int(projection.years[-1]), "who": who(say, projection)}
    if not sides[-1]:
        return say("charts.crossing_level" if sides.any() else "charts.crossing_flat", **words)
    words["group"] = say(f"finding.group_{projection.pair[int(sides[-1] < 0)]}")
    before = np.flatnonzero(sides != sides[-1])
    if not before.size:
        return say("charts.crossing_always", **words)
    words["year"] = int(projection.years[before[-1] + 1])
    return say("charts.crossing_from", **words)


def _sides(
    say: Language, projection: Projection, figure: Figure, group: str, colour: str
) -> list[Series]:
    """The baseline's line and any policy's. `group` is empty if there is only one."""
    name = group or projection.tree.names[projection.area]
    lines = [Series(name, projection.chosen.side("baseline", figure)[:, 0], colour)]
    if projection.scenario.intervenes:
        name = say("charts.with_policy", group=group) if group else say("common.policy")
        estimate = projection.chosen.side("policy", figure)[:, 0]
        colour = colour if group else draw.ACCENT
        lines.append(Series(name, estimate, colour, "dash", policy_start(projection), False))
    return lines


def _country(projection: Projection, figure: Figure) -> list[Series]:
    """The whole population's baseline, to set a smaller area against."""
    tree = projection.tree
    if projection.area == tree.root:
        return []
    scenario = projection.scenario.replace(area=tree.root, levers=(), policies=())
    estimate = projection.of(scenario, intervals=False).chosen.side("baseline", figure)[:, 0]
    return [Series(tree.names[tree.root], estimate, draw.MUTED, "dot", shaded=False)]


def _differs(one: Estimate, other: Estimate) -> bool:
    return bool((np.abs(one.value - other.value) > _VISIBLE).any())


def _ratio_column(say: Language) -> Column:
    return Column(say("charts.ratio"), "ratio")


def _with_probabilities(
    say: Language, projection: Projection, surveys: Table, sexes: list[str]
) -> Table:
    """Every side and sex, drawn or not, with how often the first group has more obesity."""
    assert projection.pair
    outcome, pair, rows = projection.chosen, projection.pair, []
    for side in projection.sides:
        for sex in dict.fromkeys([*sexes, projection.sex]):
            name = f"{say(f'common.{side}')}, {sex_name(say, projection, sex)}"
            ratio = outcome.side(side, partial(Counts.ratio, sex=sex, pair=pair))[:, 0]
            above = outcome.probability_above_one(side, sex, pair)[:, 0]
            years = enumerate(projection.years.tolist())
            rows += [[name, year, ratio[index], above[index]] for index, year in years]
    certainty = Column(say("charts.probability", **pair_words(say, pair)), "probability")
    return Table([*surveys.columns, certainty], [*rows, *([*row, np.nan] for row in surveys.rows)])


def _note(say: Language, projection: Projection, has_points: bool) -> str:
    note = say("charts.no_intervals" if projection.is_published else "charts.baseline_bands")
    return f"{note} {say('charts.survey_note')}" if has_points else note
