"""What a stock-and-flow model must offer for the battery to test it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from obesity_model._messages import Message
from obesity_model._vocabulary import Floats

NO_TREND_RANGE = 0.05


@dataclass(frozen=True)
class ModelInput:
    """A parameter that the tests vary, with its usual `value`."""

    name: str
    label: Message
    value: float
    kind: Literal["share", "rate"]
    """Shares and probabilities are pushed to 0 and 1, rates to 0 and double."""
    role: Literal["births", "deaths", "other"] = "other"
    """At 0, a `births` input must empty the model. Raising a `deaths` input must add nobody."""
    plausible: tuple[float, float] | None = None
    """The value less and plus its change over a decade. None where it has no trend."""
    ceiling: float | None = None
    """The upper extreme, where it is not the one that `kind` gives."""

    @property
    def extremes(self) -> tuple[float, float]:
        """The two values of the extreme-conditions test."""
        usual = 1.0 if self.kind == "share" else 2 * self.value
        return 0.0, usual if self.ceiling is None else self.ceiling

    @property
    def sensitivity_range(self) -> tuple[float, float]:
        """Its plausible range, or 5% either way if it has none."""
        high = min(self.value * (1 + NO_TREND_RANGE), self.extremes[1])
        return self.plausible or (self.value * (1 - NO_TREND_RANGE), high)


@dataclass(frozen=True)
class Integration:
    """A numerical method, such as "euler" or "rk4", and its step."""

    method: str
    steps_per_year: int


@dataclass(frozen=True)
class History:
    """Stocks as observed, and as simulated from the same start, by date and stock."""

    observed: Floats
    simulated: Floats


@dataclass(frozen=True)
class Structure:
    """What the tests need to know about a model."""

    stocks: Mapping[str, Message]
    """Names and labels, in the order of the last axis of `Model.simulate`."""
    inputs: tuple[ModelInput, ...]
    years: int
    """The length of a test run."""
    lifespan: int = 0
    """The years after which all who start should have left. Only a `births` input needs it."""
    integrators: tuple[str, ...] = ()
    """Methods that run at any step. Empty where the step is part of the model's definition."""
    steps_per_year: int = 1
    record: History | None = None


class Model(Protocol):
    """A stock-and-flow model that the battery can run."""

    @property
    def structure(self) -> Structure: ...

    def simulate(
        self, runs: Sequence[Mapping[str, float]], years: int, integration: Integration | None, /
    ) -> Floats:
        """People by run, year (0 to `years`) and stock.

        A run names only the inputs that it changes. With no `integration`, use the usual one.
        """
