"""A stock-and-flow model as an XMILE 1.0 file."""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element, SubElement, tostring

from obesity_model._exports.xmile.diagram import diagram
from obesity_model._exports.xmile.stock_flow import PEOPLE, YEARS, StockFlowModel, Variable, number
from obesity_model._scenario.schema import VERSION
from obesity_model._workload import checkpoint

NAMESPACE = "http://docs.oasis-open.org/xmile/ns/XMILE/v1.0"
_PRODUCT = "obesity-model"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xmile_text(model: StockFlowModel, title: str, notes: str) -> str:
    """The whole file. `notes` become the header's caption and a text box in the diagram."""
    header = Element("header")
    _add_texts(header, vendor=_PRODUCT, name=title, caption=notes)
    SubElement(header, "product", version=str(VERSION), lang=model.say.code).text = _PRODUCT
    # The standard has a file declare each optional feature that it uses.
    options = SubElement(header, "options", namespace="std")
    options.extend(map(Element, ("has_model_view", "uses_annotation")))
    specs = Element("sim_specs", method="Euler", time_units=YEARS)
    _add_texts(specs, start=str(model.first_year), stop=str(model.last_year), dt=number(model.step))
    units = Element("model_units")
    _add_texts(SubElement(units, "unit", name=PEOPLE), alias="person")

    flows: dict[str | None, list[tuple[str, str]]] = defaultdict(list)
    for variable in model.variables:
        for tag, stock in zip(("outflow", "inflow"), variable.ends, strict=True):
            flows[stock].append((tag, variable.name))
    # A tree of a whole department would take far more memory than its text, so it is never built.
    variables = (_element(item, flows[item.name], model.first_year) for item in model.variables)
    lines = [
        '<?xml version="1.0" encoding="utf-8"?>',
        f'<xmile version="1.0" xmlns="{NAMESPACE}">',
        *map(_line, (header, specs, units)),
        "<model><variables>",
        *map(_line, variables),
        '</variables><views><view type="stock_flow">',
        *map(_line, diagram(model.variables, f"{title}\n\n{notes}")),
        "</view></views></model></xmile>\n",
    ]
    return "\n".join(lines)


def _line(element: Element) -> str:
    checkpoint()
    return _NOT_XML.sub(" ", tostring(element, encoding="unicode"))


def _element(variable: Variable, flows: list[tuple[str, str]], first_year: int) -> Element:
    element: Element[str] = Element(variable.kind, name=variable.name)
    _add_texts(element, doc=variable.doc, eqn=variable.equation)
    for tag, name in sorted(flows):
        SubElement(element, tag).text = name
    if variable.by_year:
        graph, last_year = SubElement(element, "gf"), first_year + len(variable.by_year) - 1
        SubElement(graph, "xscale", min=str(first_year), max=str(last_year))
        SubElement(
            graph,
            "yscale",
            min=number(min(0, *variable.by_year)),
            max=number(max(variable.by_year)),
        )
        _add_texts(graph, ypts=",".join(map(number, variable.by_year)))
    if variable.limits:
        SubElement(element, "range", min=number(variable.limits[0]), max=number(variable.limits[1]))
    _add_texts(element, units=variable.units)
    return element


def _add_texts(parent: Element, /, **texts: str) -> None:
    for tag, text in texts.items():
        SubElement(parent, tag).text = text
