"""One year of either chain."""

from typing import NamedTuple

from obesity_model._model.levers import LeverSet
from obesity_model._model.transfers import Rates
from obesity_model._vocabulary import Floats


class Stocks(NamedTuple):
    """How many people each cell holds, and their BMI."""

    people: Floats
    """By age, area and group, with a last axis of one so that it broadcasts over the draws."""
    shares: Floats
    """By cut-off, age, area, group and draw: the share at least overweight, then obese."""


class YearState(NamedTuple):
    """A chain at the start of a year. Its arrays are shared: do not change them in place."""

    year: int
    stocks: Stocks
    levers: LeverSet
    baseline: Stocks | None = None
    """The stocks without the levers, if the run was asked for its rates."""
    rates: Rates | None = None
    """Those in force during the year, if the run was asked for them."""
