"""Levers as parameters, and the equations by which they change the rates."""

from collections.abc import Sequence

from obesity_model._exports.xmile.cells import CohortCell, age_name, group_name
from obesity_model._exports.xmile.stock_flow import (
    CALENDAR_YEAR,
    NO_UNIT,
    PER_YEAR,
    YEARS,
    StockFlowModel,
    total,
)
from obesity_model._messages import Message
from obesity_model._scenario.schema import LONGEST_PHASE_IN, VALUE_RANGES, Lever
from obesity_model._service.chain_inputs import ChainInputs
from obesity_model._vocabulary import RATES

_NEVER = 9999
_FRACTION = (0, 1)


def add_levers(model: StockFlowModel, inputs: ChainInputs, levers: Sequence[Lever]) -> None:
    """Each lever's editable parameters, and one switch for them all."""
    if not levers:
        return
    model.new_row()
    model.aux("policy_switch", 1, NO_UNIT, "xmile.policy_switch", limits=_FRACTION)
    for index, lever in enumerate(levers):
        _add_parameters(model, inputs, lever, index)


def add_strengths(model: StockFlowModel, inputs: ChainInputs, levers: Sequence[Lever]) -> None:
    """The part of its full change that each lever makes, this year and at each age."""
    for index in range(len(levers)):
        prefix = _name(index)
        model.new_row()
        model.aux(
            f"{prefix}_strength",
            f"IF {CALENDAR_YEAR} >= {prefix}_start AND {CALENDAR_YEAR} <= {prefix}_end "
            f"THEN policy_switch * {prefix}_coverage "
            f"* MIN(1, ({CALENDAR_YEAR} - {prefix}_start + one_year) / {prefix}_phase_in) ELSE 0",
            NO_UNIT,
            "xmile.lever_strength",
        )
        for first, last in inputs.ages:
            inside = f"MIN({prefix}_last_age, {last}) - MAX({prefix}_first_age, {first}) + 1"
            width = f" / {last - first + 1}" if last > first else ""
            model.aux(
                f"{prefix}_at_{age_name((first, last))}",
                f"{prefix}_strength * MAX(0, {inside}){width}",
                NO_UNIT,
                "xmile.lever_at_age",
            )


def rates_in_force(
    model: StockFlowModel, cell: CohortCell, baseline: Sequence[str], levers: Sequence[Lever]
) -> list[str]:
    """Sets apply first, then scales multiply, then adds sum; the result stays within [0, 1]."""
    names = list(baseline)
    for position, rate in enumerate(RATES):
        terms: dict[str, list[tuple[str, str]]] = {change: [] for change in VALUE_RANGES}
        for index, lever in enumerate(levers):
            if lever.rate == rate:
                prefix = _name(index)
                strength = (
                    f"{prefix}_at_{age_name(cell.ages)} * {prefix}_reach_{group_name(cell.group)}"
                )
                terms[lever.change].append((strength, f"{prefix}_value"))
        if not any(terms.values()):
            continue
        base = baseline[position]
        sets = [f"{strength} * ({value} - {base})" for strength, value in terms["set"]]
        scales = [f"(1 + {strength} * ({value} - 1))" for strength, value in terms["scale"]]
        adds = [f"{strength} * {value}" for strength, value in terms["add"]]
        scaled = " * ".join([f"({total([base, *sets])})" if sets else base, *scales])
        names[position] = model.aux(
            cell.name(f"policy_{rate}"),
            f"MIN(1 / one_year, MAX(0, {total([scaled, *adds])}))",
            PER_YEAR,
            "xmile.policy_rate",
            cell.rate_at(position, -70),
        )
    return names


def _add_parameters(model: StockFlowModel, inputs: ChainInputs, lever: Lever, index: int) -> None:
    prefix = _name(index)
    first_age, last_age = lever.ages or (inputs.ages[0][0], inputs.ages[-1][1])
    model.new_row()
    model.aux(
        f"{prefix}_value",
        lever.value,
        NO_UNIT if lever.change == "scale" else PER_YEAR,
        Message(f"xmile.value_{lever.change}", rate=Message(f"common.rate_{lever.rate}")),
        limits=VALUE_RANGES[lever.change],
    )
    model.aux(f"{prefix}_start", lever.start, YEARS, "xmile.lever_start")
    model.aux(f"{prefix}_end", lever.end or _NEVER, YEARS, Message("xmile.lever_end", never=_NEVER))
    phase_ins = 1, LONGEST_PHASE_IN
    model.aux(f"{prefix}_phase_in", lever.phase_in, YEARS, "xmile.lever_phase_in", limits=phase_ins)
    model.aux(
        f"{prefix}_coverage", lever.coverage, NO_UNIT, "xmile.lever_coverage", limits=_FRACTION
    )
    model.aux(f"{prefix}_first_age", first_age, NO_UNIT, "xmile.lever_first_age")
    model.aux(f"{prefix}_last_age", last_age, NO_UNIT, "xmile.lever_last_age")
    model.new_row()
    for group in inputs.groups:
        name, reach = f"{prefix}_reach_{group_name(group)}", group.reaches[index]
        model.aux(name, reach, NO_UNIT, "xmile.lever_reach", limits=_FRACTION)


def _name(index: int) -> str:
    return f"lever_{index + 1}"
