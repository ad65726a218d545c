"""What every page does."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dash.development.base_component import Component

from obesity_model._dashboard.components import chart_card
from obesity_model._dashboard.link import Link
from obesity_model._dashboard.visit import Event, Visit
from obesity_model._exports.text import file_stem, spreadsheet_csv
from obesity_model._figures.chart import Chart
from obesity_model._messages import InputError
from obesity_model._scenario.link import Pairs

Slots = dict[str, Any]
"""Children by slot. The frame's `panel`, `toolbar` and `timeline` hold controls, and its `summary`,
`results` and `below` hold results. A slot that is not named keeps what it has."""

OPENING: Pairs = [("zone", "all"), ("ages", "20+")]
"""What an address with no scenario means. A scenario that names neither is urban, 20-59."""


@dataclass(frozen=True)
class Rendered:
    """What a page shows for its address."""

    slots: Slots
    complete: bool = True
    """False if slower parts, such as intervals, are missing. The browser then asks again."""
    hurried: bool = False
    """True if even central figures were skipped for a drag. The browser asks for those first."""


class Page(ABC):
    """Made afresh for each request. The event `x` is handled by the method `on_x`."""

    def __init__(self, visit: Visit, pairs: Pairs) -> None:
        """`pairs` is the address without the language."""
        self.visit, self.say = visit, visit.say
        self.tables = {text for name, text in pairs if name == "table"}
        """The charts that are shown as tables."""
        self.page_pairs = [pair for pair in pairs if self.owns(pair[0])]
        shared = [pair for pair in pairs if pair[0] != "table" and not self.owns(pair[0])]
        self.link = Link.read(visit, shared or OPENING)

    @abstractmethod
    def title(self) -> str:
        """For the browser's tab, and the names of files."""

    @abstractmethod
    def results(self, *, wait: bool) -> Rendered:
        """Cached by address, so it may depend on nothing else but the data and screen width."""

    def controls(self) -> Slots:
        """Sent only when an event may have changed them, so that a drag keeps its slider."""
        return {}

    def owns(self, parameter: str) -> bool:
        """Whether a parameter of the address is this page's, and not the scenario's."""
        return False

    def pairs(self) -> Pairs:
        """This page's parameters, as they now stand."""
        return []

    def charts(self) -> Sequence[Chart]:
        """Those on show, complete, for downloads."""
        return []

    def stamp(self) -> str:
        """What was run, for the foot of a download."""
        return ""

    def file_name(self, *parts: object) -> str:
        """A safe name for a download, without its extension."""
        return file_stem(self.title(), *parts)

    def chart_file(self, chart: Chart) -> str:
        """A download is named after its chart's title, and so is in the user's language."""
        return (
            file_stem(chart.title) if self.title() in chart.title else self.file_name(chart.title)
        )

    def cards(self, charts: Sequence[Chart]) -> list[Component]:
        """Each chart, or its table if the address asks for that."""
        stamp = self.stamp() if charts else ""
        return [
            chart_card(self.say, chart, stamp, self.chart_file(chart), chart.name in self.tables)
            for chart in charts
        ]

    def handle(self, event: Event) -> None:
        """Raises `InputError` if the event is refused."""
        handler = getattr(self, f"on_{event.name}", None)
        if handler is None:
            raise InputError("scenario.invalid")
        handler(event)

    def on_table(self, event: Event) -> None:
        """Switch a chart to its table, or back."""
        self.tables ^= {file_stem(event.about)}

    def on_csv(self, event: Event) -> None:
        """Download a chart's table, for a spreadsheet in the user's language."""
        for chart in self.charts():
            if chart.name == event.about:
                about = f"{chart.title}. {chart.subtitle}. {self.stamp()} {chart.source}"
                content = spreadsheet_csv(self.say, chart.table(), about)
                self.visit.download(f"{self.chart_file(chart)}.csv", content)
