"""A study's settings as data, and the one reader of what users give for them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Literal

from obesity_model._messages import InputError, Message
from obesity_model._messages.errors import quoted
from obesity_model._scenario.problems import nearest

Value = float | str | None
Status = Literal["published", "inferred", "reconstruction", "assumption"]
Unit = Literal["share", "per_year", "per_period", "ratio", "children", "year", "years", "count"]

_LONGEST_TEXT = 80


@dataclass(frozen=True)
class Setting:
    """A number within `limits`, or one of `choices`. A default of None makes it optional."""

    name: str
    default: Value
    label: Message
    group: Message
    status: Status
    source: str = ""
    """A citation, where the default has one."""
    unit: Unit | None = None
    limits: tuple[float, float] = (0.0, 1.0)
    choices: Mapping[str, Message] | None = None
    whole: bool = False

    @property
    def status_label(self) -> Message:
        return Message(f"studies.status_{self.status}")

    @property
    def unit_label(self) -> Message | None:
        return Message(f"studies.unit_{self.unit}") if self.unit else None

    def read(self, given: object) -> Value:
        """A valid value from a user's text or number. Otherwise an error names this setting."""
        if given is None or (isinstance(given, str) and not given.strip()):
            if self.default is None:
                return None
            raise InputError("studies.value_missing", field=self.name)
        if self.choices is None:
            return self._number(given)
        if isinstance(given, str) and given.strip().lower() in self.choices:
            return given.strip().lower()
        raise InputError(
            "studies.not_a_choice",
            field=self.name,
            value=quoted(given),
            choices=", ".join(self.choices),
        )

    def _number(self, given: object) -> float:
        number = _as_float(given)
        if not math.isfinite(number):
            # Python refuses to print a very long integer.
            shown = "…" if isinstance(given, int) and given.bit_length() > 64 else given
            raise InputError("studies.not_a_number", field=self.name, value=quoted(shown))
        low, high = map(float, self.limits)
        if not low <= number <= high:
            raise InputError(
                "studies.out_of_range", field=self.name, value=number, low=low, high=high
            )
        if self.whole and not number.is_integer():
            raise InputError("studies.not_whole", field=self.name, value=number)
        return number


@dataclass(frozen=True)
class Values:
    """A valid value for every setting of a study. Hashable, so it can key a cache."""

    items: tuple[tuple[str, Value], ...]
    changed: tuple[tuple[str, Value], ...]
    """The items that differ from their defaults: all that a link needs."""

    def optional(self, name: str) -> float | None:
        """A number, or None if the user left it open."""
        value = dict(self.items)[name]
        return None if value is None else float(value)

    def number(self, name: str) -> float:
        """For a setting that always has a value."""
        value = self.optional(name)
        assert value is not None
        return value

    def integer(self, name: str) -> int:
        return int(self.number(name))

    def choice(self, name: str) -> str:
        """The key of the chosen option."""
        return str(dict(self.items)[name])


def read_values(settings: Sequence[Setting], given: Mapping[str, object]) -> Values:
    """Defaults overlaid with a mapping of strings or numbers. The first fault raises."""
    known = {setting.name: setting for setting in settings}
    values = {setting.name: setting.default for setting in settings}
    for name, value in given.items():
        if name not in known:
            closest = nearest(str(name), known)
            raise InputError("studies.unknown_setting", name=quoted(name), nearest=closest)
        values[name] = known[name].read(value)
    changed = (item for item in values.items() if item[1] != known[item[0]].default)
    return Values(tuple(values.items()), tuple(changed))


def year_setting(
    name: str, default: int | None, label: Message, group: Message, limits: tuple[int, int]
) -> Setting:
    """A whole calendar year that the user chooses."""
    return Setting(name, default, label, group, "assumption", "", "year", limits, whole=True)


def _as_float(given: object) -> float:
    is_text = isinstance(given, str) and len(given) <= _LONGEST_TEXT
    if isinstance(given, bool) or not (is_text or isinstance(given, Real)):
        return math.nan
    try:
        return float(str(given))
    except ValueError:
        return math.nan
