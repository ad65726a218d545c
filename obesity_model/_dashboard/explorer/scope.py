"""For whom and when a lever or a policy applies: the controls, and what their events mean."""

from typing import Any

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import box
from obesity_model._dashboard.visit import Event
from obesity_model._messages import InputError, Language
from obesity_model._scenario.schema import FIRST_YEAR, LONGEST_PHASE_IN, Lever, Policy
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, LAST_YEAR, OPEN_AGE, SES_GROUPS, AgeRange


def scope_controls(
    say: Language, projection: Projection, event: str, key: object, target: Lever | Policy
) -> list[Any]:
    """Each sends `event`, about such as "0.start" if `key` is 0."""
    dataset, years = projection.dataset, (FIRST_YEAR, LAST_YEAR)
    sexes = {sex: say(f"common.sex_{sex}") for sex in (ALL, "male", "female")}
    zones = {zone: say(f"panel.zone_{zone}") for zone in (ALL, "urban", "rural")}
    known = *dataset.ses_groups, *(target.ses or ())
    groups = {ses: say(f"common.ses_{ses}") for ses in known if ses in SES_GROUPS}
    places = fields.area_options(say, projection, keeping=target.areas or ())

    def number(field: str, limits: tuple[int, int], **settings: Any) -> Component:
        value = settings.pop("value", getattr(target, field))
        label = say(f"panel.scope_{field}")
        return fields.number(say, event, f"{key}.{field}", label, value, limits, **settings)

    def several(field: str, label: str, options: fields.Options, **settings: Any) -> Component:
        chosen = list(getattr(target, field) or ())
        everyone = "" if chosen else say(f"panel.every_{field}")
        about = f"{key}.{field}"
        return fields.select(event, about, label, chosen, options, placeholder=everyone, **settings)

    percent = say("common.percent", value="")
    return [
        box(
            "pair",
            number("start", years, whole=True),
            number("end", years, whole=True, optional=True, placeholder=say("panel.for_good")),
            number("phase_in", (1, LONGEST_PHASE_IN), whole=True),
            number("coverage", (0, 100), value=round(100 * target.coverage, 2), suffix=percent),
        ),
        age_range(say, projection, event, f"{key}.ages", say("common.ages"), target.ages),
        (len(dataset.sexes) > 1 or target.sex != ALL)
        and fields.segments(event, f"{key}.sex", say("common.sex"), target.sex, sexes),
        (len(projection.zones) > 1 or target.zone != ALL)
        and fields.segments(event, f"{key}.zone", say("panel.zone"), target.zone, zones),
        (len(groups) > 1 or target.ses) and several("ses", say("common.ses"), groups),
        len(projection.tree.leaves) > 1
        and several(
            "areas",
            say("panel.only_areas"),
            places,
            searchable=True,
            nothingFoundMessage=say("panel.nothing_found"),
        ),
    ]


def _age_limits(projection: Projection) -> AgeRange:
    first, last = projection.covered_ages
    return first, max(first, min(last, OPEN_AGE))


def age_range(
    say: Language, projection: Projection, event: str, about: str, label: str, ages: AgeRange | None
) -> Component:
    """A slider with two thumbs over the ages in the data; `read_ages` reads its event."""
    first, last = _age_limits(projection)
    shown = [min(max(age, first), last) for age in ages or (first, last)]
    ends = say("panel.youngest"), say("panel.oldest")
    is_open = projection.covered_ages[1] > last
    return fields.between(event, about, label, shown, (first, last), ends, is_open=is_open)


def read_ages(projection: Projection, event: Event) -> AgeRange:
    """A thumb at the slider's end reaches the oldest people in the data."""
    low, high = event.read(AgeRange)
    return low, projection.covered_ages[1] if high == _age_limits(projection)[1] else high


def scope_change(projection: Projection, field: str, event: Event) -> dict[str, Any]:
    """The field that one of `scope_controls` changed. It is still to be validated."""
    match field:
        case "coverage":
            return {field: round(event.read(float) / 100, 10)}
        case "ages":
            ages = read_ages(projection, event)
            return {field: None if ages == projection.covered_ages else ages}
        case "ses" | "areas":
            return {field: event.value or None}
        case "start" | "end" | "phase_in" | "sex" | "zone":
            return {field: event.value}
    raise InputError("scenario.invalid")
