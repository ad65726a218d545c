"""What the two methods' chains share: stocks, transfers between them, and births."""

from collections.abc import Sequence

from obesity_model._exports.xmile.cells import CATEGORY_PITCH, NET_FLOWS, CohortCell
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
from obesity_model._service.chain_inputs import FERTILE_AGES, ChainInputs
from obesity_model._vocabulary import ALL, CATEGORIES, RATES


def add_shared_parameters(model: StockFlowModel, inputs: ChainInputs) -> None:
    """The clock and, where births follow from it, fertility."""
    model.new_row()
    model.aux(CALENDAR_YEAR, "INT(TIME)", YEARS, "xmile.calendar_year")
    model.aux("one_year", 1, YEARS, "xmile.one_year")
    if inputs.fertility is not None:
        model.series("fertility", inputs.fertility, NO_UNIT, "xmile.fertility")
        span = FERTILE_AGES[1] - FERTILE_AGES[0] + 1
        model.aux("fertile_years", span, YEARS, "xmile.fertile_years")
        model.aux("sex_share", 0.5, NO_UNIT, "xmile.sex_share")


def add_baseline_rates(model: StockFlowModel, cell: CohortCell) -> list[str]:
    """The four transference rates without any lever, as data."""
    return [
        model.series(
            cell.name(rate),
            cell.group.rates[:, index, cell.row],
            PER_YEAR,
            Message("xmile.baseline_rate", rate=Message(f"common.rate_{rate}"), number=index + 1),
            cell.rate_at(index, -140),
        )
        for index, rate in enumerate(RATES)
    ]


def add_stocks(model: StockFlowModel, cell: CohortCell) -> None:
    """The people of each category, as they are in the first year."""
    for index, category in enumerate(CATEGORIES):
        doc = Message(
            "xmile.stock",
            category=Message(f"common.category_{category}"),
            sex=Message(f"common.sex_{cell.group.sex}"),
            ses=Message(f"common.ses_{cell.group.ses}"),
            ages="-".join(map(str, dict.fromkeys(cell.ages))) + "+" * cell.is_open,
        )
        first = float(cell.group.people[index, cell.row])
        model.stock(cell.name(category), first, PEOPLE, doc, cell.at(index))


def net_flows(cell: CohortCell, rates: Sequence[str], cap: str = "") -> tuple[str, str]:
    """Into overweight and into obesity. `cap` divides the two exits from overweight."""
    t1, t2, t3, t4 = rates
    not_overweight, overweight, obese = cell.stocks
    exposed = f"{overweight} / {cap}" if cap else overweight
    return f"{t1} * {not_overweight} - {t4} * {exposed}", f"{t2} * {exposed} - {t3} * {obese}"


def add_transfers(
    model: StockFlowModel, cell: CohortCell, rates: Sequence[str], cap: str = ""
) -> None:
    """The `net_flows`, as pipes that run both ways."""
    for index, equation in enumerate(net_flows(cell, rates, cap)):
        model.flow(
            cell.name(NET_FLOWS[index]),
            equation,
            "xmile.net_flow",
            cell.at(index, CATEGORY_PITCH // 2),
            (cell.stocks[index], cell.stocks[index + 1]),
        )


def add_deaths(model: StockFlowModel, cell: CohortCell, category: int, equation: str) -> None:
    """A flow out of one category's stock."""
    name, at = cell.name(f"deaths_{CATEGORIES[category]}"), cell.at(category, -80, 70)
    model.flow(name, equation, "xmile.deaths", at, (cell.stocks[category], None))


def add_aging(model: StockFlowModel, cell: CohortCell, category: int, equation: str) -> None:
    """A flow to the same category of the next age, or out of the model."""
    name, older = CATEGORIES[category], cell.older
    model.flow(
        cell.name(f"aging_{name}"),
        equation,
        "xmile.aging" if older else "xmile.aging_out",
        cell.at(category, 0, 140),
        (cell.stocks[category], older.name(name) if older else None),
    )


def add_births(model: StockFlowModel, cells: list[CohortCell]) -> None:
    """The flows into each group's youngest age."""
    for cell in cells:
        if cell.younger:
            continue
        entrants = _add_entrants(model, cell, cells)
        for index, category in enumerate(CATEGORIES):
            share = model.series(
                cell.shared_name(f"entry_share_{category}"),
                cell.group.entrant_shares[:, index],
                NO_UNIT,
                "xmile.entry_share",
                cell.at(index, 90, -230),
            )
            model.flow(
                cell.shared_name(f"entering_{category}"),
                f"{entrants} * {share}",
                "xmile.entering",
                cell.at(index, 0, -140),
                (None, cell.name(category)),
            )


def _add_entrants(model: StockFlowModel, youngest: CohortCell, cells: list[CohortCell]) -> str:
    group, at = youngest.group, youngest.at(1, -140, -300)
    births = youngest.shared_name("births")
    if group.entrants is not None and group.adjustment is not None:
        return model.series(births, group.entrants, PEOPLE_A_YEAR, "xmile.official_births", at)
    if group.entrants is not None:
        name = youngest.shared_name("entrants")
        return model.series(name, group.entrants, PEOPLE_A_YEAR, "xmile.entrants", at)
    mothers = (
        stock
        for cell in cells
        if (cell.group.zone, cell.group.ses) == (group.zone, group.ses)
        and cell.group.sex in ("female", ALL)
        and FERTILE_AGES[0] <= cell.ages[0] <= FERTILE_AGES[1]
        for stock in cell.stocks
    )
    equation = f"({total(mothers)}) * sex_share * fertility / fertile_years"
    return model.aux(births, equation, PEOPLE_A_YEAR, "xmile.births", at)
