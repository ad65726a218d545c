"""The model's assumptions, each with its unit, plausible range and source."""

import tomllib
from dataclasses import dataclass
from functools import cache

from obesity_model._resources import DATA


@dataclass(frozen=True)
class Assumption:
    """One entry of `data/assumptions.toml`. Its texts come by language code."""

    value: float
    range: tuple[float, float]
    name: dict[str, str]
    unit: dict[str, str]
    source: dict[str, str]


@cache
def assumptions() -> dict[str, Assumption]:
    """Every assumption by its key, in the order of the file."""
    entries = tomllib.loads((DATA / "assumptions.toml").read_text(encoding="utf-8"))
    return {
        key: Assumption(**{**fields, "range": tuple(fields["range"])})
        for key, fields in entries.items()
    }


def assumed(key: str) -> float:
    """The value of one assumption."""
    return assumptions()[key].value
