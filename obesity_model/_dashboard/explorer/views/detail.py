"""The views under "Detail": by age, who gains, the flows, over time, and by region."""

from collections.abc import Sequence
from typing import Any, ClassVar

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import box, table_view, text
from obesity_model._dashboard.explorer.views.base import Shown
from obesity_model._dashboard.explorer.views.health import cost_per_person
from obesity_model._figures import effects
from obesity_model._figures.ages import ByAge
from obesity_model._figures.bubble_points import bubble_areas
from obesity_model._figures.bubbles import bubbles
from obesity_model._figures.chart import Chart
from obesity_model._figures.comparison import impact_table
from obesity_model._figures.focus import shown_year, told_in
from obesity_model._figures.outlook import prevalence_over_time, ratio_over_time
from obesity_model._figures.rates import Flows
from obesity_model._figures.wording import interval_note, place_name, who
from obesity_model._lazy import lazy
from obesity_model._messages import Language
from obesity_model._service.catalogue import interventions
from obesity_model._service.projection import Projection, next_year

_PARTS = ("ages", "effect", "rates", "trends", "bubbles")


class Detail(Shown):
    """One of the tab's views, under the switch between them."""

    tab = "detail"
    name: ClassVar[str]

    @lazy
    def bubble_parents(self) -> list[str]:
        """The areas whose parts have both GDP and a ratio."""
        tree = self.projection.tree
        return [area for area in (tree.root, *tree.regions) if bubble_areas(self.projection, area)]

    def controls(self) -> list[Any]:
        names = (name for name in _PARTS if name != "bubbles" or self.bubble_parents)
        labels = {name: self.say(f"views.part_{name}") for name in names}
        return [self.parts(labels, self.name), *self.settings()]

    def settings(self) -> list[Any]:
        """This view's own controls."""
        return [self.year_slider()]


class AgesView(Detail):
    """One year by age."""

    name = "ages"

    def charts(self) -> list[Chart]:
        return ByAge(self.say, self.projection, self.year).charts(self.view.category)


class GainsView(Detail):
    """The effect by group, and the split between policies."""

    name = "effect"

    def settings(self) -> list[Any]:
        run = self.projection
        return [run.counted and run.scenario.intervenes and cost_per_person(self)]

    def charts(self) -> list[Chart]:
        say, run = self.say, told_in(self.projection)
        if not run.scenario.intervenes:
            return [prevalence_over_time(say, run, self.view.category, by_ses=True)]
        is_package = len(interventions(run.scenario)) > 1
        return [effects.gains(say, [run]), *([effects.parts(say, run)] if is_package else [])]

    def results(self) -> list[Component]:
        run = told_in(self.projection)
        table = [impacts(self.say, [run])] if run.scenario.intervenes else []
        return [*self.invitation(), self.grid(self.charts()), *table]


class FlowsView(Detail):
    """The four transference rates, and those that a policy implies."""

    name = "rates"

    @property
    def year(self) -> int:
        """By default, when the policy does most to the flows."""
        scenario, years = self.projection.scenario, []
        for part in interventions(scenario):
            lever = scenario.levers[part.levers[0]] if part.levers else None
            years += [lever.start + lever.phase_in - 1] if lever else []
            years += (
                [min(scenario.policies[i].start for i in part.policies)] if part.policies else []
            )
        return shown_year(self.projection, self.view.year or max(years, default=next_year()))

    def charts(self) -> list[Chart]:
        narrow = self.page.visit.request.narrow
        return Flows(self.say, self.projection, self.year, narrow=narrow).charts()

    def results(self) -> list[Component]:
        return [self.grid(self.charts(), look="stacked")]


class TrendsView(Detail):
    """Prevalence and the ratio over time, for everyone or for the two SES groups."""

    name = "trends"

    def settings(self) -> list[Any]:
        say = self.say
        splits = {"all": say("views.by_all"), "ses": say("views.by_ses")}
        choice = fields.segments("view", "by", say("views.by"), self.view.by, splits)
        return [choice] if self.projection.pair else []

    def charts(self) -> list[Chart]:
        say, run = self.say, told_in(self.projection)
        lines = prevalence_over_time(say, run, self.view.category, by_ses=self.view.by == "ses")
        return [lines, *([ratio_over_time(say, run)] if run.pair else [])]


class RegionsView(Detail):
    """The ratio against GDP for the regions, and for one region's departments."""

    name = "bubbles"

    @property
    def is_offered(self) -> bool:
        return bool(self.bubble_parents)

    @property
    def region(self) -> str | None:
        """The one asked for, or else the chosen area's, or else the first."""
        tree = self.projection.tree
        regions = [area for area in self.bubble_parents if area != tree.root]
        wanted = [self.view.region, *tree.lineage(self.projection.area), *regions]
        return next((area for area in wanted if area in regions), None)

    def settings(self) -> list[Any]:
        run = self.projection
        names = {
            area: run.tree.names[area] for area in self.bubble_parents if area != run.tree.root
        }
        label = self.say("views.departments_of" if run.dataset.has_map else "views.areas_of")
        choice = names and fields.select("view", "region", label, self.region, names)
        return [self.year_slider(), choice]

    def charts(self) -> list[Chart]:
        run = self.projection
        parents = [area for area in self.bubble_parents if area in (run.tree.root, self.region)]
        return [bubbles(self.say, run, self.year, parent) for parent in parents]


def impacts(say: Language, policies: Sequence[Projection]) -> Component:
    """The table of prevalence, reach and gaps, with its notes."""
    first = policies[0]
    caption = say("views.impacts", who=who(say, first), area=place_name(say, first))
    notes = [
        interval_note(say, first, "brackets"),
        say("views.impacts_reach") if first.counted else "",
        say("views.impacts_gaps") if first.pair else "",
    ]
    table = table_view(impact_table(say, policies), say, caption)
    return box("pane named-rows", table, text("small", " ".join(filter(None, notes))))
