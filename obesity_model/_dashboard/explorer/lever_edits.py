"""Levers in the units of their controls, and which of them the four sliders stand for."""

from typing import Any

from obesity_model._dashboard.explorer.scope import scope_change
from obesity_model._dashboard.visit import Event
from obesity_model._scenario.schema import Lever, Scenario
from obesity_model._service.projection import Projection, next_year
from obesity_model._vocabulary import RATES

_DOWNWARD = RATES[2:]


def first_start(projection: Projection) -> int:
    """When a new lever or policy starts."""
    return max(next_year(), projection.dataset.waves[-1])


def slider_change(rate: str) -> str:
    """An upward rate is scaled. A downward one is mostly zero, so its slider adds to it."""
    return "add" if rate in _DOWNWARD else "scale"


def slider_position(scenario: Scenario, rate: str) -> int | None:
    """The position of the lever that a rate's slider moves: the first of its kind."""
    matches = (
        position
        for position, lever in enumerate(scenario.levers)
        if (lever.rate, lever.change, lever.preset) == (rate, slider_change(rate), None)
    )
    return next(matches, None)


def idle_lever(projection: Projection, rate: str) -> Lever:
    """What a slider at rest stands for. It changes nothing, and is left out of the scenario."""
    change = slider_change(rate)
    fields = {"rate": rate, "change": change, "value": float(change == "scale")}
    return Lever.model_construct(None, start=first_start(projection), **fields)


def slider_lever(projection: Projection, rate: str) -> Lever:
    """The lever that a rate's slider shows."""
    position = slider_position(projection.scenario, rate)
    return (
        idle_lever(projection, rate) if position is None else projection.scenario.levers[position]
    )


def new_lever(projection: Projection, rate: str) -> Lever:
    """A further change to a rate, of modest size."""
    return idle_lever(projection, rate).replace(value=_usual(slider_change(rate), rate))


def amount(change: str, value: float) -> float:
    """A scale as a percent change; anything else as points a year."""
    return round(100 * (value - (change == "scale")), 4)


def edited_lever(projection: Projection, lever: Lever, field: str, event: Event) -> Lever:
    """The lever after one of its controls changed."""
    changes: dict[str, Any]
    match field:
        case "amount":
            changes = {"value": round(event.read(float) / 100 + (lever.change == "scale"), 10)}
        case "change":
            changes = {"change": event.value, "value": _usual(event.read(str), lever.rate)}
        case "rate":
            changes = {"rate": event.read(str)}
            # What lowers obesity on an upward flow raises it on a downward one.
            if lever.change != "set" and (event.value in _DOWNWARD) != (lever.rate in _DOWNWARD):
                changes["value"] = _usual(lever.change, event.value)
        case _:
            changes = scope_change(projection, field, event)
    return lever.replace(**changes)


def _usual(change: str, rate: str) -> float:
    """A modest first value, in the direction that lowers obesity."""
    down = rate in _DOWNWARD
    values = {"scale": 1.2 if down else 0.8, "add": 0.005 if down else -0.005}
    return values.get(change, 0.02 if down else 0.01)
