"""What every view does, and the parts that several share."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import attributes, box, button, element, notice
from obesity_model._dashboard.explorer.view import View
from obesity_model._dashboard.page import Page
from obesity_model._figures.chart import Chart
from obesity_model._figures.focus import shown_year
from obesity_model._service.catalogue import entry, offered
from obesity_model._service.projection import Projection

VIEWS = ("overview", "health", "detail", "map", "compare")
"""The tabs. Some hold several views."""


class ViewPage(Page):
    """A page that has views."""

    view: View
    answer: Component | None = None
    """That of a goal seek just made."""


class Shown:
    """One view of one scenario. Only the open one is computed."""

    tab: ClassVar[str]

    def __init__(self, page: ViewPage, projection: Projection) -> None:
        self.page, self.projection = page, projection
        self.say, self.view = page.say, page.view

    @property
    def offered(self) -> dict[str, str]:
        """The tabs that the data can serve, with their labels."""
        labels = {tab: self.say(f"views.tab_{tab}") for tab in VIEWS}
        if len(self.projection.tree.leaves) == 1:
            del labels["map"]
        elif not self.projection.dataset.has_map:
            labels["map"] = self.say("views.tab_areas")
        return labels

    @property
    def is_offered(self) -> bool:
        """Whether the data can serve this view."""
        return self.tab in self.offered

    @property
    def policies(self) -> list[Projection]:
        """Those that are compared here."""
        return []

    @property
    def year(self) -> int:
        """The year on show."""
        return shown_year(self.projection, self.view.year)

    def controls(self) -> list[Any]:
        """What goes under the row of tabs. Empty items are left out."""
        return []

    def charts(self) -> list[Chart]:
        """In the order of the page."""
        raise NotImplementedError

    def results(self) -> list[Component]:
        """The charts, with whatever is said around them."""
        return [self.grid(self.charts())]

    def grid(self, charts: Sequence[Chart], *beside: Component, look: str = "") -> Component:
        """Charts side by side, or each on its own row if `look` is "stacked"."""
        return box(f"charts {look}", *self.page.cards(charts), *beside)

    def parts(self, labels: Mapping[str, str], chosen: str) -> Component:
        """The switch between the views of one tab."""
        buttons = [
            button(label, "tab", name, look="part", aria_pressed=str(name == chosen).lower())
            for name, label in labels.items()
        ]
        named = attributes(aria_label=self.say(f"views.tab_{self.tab}"))
        return element("Nav", *buttons, className="parts", **named)

    def year_slider(self) -> Component:
        """From the first survey to the end year."""
        years = int(self.projection.years[0]), self.projection.scenario.end_year
        label = self.say("common.year")
        return fields.number(
            self.say, "view", "year", label, self.year, years, slider=years, whole=True, live=True
        )

    def invitation(self) -> list[Component]:
        """Offers a policy, if there is none."""
        if self.projection.scenario.intervenes:
            return []
        first = next(iter(offered(self.projection.dataset)), None)
        label = first and self.say("views.try_policy", policy=entry(first).title)
        offer = label and button(label, "try_policy", first, look="quiet")
        return [notice(self.say("views.needs_policy"), " ", offer)]
