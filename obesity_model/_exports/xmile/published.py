"""The paper's chain: five-year age groups, each left through a first-order delay."""

from collections.abc import Sequence

from obesity_model._exports.xmile import chain
from obesity_model._exports.xmile.cells import CohortCell, cells_of
from obesity_model._exports.xmile.levers import rates_in_force
from obesity_model._exports.xmile.stock_flow import (
    NO_UNIT,
    PEOPLE_A_YEAR,
    PER_YEAR,
    YEARS,
    StockFlowModel,
)
from obesity_model._scenario.schema import Lever
from obesity_model._service.chain_inputs import GROUP_YEARS, ChainInputs
from obesity_model._vocabulary import CATEGORIES


def add_published_chain(
    model: StockFlowModel, inputs: ChainInputs, levers: Sequence[Lever]
) -> None:
    """Three stocks of people and three of delays for each five-year age group."""
    model.aux("years_in_group", GROUP_YEARS, YEARS, "xmile.years_in_group")
    # PySD does not know XMILE's DT.
    model.aux("step_length", model.step, YEARS, "xmile.step_length")
    cells = cells_of(inputs)
    chain.add_births(model, cells)
    for cell in cells:
        chain.add_stocks(model, cell)
        fitted = chain.add_baseline_rates(model, cell)
        chain.add_transfers(model, cell, rates_in_force(model, cell, fitted, levers))
        rate, at = float(cell.group.mortality[0, cell.row]), cell.at(0, -240, 70)
        mortality = model.aux(cell.name("mortality"), rate, PER_YEAR, "xmile.mortality", at)
        equation, at = f"EXP(-years_in_group * {mortality})", cell.at(0, -150, 140)
        survival = model.aux(cell.name("survival"), equation, NO_UNIT, "xmile.survival", at)
        for index, category in enumerate(CATEGORIES):
            held = f"{cell.name(category)} / step_length {cell.transfers(index)}"
            leaving = model.aux(
                cell.name(f"leaving_{category}"),
                f"MAX(0, MIN({_add_delay(model, cell, index, fitted)}, {held}))",
                PEOPLE_A_YEAR,
                "xmile.leaving",
                cell.at(index, 80, 90),
            )
            chain.add_deaths(model, cell, index, f"{leaving} * (1 - {survival})")
            chain.add_aging(model, cell, index, f"{leaving} * {survival}")


def _add_delay(model: StockFlowModel, cell: CohortCell, index: int, fitted: Sequence[str]) -> str:
    """The exit rate. It starts at a fifth of the net inflow, as that is without any lever."""
    category, younger = CATEGORIES[index], cell.younger
    arriving = first_arriving = cell.shared_name(f"entering_{category}")
    if younger:
        arriving = younger.name(f"aging_{category}")
        first_arriving = f"MAX(0, {younger.name(f'exits_{category}')}) * {younger.name('survival')}"
    first, second = chain.net_flows(cell, fitted)
    transfers = (f"- ({first})", f"+ {first} - ({second})", f"+ {second}")[index]
    exits = model.stock(
        cell.name(f"exits_{category}"),
        f"({first_arriving} {transfers}) * one_year / years_in_group",
        PEOPLE_A_YEAR,
        "xmile.exits",
        cell.at(index, 180, 90),
    )
    model.flow(
        cell.name(f"exits_change_{category}"),
        f"({arriving} {cell.transfers(index)} - {exits}) / years_in_group",
        "xmile.exits_change",
        cell.at(index, 280, 90),
        (None, exits),
        f"{PEOPLE_A_YEAR}/{YEARS}",
    )
    return exits
