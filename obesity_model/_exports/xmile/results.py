"""The page's prevalences and ratio, as variables of the exported model."""

from obesity_model._exports.xmile.cells import cells_of, group_name, identifier
from obesity_model._exports.xmile.stock_flow import (
    NO_UNIT,
    PEOPLE,
    StockFlowModel,
    number,
    quotient,
    total,
)
from obesity_model._messages import Message
from obesity_model._service.chain_inputs import ChainInputs, GroupInputs
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, CATEGORIES, age_label


def add_key_figures(model: StockFlowModel, inputs: ChainInputs, projection: Projection) -> None:
    """For the scenario's zone, ages, sex and pair of SES groups."""
    groups = [group for group in inputs.groups if projection.sex in (ALL, group.sex)]
    levels = dict.fromkeys([ALL, *(group.ses for group in groups)])
    for ses in levels:
        members = [group for group in groups if ses in (ALL, group.ses)]
        people = total(_chosen(category, group) for group in members for category in CATEGORIES)
        for category, figure in (("obese", "obesity"), ("overweight", "overweight")):
            doc = Message(
                "xmile.prevalence",
                category=Message(f"common.category_{category}"),
                sex=Message(f"common.sex_{projection.sex}"),
                ses=Message(f"common.ses_{ses}"),
                ages=age_label(projection.ages),
            )
            cases = total(_chosen(category, group) for group in members)
            name = f"{figure}_prevalence" + ("" if ses == ALL else f"_{ses}")
            model.aux(name, quotient(cases, people), NO_UNIT, doc)
    if projection.pair and all(ses in levels for ses in projection.pair):
        first, second = projection.pair
        doc = Message(
            "xmile.ratio",
            first=Message(f"common.ses_{first}"),
            second=Message(f"common.ses_{second}"),
        )
        equation = quotient(f"obesity_prevalence_{first}", f"obesity_prevalence_{second}")
        model.aux("prevalence_ratio", equation, NO_UNIT, doc)


def add_chosen_totals(model: StockFlowModel, inputs: ChainInputs, projection: Projection) -> None:
    """The people of the scenario's ages. A five-year group may count in part."""
    doc = Message("xmile.chosen", ages=age_label(projection.ages))
    cells = [cell for cell in cells_of(inputs) if inputs.chosen[cell.row]]
    weights = ["" if part == 1 else f"{number(part)} * " for part in inputs.chosen.tolist()]
    model.new_row()
    for group in inputs.groups:
        members = [cell for cell in cells if cell.group is group]
        for category in CATEGORIES:
            stocks = total(weights[cell.row] + cell.name(category) for cell in members)
            model.aux(_chosen(category, group), stocks, PEOPLE, doc)


def _chosen(category: str, group: GroupInputs) -> str:
    return f"{identifier(category)}_at_chosen_ages_{group_name(group)}"
