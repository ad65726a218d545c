"""The view of health and costs."""

from typing import Any

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import box, element, notice, table_view, term, text
from obesity_model._dashboard.explorer.views.base import Shown
from obesity_model._figures.chart import Chart
from obesity_model._figures.health import (
    MILLION,
    adults,
    averted_each_year,
    burden_over_time,
    by_group,
    totals_table,
)
from obesity_model._figures.keys import KeyFigure
from obesity_model._figures.ranking import HEALTH_MEASURES
from obesity_model._figures.value import value_figures, what_matters
from obesity_model._figures.wording import place_name
from obesity_model._service.health import health, health_notes, outcome_label, unavailable


class HealthView(Shown):
    """Disease, deaths, DALYs and pesos: the burden, what is averted, and at what price."""

    tab = "health"

    @property
    def outcome(self) -> str:
        """The one that the charts show."""
        outcomes = health(self.projection).outcomes
        return self.view.outcome if self.view.outcome in outcomes else outcomes[0]

    def controls(self) -> list[Any]:
        say, run = self.say, self.projection
        if unavailable(run):
            return []
        names = {
            name: say(f"charts.measure_{name}" if name in HEALTH_MEASURES else outcome_label(name))
            for name in health(run).outcomes
        }
        choice = fields.select(
            "view", "outcome", say("views.show"), self.outcome, names, look="broad"
        )
        return [choice, *(cost_fields(self) if run.scenario.intervenes else ())]

    def charts(self) -> list[Chart]:
        say, run = self.say, self.projection
        if unavailable(run):
            return []
        burden, groups = burden_over_time(say, run, self.outcome), by_group(say, run, self.outcome)
        if not run.scenario.intervenes:
            return [burden, groups]
        charts = averted_each_year(say, run, self.outcome), groups, burden
        return [chart for chart in (*charts, what_matters(say, run, self.outcome)) if chart]

    def results(self) -> list[Component]:
        say, run = self.say, self.projection
        if reason := unavailable(run):
            return [notice(say(reason))]
        charts, parts = self.charts(), self.invitation()
        if run.scenario.intervenes:
            parts.append(box("keys value", *map(self._card, value_figures(say, run))))
        caption = say("views.totals", area=place_name(say, run), who=adults(say, run))
        totals = box("pane named-rows", table_view(totals_table(say, run), say, caption))
        later = [self.grid(charts[2:])] if charts[2:] else []
        return [*parts, self.grid(charts[:2]), totals, *later, self._limits()]

    def _card(self, figure: KeyFigure) -> Component:
        return box(
            f"key {figure.tone}",
            term(self.say, figure.label, figure.explanation),
            text("key-value", figure.value),
            text("key-interval", figure.interval),
            text("key-detail", figure.detail),
            id=f"value-{figure.name}",
        )

    def _limits(self) -> Component:
        say = self.say
        notes = (element("Li", say(note)) for note in health_notes(self.projection))
        credit = text("small", f"{say('health.source')} {say('health.ihme_notice')}")
        return box("pane", element("H2", say("views.left_out")), element("Ul", *notes), credit)


def cost_fields(shown: Shown) -> list[Component]:
    """The policy's cost, which only the user can know, and the discount rate."""
    say, scenario = shown.say, shown.projection.scenario
    yearly = None if scenario.cost_per_year is None else scenario.cost_per_year / MILLION
    optional: dict[str, Any] = {"optional": True, "placeholder": say("page.optional")}
    percent = say("common.percent", value="")
    rate = round(100 * scenario.discount_rate, 6)
    return [
        fields.number(
            say,
            "yearly_cost",
            "",
            say("views.cost_per_year"),
            yearly,
            (0, 1e9),
            step=100,
            **optional,
        ),
        cost_per_person(shown),
        fields.number(
            say, "discount", "", say("views.discount"), rate, (0, 20), step=0.5, suffix=percent
        ),
    ]


def cost_per_person(shown: Shown) -> Component:
    """What the policy costs a year for each person whom it reaches."""
    say, cost = shown.say, shown.projection.scenario.cost_per_person
    settings: dict[str, Any] = {"optional": True, "placeholder": say("page.optional"), "step": 1000}
    label = say("views.cost_per_person")
    return fields.number(say, "scenario", "cost_per_person", label, cost, (0, 1e12), **settings)
