"""A scenario as a readable query string, and back.

`v=1&area=05&lever=overweight_to_obese,scale,0.8,start:2027,ages:20-59,ses:lower`
`v=1&zone=all&ages=20-110&policy=drink_tax,0.2,start:2027,settings.compensation:0`
"""

import itertools
import re
from collections.abc import Iterable
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlencode

from obesity_model._messages import InputError, Message
from obesity_model._messages.errors import quoted
from obesity_model._scenario.problems import nearest
from obesity_model._scenario.schema import MOST_LEVERS, VERSION, Scenario
from obesity_model._scenario.values import OLDEST_AGE

Pairs = list[tuple[str, str]]

LONGEST_LINK = 60_000
_MOST_PARAMETERS = 25 * MOST_LEVERS
_MOST_NOTICES = 6
# Written even at their defaults, so that a link outlives a change of default.
_ALWAYS = ("area", "method", "sex", "ses_pair", "end_year", "trend")
_REPEATED = {"lever": "levers", "policy": "policies"}
_FIELDS = [name for name in Scenario.model_fields if name not in ("version", *_REPEATED.values())]
_NUMBERS = {
    *("end_year", "cost_per_person", "cost_per_year", "discount_rate"),
    *("value", "size", "start", "phase_in", "end", "coverage"),
}
_LEADING = {"lever": ("rate", "change", "value"), "policy": ("kind", "size")}
_LISTS = ("ses", "areas")
_SETTING = "settings."


def query_string(pairs: Iterable[tuple[str, str]]) -> str:
    """Commas and colons stay as they are, so that a link can be read."""
    return urlencode(list(pairs), safe=",:")


def query_pairs(query: str) -> Pairs:
    """The names and values of a query string, in order."""
    try:
        if len(query) <= LONGEST_LINK:
            return parse_qsl(query.removeprefix("?"), True, max_num_fields=_MOST_PARAMETERS)
    except ValueError:
        pass
    raise InputError("scenario.link_too_long")


def to_pairs(scenario: Scenario) -> Pairs:
    """A scenario as link parameters: one for each lever and policy, and few for defaults."""
    changed = scenario.model_dump(exclude_defaults=True)
    fields = [name for name in _FIELDS if name in _ALWAYS or name in changed]
    return [
        ("v", str(VERSION)),
        *((name, _written(getattr(scenario, name))) for name in fields),
        *(
            (name, _item_text(item, _LEADING[name]))
            for name, field in _REPEATED.items()
            for item in changed.get(field, ())
        ),
    ]


def from_pairs(pairs: Pairs) -> tuple[Scenario, list[Message]]:
    """As much of a scenario as can be read, and a notice for each part that was ignored."""
    scenario, notices = Scenario(), []
    for name, text in pairs:
        try:
            scenario = _with_parameter(scenario, name, text)
        except InputError as error:
            notices.append(ignored(name, text, error.message))
    return scenario, shortened(notices)


def read_ages(text: str) -> list[int]:
    """A band written as "5-19" or "20+". In a query string, the plus arrives as a space."""
    match = re.fullmatch(r"\s*([0-9]{1,3})(?:\s*[-–]\s*([0-9]{1,3})|\s*[+ ])\s*", text)
    if not match:
        raise InputError("scenario.needs_ages", field="ages")
    return [int(match[1]), int(match[2] or OLDEST_AGE)]


def ignored(name: str, text: str, reason: Message) -> Message:
    """The notice for a parameter that could not be used."""
    return Message("scenario.ignored", part=quoted(f"{name}={text}"), reason=reason)


def shortened(notices: list[Message]) -> list[Message]:
    """The first few notices of ignored parts, and a count of the rest."""
    if len(notices) <= _MOST_NOTICES:
        return notices
    more = Message("scenario.ignored_more", count=len(notices) - _MOST_NOTICES)
    return [*notices[:_MOST_NOTICES], more]


def _with_parameter(scenario: Scenario, name: str, text: str) -> Scenario:
    if name == "v":
        return scenario.replace(version=_number(text))
    if field := _REPEATED.get(name):
        item = _item_fields(text, _LEADING[name])
        return scenario.replace(**{field: (*getattr(scenario, field), item)})
    if name not in _FIELDS:
        raise InputError("scenario.unknown_key", nearest=nearest(name, [*_FIELDS, *_REPEATED]))
    return scenario.replace(**{name: _read(name, text)})


def _item_text(fields: dict[str, Any], leading: tuple[str, ...]) -> str:
    parts = [_written(fields.pop(name)) for name in leading]
    fields |= {_SETTING + name: value for name, value in fields.pop("settings", {}).items()}
    for name, value in fields.items():
        for item in value if name in _LISTS else [value]:
            parts.append(f"{name}:{quote(_written(item), safe='')}")
    return ",".join(parts)


def _item_fields(text: str, leading: tuple[str, ...]) -> dict[str, Any]:
    parts = text.split(",")
    # A policy's size may be left out.
    unnamed = list(itertools.takewhile(lambda part: ":" not in part, parts[: len(leading)]))
    fields = {name: _read(name, part) for name, part in zip(leading, unnamed, strict=False)}
    for part in parts[len(unnamed) :]:
        name, _, value = part.partition(":")
        if name in _LISTS:
            fields.setdefault(name, []).append(unquote(value))
        elif name.startswith(_SETTING):
            fields.setdefault("settings", {})[name.removeprefix(_SETTING)] = _number(unquote(value))
        elif name == "settings":
            raise InputError("scenario.invalid")
        else:
            fields[name] = _read(name, unquote(value))
    return fields


def _written(value: object) -> str:
    if isinstance(value, tuple):
        return ("," if isinstance(value[0], str) else "-").join(map(str, value))
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _read(name: str, text: str) -> Any:
    if name in _NUMBERS:
        return _number(text)
    if name == "ages":
        return read_ages(text)
    if name == "ses_pair":
        return text.split(",")
    if name == "mortality_by_bmi":
        return {"true": True, "false": False}.get(text, text)
    return text


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError("scenario.needs_number") from None
