"""A scenario as a readable query string, and back.

`v=1&area=05&lever=overweight_to_obese,scale,0.8,start:2027,ages:20-59,ses:lower`
"""

from collections.abc import Iterable
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlencode

from obesity_model._messages import InputError, Message
from obesity_model._messages.errors import quoted
from obesity_model._scenario.problems import nearest
from obesity_model._scenario.schema import MOST_LEVERS, VERSION, Scenario

Pairs = list[tuple[str, str]]

LONGEST_LINK = 60_000
_MOST_PARAMETERS = 6 * MOST_LEVERS
_MOST_NOTICES = 6
# Written even at their defaults, so that a link outlives a change of default.
_ALWAYS = ("area", "method", "sex", "ses_pair", "end_year", "trend")
_FIELDS = [name for name in Scenario.model_fields if name not in ("version", "levers")]
_NUMBERS = {"end_year", "cost_per_person", "value", "start", "phase_in", "end", "coverage"}
_LEADING = ("rate", "change", "value")
_LISTS = ("ses", "areas")


def query_string(pairs: Iterable[tuple[str, str]]) -> str:
    return urlencode(list(pairs), safe=",:")


def query_pairs(query: str) -> Pairs:
    try:
        if len(query) <= LONGEST_LINK:
            return parse_qsl(query.removeprefix("?"), True, max_num_fields=_MOST_PARAMETERS)
    except ValueError:
        pass
    raise InputError("scenario.link_too_long")


def to_pairs(scenario: Scenario) -> Pairs:
    changed = scenario.model_dump(exclude_defaults=True)
    fields = [name for name in _FIELDS if name in _ALWAYS or name in changed]
    return [
        ("v", str(VERSION)),
        *((name, _written(getattr(scenario, name), ",")) for name in fields),
        *(("lever", _lever_text(lever)) for lever in changed.get("levers", ())),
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


def ignored(name: str, text: str, reason: Message) -> Message:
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
    if name == "lever":
        return scenario.replace(levers=(*scenario.levers, _lever_fields(text)))
    if name not in _FIELDS:
        raise InputError("scenario.unknown_key", nearest=nearest(name, [*_FIELDS, "lever"]))
    return scenario.replace(**{name: _read(name, text)})


def _lever_text(lever: dict[str, Any]) -> str:
    parts = [_written(lever.pop(name)) for name in _LEADING]
    for name, value in lever.items():
        for item in value if name in _LISTS else [value]:
            parts.append(f"{name}:{quote(_written(item), safe='')}")
    return ",".join(parts)


def _lever_fields(text: str) -> dict[str, Any]:
    parts = text.split(",")
    fields = {name: _read(name, part) for name, part in zip(_LEADING, parts, strict=False)}
    for part in parts[len(_LEADING) :]:
        name, _, value = part.partition(":")
        if name in _LISTS:
            fields.setdefault(name, []).append(unquote(value))
        else:
            fields[name] = _read(name, unquote(value))
    return fields


def _written(value: object, separator: str = "-") -> str:
    if isinstance(value, tuple):
        return separator.join(map(str, value))
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _read(name: str, text: str) -> Any:
    if name in _NUMBERS:
        return _number(text)
    if name == "ages":
        return [_number(age) for age in text.split("-")]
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
