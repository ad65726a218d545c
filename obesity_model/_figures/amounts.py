"""Large counts and pesos, short enough for a sentence or a card."""

import re

from obesity_model._messages import Language
from obesity_model._service.projection import Projection

_MONEY_UNITS = {"trillions": 1e12, "billions": 1e9, "millions": 1e6}


def head_count(say: Language, count: float) -> str:
    """To go before a noun, as "37,600" or "13.4 million" does."""
    millions = float(f"{count:.3g}") / 1e6
    if millions < 1:
        return say.people(count)
    return say("words.millions_of", value=say.number(millions, 2 if millions < 10 else 1))


def money(say: Language, pesos: float) -> str:
    """To three significant figures, in a unit that keeps it short."""
    rounded = float(f"{abs(pesos):.3g}")
    sign = "−" if pesos < 0 else ""
    for name, unit in _MONEY_UNITS.items():
        if rounded >= unit:
            return sign + say(f"words.pesos_{name}", value=say.plain(rounded / unit))
    return sign + say("words.pesos", value=say.number(rounded))


def money_range(say: Language, low: float, high: float) -> str:
    """Two amounts, with their unit said once if they share it."""
    first, last = money(say, low), money(say, high)
    unit = re.sub(r".*\d", "", last)
    if re.sub(r".*\d", "", first) == unit:
        first = first.removesuffix(unit)
    return say("common.range", low=first, high=last)


def discount_text(say: Language, projection: Projection) -> str:
    """The yearly discount rate, such as "3.5%"."""
    return say("common.percent", value=say.plain(round(100 * projection.scenario.discount_rate, 2)))
