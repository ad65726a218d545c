"""The top of the explorer as plain HTML, which shows before any script has loaded."""

from html import escape
from typing import Any

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import attributes, box
from obesity_model._dashboard.explorer.page import Explorer
from obesity_model._dashboard.frame import header
from obesity_model._dashboard.page import Page

_ATTRIBUTES = {"className": "class", "href": "href", "lang": "lang", "id": "id"}


def preview(page: Page) -> str:
    """Empty for other pages, and for a link to a survey that only the browser holds."""
    needs_file = any(notice.key == "page.needs_file" for notice in page.link.notices)
    if not isinstance(page, Explorer) or page.visit.request.path or needs_file:
        return ""
    sheet = box("sheet", page.first_words(), box("waiting", page.say("page.loading")))
    masthead = html.Header(header(page.visit), className="masthead")
    whole = [masthead, box("columns", box("side"), sheet)]
    return _markup(html.Div(whole, **attributes(id="preview")))


def _markup(node: Any) -> str:
    """A note needs its script to open, so only its label is written."""
    if isinstance(node, list | tuple):
        return "".join(map(_markup, node))
    if not isinstance(node, Component):
        return escape(str(node or ""))
    data = node.to_plotly_json()  # type: ignore[no-untyped-call]
    properties, tag = data["props"], data["type"].lower()
    if tag == "lagging":
        return _markup(properties["children"])
    if data["namespace"] == "obesity":
        look, label = escape(properties.get("className", "")), _markup(properties.get("label"))
        return f'<span class="noted"><button class="{look}" disabled>{label}</button></span>'
    named = "".join(
        f' {attribute}="{escape(properties[name])}"'
        for name, attribute in _ATTRIBUTES.items()
        if name in properties
    )
    return f"<{tag}{named}>{_markup(properties.get('children'))}</{tag}>"
