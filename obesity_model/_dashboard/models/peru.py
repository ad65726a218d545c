"""The page of the Peruvian model."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import button, notice, text
from obesity_model._dashboard.models.form import Form, options
from obesity_model._dashboard.models.sheet import table_card
from obesity_model._dashboard.models.study import Given, StudyPage
from obesity_model._dashboard.visit import Event
from obesity_model._figures.chart import Chart
from obesity_model._figures.studies.parts import Finding
from obesity_model._figures.studies.peru import PeruFigures, published_table
from obesity_model._figures.table import Table
from obesity_model._messages import InputError
from obesity_model._service.studies import CHAINS, CONDITIONS, Value, transitions

_STUNTING: Given = {"stunting_recovery_1-5_scale": 1.5}
_OVERWEIGHT: Given = {"overweight_faltering_1-5_scale": 0.75}
_EXAMPLES: dict[str, Given] = {
    "none": {},
    "stunting": _STUNTING,
    "overweight": _OVERWEIGHT,
    "both": _STUNTING | _OVERWEIGHT,
    "adults": {"overweight_faltering_15-49_scale": 0.75},
}
"""Round numbers to explore with, and labelled so: the appendices run no policy."""


class PeruPage(StudyPage):
    """Opens on an example policy, which it labels as made up."""

    study = "peru"
    tabs = ("differences", "levels", "population", "published")
    downloads = ("differences", "projection")
    opening: ClassVar[Mapping[str, Value]] = _EXAMPLES["both"]
    placed_notes = ("studies.note_adult_period",)

    def finding(self) -> Finding:
        return self._figures.finding()

    def policy(self) -> str:
        if self._example in (None, "none"):
            return self.custom_policy(self.form.group("levers"))
        parts = CONDITIONS if self._example == "both" else [self._example]
        names = (self.say(f"models.example_{part}") for part in parts)
        return self.say("models.policy_example", name=self.say.listing(names))

    def published(self) -> Table:
        return published_table(self.say)

    def charts(self) -> Sequence[Chart]:
        figures = self._figures
        match self.tab:
            case "differences":
                return [figures.difference(condition) for condition in figures.affected]
            case "levels":
                return [figures.level(condition) for condition in CONDITIONS]
            case "population":
                return [figures.population()]
        return []

    def lead_in(self) -> Sequence[Any]:
        say, affected = self.say, self._figures.affected
        if self.tab == "published":
            caption = say("models.peru_published_title")
            return [
                notice(say("models.peru_published")),
                notice(say("studies.note_published_chain"), tone="warning")
                if self.values.choice("chain") != "published"
                else None,
                table_card(say, self.published(), caption, say("models.peru_published_note")),
            ]
        if self.tab != "differences" or len(affected) == len(CONDITIONS):
            return []
        if affected:
            return [notice(say("models.peru_separate"))]
        example = button(say("page.try_policy"), "example", "both", look="quiet")
        return [notice(say("page.no_effect_yet"), " ", example)]

    def panel(self, form: Form) -> list[Component]:
        say = self.say
        examples = {example: say(f"models.example_{example}") for example in _EXAMPLES}
        levers = {condition: self._levers(form, condition) for condition in CONDITIONS}
        chains = {chain: say(f"studies.chain_{chain}") for chain in CHAINS}
        return [
            form.part(
                say("models.examples"),
                options("example", say("models.examples"), examples, self._example),
                text("small", say("models.examples_hint")),
                reset=True,
            ),
            form.part(
                say("models.custom_policy"),
                text("small", say("models.sliders_hint")),
                *(
                    form.fold(say(f"studies.condition_{name}"), name, sliders, *sliders.values())
                    for name, sliders in levers.items()
                ),
                form.other_levers([name for sliders in levers.values() for name in sliders]),
                form.timing(),
            ),
            form.part(
                say("page.assumptions"),
                fields.segments(
                    "set",
                    "chain",
                    say("studies.chain"),
                    self.values.choice("chain"),
                    chains,
                    hint=say("models.chain_hint"),
                ),
                form.field("adult_period", hint=say("studies.note_adult_period")),
                form.field(
                    "end_year", say("page.end_year"), slider=form.settings["end_year"].limits
                ),
                form.fold(say("page.expert"), "expert", form.group("inputs")),
            ),
        ]

    def on_example(self, event: Event) -> None:
        """Replace the levers with those of an example."""
        if event.about not in _EXAMPLES:
            raise InputError("scenario.invalid")
        self.change(_EXAMPLES[event.about], without=self.form.group("levers"))

    def _levers(self, form: Form, condition: str) -> dict[str, Component]:
        say = self.say
        return dict(
            form.lever(
                transition.name(flow),
                say(f"models.flow_{flow}", ages=transition.stock),
                level,
                say("models.period_rate", rate=say.percent(level)),
            )
            for transition in transitions()
            if transition.condition == condition
            for flow, level in (
                ("recovery", transition.recovery),
                ("faltering", transition.faltering),
            )
        )

    @property
    def _example(self) -> str | None:
        """The one that the levers now match."""
        levers = self.form.group("levers")
        policy = {name: value for name, value in self.values.changed if name in levers}
        return next((name for name, example in _EXAMPLES.items() if example == policy), None)

    @property
    def _figures(self) -> PeruFigures:
        return PeruFigures(self.say, self.values, self.result)
