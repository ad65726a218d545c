"""One area's model, with its data and levers, for system-dynamics tools.

The equations are written from the methods' definitions and share no arithmetic with the engine,
so that running the file in another program checks the engine.
"""

import json

from obesity_model._exports.xmile.calibrated import add_calibrated_chain
from obesity_model._exports.xmile.chain import add_shared_parameters
from obesity_model._exports.xmile.levers import add_levers, add_strengths
from obesity_model._exports.xmile.population import calibrated_population, published_population
from obesity_model._exports.xmile.published import add_published_chain
from obesity_model._exports.xmile.results import add_adult_totals, add_key_figures
from obesity_model._exports.xmile.stock_flow import StockFlowModel
from obesity_model._exports.xmile.writing import xmile_text
from obesity_model._messages import Language
from obesity_model._model.published import STEPS_PER_YEAR
from obesity_model._service.notices import notices
from obesity_model._service.projection import Projection
from obesity_model._workload import heavy

__all__ = ["xmile_document"]


def xmile_document(projection: Projection, say: Language) -> str:
    """The XMILE file. For the calibrated method, an area with smaller ones is an `InputError`."""
    scenario, published = projection.scenario, projection.is_published
    projection.require_one_area()
    heavy("export")
    population = (published_population if published else calibrated_population)(projection)
    step = 1 / STEPS_PER_YEAR if published else 1
    model = StockFlowModel(say, int(projection.years[0]), scenario.end_year, step)
    add_key_figures(model, population, projection)
    add_levers(model, population, scenario.levers)
    add_shared_parameters(model, population)
    (add_published_chain if published else add_calibrated_chain)(model, population, scenario.levers)
    add_adult_totals(model, population, projection)
    add_strengths(model, population, scenario.levers)
    title = say("xmile.title", area=projection.tree.names[projection.area])
    return xmile_text(
        model, f"{title}: {scenario.name}" if scenario.name else title, _notes(projection, say)
    )


def _notes(projection: Projection, say: Language) -> str:
    scenario = projection.scenario
    paragraphs = [
        say(f"xmile.method_{scenario.method}"),
        say("xmile.own_data" if scenario.data else "xmile.built_in_data"),
        say("xmile.reading"),
        *(say(notice) for notice in notices(projection)),
        say("xmile.scenario", json=json.dumps(scenario.to_dict(), ensure_ascii=False)),
    ]
    return "\n\n".join(paragraphs)
