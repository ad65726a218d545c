"""A table for people: typed columns, and cells that may carry an interval."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from obesity_model._messages import Language
from obesity_model._messages.language import NO_VALUE
from obesity_model._service.estimate import Estimate

Kind = Literal[
    "text",
    "percent",
    "rate",
    "points",
    "error",
    "ratio",
    "probability",
    "people",
    "count",
    "number",
]

NOBODY = 1e-3
"""A count of people up to this size is no effect."""
_FEW = 10


@dataclass(frozen=True)
class Column:
    """Its kind says how a cell is written. Shares and their differences are fractions."""

    label: str
    kind: Kind = "text"


@dataclass(frozen=True)
class Table:
    """What the page shows as a table, and a file holds."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    """A cell is text, a number or an Estimate."""
    areas: Sequence[str] = ()
    """The area that each row stands for, if rows are areas."""


def table_by_group(
    say: Language,
    across: str,
    ticks: Sequence[str],
    measures: Sequence[Column],
    estimates: Mapping[tuple[str, str], Sequence[Estimate]],
) -> Table:
    """`estimates` holds, for each side and SES group, each measure by tick."""
    heads = map(Column, [say("charts.series"), say("common.ses"), across])
    rows = [
        [
            say(f"common.{side}"),
            say(f"common.ses_{ses}"),
            tick,
            *(series[index] for series in measured),
        ]
        for (side, ses), measured in estimates.items()
        for index, tick in enumerate(ticks)
    ]
    return Table([*heads, *measures], rows)


def as_estimate(cell: Estimate | float) -> Estimate:
    """A plain number becomes an estimate with no interval."""
    return cell if isinstance(cell, Estimate) else Estimate(cell, math.nan, math.nan)


def written(say: Language, kind: Kind, value: Any) -> str:
    """A value as it reads on screen."""
    if kind == "text":
        return str(value)
    if not math.isfinite(value):
        return NO_VALUE
    match kind:
        case "percent":
            return say.percent(value)
        case "rate":
            return say.percent(value, 2)
        case "points":
            return say.points(value, _point_digits(value))
        case "error":
            return say.points(value, signed=False)
        case "ratio":
            return say.number(value, 2)
        case "probability":
            # A share of some hundreds of draws cannot show certainty.
            sign = ">" if value > 0.99 else "<" if value < 0.01 else ""
            return sign + say.percent(min(max(value, 0.01), 0.99), 0)
        case "people":
            return _people(say, value)
        case "count":
            return say.number(value)
    return say.number(value, 0 if abs(value) >= 1000 else max(0, 3 - _magnitude(value)))


def _people(say: Language, count: float) -> str:
    """In a small area, a real effect can be a fraction of one case."""
    rounded = float(f"{count:.1g}")
    if NOBODY < abs(rounded) < 1:
        return say.number(rounded, -_magnitude(rounded))
    return say.people(count)


def _point_digits(difference: float) -> int:
    return 2 if 0 < abs(difference) < 0.00995 else 1


def _magnitude(value: float) -> int:
    return max(-3, math.floor(math.log10(abs(value)))) if value else 3


def interval(say: Language, kind: Kind, estimate: Estimate) -> str:
    """Its two ends; empty if it has none."""
    if not math.isfinite(estimate.low) and not math.isfinite(estimate.high):
        return ""
    low, high = (written(say, kind, end) for end in (estimate.low, estimate.high))
    if kind == "points":
        digits = _point_digits(estimate.value)
        low, high = (say.points(end, digits) for end in (estimate.low, estimate.high))
    if kind == "people" and max(abs(estimate.low), abs(estimate.high)) >= _FEW:
        low, high = say.people(estimate.low), say.people(estimate.high)
    return say("common.range", low=re.sub(r"\s?(pp|%)$", "", low), high=high)


def with_interval(say: Language, kind: Kind, estimate: Estimate) -> str:
    """Such as "27.2% (25.1 to 29.0%)", or the value alone."""
    ends, value = interval(say, kind, estimate), written(say, kind, estimate.value)
    return f"{value} ({ends})" if ends else value
