"""The map, beside a ranking of the same areas."""

from typing import Any

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import box, table_view, text
from obesity_model._dashboard.explorer.views.base import Shown
from obesity_model._figures.chart import Chart
from obesity_model._figures.choropleth import choropleth, other_pair_note
from obesity_model._figures.focus import judged_by, told_in
from obesity_model._figures.ranking import (
    HEALTH_MEASURES,
    Ranking,
    measure_name,
    offered_measures,
    ranking,
)
from obesity_model._lazy import lazy

_OF_POLICY = ("effect", "cases")


class MapView(Shown):
    """One measure in one year, for every smallest area."""

    tab = "map"

    @property
    def measure(self) -> str:
        """The one asked for, if the data can give it."""
        offered = offered_measures(self.projection)
        return self.view.measure if self.view.measure in offered else offered[0]

    def controls(self) -> list[Any]:
        say, run = self.say, self.projection
        names = {
            name: measure_name(say, run, name, self.view.category) for name in offered_measures(run)
        }
        choice = fields.select("view", "measure", say("views.show"), self.measure, names)
        return [choice, self.year_slider()]

    @lazy
    def _ranked(self) -> Ranking:
        category: str = self.view.category
        category = judged_by(category) if self.measure in _OF_POLICY else category
        return ranking(self.say, told_in(self.projection), self.year, self.measure, category)

    def charts(self) -> list[Chart]:
        shapes = f"{self.page.visit.prefix}assets/map/departments.json"
        return [choropleth(self.say, told_in(self.projection), self._ranked, shapes)]

    def results(self) -> list[Component]:
        say, run, charts = self.say, self.projection, self.charts()
        table = table_view(charts[0].table(), say, charts[0].title, [run.area])
        note = other_pair_note(say, run, self._ranked)
        note = note and f"* {note}"
        if self.measure in HEALTH_MEASURES:
            note = say("views.ranking_central")
        beside = box("pane ranking", box("ranking-rows", table), note and text("small", note))
        return [
            *(self.invitation() if self.measure in _OF_POLICY else ()),
            self.grid(charts, beside),
        ]
