"""One area's model, with its data and levers, for system-dynamics tools.

The equations are written from the methods' definitions and share no arithmetic with the engine,
so that running the file in another program checks the engine.
"""

import json

from obesity_model._exports.xmile.calibrated import add_calibrated_chain
from obesity_model._exports.xmile.chain import add_shared_parameters
from obesity_model._exports.xmile.levers import add_levers, add_strengths
from obesity_model._exports.xmile.published import add_published_chain
from obesity_model._exports.xmile.results import add_chosen_totals, add_key_figures
from obesity_model._exports.xmile.stock_flow import StockFlowModel
from obesity_model._exports.xmile.writing import xmile_text
from obesity_model._figures.wording import source, who
from obesity_model._messages import Language, Message
from obesity_model._service.chain_inputs import ChainInputs, chain_inputs
from obesity_model._service.notices import notices
from obesity_model._service.projection import Projection
from obesity_model._workload import heavy

__all__ = ["left_out", "xmile_document"]


def xmile_document(projection: Projection, say: Language) -> str:
    """The XMILE file. For the calibrated method, an area with smaller ones is an `InputError`."""
    heavy("export")
    inputs, scenario = chain_inputs(projection), projection.scenario
    model = StockFlowModel(say, int(projection.years[0]), scenario.end_year, inputs.step)
    add_key_figures(model, inputs, projection)
    add_levers(model, inputs, scenario.levers)
    add_shared_parameters(model, inputs)
    add_chain = add_published_chain if projection.is_published else add_calibrated_chain
    add_chain(model, inputs, scenario.levers)
    add_chosen_totals(model, inputs, projection)
    add_strengths(model, inputs, scenario.levers)
    title = say("xmile.title", area=projection.tree.names[projection.area])
    # The scenario's name would promise the policies that the file lacks.
    if scenario.name and not scenario.policies:
        title = f"{title}: {scenario.name}"
    return xmile_text(model, title, _notes(say, projection, inputs))


def left_out(projection: Projection) -> list[Message]:
    """A warning if the file's results will differ from the scenario's."""
    return [Message("xmile.without_policies")] if projection.scenario.policies else []


def _notes(say: Language, projection: Projection, inputs: ChainInputs) -> str:
    scenario = projection.scenario
    is_adjusted = any(group.adjustment is not None for group in inputs.groups)
    paragraphs = [
        *map(say, left_out(projection)),
        say(f"xmile.method_{scenario.method}"),
        say("xmile.results_for", who=who(say, projection)),
        say("xmile.left_out"),
        f"{source(say, projection)} {say('xmile.official' if is_adjusted else 'xmile.closed')}",
        say("xmile.reading"),
        *map(say, notices(projection)),
        say("xmile.scenario", json=json.dumps(scenario.to_dict(), ensure_ascii=False)),
    ]
    return "\n\n".join(paragraphs)
