"""The main page: one scenario's answer, with the overview first and the other views in tabs."""

from collections.abc import Sequence

from dash.development.base_component import Component

from obesity_model._dashboard.components import box
from obesity_model._dashboard.explorer.downloads import exported
from obesity_model._dashboard.explorer.lever_cards import lever_warnings
from obesity_model._dashboard.explorer.overview import overview_charts, timeline
from obesity_model._dashboard.explorer.panel import panel
from obesity_model._dashboard.explorer.policy_cards import chain_slots
from obesity_model._dashboard.explorer.policy_events import PolicyEvents
from obesity_model._dashboard.explorer.scope import read_ages
from obesity_model._dashboard.explorer.summary import summary
from obesity_model._dashboard.explorer.toolbar import tab_row
from obesity_model._dashboard.explorer.view import View
from obesity_model._dashboard.explorer.views import ViewEvents, open_view
from obesity_model._dashboard.frame import drawer
from obesity_model._dashboard.page import OPENING, Rendered, Slots
from obesity_model._dashboard.visit import Event, Visit
from obesity_model._exports.text import file_stem
from obesity_model._figures.chart import Chart
from obesity_model._figures.focus import shows_policy
from obesity_model._figures.wording import area_name, stamp
from obesity_model._messages import InputError
from obesity_model._scenario.link import Pairs, from_pairs, ignored, query_string, to_pairs
from obesity_model._scenario.schema import Scenario
from obesity_model._service.health import unavailable
from obesity_model._service.projection import Projection, next_year

_SETTINGS = set(Scenario.model_fields) - {"version", "levers", "policies", "data"}


