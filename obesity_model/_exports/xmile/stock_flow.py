"""A system-dynamics model as a list of variables, each with its place in the diagram."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from obesity_model._messages import Language, Message
from obesity_model._vocabulary import Floats
from obesity_model._workload import checkpoint

PEOPLE, PEOPLE_A_YEAR, PER_YEAR, YEARS, NO_UNIT = "people", "people/year", "1/year", "year", "dmnl"
CALENDAR_YEAR = "calendar_year"
PANEL_WIDTH, PANEL_TOP = 1200, 520
_PANEL_COLUMNS, _PANEL_PITCH = 8, (150, 90)

Point = tuple[int, int]
Doc = str | Message
"""From the catalogue, and never a user's words: PySD turns a doc string into source code."""


@dataclass(frozen=True)
class Variable:
    """A stock, a flow or an auxiliary, with its equation in XMILE's syntax."""

    kind: Literal["stock", "flow", "aux"]
    name: str
    equation: str
    """For a stock, its first value."""
    units: str
    doc: str
    at: Point
    ends: tuple[str | None, str | None] = (None, None)
    """The stocks that a flow drains and fills."""
    by_year: tuple[float, ...] = ()
    """A graphical function, from the first year on. Its last value holds."""
    limits: tuple[float, float] | None = None


class StockFlowModel:
    """Each method adds a variable and returns its name. One with no place goes in the panel."""

    def __init__(self, say: Language, first_year: int, last_year: int, step: float) -> None:
        self.say, self.first_year, self.last_year, self.step = say, first_year, last_year, step
        self.variables: list[Variable] = []
        self._slot = 0

    def stock(self, name: str, first: str | float, units: str, doc: Doc, at: Point) -> str:
        """`first` is its value in the first year."""
        return self._add(Variable("stock", name, _written(first), units, self.say(doc), at))

    def flow(
        self,
        name: str,
        equation: str,
        doc: Doc,
        at: Point,
        ends: tuple[str | None, str | None],
        units: str = PEOPLE_A_YEAR,
    ) -> str:
        """`ends` are the stocks that it drains and fills; None is a cloud."""
        return self._add(Variable("flow", name, equation, units, self.say(doc), at, ends))

    def aux(
        self,
        name: str,
        equation: str | float,
        units: str,
        doc: Doc,
        at: Point | None = None,
        limits: tuple[float, float] | None = None,
    ) -> str:
        """A constant or a formula. `limits` bound the slider that another program may offer."""
        text, at = self.say(doc), at or self._next_place()
        return self._add(Variable("aux", name, _written(equation), units, text, at, limits=limits))

    def series(
        self, name: str, values: Floats, units: str, doc: Doc, at: Point | None = None
    ) -> str:
        """Yearly data as a graphical function, or as a constant if they never change."""
        changes = np.flatnonzero(np.diff(values))
        if not changes.size:
            return self.aux(name, float(values[0]), units, doc, at)
        text, at = self.say(doc), at or self._next_place()
        by_year = tuple(values[: changes[-1] + 2].tolist())
        return self._add(Variable("aux", name, CALENDAR_YEAR, units, text, at, by_year=by_year))

    def new_row(self) -> None:
        """Put the panel's next variable at the start of a row."""
        self._slot += -self._slot % _PANEL_COLUMNS

    def _next_place(self) -> Point:
        row, column = divmod(self._slot, _PANEL_COLUMNS)
        self._slot += 1
        return 100 + column * _PANEL_PITCH[0], PANEL_TOP + row * _PANEL_PITCH[1]

    def _add(self, variable: Variable) -> str:
        checkpoint()
        self.variables.append(variable)
        return variable.name


def number(value: float) -> str:
    """To twelve digits, which keeps a run in another program within a millionth of ours."""
    # Adding zero drops the sign of a negative zero.
    return f"{value + 0.0:.12g}"


def total(terms: Iterable[str]) -> str:
    """The equation that adds the terms up."""
    return " + ".join(terms) or "0"


def quotient(top: str, bottom: str) -> str:
    """A division that gives 0 where nobody is. XMILE 1.0 has no function for it."""
    return f"IF {bottom} > 0 THEN ({top}) / ({bottom}) ELSE 0"


def _written(equation: str | float) -> str:
    return equation if isinstance(equation, str) else number(equation)
