"""The comparison: a decision table, its charts, and the policies that fill it."""

from typing import Any, get_args

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import box, button, fold, mark, notice, table_view, text
from obesity_model._dashboard.explorer.view import ComparedBy
from obesity_model._dashboard.explorer.views.base import Shown
from obesity_model._dashboard.explorer.views.detail import impacts
from obesity_model._dashboard.explorer.views.saved import Saved
from obesity_model._dashboard.link import MOST_COMPARED
from obesity_model._figures.chart import Chart
from obesity_model._figures.compared_lines import compared_over_time
from obesity_model._figures.comparison import decision_note, decision_table, leaders
from obesity_model._figures.effects import gains
from obesity_model._figures.equity_plane import health_against_equity
from obesity_model._figures.wording import distinct_names, place_name, scenario_name, who
from obesity_model._lazy import lazy
from obesity_model._scenario.schema import LONGEST_NAME
from obesity_model._service.catalogue import entry, equity_caveats, offered
from obesity_model._service.health import unavailable
from obesity_model._service.projection import Projection


class Deciding(Shown):
    """One of the two views under "Compare"."""

    tab = "compare"

    def switch(self, chosen: str) -> Component:
        """Between the comparison and the goal seek."""
        labels = {"compare": self.say("views.part_compare"), "goal": self.say("views.part_goal")}
        return self.parts(labels, chosen)


class Comparison(Deciding):
    """Several policies in the panel's place, years and assumptions."""

    @lazy
    def _compared(self) -> list[Projection]:
        link, run = self.page.link, self.projection
        scenarios = [link.in_setting(policy) for policy in link.compared]
        if run.scenario.intervenes and not link.is_compared(run.scenario):
            scenarios.append(run.scenario)
        return [run.of(scenario, intervals=run.intervals) for scenario in scenarios[:MOST_COMPARED]]

    @property
    def policies(self) -> list[Projection]:
        """Those of the link, and the panel's if there is room for it."""
        return self._compared

    @property
    def against(self) -> str:
        """What the second chart shows."""
        return (
            "cases"
            if self.view.against == "ratio" and not self.projection.pair
            else self.view.against
        )

    def controls(self) -> list[Any]:
        say, run, link = self.say, self.projection, self.page.link
        ready = {name: say(entry(name).title) for name in offered(run.dataset)}
        fill = button(
            say("views.compare_all"), "compare_all", look="" if link.compared else "primary"
        )
        unlabelled: dict[str, Any] = {"placeholder": say("views.compare_one"), "look": "unlabelled"}
        return [
            self.switch("compare"),
            offered(run.dataset, with_evidence=True) and fill,
            ready
            and fields.select(
                "compare_preset", "", say("views.compare_one"), None, ready, **unlabelled
            ),
            self.policies and button(say("views.to_excel"), "download", "workbook", look="quiet"),
            box("whole-row kept", self._listed(), self._saved()),
        ]

    def _listed(self) -> Component | None:
        """Each compared policy, to open in the panel or to take out."""
        say, compared = self.say, self.page.link.compared
        chips = [
            box(
                "chip",
                text("chip-name", name),
                self._button("views.open", "views.open_named", "open_compared", position, name),
                self._remove("views.take_out", "drop_compared", position, name),
            )
            for position, name in enumerate(distinct_names(say, compared))
        ]
        summary = say("views.listed", count=len(chips))
        return fold(summary, box("chips", *chips), name="compared") if chips else None

    def _saved(self) -> Component:
        """The panel's scenario to save, and those that this browser keeps."""
        say, link, saved = self.say, self.page.link, Saved(self.page.visit).by_name
        name = fields.words(
            "scenario",
            "name",
            say("views.name"),
            link.scenario.name,
            live=True,
            maxLength=LONGEST_NAME,
            placeholder=scenario_name(say, link.scenario),
        )
        chips = []
        for key, scenario in saved.items():
            shown, pressed = scenario_name(say, scenario), str(link.is_compared(scenario)).lower()
            toggle = button(shown, "toggle_compared", key, look="toggle", aria_pressed=pressed)
            opener = self._button("views.open", "views.open_named", "open_saved", key, shown)
            chips.append(
                box(
                    "chip", toggle, opener, self._remove("views.delete", "delete_saved", key, shown)
                )
            )
        saving = box("saving", name, button(say("views.save"), "save", look="primary"))
        summary = say("views.saved", count=len(saved))
        return fold(summary, saving, chips and box("chips", *chips), name="saved")

    def _button(self, label: str, named: str, event: str, about: object, name: str) -> Component:
        spoken = self.say(named, name=name)
        return button(self.say(label), event, about, look="quiet", aria_label=spoken)

    def _remove(self, named: str, event: str, about: object, name: str) -> Component:
        return button("×", event, about, look="icon", aria_label=self.say(named, name=name))

    def charts(self) -> list[Chart]:
        say, policies = self.say, self.policies
        if not policies:
            return []
        plane = [health_against_equity(say, policies)] if self.projection.pair else []
        if self.against == "groups":
            return [*plane, gains(say, policies)]
        return [*plane, compared_over_time(say, policies, self.against)]

    def results(self) -> list[Component]:
        say, run, policies = self.say, self.projection, self.policies
        if not policies:
            return [notice(say("views.nothing_to_compare"))]
        parts = [self._decision(), self._second_chart(), self.grid(self.charts())]
        if run.scenario.intervenes and len(self.page.link.compared) == MOST_COMPARED:
            left_out = not self.page.link.is_compared(run.scenario)
            parts[:0] = [notice(say("views.panel_left_out"), tone="warning")] * left_out
        return [*parts, *([impacts(say, policies)] if self.against == "groups" else [])]

    def _decision(self) -> Component:
        say, run, policies = self.say, self.projection, self.policies
        caption = say(
            "views.decision",
            year=run.scenario.end_year,
            area=place_name(say, run),
            who=who(say, run),
        )
        notes = [
            say("views.decision_sorts"),
            decision_note(say, policies),
            "" if unavailable(run) else say("views.decision_cost"),
        ]
        caveats = dict.fromkeys(
            say(note) for policy in policies for note in equity_caveats(policy.scenario)
        )
        assumed = caveats and run.pair and mark(say("finding.mark_equity"), " ".join(caveats))
        return box(
            "pane named-rows decision",
            len(policies) > 1 and box("leaders", text("", leaders(say, policies)), assumed),
            table_view(decision_table(say, policies), say, caption),
            text("small", " ".join(filter(None, notes))),
        )

    def _second_chart(self) -> Component:
        names = (name for name in get_args(ComparedBy) if name != "ratio" or self.projection.pair)
        buttons = [
            button(
                self.say(f"views.against_{name}"),
                "against",
                name,
                look="part",
                aria_pressed=str(name == self.against).lower(),
            )
            for name in names
        ]
        return box("parts second-chart", *buttons, role="group", aria_label=self.say("views.show"))
