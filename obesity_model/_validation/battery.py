"""Four standard tests of a stock-and-flow model, for anything that fits `Model`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from obesity_model._messages import Message
from obesity_model._validation.comparison import (
    Status,
    comparison_table,
    verdict,
)
from obesity_model._validation.testable import (
    Integration,
    Model,
    ModelInput,
)
from obesity_model._vocabulary import Floats

STEPS_PER_YEAR = tuple(2**power for power in range(8))
INTEGRATION_TOLERANCE = 0.01
HISTORY_TOLERANCE = 0.10
SENSITIVITY_VALUES = 10
EMPTY_SHARE = 0.001
_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class BatteryCheck:
    """One expectation, whether it held, and the figure that decided it."""

    item: Message
    status: Status
    figure: float = np.nan


@dataclass(frozen=True)
class BatteryOutcome:
    """One test: its verdicts, and the figures behind them."""

    test: str
    checks: tuple[BatteryCheck, ...]
    figures: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def title(self) -> Message:
        return Message(f"battery.test_{self.test}")

    @property
    def status(self) -> Status:
        """Failed if any check failed, and otherwise that of the first check."""
        statuses = [check.status for check in self.checks]
        return "failed" if "failed" in statuses else next(iter(statuses), "not_run")


def run_battery(model: Model) -> tuple[BatteryOutcome, ...]:
    """Integration error, behaviour reproduction, extreme conditions and sensitivity, in order."""
    tests = (integration_error, behaviour_reproduction, extreme_conditions, sensitivity)
    return tuple(test(model) for test in tests)


def outcome_table(section: str, outcomes: Sequence[BatteryOutcome]) -> pd.DataFrame:
    """Every check as a row of `COLUMNS`."""
    checks = (check for outcome in outcomes for check in outcome.checks)
    return comparison_table({section: ((c.item, np.nan, c.figure, c.status) for c in checks)})


def integration_error(model: Model) -> BatteryOutcome:
    """Passes if the model's own step keeps every gap under 1%. See `integration_gaps`."""
    structure = model.structure
    if not structure.integrators:
        return BatteryOutcome(
            "integration", (BatteryCheck(Message("battery.fixed_step"), "not_run"),)
        )
    rows = []
    for method in structure.integrators:
        for steps in sorted({*STEPS_PER_YEAR, structure.steps_per_year}):
            final = model.simulate([{}], structure.years, Integration(method, steps))[0, -1]
            rows += [(method, 1 / steps, *end) for end in zip(structure.stocks, final, strict=True)]
    gaps = integration_gaps(pd.DataFrame(rows, columns=["method", "dt", "stock", "people"]))
    worst = _worst_gaps(gaps)[1 / structure.steps_per_year]
    item = Message("battery.integration_gap", steps=structure.steps_per_year)
    checks = (
        BatteryCheck(item, verdict(worst < INTEGRATION_TOLERANCE), 100 * worst),
        BatteryCheck(Message("battery.adequate_step"), "reported", adequate_step(gaps)),
    )
    return BatteryOutcome("integration", checks, gaps)


def integration_gaps(finals: pd.DataFrame) -> pd.DataFrame:
    """Final `people` by `method`, `dt` and `stock`, with two relative gaps added.

    One is to the same method's finest step, the other to the first method at the same step.
    """
    finest = finals.sort_values("dt").groupby(["method", "stock"])["people"].transform("first")
    first_method = finals.groupby(["dt", "stock"])["people"].transform("first")
    return finals.assign(
        gap_to_finest=_relative(finals["people"], finest),
        gap_between_methods=_relative(finals["people"], first_method),
    )


def adequate_step(gaps: pd.DataFrame) -> float:
    """The longest step at and below which every gap is under 1%; NaN if there is none."""
    worst = _worst_gaps(gaps).cummax()
    return float(worst.index[worst < INTEGRATION_TOLERANCE].max())


def _relative(people: pd.Series, reference: pd.Series) -> pd.Series:
    difference = people - reference
    return (difference / reference).mask(difference == 0, 0.0)


def _worst_gaps(gaps: pd.DataFrame) -> pd.Series:
    sizes = gaps[["gap_to_finest", "gap_between_methods"]].abs().fillna(np.inf)
    return sizes.max(axis=1).groupby(gaps["dt"]).max()


