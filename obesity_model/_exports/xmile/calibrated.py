"""The calibrated chain. In a year people change category, some die, and the rest grow older."""

from collections.abc import Sequence
from itertools import groupby

from obesity_model._exports.xmile import chain
from obesity_model._exports.xmile.cells import CohortCell, age_name, cells_of, identifier
from obesity_model._exports.xmile.levers import rates_in_force
from obesity_model._exports.xmile.stock_flow import (
    CALENDAR_YEAR,
    NO_UNIT,
    PEOPLE_A_YEAR,
    YEARS,
    StockFlowModel,
    number,
    quotient,
    total,
)
from obesity_model._scenario.schema import Lever
from obesity_model._service.chain_inputs import ChainInputs
from obesity_model._vocabulary import CATEGORIES


def add_calibrated_chain(
    model: StockFlowModel, inputs: ChainInputs, levers: Sequence[Lever]
) -> None:
    """Three stocks for each single age of each group, to be stepped a whole year at a time."""
    hazard_ratios, cells = _add_hazard_ratios(model, inputs), cells_of(inputs)
    chain.add_births(model, cells)
    for cell in cells:
        chain.add_stocks(model, cell)
        rates = rates_in_force(model, cell, chain.add_baseline_rates(model, cell), levers)
        equation, at = f"MAX(1, ({rates[1]} + {rates[3]}) * one_year)", cell.at(1, 80, -70)
        cap = model.aux(cell.name("exit_cap"), equation, NO_UNIT, "xmile.exit_cap", at)
        chain.add_transfers(model, cell, rates, cap)
        risks = _add_death_risks(model, cell, hazard_ratios[cell.row] if hazard_ratios else [])
        for index, risk in enumerate(risks):
            chain.add_deaths(model, cell, index, f"({_after_transfers(cell, index)}) * {risk}")
            if not cell.is_open:
                chain.add_aging(model, cell, index, _survivors(cell, index))
        _add_adjustment(model, cell)


def _after_transfers(cell: CohortCell, category: int) -> str:
    return f"{cell.stocks[category]} / one_year {cell.transfers(category)}"


def _survivors(cell: CohortCell, category: int) -> str:
    return f"{_after_transfers(cell, category)} - {cell.name(f'deaths_{CATEGORIES[category]}')}"


def _add_adjustment(model: StockFlowModel, cell: CohortCell) -> None:
    """Those who are added or taken away have the BMI mix of the people whom they join."""
    if cell.group.adjustment is None or cell.younger is None:
        return
    joined = [cell.younger.name(f"aging_{category}") for category in CATEGORIES]
    if cell.is_open:
        joined = [f"({aging} + {_survivors(cell, index)})" for index, aging in enumerate(joined)]
    people = model.series(
        cell.name("net_adjustment"),
        cell.group.adjustment[:, cell.row],
        PEOPLE_A_YEAR,
        "xmile.net_adjustment",
        cell.at(0, -260, -70),
    )
    equation, at = quotient(people, total(joined)), cell.at(0, -180, -120)
    part = model.aux(cell.name("adjustment_part"), equation, NO_UNIT, "xmile.adjustment_part", at)
    for index, category in enumerate(CATEGORIES):
        model.flow(
            cell.name(f"adjusting_{category}"),
            f"{part} * {joined[index]}",
            "xmile.adjusting",
            cell.at(index, -80, -70),
            (None, cell.stocks[index]),
        )


def _add_hazard_ratios(model: StockFlowModel, inputs: ChainInputs) -> list[list[str]]:
    """By age and category. Ages with equal ratios share their variables."""
    hazards = inputs.hazards
    if hazards is None:
        return []
    model.new_row()
    start = model.aux("mortality_by_bmi_from", hazards.first_year, YEARS, "xmile.hazards_from")
    names: list[list[str]] = []
    by_age = zip(inputs.ages, hazards.ratios.T.tolist(), strict=True)
    for ratios, run in groupby(by_age, key=lambda pair: pair[1]):
        ages = [band[0] for band, _ in run]
        shared = [
            model.aux(
                f"hazard_ratio_{identifier(category)}_{age_name((ages[0], ages[-1]))}",
                f"IF {CALENDAR_YEAR} >= {start} THEN {number(ratio)} ELSE 1",
                NO_UNIT,
                "xmile.hazard_ratio",
            )
            for category, ratio in zip(CATEGORIES, ratios, strict=True)
        ]
        names += [shared] * len(ages)
    return names


def _add_death_risks(model: StockFlowModel, cell: CohortCell, ratios: list[str]) -> list[str]:
    """By category. Hazard ratios share out the cell's deaths, and add none."""
    by_year, at = cell.group.mortality[:, cell.row], cell.at(0, -150, 140)
    risk = model.series(cell.name("death_risk"), by_year, NO_UNIT, "xmile.death_risk", at)
    if not ratios:
        return [risk] * len(CATEGORIES)
    weighted = total(
        f"{ratio} * ({_after_transfers(cell, index)})" for index, ratio in enumerate(ratios)
    )
    reference = model.aux(
        cell.name("reference_risk"),
        quotient(f"{risk} * ({total(cell.stocks)}) / one_year", weighted),
        NO_UNIT,
        "xmile.reference_risk",
        cell.at(0, -240, 70),
    )
    return [f"MIN(1, {ratio} * {reference})" for ratio in ratios]
