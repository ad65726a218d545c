"""The main page: one scenario's answer, in tabs."""

from collections.abc import Sequence

from dash.development.base_component import Component

from obesity_model._dashboard.components import box
from obesity_model._dashboard.explorer.goal import answer
from obesity_model._dashboard.explorer.panel import panel
from obesity_model._dashboard.explorer.scenario_events import ScenarioEvents
from obesity_model._dashboard.explorer.summary import summary
from obesity_model._dashboard.explorer.tabs import Tabs
from obesity_model._dashboard.explorer.toolbar import toolbar
from obesity_model._dashboard.explorer.view import View
from obesity_model._dashboard.frame import drawer
from obesity_model._dashboard.page import Results, Slots
from obesity_model._dashboard.visit import Event, Visit
from obesity_model._exports.text import file_stem
from obesity_model._figures.chart import Chart
from obesity_model._figures.wording import area_name, stamp
from obesity_model._messages import InputError
from obesity_model._scenario.link import Pairs, ignored, query_string, to_pairs
from obesity_model._scenario.schema import Scenario
from obesity_model._service.impact import lever_groups
from obesity_model._service.seek import seek

_SETTINGS = set(Scenario.model_fields) - {"version", "levers", "data"}


class Explorer(ScenarioEvents):
    def __init__(self, visit: Visit, pairs: Pairs) -> None:
        super().__init__(visit, pairs)
        self.view = View()
        self.answer: Component | None = None
        for name, text in dict(self.own_pairs).items():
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
        tabs = self._tabs(intervals=False)
        return {
            "panel": drawer(self.say, panel(self.say, tabs.projection)),
            "toolbar": toolbar(tabs, self.answer),
        }

    def results(self, *, wait: bool) -> Results:
        tabs = self._tabs(wait=wait)
        contents = tabs.contents()
        layout = "charts stacked" if contents.stacked else f"charts {tabs.open}"
        slots = {
            "summary": summary(self.say, tabs.projection),
            "results": [
                box("lead-in", *contents.before),
                box(layout, *self.cards(contents.charts), *contents.beside),
            ],
        }
        return Results(slots, tabs.projection.complete)

    def charts(self) -> Sequence[Chart]:
        return self._tabs().contents().charts

    def stamp(self) -> str:
        tabs = self._tabs(intervals=False)
        compared = tabs.policies if tabs.open == "compare" else []
        return stamp(self.say, *(compared or [tabs.projection]))

    def file_name(self, *parts: object) -> str:
        return file_stem(*parts, self.title(), self.link.scenario.name)

    def handle(self, event: Event) -> None:
        self.answer = None
        super().handle(event)

    def on_scenario(self, event: Event) -> None:
        if event.about not in _SETTINGS:
            raise InputError("scenario.invalid")
        value = event.read(str).split(",") if event.about == "ses_pair" else event.value
        self.change(**{event.about: value})
        if event.about == "area":
            self.view = self.view.changed("region", None)
        if event.about == "cost_per_person":
            self.share_cost()

    def on_reset(self, event: Event) -> None:
        self.link.scenario = self.link.usable(Scenario(data=self.link.scenario.data))
        self.link.compared, self.link.notices = [], []
        self.view, self.tables = View(), set()

    def on_tab(self, event: Event) -> None:
        self.view = self.view.changed("view", event.about)

    def on_view(self, event: Event) -> None:
        self.view = self.view.changed(event.about, event.value)
        if event.about == "goal":
            self.view = self.view.changed("target", None)

    def on_resize(self, event: Event) -> None:
        groups, chosen = lever_groups(self.link.scenario.levers), event.read(list[int])
        fixed = (str(group) for group in range(len(groups)) if group not in chosen)
        self.view = self.view.changed("fixed", ",".join(fixed))

    def on_seek(self, event: Event) -> None:
        tabs = self._tabs(intervals=False)
        groups = lever_groups(self.link.scenario.levers)
        fixed = self.view.fixed_groups if len(groups) > 1 else set()
        chosen = [own for index, group in enumerate(groups) if index not in fixed for own in group]
        target = tabs.target / 100 if tabs.goal == "obesity" else tabs.target
        sought = seek(tabs.projection, tabs.goal, target, tabs.year, chosen)
        applied = sought.status == "met" or event.about == "closest"
        self.answer = answer(self.say, sought, self.link.scenario.levers, applied=applied)
        if applied:
            self.link.scenario = sought.scenario

    def on_download(self, event: Event) -> None:
        say, run = self.say, self.link.projection()
        query = query_string([*to_pairs(run.scenario), ("lang", say.code)])
        address = f"{self.visit.request.origin}{self.visit.prefix}?{query}"
        content: bytes | str
        match event.about:
            case "brief":
                from obesity_model._exports.brief import brief

                extension, content = "pdf", brief(say, run, address)
            case "workbook":
                from obesity_model._exports.workbook import workbook

                extension, content = "xlsx", workbook(say, run, address)
            case "xmile":
                from obesity_model._exports.xmile import xmile_document

                extension, content = "xmile", xmile_document(run, say)
            case _:
                extension, content = "json", run.scenario.to_json()
        self.visit.download(f"{self.file_name(say('page.file_stem'))}.{extension}", content)

    def _tabs(self, *, intervals: bool = True, wait: bool = True) -> Tabs:
        projection = self.link.projection(intervals=intervals, wait=wait)
        return Tabs(self.visit, self.link, self.view, projection)