def behaviour_reproduction(model: Model) -> BatteryOutcome:
    """A stock passes with a mean error under 10%, if most of its rises and falls match."""
    stocks, record = model.structure.stocks, model.structure.record
    if record is None or len(record.observed) < 2:
        return BatteryOutcome("behaviour", (BatteryCheck(Message("battery.no_record"), "not_run"),))
    gaps = np.abs(record.simulated - record.observed)
    unbounded = np.where(gaps == 0, 0, np.inf)
    errors = np.divide(gaps, record.observed, out=unbounded, where=record.observed != 0)
    matches = _directions(record.simulated) == _directions(record.observed)
    figures = pd.DataFrame(
        {
            "stock": list(stocks),
            # The first date is the model's start, so its error of zero would flatter the mean.
            "mean_error": errors[1:].mean(axis=0),
            "last_error": errors[-1],
            "directions_matched": matches.mean(axis=0),
        }
    )
    checks = []
    for stock, mean, _, matched in figures.itertuples(index=False):
        error = Message("battery.history_error", stock=stocks[stock])
        direction = Message("battery.history_directions", stock=stocks[stock])
        checks.append(BatteryCheck(error, verdict(mean < HISTORY_TOLERANCE), 100 * mean))
        checks.append(BatteryCheck(direction, verdict(matched > 0.5), 100 * matched))
    return BatteryOutcome("behaviour", tuple(checks), figures)


def _directions(people: Floats) -> Floats:
    """1, 0 or -1 for each change between dates, which run along the last axis but one."""
    changes = np.diff(people, axis=-2)
    return np.where(np.abs(changes) > _ROUND_OFF * np.abs(people[..., 1:, :]), np.sign(changes), 0)


def extreme_conditions(model: Model) -> BatteryOutcome:
    """Each input alone at both extremes, against expectations that hold for any population."""
    structure = model.structure
    cases = [(given, value) for given in structure.inputs for value in given.extremes]
    runs = [{}, *({given.name: value} for given, value in cases)]
    people = model.simulate(runs, max(structure.years, structure.lifespan + 1), None)
    checks = [
        check
        for (given, value), run in zip(cases, people[1:], strict=True)
        for check in _expectations(given, value, run, people[0])
    ]
    figures = pd.DataFrame(
        [
            (given.name, value, stock, final)
            for (given, value), run in zip(cases, people[1:], strict=True)
            for stock, final in zip(structure.stocks, run[structure.years], strict=True)
        ],
        columns=["input", "value", "stock", "people"],
    )
    return BatteryOutcome("extremes", tuple(checks), figures)


def _expectations(
    given: ModelInput, value: float, run: Floats, base: Floats
) -> Iterator[BatteryCheck]:
    case = {"input": given.label, "value": float(value)}
    start = base[0].sum()
    sound = np.isfinite(run).all() and run.min() >= -_ROUND_OFF * start
    yield BatteryCheck(Message("battery.stocks_sound", **case), verdict(sound), run.min())
    if given.role == "births" and value == 0:
        left = np.abs(run[-1]).sum()
        yield BatteryCheck(
            Message("battery.empties", **case), verdict(left < EMPTY_SHARE * start), left
        )
    if given.role == "deaths":
        deadlier, safer = (run, base) if value > given.value else (base, run)
        added = (deadlier - safer).sum(axis=1).max()
        holds = added <= _ROUND_OFF * start
        yield BatteryCheck(Message("battery.deaths_add_nobody", **case), verdict(holds), added)


def sensitivity(model: Model, values: int = SENSITIVITY_VALUES) -> BatteryOutcome:
    """Each input alone across its plausible range. There is no right answer, so no verdict.

    `difference` is the last run less the first at the end. `changed_runs` counts the runs in
    which the stock rises or falls in other years than in the base run. Two `values` an input
    are enough for a tornado chart.
    """
    structure = model.structure
    runs = [
        {given.name: float(value)}
        for given in structure.inputs
        for value in np.linspace(*given.sensitivity_range, values)
    ]
    people = model.simulate([{}, *runs], structure.years, None)
    base, sweeps = people[0], people[1:].reshape(-1, values, *people.shape[1:])
    rows, checks = [], []
    for given, sweep in zip(structure.inputs, sweeps, strict=True):
        low, high = map(float, given.sensitivity_range)
        case = {"input": given.label, "low": low, "high": high}
        differs = (_directions(sweep) != _directions(base)).any(axis=1)
        ends = zip(base[-1], sweep[0, -1], sweep[-1, -1], differs.sum(axis=0), strict=True)
        for stock, (usual, first, last, changed) in zip(structure.stocks, ends, strict=True):
            rows.append((given.name, low, high, stock, usual, first, last, last - first, changed))
            item = Message("battery.numerical", stock=structure.stocks[stock], **case)
            checks.append(BatteryCheck(item, "reported", last - first))
        item = Message("battery.behavioural", runs=values, **case)
        checks.append(BatteryCheck(item, "reported", differs.any(axis=1).sum()))
    columns = ["input", "low", "high", "stock", "base", "at_low", "at_high", "difference"]
    figures = pd.DataFrame(rows, columns=[*columns, "changed_runs"])
    return BatteryOutcome("sensitivity", tuple(checks), figures)
