"""A lever's fields in the units of the controls, and back."""

from typing import Any

from obesity_model._dashboard.visit import Event
from obesity_model._messages import InputError
from obesity_model._scenario.schema import Lever
from obesity_model._service.projection import Projection, next_year
from obesity_model._vocabulary import RATES

_DOWNWARD = RATES[2:]


def new_lever(projection: Projection) -> dict[str, Any]:
    return {
        "rate": "overweight_to_obese",
        "change": "scale",
        "value": 0.8,
        "start": first_start(projection),
    }


def first_start(projection: Projection) -> int:
    return max(next_year(), projection.dataset.waves[-1])


def amount(change: str, value: float) -> float:
    """A scale as a percent change; anything else as points a year."""
    return round(100 * (value - (change == "scale")), 4)


def edited(projection: Projection, lever: Lever, field: str, event: Event) -> dict[str, Any]:
    """The lever's fields after one control changed. They are still to be validated."""
    value = event.value
    match field:
        case "amount":
            field, value = "value", round(event.read(float) / 100 + (lever.change == "scale"), 10)
        case "coverage":
            value = round(event.read(float) / 100, 10)
        case "ages" if value == list(projection.dataset.ages):
            value = None
        case "ses" | "areas":
            value = value or None
        case "change":
            return {**dict(lever), "change": value, "value": _usual(event.read(str), lever.rate)}
        case "rate" if lever.change != "set" and (value in _DOWNWARD) != (lever.rate in _DOWNWARD):
            # What lowers obesity on an upward flow raises it on a downward one.
            return {**dict(lever), "rate": value, "value": _usual(lever.change, value)}
        case _ if field not in Lever.model_fields:
            raise InputError("scenario.invalid")
    return {**dict(lever), field: value}


def _usual(change: str, rate: str) -> float:
    """A modest first value, in the direction that lowers obesity."""
    down = rate in _DOWNWARD
    values = {"scale": 1.2 if down else 0.8, "add": 0.005 if down else -0.005}
    return values.get(change, 0.02 if down else 0.01)
