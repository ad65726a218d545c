"""Look up messages and write numbers in one language."""

import math
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

CATALOGUES = Path(__file__).parent / "catalogues"
NO_VALUE = "–"


class Count(int):
    """A whole number that a message writes with thousands marks, as it does not a year."""


class Message:
    """A text whose language is chosen later. Its values may be messages too."""

    def __init__(self, key: str, /, **values: object) -> None:
        self.key = key
        self.values = values

    def __repr__(self) -> str:
        return f"Message({self.key!r}, {self.values!r})"


@cache
def catalogue(topic: str) -> dict[str, dict[str, str]]:
    """The texts of `catalogues/<topic>.toml`, by name and then by language code."""
    return tomllib.loads((CATALOGUES / f"{topic}.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Language:
    """Call it with a key or a `Message` for the text. Its methods write numbers."""

    code: str
    decimal_mark: str
    thousands_mark: str

    def __call__(self, message: str | Message, /, **values: object) -> str:
        """The text for a key or a message."""
        if isinstance(message, Message):
            return self(message.key, **message.values)
        topic, name = message.split(".")
        return catalogue(topic)[name][self.code].format_map(
            {field: self._written(value) for field, value in values.items()}
        )

    def _written(self, value: object) -> object:
        if isinstance(value, Message):
            return self(value)
        if isinstance(value, Count):
            return self.number(value)
        return self.plain(value) if isinstance(value, float) else value

    def number(self, value: float, digits: int = 0, *, signed: bool = False) -> str:
        """With thousands marks and a true minus sign. A value that is not finite is a dash."""
        if not math.isfinite(value):
            return NO_VALUE
        rounded = round(float(value), digits)
        sign = "−" if rounded < 0 else "+" if signed and rounded > 0 else ""
        marks = {ord("."): self.decimal_mark, ord(","): self.thousands_mark}
        return sign + f"{abs(rounded):,.{digits}f}".translate(marks)

    def plain(self, value: float) -> str:
        """A setting or a limit, with no more decimals than it needs."""
        return f"{value:.10g}".replace(".", self.decimal_mark)

    def percent(self, share: float, digits: int = 1, *, signed: bool = False) -> str:
        """A share from 0 to 1, as a percentage."""
        if not math.isfinite(share):
            return NO_VALUE
        return self("common.percent", value=self.number(100 * share, digits, signed=signed))

    def points(self, difference: float, digits: int = 1, *, signed: bool = True) -> str:
        """A difference between two shares, in percentage points."""
        return self("common.points", value=self.number(100 * difference, digits, signed=signed))

    def people(self, count: float, *, signed: bool = False) -> str:
        """A modelled head count, to three significant figures: more would feign precision."""
        return self.number(count if abs(count) < 1000 else float(f"{count:.3g}"), signed=signed)

    def listing(self, items: Iterable[str]) -> str:
        """One or more items, as in "a, b and c"."""
        *first, last = items
        return self("common.and", first=", ".join(first), last=last) if first else last


SPANISH = Language("es", decimal_mark=",", thousands_mark=".")
ENGLISH = Language("en", decimal_mark=".", thousands_mark=",")
LANGUAGES = {language.code: language for language in (SPANISH, ENGLISH)}
