"""Each tab's charts, and what is said around them. Only the open tab is computed."""

from dataclasses import dataclass, field
from typing import cast

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import box, button, notice, table_view, text
from obesity_model._dashboard.explorer.view import TABS, View
from obesity_model._dashboard.link import MOST_COMPARED, Link
from obesity_model._dashboard.visit import Visit
from obesity_model._figures import bubbles, comparison, effects, ranking, rates, trends
from obesity_model._figures import stacked_bars as bars
from obesity_model._figures.bubble_points import bubble_areas
from obesity_model._figures.chart import Chart
from obesity_model._figures.finding import gap_verdict, widens_gap
from obesity_model._figures.wording import interval_note, place_name, policy_name, who
from obesity_model._lazy import lazy
from obesity_model._service.impact import impact, lever_groups
from obesity_model._service.projection import Projection, next_year
from obesity_model._service.seek import Measure


@dataclass(frozen=True)
class Contents:
    charts: list[Chart] = field(default_factory=list)
    before: list[Component] = field(default_factory=list)
    beside: list[Component] = field(default_factory=list)
    stacked: bool = False
    """Whether each chart takes the whole width."""


class Tabs:
    """The view's settings as they apply to this scenario, and the open tab's contents."""

    def __init__(self, visit: Visit, link: Link, view: View, projection: Projection) -> None:
        self.visit, self.say, self.link = visit, visit.say, link
        self.view, self.projection = view, projection

    @lazy
    def offered(self) -> list[str]:
        tree = self.projection.tree
        lacking = {"bubbles": not self.bubble_parents, "map": len(tree.leaves) == 1}
        return [tab for tab in TABS if not lacking.get(tab)]

    def label(self, tab: str) -> str:
        is_ranking = tab == "map" and not ranking.has_map(self.projection)
        return self.say("page.tab_areas" if is_ranking else f"page.tab_{tab}")

    @lazy
    def bubble_parents(self) -> list[str]:
        tree = self.projection.tree
        return [own for own in (tree.root, *tree.regions) if bubble_areas(self.projection, own)]

    @property
    def open(self) -> str:
        return self.view.view if self.view.view in self.offered else TABS[0]

    @property
    def year(self) -> int:
        projection = self.projection
        usual = projection.scenario.end_year
        if self.open == "rates":
            levers = projection.scenario.levers
            usual = max(
                (own.start + own.phase_in - 1 for own in levers if not own.preset), default=0
            )
            usual = usual or min((own.start for own in levers), default=next_year())
        return int(projection.years[projection.index(self.view.year or usual)])

    @property
    def region(self) -> str | None:
        regions = [own for own in self.bubble_parents if own != self.projection.tree.root]
        wanted = [self.view.region, *self.projection.tree.lineage(self.projection.area), *regions]
        return next((own for own in wanted if own in regions), None)

    @property
    def measure(self) -> str:
        offered = ranking.offered_measures(self.projection)
        return self.view.measure if self.view.measure in offered else offered[0]

    @property
    def goal(self) -> Measure:
        return self.view.goal if self.projection.pair else "obesity"

    @property
    def target(self) -> float:
        """In the units of its control. By default, obesity stays at today's level."""
        if self.view.target or self.goal == "ratio":
            return self.view.target or 1.0
        run = self.projection
        today = run.chosen.baseline.central.share("obese", run.sex)[run.index(run.this_year), 0, 0]
        return max(1, round(100 * float(today), 1))

    @lazy
    def policies(self) -> list[Projection]:
        """Those compared, and the one in the panel if there is room for it."""
        scenarios = [self.link.in_setting(own) for own in self.link.compared]
        current = self.projection.scenario
        if current.levers and all(own.levers != current.levers for own in scenarios):
            scenarios.append(current)
        return [self.projection.of(own, intervals=True) for own in scenarios[:MOST_COMPARED]]

    def contents(self) -> Contents:
        return cast(Contents, getattr(self, f"_{self.open}")())

    def _trends(self) -> Contents:
        say, run, view = self.say, self.projection, self.view
        charts = [trends.prevalence_over_time(say, run, view.category, by_ses=view.by == "ses")]
        return Contents(charts + ([trends.ratio_over_time(say, run)] if run.pair else []))

    def _ages(self) -> Contents:
        narrow = self.visit.request.narrow
        by_age = bars.bars_by_age(self.say, self.projection, self.year, narrow=narrow)
        by_year = bars.bars_by_year(self.say, self.projection, narrow=narrow)
        return Contents([by_age, by_year], stacked=True)

    def _rates(self) -> Contents:
        narrow = self.visit.request.narrow
        return Contents([rates.rates_by_age(self.say, self.projection, self.year, narrow=narrow)])

    def _bubbles(self) -> Contents:
        shown = (self.projection.tree.root, self.region)
        parents = [own for own in self.bubble_parents if own in shown]
        return Contents(
            [bubbles.bubbles(self.say, self.projection, self.year, own) for own in parents]
        )

    def _map(self) -> Contents:
        say, run = self.say, self.projection
        ranked = ranking.ranking(run, self.year)
        shapes = f"{self.visit.prefix}assets/map/departments.json"
        chart = ranking.choropleth(say, run, ranked, self.measure, shapes)
        caption = say("page.ranking", year=self.year, side=say(f"common.{run.sides[-1]}").lower())
        table = table_view(chart.table(), say, caption, [run.area])
        idle = self.measure == "effect" and not run.scenario.levers
        return Contents([chart], self._invitation() if idle else [], [box("ranking", table)])

    def _effect(self) -> Contents:
        run = self.projection
        if not run.scenario.levers:
            return Contents(self._trends().charts, self._invitation())
        charts = [effects.gains(self.say, [run])]
        if len(lever_groups(run.scenario.levers)) > 1:
            charts.append(effects.parts(self.say, run))
        return Contents(charts, self._impacts([run]))

    def _compare(self) -> Contents:
        if not self.policies:
            return Contents(self._trends().charts, [notice(self.say("page.nothing_to_compare"))])
        measures = ["obesity", "ratio"] if self.projection.pair else ["obesity"]
        charts = [comparison.compared_over_time(self.say, self.policies, own) for own in measures]
        before, levers = self._impacts(self.policies), self.projection.scenario.levers
        if levers and all(own.scenario.levers != levers for own in self.policies):
            before.insert(0, notice(self.say("page.panel_left_out"), tone="warning"))
        gains = effects.gains(self.say, self.policies, narrow=self.visit.request.narrow)
        return Contents([*charts, gains], before)

    def _goal(self) -> Contents:
        say, run = self.say, self.projection
        if self.goal == "ratio":
            chart = trends.ratio_over_time(say, run, self.target)
        else:
            chart = trends.prevalence_over_time(say, run, target=self.target / 100)
        return Contents([chart], [] if run.scenario.levers else self._invitation())

    def _invitation(self) -> list[Component]:
        add = button(self.say("page.add_lever"), "add_lever", look="quiet")
        return [notice(self.say("page.needs_policy"), " ", add)]

    def _impacts(self, policies: list[Projection]) -> list[Component]:
        say, first = self.say, policies[0]
        verdicts = []
        for own in policies if first.pair else ():
            figures = impact(own)
            tone = "warning" if widens_gap(figures) else ""
            verdicts.append(
                notice(
                    html.B(policy_name(say, own)), ". ", gap_verdict(say, own, figures), tone=tone
                )
            )
        caption = say("page.impacts", who=who(say, first), area=place_name(say, first))
        table = table_view(comparison.impact_table(say, policies), say, caption)
        notes = [
            interval_note(say, first, "brackets"),
            say("page.impacts_note") if first.counted else "",
            say("page.impacts_gaps") if first.pair else "",
        ]
        note = text("small", " ".join(filter(None, notes)))
        return [box("impacts", table, note, *verdicts)]
