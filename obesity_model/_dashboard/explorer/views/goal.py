"""Goal seek: the dose that it takes to meet a target."""

from itertools import takewhile
from typing import Any, get_args

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import box, button, element, text
from obesity_model._dashboard.explorer.view import GoalMeasure
from obesity_model._dashboard.explorer.views.base import ViewPage
from obesity_model._dashboard.explorer.views.compare import Deciding
from obesity_model._figures.averted import cases_averted
from obesity_model._figures.chart import Chart
from obesity_model._figures.focus import told_in
from obesity_model._figures.health import averted_each_year
from obesity_model._figures.keys import cases_averted as averted_in
from obesity_model._figures.outlook import prevalence_over_time, ratio_over_time
from obesity_model._figures.wording import intervention_name
from obesity_model._messages import Language
from obesity_model._scenario.schema import Scenario
from obesity_model._service.catalogue import Intervention, interventions
from obesity_model._service.health import health, unavailable
from obesity_model._service.projection import Projection
from obesity_model._service.seek import Sought

_OF_HEALTH = ("diabetes", "deaths", "dalys")
_USUAL_COUNT = 1000


class GoalView(Deciding):
    """A target, what to resize for it, and the chart on which it is seen."""

    def __init__(self, page: ViewPage, projection: Projection) -> None:
        super().__init__(page, told_in(projection))

    @property
    def goals(self) -> list[GoalMeasure]:
        """Those that the data can serve."""
        run = self.projection
        lacking = {"ratio": not run.pair, "cases": not run.counted}
        lacking |= dict.fromkeys(_OF_HEALTH, bool(unavailable(run)))
        return [goal for goal in get_args(GoalMeasure) if not lacking.get(goal)]

    @property
    def goal(self) -> GoalMeasure:
        """The one asked for, if it can be served."""
        return self.view.goal if self.view.goal in self.goals else "obesity"

    @property
    def target(self) -> float:
        """In its control's unit. By default: today's obesity, a ratio of 1, or about twice what
        the policy now averts."""
        run = self.projection
        if self.view.target or self.goal == "ratio":
            return self.view.target or 1.0
        if self.goal == "obesity":
            shares = run.chosen.baseline.central.share("obese", run.sex)
            return max(1, round(100 * float(shares[run.index(run.this_year), 0, 0]), 1))
        if self.goal == "cases":
            averted = averted_in(run, "obese", self.year).value
        else:
            averted = health(run).total(self.goal, run.sex, through=self.year).value
        return float(f"{2 * averted:.1g}") if averted >= 1 else _USUAL_COUNT

    @property
    def resized(self) -> list[Intervention]:
        """The policies and levers that the search may change."""
        parts, fixed = interventions(self.projection.scenario), self.view.fixed_positions
        return [part for index, part in enumerate(parts) if len(parts) == 1 or index not in fixed]

    def controls(self) -> list[Any]:
        say, run, scenario = self.say, self.projection, self.projection.scenario
        if not scenario.intervenes:
            return [self.switch("goal")]
        goals = {str(goal): say(f"views.goal_{goal}") for goal in self.goals}
        parts = interventions(scenario)
        names = {str(at): intervention_name(say, scenario, part) for at, part in enumerate(parts)}
        chosen = [str(parts.index(part)) for part in self.resized]
        years = int(run.years[0]) + 1, scenario.end_year
        year_label = say("views.by_year" if self.goal in _OF_HEALTH else "views.in_year")
        form = [
            fields.select("view", "goal", say("views.goal"), self.goal, goals),
            self._target_field(),
            fields.number(say, "view", "year", year_label, self.year, years, whole=True, live=True),
            len(parts) > 1 and fields.select("resize", "", say("views.resize"), chosen, names),
            button(say("views.seek"), "seek", look="primary"),
        ]
        return [self.switch("goal"), box("whole-row"), *form, self.page.answer]

    def _target_field(self) -> Component:
        say = self.say
        units: dict[str, dict[str, Any]] = {
            "obesity": {"step": 0.5, "suffix": say("common.percent", value="")},
            "ratio": {"step": 0.05},
        }
        limits = (0.01, 99) if self.goal in units else (1, 1e8)
        unit, label = units.get(self.goal, {"step": 100}), say("views.target")
        return fields.number(say, "view", "target", label, self.target, limits, live=True, **unit)

    def charts(self) -> list[Chart]:
        say, run = self.say, self.projection
        if self.goal == "ratio":
            return [ratio_over_time(say, run, self.target)]
        if self.goal == "obesity" or not run.scenario.intervenes:
            target = self.target / 100 if self.goal == "obesity" and self.target < 100 else None
            return [prevalence_over_time(say, run, target=target)]
        if self.goal == "cases":
            return [cases_averted(say, run)]
        return [averted_each_year(say, run, self.goal)]

    def results(self) -> list[Component]:
        return [*self.invitation(), self.grid(self.charts())]


def answer(say: Language, sought: Sought, before: Scenario, *, applied: bool) -> Component:
    """What was found, and how it differs from `before`, the scenario as the user had it."""
    # A factor of 0 is no policy at all, which needs no listing.
    changes = _changes(say, before, sought.scenario) if sought.factor or applied else []
    lead = "views.sought_forced" if applied else "views.sought_closest"
    lead = "views.sought_applied" if applied and sought.status == "met" else lead
    is_met = sought.status != "out_of_reach" and sought.plausible
    return box(
        f"answer whole-row notice {'' if is_met else 'warning'}",
        text("", element("B", say(sought.message(say)))),
        changes and text("", say(lead, changes="; ".join(changes))),
        changes and not applied and button(say("views.use_closest"), "seek", "closest"),
        role="alert",
    )


def _changes(say: Language, before: Scenario, after: Scenario) -> list[str]:
    changes = []
    for old, new in zip(interventions(before), interventions(after), strict=True):
        names = intervention_name(say, before, old), intervention_name(say, after, new)
        levers = [(before.levers[index], after.levers[index]) for index in old.levers]
        if names[0] != names[1]:
            changes.append(_from_to(*names))
        elif levers and levers[0][0].coverage != levers[0][1].coverage:
            shares = " → ".join(say.percent(lever.coverage, 0) for lever in levers[0])
            changes.append(f"{names[0]}, {say('words.lever_coverage', share=shares)}")
        elif any(one != other for one, other in levers):
            changes.append(say("views.sought_resized", name=names[0]))
    return changes


def _from_to(old: str, new: str) -> str:
    """Such as "Drink tax (20%) → (54%)": the words that both begin with are said once."""
    shared = len(
        list(
            takewhile(
                lambda pair: pair[0] == pair[1], zip(old.split(" "), new.split(" "), strict=False)
            )
        )
    )
    return f"{old} → {' '.join(new.split(' ')[shared:])}"
