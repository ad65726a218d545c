"""Disease, deaths, DALYs and costs: the burden, and what a policy averts."""

from functools import partial
from typing import Any

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.amounts import discount_text
from obesity_model._figures.chart import Chart
from obesity_model._figures.differences import columns, gain_colours, rows
from obesity_model._figures.focus import policy_start, scaled
from obesity_model._figures.keys import sexes_apart
from obesity_model._figures.table import Column, Kind, Table, with_interval, written
from obesity_model._figures.trends import Series, ending, over_time, series_table
from obesity_model._figures.wording import interval_note, place_name, sex_name, source, who
from obesity_model._messages import Language
from obesity_model._service.estimate import Estimate
from obesity_model._service.health import health, health_notes, outcome_label
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ADULTS, ALL

MILLION = 1e6
_PER = 1e5
_BURDEN_COLOURS = {"baseline": draw.MUTED, "attributable": draw.CATEGORY_COLOURS["obese"]}


def in_unit(outcome: str, estimate: Estimate) -> Estimate:
    """Pesos are shown in millions, and the other outcomes as they are."""
    return scaled(estimate, 1 / MILLION) if outcome == "cost" else estimate


def outcome_name(say: Language, outcome: str) -> str:
    """As a burden that can be averted, with the unit that `in_unit` gives it."""
    is_total = outcome in ("deaths", "dalys", "cost")
    return say(f"charts.burden_of_{outcome}" if is_total else outcome_label(outcome))


def kind_for(values: Any) -> Kind:
    """Whole numbers, unless they are so small that these would hide the differences."""
    largest = np.abs(np.nan_to_num(values)).max(initial=0)
    return "people" if largest >= 20 else "ratio"


def adults(say: Language, projection: Projection) -> str:
    """Whom the health figures cover, whatever ages are chosen."""
    first, last = projection.covered_ages
    return who(say, projection, ages=(max(first, ADULTS[0]), last))


def health_words(say: Language, projection: Projection, shape: str = "") -> dict[str, str]:
    """A health chart's note, source and credit. `shape` names its intervals, if it has any."""
    intervals = [interval_note(say, projection, shape)] if shape else []
    return {
        "note": " ".join([*intervals, *map(say, health_notes(projection))]),
        "source": f"{say('health.source')} {source(say, projection)} {say('health.ihme_notice')}",
        "credit": say("charts.health_credit"),
    }


def averted_each_year(say: Language, projection: Projection, outcome: str) -> Chart:
    """One outcome, undiscounted, from the policy's first year on."""
    results, shown = health(projection), slice(policy_start(projection), None)
    years, name = projection.years[shown], outcome_name(say, outcome)
    averted = in_unit(outcome, results.yearly("averted", outcome, projection.sex))[shown]
    total = in_unit(outcome, results.total(outcome, projection.sex))
    kind = kind_for(averted.value)
    words: dict[str, Any] = health_words(say, projection, "whiskers")
    return Chart(
        name="health-averted",
        title=say(
            "charts.health_added_title" if total.value < 0 else "charts.health_averted_title",
            area=place_name(say, projection),
        ),
        subtitle=say("charts.outcome_among", outcome=name, who=adults(say, projection)),
        summary=say("charts.total_by", year=years[-1], total=with_interval(say, kind, total)),
        figure=columns(say, years, averted, kind, gain_colours(averted.value)),
        table=partial(_yearly_table, say, projection, outcome),
        **words,
    )


def burden_over_time(say: Language, projection: Projection, outcome: str) -> Chart:
    """One outcome without a policy: all of it, and the part that is due to high BMI."""
    results, name = health(projection), outcome_name(say, outcome)
    yearly = {
        part: in_unit(outcome, results.yearly(part, outcome, projection.sex))
        for part in _BURDEN_COLOURS
    }
    known = np.isfinite(yearly["baseline"].value)
    years, kind = projection.years[known], kind_for(yearly["baseline"].value)
    series = [
        Series(say(f"charts.part_{part}"), estimate[known], _BURDEN_COLOURS[part])
        for part, estimate in yearly.items()
    ]
    figure, labels = over_time(say, years, series, kind, level=0)
    words: dict[str, Any] = health_words(say, projection, "bands")
    return Chart(
        name="health-burden",
        title=say("charts.burden_title", area=place_name(say, projection)),
        subtitle=say("charts.outcome_among", outcome=name, who=adults(say, projection)),
        summary=ending(say, years, series, kind),
        figure=figure,
        labels=labels,
        table=partial(series_table, say, years, series, Column(name, kind)),
        **words,
    )


