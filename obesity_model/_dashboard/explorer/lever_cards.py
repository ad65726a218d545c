"""Cards for the levers that are on none of the four sliders, and notices about any lever."""

from typing import Any

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import box, button, element, fold, notice
from obesity_model._dashboard.explorer.lever_edits import amount
from obesity_model._dashboard.explorer.scope import scope_controls
from obesity_model._figures.wording import lever_scope
from obesity_model._messages import Language
from obesity_model._scenario.schema import VALUE_RANGES, Lever
from obesity_model._service.notices import lever_notices
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import RATES

_SLIDERS = {"scale": (-100, 100), "add": (-5, 5), "set": (0, 10)}
_STEPS = {"scale": 1, "add": 0.05, "set": 0.1}


def card(say: Language, title: str, number: int, *parts: Any, look: str = "") -> Component:
    """A card for the scenario's `number`th intervention, with the button that removes it."""
    remove = button("×", "remove", number, look="icon", aria_label=say("panel.remove", name=title))
    head = box("card-head", element("H3", title), remove)
    return box(f"card {look}", head, *parts, role="group", aria_label=title)


def lever_card(say: Language, projection: Projection, number: int, position: int) -> Component:
    """`position` is the lever's among the scenario's levers."""
    lever = projection.scenario.levers[position]
    rates: dict[str, str] = {rate: say(f"common.rate_{rate}") for rate in RATES}
    label = say(f"panel.amount_{lever.change}")
    details = fold(
        say("panel.scope"),
        *scope_controls(say, projection, "lever", position, lever),
        lever_kind(say, "lever", position, lever),
        fields.select("lever", f"{position}.rate", say("panel.rate"), lever.rate, rates),
        name=f"lever-{position}",
        hint=lever_scope(say, lever, projection.tree),
    )
    size = amount_field(say, "lever", position, label, lever, slider=_SLIDERS[lever.change])
    return card(say, rates[lever.rate], number, size, details)


def amount_field(
    say: Language, event: str, key: object, label: str, lever: Lever, **settings: Any
) -> Component:
    """A lever's size: a percent change, or points a year."""
    low, high = (amount(lever.change, end) for end in VALUE_RANGES[lever.change])
    return fields.number(
        say,
        event,
        f"{key}.amount",
        label,
        amount(lever.change, lever.value),
        (low, high),
        step=_STEPS[lever.change],
        suffix=say("common.points" if lever.change == "add" else "common.percent", value=""),
        signed=lever.change != "set",
        live=True,
        **settings,
    )


def lever_kind(say: Language, event: str, key: object, lever: Lever) -> Component:
    """Whether a lever scales its rate, adds to it or sets it."""
    changes = {change: say(f"panel.change_{change}") for change in VALUE_RANGES}
    return fields.segments(event, f"{key}.change", say("panel.change"), lever.change, changes)


def lever_warnings(say: Language, projection: Projection) -> list[Component]:
    """Why a lever does nothing, or less than it seems to. Each is said once for a rate."""
    levers = projection.scenario.levers
    warnings = {}
    for remark in lever_notices(projection):
        name, words = say(f"common.rate_{levers[remark.position].rate}"), say(remark.message)
        offer = button(say("panel.use_add"), "use_add", remark.position, look="quiet")
        warnings[name, words] = notice(
            f"{name}. {words} ", remark.offers_add and offer, tone="warning"
        )
    return list(warnings.values())
