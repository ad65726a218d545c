"""Levers as parameters, and the equations by which they change the rates."""

from collections.abc import Sequence

from obesity_model._exports.xmile.cells import Cell, age_name
from obesity_model._exports.xmile.population import Population
from obesity_model._exports.xmile.sheet import (
    CALENDAR_YEAR,
    NO_UNIT,
    PER_YEAR,
    YEARS,
    Sheet,
    total,
)
from obesity_model._messages import Message
from obesity_model._scenario.schema import LONGEST_PHASE_IN, VALUE_RANGES, Lever
from obesity_model._vocabulary import RATES

_NEVER = 9999
_FRACTION = (0, 1)


def add_levers(sheet: Sheet, population: Population, levers: Sequence[Lever]) -> None:
    if not levers:
        return
    sheet.new_row()
    sheet.aux("policy_switch", 1, NO_UNIT, "xmile.policy_switch", limits=_FRACTION)
    for index, lever in enumerate(levers):
        _add_parameters(sheet, population, lever, index)


def add_strengths(sheet: Sheet, population: Population, levers: Sequence[Lever]) -> None:
    for index in range(len(levers)):
        own = _name(index)
        sheet.new_row()
        sheet.aux(
            f"{own}_strength",
            f"IF {CALENDAR_YEAR} >= {own}_start AND {CALENDAR_YEAR} <= {own}_end "
            f"THEN policy_switch * {own}_coverage "
            f"* MIN(1, ({CALENDAR_YEAR} - {own}_start + one_year) / {own}_phase_in) ELSE 0",
            NO_UNIT,
            "xmile.lever_strength",
        )
        for first, last in population.ages:
            inside = f"MIN({own}_last_age, {last}) - MAX({own}_first_age, {first}) + 1"
            width = f" / {last - first + 1}" if last > first else ""
            sheet.aux(
                f"{own}_at_{age_name((first, last))}",
                f"{own}_strength * MAX(0, {inside}){width}",
                NO_UNIT,
                "xmile.lever_at_age",
            )


def rates_in_force(
    sheet: Sheet, cell: Cell, baseline: Sequence[str], levers: Sequence[Lever]
) -> list[str]:
    """Sets apply first, then scales multiply, then adds sum; the result stays within [0, 1]."""
    names = list(baseline)
    for position, rate in enumerate(RATES):
        terms: dict[str, list[tuple[str, str]]] = {change: [] for change in VALUE_RANGES}
        for index, lever in enumerate(levers):
            if lever.rate == rate:
                own = _name(index)
                strength = f"{own}_at_{age_name(cell.ages)} * {own}_reach_{cell.group.name}"
                terms[lever.change].append((strength, f"{own}_value"))
        if not any(terms.values()):
            continue
        base = baseline[position]
        sets = [f"{strength} * ({value} - {base})" for strength, value in terms["set"]]
        scales = [f"(1 + {strength} * ({value} - 1))" for strength, value in terms["scale"]]
        adds = [f"{strength} * {value}" for strength, value in terms["add"]]
        scaled = " * ".join([f"({total([base, *sets])})" if sets else base, *scales])
        names[position] = sheet.aux(
            cell.name(f"policy_{rate}"),
            f"MIN(1 / one_year, MAX(0, {total([scaled, *adds])}))",
            PER_YEAR,
            "xmile.policy_rate",
            cell.rate_at(position, -70),
        )
    return names


def _add_parameters(sheet: Sheet, population: Population, lever: Lever, index: int) -> None:
    own = _name(index)
    first_age, last_age = lever.ages or (population.ages[0][0], population.ages[-1][1])
    sheet.new_row()
    sheet.aux(
        f"{own}_value",
        lever.value,
        NO_UNIT if lever.change == "scale" else PER_YEAR,
        Message(f"xmile.value_{lever.change}", rate=Message(f"common.rate_{lever.rate}")),
        limits=VALUE_RANGES[lever.change],
    )
    sheet.aux(f"{own}_start", lever.start, YEARS, "xmile.lever_start")
    sheet.aux(f"{own}_end", lever.end or _NEVER, YEARS, Message("xmile.lever_end", never=_NEVER))
    phase_ins = 1, LONGEST_PHASE_IN
    sheet.aux(f"{own}_phase_in", lever.phase_in, YEARS, "xmile.lever_phase_in", limits=phase_ins)
    sheet.aux(f"{own}_coverage", lever.coverage, NO_UNIT, "xmile.lever_coverage", limits=_FRACTION)
    sheet.aux(f"{own}_first_age", first_age, NO_UNIT, "xmile.lever_first_age")
    sheet.aux(f"{own}_last_age", last_age, NO_UNIT, "xmile.lever_last_age")
    sheet.new_row()
    for group in population.groups:
        name, reach = f"{own}_reach_{group.name}", group.reaches[index]
        sheet.aux(name, reach, NO_UNIT, "xmile.lever_reach", limits=_FRACTION)


def _name(index: int) -> str:
    return f"lever_{index + 1}"