def by_group(say: Language, projection: Projection, outcome: str) -> Chart:
    """Per 100,000 adults of each sex and SES group: what a policy averts in all or, without one,
    what is due to high BMI in the end year."""
    results, has_policy = health(projection), projection.scenario.intervenes
    groups = _groups(say, projection)

    def rate(sex: str, ses: str) -> Estimate:
        if has_policy:
            return results.total(outcome, sex, ses, per_100k=True)
        due = results.yearly("attributable", outcome, sex, ses)[-1]
        return scaled(due, _PER / results.people(sex, ses)[-1])

    rates = in_unit(outcome, Estimate.stack(rate(*group) for group in groups.values()))
    names, kind, name = list(groups), kind_for(rates.value), outcome_name(say, outcome)
    colours = [
        draw.HARM if value < 0 else draw.SES_COLOURS[ses]
        for value, (_, ses) in zip(rates.value, groups.values(), strict=True)
    ]
    most = int(np.nan_to_num(rates.value).argmax())
    part, year = "averted" if has_policy else "attributable", projection.scenario.end_year
    if has_policy and np.nansum(rates.value) < 0:
        part, most = "harmed", int(np.nan_to_num(rates.value).argmin())
    words: dict[str, Any] = health_words(say, projection, "whiskers")
    return Chart(
        name="health-groups",
        title=say(f"charts.groups_title_{part}", area=place_name(say, projection), year=year),
        subtitle=say("charts.per_100k", outcome=name, who=adults(say, projection)),
        summary=say(
            "charts.highest", group=names[most], value=written(say, kind, rates.value[most])
        ),
        figure=rows(say, names, [rates], kind, colours),
        table=lambda: Table(
            [Column(say("charts.group")), Column(say("charts.rate_per_100k"), kind)],
            [[group, rates[row]] for row, group in enumerate(names)],
        ),
        **words,
    )


def totals_table(say: Language, projection: Projection) -> Table:
    """Every outcome in the end year and, with a policy, what is averted in all through it."""
    results, sex, year = health(projection), projection.sex, projection.scenario.end_year
    figures = {
        f"in_year_{part}": partial(_last_year, projection, part) for part in _parts(projection)
    }
    if projection.scenario.intervenes:
        figures["total"] = partial(results.total, sex=sex)
        figures["discounted"] = partial(results.total, sex=sex, discounted=True)
    rate = discount_text(say, projection)
    heads = [Column(say(f"charts.totals_{key}", year=year, rate=rate), "people") for key in figures]
    return Table(
        [Column(say("charts.outcome")), *heads],
        [
            [outcome_name(say, name), *(in_unit(name, figure(name)) for figure in figures.values())]
            for name in results.outcomes
        ],
    )


def _last_year(projection: Projection, part: str, outcome: str) -> Estimate:
    return health(projection).yearly(part, outcome, projection.sex)[-1]


def _parts(projection: Projection) -> list[str]:
    return [*_BURDEN_COLOURS, *(["averted"] if projection.scenario.intervenes else [])]


def _groups(say: Language, projection: Projection) -> dict[str, tuple[str, str]]:
    """Each sex and SES group, by its name."""
    groups = {}
    adult = projection.of(projection.scenario.replace(ages=ADULTS), intervals=False)
    for sex in sexes_apart(projection):
        for ses in projection.engine.ses_groups(projection.area) or (ALL,):
            names = [sex_name(say, adult, sex)] if sex != ALL or ses == ALL else []
            names += [say(f"common.ses_{ses}")] if ses != ALL else []
            groups[", ".join(names)] = sex, ses
    return groups


def _yearly_table(say: Language, projection: Projection, outcome: str) -> Table:
    """By group and year: the baseline, the part due to high BMI, and what is averted."""
    results, parts = health(projection), _parts(projection)
    groups = {say("charts.everyone"): (projection.sex, ALL), **_groups(say, projection)}
    lines = []
    for name, group in groups.items():
        yearly = [in_unit(outcome, results.yearly(part, outcome, *group)) for part in parts]
        lines += [
            [name, int(projection.years[index]), *(estimate[index] for estimate in yearly)]
            for index in range(policy_start(projection), len(projection.years))
        ]
    heads = [Column(say(f"charts.part_{part}"), "number") for part in parts]
    return Table([Column(say("charts.group")), Column(say("common.year")), *heads], lines)
