"""Who gains from a policy, and how much each of its parts does."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from obesity_model._figures.chart import Chart, Swatch
from obesity_model._figures.differences import POLICY_COLOURS, gain_colours, rows
from obesity_model._figures.focus import TRACE
from obesity_model._figures.keys import sexes_apart
from obesity_model._figures.table import Column, Table, written
from obesity_model._figures.wording import (
    ages_text,
    credit,
    distinct_names,
    interval_note,
    intervention_name,
    place_name,
    sex_name,
    source,
    who,
)
from obesity_model._messages import Language
from obesity_model._service.catalogue import interventions
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.impact import split
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, AgeRange

_BAND_STARTS = (0, 5, 20, 40, 60)


def gains(say: Language, policies: Sequence[Projection]) -> Chart:
    """The change in obesity by SES, sex and age, for one policy or several."""
    first = policies[0]
    names = distinct_names(say, [policy.scenario for policy in policies])
    by_group = [gains_by_group(say, policy) for policy in policies]
    groups, changes = list(by_group[0]), [Estimate.stack(found.values()) for found in by_group]
    values = np.nan_to_num([change.value for change in changes])
    best, most = np.unravel_index(values.argmin(), values.shape)
    summary = say("charts.gains_none")
    if values[best, most] < -TRACE:
        change = written(say, "points", values[best, most])
        summary = say("charts.gains_summary", policy=names[best], group=groups[most], change=change)
    heads = [Column(say("charts.series")), Column(say("charts.group"))]
    return Chart(
        name="gains",
        title=say("charts.gains_title", area=place_name(say, first), year=first.scenario.end_year),
        subtitle=say("charts.gains_subtitle", who=who(say, first)),
        summary=summary,
        note=interval_note(say, first, "whiskers"),
        source=source(say, first),
        credit=credit(say, first),
        figure=rows(say, groups, changes, "points", gain_colours(-changes[0].value)),
        key=list(map(Swatch, names, POLICY_COLOURS)) if len(policies) > 1 else (),
        table=lambda: Table(
            [*heads, Column(say("charts.measure_effect"), "points")],
            [
                [name, *row]
                for name, found in zip(names, by_group, strict=True)
                for row in found.items()
            ],
        ),
        height=40 + len(groups) * (20 + 9 * len(policies)),
    )


def gains_by_group(say: Language, projection: Projection) -> dict[str, Estimate]:
    """The change in obesity in the end year, by the name of each SES group, sex and age band."""
    area, sex, engine = projection.area, projection.sex, projection.engine
    obese = partial(Counts.share, category="obese")
    groups = {say(f"common.ses_{ses}"): (sex, ses) for ses in engine.ses_groups(area)}
    groups |= {sex_name(say, projection, each): (each, ALL) for each in sexes_apart(projection)}
    found = {
        name: projection.chosen.change(partial(obese, sex=group[0], ses=group[1]))[-1, 0]
        for name, group in groups.items()
    }
    bands = _age_bands(projection.covered_ages)
    by_age = projection.outcome(bands).change(partial(obese, sex=sex))[-1]
    ages = (say("words.lever_ages", ages=ages_text(band)) for band in bands)
    return found | {name: by_age[index] for index, name in enumerate(ages)}


def _age_bands(ages: AgeRange) -> list[AgeRange]:
    starts = [ages[0], *(age for age in _BAND_STARTS if ages[0] < age <= ages[1])]
    return list(zip(starts, [*(age - 1 for age in starts[1:]), ages[1]], strict=True))


def parts(say: Language, projection: Projection) -> Chart:
    """Each policy's and lever's part of the whole change in obesity."""
    scenario, shares = projection.scenario, split(projection)
    names = [intervention_name(say, scenario, part) for part in interventions(scenario)]
    most = int(np.abs(shares.value).argmax())
    largest = written(say, "points", shares.value[most])
    note = say("charts.parts_note")
    if shares.has_interval:
        note = f"{note} {interval_note(say, projection, 'whiskers')}"
    return Chart(
        name="parts",
        title=say("charts.parts_title", area=place_name(say, projection), year=scenario.end_year),
        subtitle=say("charts.parts_subtitle", who=who(say, projection)),
        summary=say("charts.parts_summary", policy=names[most], change=largest),
        note=note,
        source=source(say, projection),
        credit=credit(say, projection),
        figure=rows(say, names, [shares], "points", gain_colours(-shares.value)),
        table=lambda: Table(
            [Column(say("charts.part")), Column(say("charts.measure_effect"), "points")],
            [[name, shares[index]] for index, name in enumerate(names)],
        ),
        height=max(240, 60 + 52 * len(names)),
    )
