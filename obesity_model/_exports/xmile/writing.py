"""A sheet of variables as an XMILE 1.0 file."""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from obesity_model._exports.xmile.diagram import diagram
from obesity_model._exports.xmile.sheet import PEOPLE, YEARS, Sheet, Variable, number
from obesity_model._scenario.schema import VERSION

NAMESPACE = "http://docs.oasis-open.org/xmile/ns/XMILE/v1.0"
_PRODUCT = "obesity-model"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xmile_text(sheet: Sheet, title: str, notes: str) -> str:
    root = Element("xmile", version="1.0", xmlns=NAMESPACE)
    header = SubElement(root, "header")
    _add_texts(header, vendor=_PRODUCT, name=title, caption=notes)
    SubElement(header, "product", version=str(VERSION), lang=sheet.say.code).text = _PRODUCT
    specs = SubElement(root, "sim_specs", method="Euler", time_units=YEARS)
    _add_texts(specs, start=str(sheet.first_year), stop=str(sheet.last_year), dt=number(sheet.step))
    people = SubElement(SubElement(root, "model_units"), "unit", name=PEOPLE)
    _add_texts(people, eqn="", alias="person")

    model = SubElement(root, "model")
    variables = SubElement(model, "variables")
    flows: dict[str | None, list[tuple[str, str]]] = defaultdict(list)
    for variable in sheet.variables:
        for tag, stock in zip(("outflow", "inflow"), variable.ends, strict=True):
            flows[stock].append((tag, variable.name))
    variables.extend(_element(own, flows[own.name], sheet.first_year) for own in sheet.variables)
    SubElement(model, "views").append(diagram(sheet.variables, f"{title}\n\n{notes}"))
    indent(root, "\t")
    text = _NOT_XML.sub(" ", tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'


def _element(variable: Variable, flows: list[tuple[str, str]], first_year: int) -> Element:
    element: Element[str] = Element(variable.kind, name=variable.name)
    _add_texts(element, doc=variable.doc, eqn=variable.equation)
    for tag, name in sorted(flows):
        SubElement(element, tag).text = name
    if variable.by_year:
        graph, last_year = SubElement(element, "gf"), first_year + len(variable.by_year) - 1
        SubElement(graph, "xscale", min=str(first_year), max=str(last_year))
        SubElement(graph, "yscale", min="0", max=number(max(variable.by_year)))
        _add_texts(graph, ypts=",".join(map(number, variable.by_year)))
    if variable.limits:
        SubElement(element, "range", min=number(variable.limits[0]), max=number(variable.limits[1]))
    _add_texts(element, units=variable.units)
    return element


def _add_texts(parent: Element, /, **texts: str) -> None:
    for tag, text in texts.items():
        SubElement(parent, tag).text = text
