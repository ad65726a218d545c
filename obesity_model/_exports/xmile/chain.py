"""What the two methods' chains share: stocks, transfers between them, and births."""

from collections.abc import Sequence
from dataclasses import replace

from obesity_model._datasets.people import FERTILE_AGES
from obesity_model._exports.xmile.cells import CATEGORY_PITCH, NET_FLOWS, Cell, within
from obesity_model._exports.xmile.population import Population
from obesity_model._exports.xmile.stock_flow import (
    CALENDAR_YEAR,
    NO_UNIT,
    PEOPLE,
    PEOPLE_A_YEAR,
    PER_YEAR,
    YEARS,
    StockFlowModel,
    total,
)
from obesity_model._messages import Message
from obesity_model._vocabulary import ALL, CATEGORIES, RATES


def add_shared_parameters(model: StockFlowModel, population: Population) -> None:
    model.new_row()
    model.aux(CALENDAR_YEAR, "INT(TIME)", YEARS, "xmile.calendar_year")
    model.aux("one_year", 1, YEARS, "xmile.one_year")
    if population.fertility is not None:
        model.series("fertility", population.fertility, NO_UNIT, "xmile.fertility")
        span = FERTILE_AGES[1] - FERTILE_AGES[0] + 1
        model.aux("fertile_years", span, YEARS, "xmile.fertile_years")
        model.aux("sex_share", 0.5, NO_UNIT, "xmile.sex_share")


def add_fitted_rates(model: StockFlowModel, cell: Cell, down: int = -140) -> list[str]:
    return [
        model.series(
            cell.name(rate),
            cell.group.rates[:, index, cell.row],
            PER_YEAR,
            Message("xmile.fitted_rate", rate=Message(f"common.rate_{rate}"), number=index + 1),
            cell.rate_at(index, down),
        )
        for index, rate in enumerate(RATES)
    ]


def add_stocks(model: StockFlowModel, cell: Cell) -> None:
    for index, category in enumerate(CATEGORIES):
        doc = Message(
            "xmile.twin_stock" if cell.twin else "xmile.stock",
            category=Message(f"common.category_{category}"),
            sex=Message(f"common.sex_{cell.group.sex}"),
            ses=Message(f"common.ses_{cell.group.ses}"),
            ages="-".join(str(age) for age in dict.fromkeys(cell.ages)),
        )
        first = float(cell.group.people[index, cell.row])
        model.stock(cell.name(category), first, PEOPLE, doc, cell.at(index))


def net_flows(cell: Cell, rates: Sequence[str], cap: str = "") -> tuple[str, str]:
    """Into overweight and into obesity. `cap` divides the two exits from overweight."""
    t1, t2, t3, t4 = rates
    not_overweight, overweight, obese = cell.stocks
    exposed = f"{overweight} / {cap}" if cap else overweight
    return f"{t1} * {not_overweight} - {t4} * {exposed}", f"{t2} * {exposed} - {t3} * {obese}"


def add_transfers(model: StockFlowModel, cell: Cell, rates: Sequence[str], cap: str = "") -> None:
    for index, equation in enumerate(net_flows(cell, rates, cap)):
        model.flow(
            cell.name(NET_FLOWS[index]),
            equation,
            "xmile.net_flow",
            cell.at(index, CATEGORY_PITCH // 2),
            (cell.stocks[index], cell.stocks[index + 1]),
        )


def add_exits(model: StockFlowModel, cell: Cell, category: int, deaths: str, aging: str) -> None:
    name, stock, older = CATEGORIES[category], cell.stocks[category], cell.older
    at = cell.at(category, -80, 70)
    model.flow(cell.name(f"deaths_{name}"), deaths, "xmile.deaths", at, (stock, None))
    model.flow(
        cell.name(f"aging_{name}"),
        aging,
        "xmile.aging" if older else "xmile.aging_out",
        cell.at(category, 0, 140),
        (stock, older.name(name) if older else None),
    )


def add_births(model: StockFlowModel, cells: list[Cell]) -> None:
    for cell in cells:
        if cell.younger:
            continue
        entrants = _add_entrants(model, cell, cells)
        for index, category in enumerate(CATEGORIES):
            share = replace(cell, twin=False).group_name(f"entry_share_{category}")
            if not cell.twin:
                shares, at = cell.group.entrant_shares[:, index], cell.at(index, 90, -230)
                model.series(share, shares, NO_UNIT, "xmile.entry_share", at)
            model.flow(
                cell.group_name(f"entering_{category}"),
                f"{entrants} * {share}",
                "xmile.entering",
                cell.at(index, 0, -140),
                (None, cell.name(category)),
            )


def _add_entrants(model: StockFlowModel, youngest: Cell, cells: list[Cell]) -> str:
    group, at = youngest.group, youngest.at(1, -140, -300)
    if youngest.population.fertility is None:
        name, first = youngest.group_name("entrants"), float(group.people[:, 0].sum())
        return model.aux(name, first, PEOPLE_A_YEAR, "xmile.entrants", at)
    parents = (
        stock
        for cell in within(cells, FERTILE_AGES)
        if cell.group.ses == group.ses and cell.group.sex in ("female", ALL)
        for stock in cell.stocks
    )
    equation = f"({total(parents)}) * sex_share * fertility / fertile_years"
    return model.aux(youngest.group_name("births"), equation, PEOPLE_A_YEAR, "xmile.births", at)
