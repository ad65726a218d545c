"""The paper's chain: five-year age groups, each left through a first-order delay."""

from collections.abc import Sequence

from obesity_model._datasets.paper_layout import GROUP_YEARS
from obesity_model._exports.xmile import chain
from obesity_model._exports.xmile.cells import Cell, cells_of
from obesity_model._exports.xmile.levers import rates_in_force
from obesity_model._exports.xmile.population import Population
from obesity_model._exports.xmile.stock_flow import (
    NO_UNIT,
    PEOPLE_A_YEAR,
    PER_YEAR,
    YEARS,
    StockFlowModel,
)
from obesity_model._scenario.schema import Lever
from obesity_model._vocabulary import CATEGORIES


def add_published_chain(
    model: StockFlowModel, population: Population, levers: Sequence[Lever]
) -> None:
    model.aux("years_in_group", GROUP_YEARS, YEARS, "xmile.years_in_group")
    # PySD does not know XMILE's DT.
    model.aux("step_length", model.step, YEARS, "xmile.step_length")
    cells = cells_of(population)
    chain.add_births(model, cells)
    for cell in cells:
        chain.add_stocks(model, cell)
        fitted = chain.add_fitted_rates(model, cell)
        chain.add_transfers(model, cell, rates_in_force(model, cell, fitted, levers))
        rate, at = float(cell.group.mortality[cell.row]), cell.at(0, -240, 70)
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
            deaths, aging = f"{leaving} * (1 - {survival})", f"{leaving} * {survival}"
            chain.add_exits(model, cell, index, deaths, aging)


def _add_delay(model: StockFlowModel, cell: Cell, index: int, fitted: Sequence[str]) -> str:
    """The exit rate. It starts at a fifth of the net inflow, as that is without any lever."""
    category, younger = CATEGORIES[index], cell.younger
    arriving = first_arriving = cell.group_name(f"entering_{category}")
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