class Explorer(ViewEvents, PolicyEvents):
    """The panel, the finding and the open view."""

    def __init__(self, visit: Visit, pairs: Pairs) -> None:
        super().__init__(visit, pairs)
        self.view, self._had_policy = View(), self.link.scenario.intervenes
        for name, text in dict(self.page_pairs).items():
            try:
                self.view = self.view.changed(name, text)
            except InputError as error:
                self.link.notices.append(ignored(name, text, error.message))

    def owns(self, parameter: str) -> bool:
        return parameter in View.model_fields

    def pairs(self) -> Pairs:
        return self.view.pairs()

    def title(self) -> str:
        return area_name(self.link.projection())

    def controls(self) -> Slots:
        say, run = self.say, self.link.projection(intervals=False)
        shown = open_view(self, run)
        tabs = tab_row(say, shown.offered, shown.tab, self.view.category)
        return {
            "panel": drawer(say, panel(say, run)),
            "toolbar": [tabs, box("view-controls", *shown.controls())],
            "timeline": timeline(say, run, self._year(run)) if shown.tab == "overview" else None,
        }

    def results(self, *, wait: bool) -> Rendered:
        """What is below the overview waits for the second pass, so that a drag is spared it."""
        say, run = self.say, self.link.projection(wait=wait)
        shown = open_view(self, run)
        slots: Slots
        if shown.tab == "overview":
            slots = {"results": box("overview", *self.cards(self._overview(run)))}
            slots |= {"below": shown.results()} if wait else {}
        else:
            slots = {"results": shown.results(), "below": None}
        hurried = shown.tab == "overview" and self._is_hurried(run)
        slots["summary"] = self._summary(run, hurried=hurried)
        slots["lever-notices"] = lever_warnings(say, run)
        return Rendered(slots | chain_slots(say, run), run.complete and "below" in slots, hurried)

    def first_words(self) -> Component:
        """The finding and the key figures, from the central run alone."""
        return self._summary(self.link.projection(wait=False))

    def charts(self) -> Sequence[Chart]:
        run = self.link.projection()
        shown = open_view(self, run)
        return [*(self._overview(run) if shown.tab == "overview" else ()), *shown.charts()]

    def stamp(self) -> str:
        run = self.link.projection(intervals=False)
        return stamp(self.say, *(self._compared(run) or [run]))

    def file_name(self, *parts: object) -> str:
        return file_stem(*parts, self.title(), self.link.scenario.name)

    def on_scenario(self, event: Event) -> None:
        """One of the scenario's fields. Ages and SES pairs come as a link writes them."""
        field, value = event.about, event.value
        if field == "age_range":
            field, value = "ages", read_ages(self.link.projection(), event)
        elif field in ("ages", "ses_pair"):
            scenario, faults = from_pairs([(field, event.read(str))])
            value = None if faults else getattr(scenario, field)
        if field not in _SETTINGS:
            raise InputError("scenario.invalid")
        self.change(**{field: value})
        if field == "area":
            self.view = self.view.changed("region", None)
        if field.startswith("cost_"):
            self.share_cost()

    def on_year(self, event: Event) -> None:
        """A year to come is made the end year, so that the page and its exports agree.

        An earlier one only moves the charts, and restores the end year that the event is about.
        """
        year, run = event.read(int), self.link.projection(intervals=False)
        is_ahead = year > max(next_year() - 1, run.dataset.waves[-1])
        before = Event(name=event.name, value=event.about).read(int)
        self.change(end_year=year if is_ahead else before)
        self.view = self.view.changed("year", None if is_ahead else year)

    def on_play(self, event: Event) -> None:
        """One year of the animation, which leaves the end year alone."""
        year = event.read(int)
        self.view = self.view.changed("year", year if year < self.link.scenario.end_year else None)

    def on_reset(self, event: Event) -> None:
        """Go back to the page as it first opens, on the same data."""
        opening = from_pairs(OPENING)[0].replace(data=self.link.scenario.data)
        self.link.scenario = self.link.usable(opening)
        self.link.compared, self.link.notices = [], []
        self.view, self.tables = View(), set()

    def on_tab(self, event: Event) -> None:
        """Open a view, at the end year."""
        self.view = self.view.changed("view", event.about).changed("year", None)

    def on_view(self, event: Event) -> None:
        """One of the open view's settings."""
        self.view = self.view.changed(event.about, event.value)
        if event.about == "goal":
            self.view = self.view.changed("target", None)

    def on_download(self, event: Event) -> None:
        """A file about the scenario, or about the compared policies while they are on show."""
        say, run = self.say, self.link.projection()
        compared = self._compared(run)
        pairs = [*self.link.pairs(), *self.pairs()] if compared else to_pairs(run.scenario)
        query = query_string([*pairs, ("lang", say.code)])
        address = f"{self.visit.request.origin}{self.visit.prefix}?{query}"
        extension, content = exported(say, event.about, run, compared, address, self.view.category)
        self.visit.download(f"{self.file_name(say('page.file_stem'))}.{extension}", content)

    def _year(self, run: Projection) -> int:
        return int(run.years[run.index(self.view.year or run.scenario.end_year)])

    def _overview(self, run: Projection) -> list[Chart]:
        narrow = self.visit.request.narrow
        return overview_charts(self.say, run, self._year(run), self.view.category, narrow=narrow)

    def _is_hurried(self, run: Projection) -> bool:
        """A step of a drag skips the life table, once there are gains on show to keep."""
        request = self.visit.request
        is_drag = bool(request.events) and all(
            event.live and event.name in ("rate", "lever", "policy") for event in request.events
        )
        had_gains = self._had_policy and shows_policy(run, self._year(run)) and not unavailable(run)
        return is_drag and had_gains

    def _summary(self, run: Projection, *, hurried: bool = False) -> Component:
        """On the overview, the finding follows the charts' year while that is still to come."""
        year = self._year(run)
        follows = year > run.this_year and open_view(self, run).tab == "overview"
        return summary(
            self.say, run, self.view.category, year if follows else None, hurried=hurried
        )

    def _compared(self, run: Projection) -> list[Projection]:
        shown = open_view(self, run)
        return list(shown.policies) if shown.tab == "compare" else []
