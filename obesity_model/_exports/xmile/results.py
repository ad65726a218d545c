"""The page's key figures, as variables of the exported model."""

from obesity_model._exports.xmile.cells import cells_of, identifier, within
from obesity_model._exports.xmile.population import Population
from obesity_model._exports.xmile.stock_flow import NO_UNIT, PEOPLE, StockFlowModel, quotient, total
from obesity_model._messages import Message
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL, CATEGORIES, age_label


def add_key_figures(model: StockFlowModel, population: Population, projection: Projection) -> None:
    """For the scenario's sex and pair of SES groups."""
    groups = [group for group in population.groups if projection.sex in (ALL, group.sex)]
    levels = dict.fromkeys([ALL, *(group.ses for group in groups)])
    for ses in levels:
        own = [group.name for group in groups if ses in (ALL, group.ses)]
        adults = total(_adults(category, name) for name in own for category in CATEGORIES)
        for category, figure in (("obese", "obesity"), ("overweight", "overweight")):
            doc = Message(
                "xmile.prevalence",
                category=Message(f"common.category_{category}"),
                sex=Message(f"common.sex_{projection.sex}"),
                ses=Message(f"common.ses_{ses}"),
                ages=age_label(projection.ages),
            )
            cases = total(_adults(category, name) for name in own)
            name = f"{figure}_prevalence" + ("" if ses == ALL else f"_{ses}")
            model.aux(name, quotient(cases, adults), NO_UNIT, doc)
    if projection.pair:
        first, second = projection.pair
        doc = Message(
            "xmile.ratio",
            first=Message(f"common.ses_{first}"),
            second=Message(f"common.ses_{second}"),
        )
        equation = quotient(f"obesity_prevalence_{first}", f"obesity_prevalence_{second}")
        model.aux("prevalence_ratio", equation, NO_UNIT, doc)


def add_adult_totals(model: StockFlowModel, population: Population, projection: Projection) -> None:
    band = projection.ages
    adults, doc = within(cells_of(population), band), Message("xmile.adults", ages=age_label(band))
    model.new_row()
    for group in population.groups:
        for category in CATEGORIES:
            stocks = total(cell.name(category) for cell in adults if cell.group is group)
            model.aux(_adults(category, group.name), stocks, PEOPLE, doc)


def _adults(category: str, group: str) -> str:
    return f"{identifier(category)}_adults_{group}"
