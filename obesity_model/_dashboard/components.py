"""Charts, tables and small parts that all pages use. assets/scripts draws the custom ones."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from obesity_model._figures.chart import Chart
from obesity_model._figures.table import Column, Table, as_estimate, interval, written
from obesity_model._messages import Language


class Custom(Component):
    """A React component of the browser's `obesity` namespace."""

    _namespace = "obesity"

    def __init__(self, kind: str, /, **properties: Any) -> None:
        self._type, self._prop_names = kind, ["children", *properties]
        self._valid_wildcard_attributes: list[str] = []
        # Dash's own checks of each property take longer than the model does.
        vars(self).update(properties)


def attributes(**named: Any) -> dict[str, Any]:
    """Such as `aria_label`, which Python cannot spell with a hyphen."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def button(
    label: Any, event: str, about: object = "", *, look: str = "", **named: Any
) -> Component:
    """A click sends the event. `look` is primary, quiet, icon, wide, toggle or view."""
    extra = attributes(data_event=event, data_about=str(about), **named)
    return html.Button(
        label, type="button", className=f"button {look}", disable_n_clicks=True, **extra
    )


def tab_bar(say: Language, event: str, labels: Mapping[str, str], chosen: str) -> Component:
    """A click sends the event, about the tab's name."""
    tabs = [
        button(label, event, name, look="view", aria_pressed=str(name == chosen).lower())
        for name, label in labels.items()
    ]
    return html.Nav(tabs, className="tabs", **attributes(aria_label=say("page.views")))


def element(tag: str, *children: Any, **named: Any) -> Component:
    """An HTML element without its empty children, and without Dash's slow checks."""
    made = Custom(tag, children=_present(children), **attributes(**named))
    made._namespace = "dash_html_components"
    return made


def box(style: str, *children: Any, **named: Any) -> Component:
    """A div of the CSS classes in `style`."""
    return element("Div", *children, className=style, **named)


def _present(children: Sequence[Any]) -> list[Any]:
    # A Dash component without children counts as false.
    return [child for child in children if isinstance(child, Component) or child]


def text(style: str, *children: Any) -> Component:
    """A paragraph of the CSS classes in `style`."""
    return element("P", *children, className=style)


def notice(*children: Any, tone: str = "") -> Component:
    """`tone` may be "warning"."""
    return text(f"notice {tone}", *children)


def fold(
    summary: str, *children: Any, name: str, hint: str = "", opened: bool = False
) -> Component:
    """Its contents are only drawn once it is open."""
    return Custom(
        "Fold",
        id=f"fold-{name}",
        summary=summary,
        hint=hint,
        opened=opened,
        children=_present(children),
    )


def slot(name: str) -> Component:
    """A place that a reply fills by name, so that results can move inside a control."""
    return Custom("Slot", name=name)


def note(label: str, *children: Any, look: str, name: str | None = None) -> Component:
    """A button that opens its children beside it. `name` is what a screen reader calls it."""
    return Custom("Note", label=label, className=look, name=name, children=_present(children))


def mark(label: str, *explanation: Any, tone: str = "") -> Component:
    """A caveat in a word or two, which opens. `tone` may be "warning"."""
    return note(label, *explanation, look=f"mark {tone}")


def term(say: Language, label: str, explanation: str) -> Component:
    """A label with a short explanation behind a button."""
    ask = note("?", explanation, look="ask", name=say("page.explain", term=label))
    return box("term", html.Span(label), ask)


def file_button(label: str, event: str, accept: str, most_bytes: int) -> Component:
    """The event's value is the start of the file, in base64."""
    return Custom("FileButton", label=label, event=event, accept=accept, mostBytes=most_bytes)


def table_view(table: Table, say: Language, caption: str, chosen: Sequence[str] = ()) -> Component:
    """A sortable table, with the rows of the `chosen` areas marked."""
    return Custom("Table", **_table_properties(table, say, caption), chosen=list(chosen))


def _table_properties(table: Table, say: Language, caption: str) -> dict[str, Any]:
    def cell(column: Column, value: Any) -> list[Any]:
        """Its text, its interval, and what it sorts by."""
        if column.kind == "text":
            return [str(value), "", value]
        estimate = as_estimate(value)
        order = float(estimate.value) if math.isfinite(estimate.value) else None
        return [
            written(say, column.kind, estimate.value),
            interval(say, column.kind, estimate),
            order,
        ]

    return {
        "caption": caption,
        "columns": [
            {"label": column.label, "numeric": column.kind != "text"} for column in table.columns
        ],
        "rows": [list(map(cell, table.columns, row)) for row in table.rows],
        "areas": list(table.areas),
    }


def chart_card(
    say: Language, chart: Chart, stamp: str, file_name: str, as_table: bool
) -> Component:
    """A chart or its table, with its downloads. `stamp` says in them what was run."""
    texts = ("name", "title", "subtitle", "summary", "note", "source", "credit", "figure", "height")
    return Custom(
        "Chart",
        id=f"chart-{chart.name}",
        **{name: getattr(chart, name) for name in texts},
        labels=list(chart.labels),
        swatches=[swatch._asdict() for swatch in chart.key],
        stamp=stamp,
        fileName=file_name,
        table=_table_properties(chart.table(), say, chart.title) if as_table else None,
        words={
            "table": say("page.table"),
            "download": say("page.download_as"),
            "notes": say("page.chart_notes"),
        },
    )
