"""What the page's parts are made of."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import attributes, box, table_view, text
from obesity_model._dashboard.link import Link
from obesity_model._dashboard.visit import Visit
from obesity_model._figures.chart import Chart
from obesity_model._figures.table import Table
from obesity_model._messages import Language
from obesity_model._service.cache import shared
from obesity_model._validation.comparison import status_label
from obesity_model._validation.report import section_note, section_title


class NotReadyError(Exception):
    """A part needs a slow computation, and was asked not to wait."""


@dataclass(frozen=True)
class Context:
    """What a part needs in order to draw itself. Without `wait`, nothing slow is computed."""

    visit: Visit
    link: Link
    wait: bool
    cards: Callable[[Sequence[Chart]], list[Component]]

    @property
    def say(self) -> Language:
        return self.visit.say

    def charts(self, *charts: Chart) -> Component:
        """Chart cards, side by side where they fit."""
        return box("charts", *self.cards(charts))

    def slow(self, name: str, compute: Callable[[], Any]) -> Any:
        """JSON data that depend on no scenario or language."""

        def refuse() -> None:
            raise NotReadyError

        return shared(["methods", name], compute if self.wait else refuse)


def topic(title: str, *remarks: str) -> Component:
    """A heading and its introduction, above some cards."""
    return box("topic", html.H2(title), *(text("", remark) for remark in remarks))


def card(title: str, *children: Any) -> Component:
    """A box with an optional heading."""
    return box("pane titled", title and html.H3(title), *children)


def figures_card(say: Language, title: str, table: Table, *children: Any) -> Component:
    """A card that holds a table of numbers."""
    return card(title, table_view(table, say, title), *children)


def badge(say: Language, status: str) -> Component:
    """A check's status as a coloured word."""
    return html.Span(say(status_label(status)), className=f"verdict {status}")


def prose_table(
    caption: str, heads: Sequence[str], rows: Iterable[Sequence[Any]], look: str = ""
) -> Component:
    """For cells of words. On a phone each row becomes a block, with the heads as labels."""
    body = [
        html.Tr(
            [
                html.Th(name, scope="row"),
                *(
                    html.Td(cell, **attributes(data_label=head))
                    for head, cell in zip(heads[1:], cells, strict=True)
                ),
            ]
        )
        for name, *cells in rows
    ]
    head = html.Thead(html.Tr([html.Th(label, scope="col") for label in heads]))
    return html.Table(
        [html.Caption(caption), head, html.Tbody(body)], className=f"prose-table {look}".strip()
    )


def prose_card(
    title: str, heads: Sequence[str], rows: Iterable[Sequence[Any]], *children: Any, look: str = ""
) -> Component:
    """A card that holds a `prose_table`. The look "figures" suits long labels and few numbers."""
    return card(title, prose_table(title, heads, rows, look), *children)


def section_topic(say: Language, section: str, *remarks: str) -> Component:
    """The heading of one section of `validate`, with how to read it."""
    return topic(say(section_title(section)), " ".join([say(section_note(section)), *remarks]))


def checks_card(
    say: Language, title: str, checks: pd.DataFrame, digits: int, theirs: str = ""
) -> Component:
    """Rows of `validate` with their verdicts. `theirs` heads the figure beside ours, if any."""
    sides = (
        {"theirs": theirs, "ours": say("methods.ours")}
        if theirs
        else {"ours": say("methods.figure")}
    )
    rows = [
        [
            say(row["item"]),
            *(say.number(row[side], digits) for side in sides),
            badge(say, row["status"]),
        ]
        for row in checks.to_dict("records")
    ]
    return prose_card(title, [say("methods.check"), *sides.values(), say("methods.result")], rows)
