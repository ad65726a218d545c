"""The page of the 2016 Colombian model."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from dash.development.base_component import Component

from obesity_model._dashboard.components import button, notice, text
from obesity_model._dashboard.models.form import Form, options
from obesity_model._dashboard.models.study import StudyPage
from obesity_model._dashboard.visit import Event
from obesity_model._figures.chart import Chart
from obesity_model._figures.studies.colombia_2016 import (
    Colombia2016Figures,
    published_charts,
    published_table,
)
from obesity_model._figures.studies.parts import Finding
from obesity_model._figures.table import Table
from obesity_model._service.studies import BEHAVIOURS, Value, rate_label
from obesity_model._vocabulary import RATES

_MADE_UP_PROGRAMME = {
    "experiment": "none",
    "screen_time_rr_overweight_to_obese": 2,
    "screen_time_programme_overweight": 0.1,
}


class Colombia2016Page(StudyPage):
    """Opens on the paper's third experiment."""

    study = "colombia-2016"
    tabs = ("trends", "behaviours", "published")
    downloads = ("prevalence", "differences", "behaviours")
    opening: ClassVar[Mapping[str, Value]] = {"experiment": "both"}
    placed_notes = ("studies.note_2016",)

    def finding(self) -> Finding:
        return self._figures.finding()

    def policy(self) -> str:
        form, experiment = self.form, self.values.choice("experiment")
        programmes = [name for name in form.settings if "_programme_" in name]
        levers = self.custom_policy([*form.group("levers"), *programmes])
        if experiment == "none":
            return levers
        name = self.say(f"studies.experiment_{experiment}").lower()
        return f"{self.say('models.policy_published', name=name)} {levers}"

    def published(self) -> Table:
        return published_table(self.say)

    def charts(self) -> Sequence[Chart]:
        figures = self._figures
        if self.tab == "published":
            return published_charts(self.say)
        if self.tab == "behaviours":
            return [figures.behaviour(behaviour) for behaviour in self._edited_behaviours()]
        return [figures.prevalence(), *([figures.change()] if figures.has_effect else [])]

    def lead_in(self) -> Sequence[Any]:
        say = self.say
        if self.tab == "published":
            return [notice(f"{say('models.as_published')} {say('studies.note_2016')}")]
        if self.tab == "behaviours" and not self._edited_behaviours():
            example = button(say("models.try_behaviour"), "behaviour", look="quiet")
            return [notice(say("models.no_behaviours"), " ", example)]
        return []

    def panel(self, form: Form) -> list[Component]:
        say, experiment = self.say, form.settings["experiment"]
        names = {choice: say(label) for choice, label in (experiment.choices or {}).items()}
        levers = dict(
            form.lever(
                rate,
                say(rate_label(rate)),
                float(form.settings[rate].default or 0),
                say("models.yearly_rate", rate=say.percent(self.values.number(rate), 2)),
            )
            for rate in RATES
        )
        behaviours = [
            form.fold(
                say(f"studies.behaviour_{behaviour}"),
                behaviour,
                [name for name in form.settings if name.startswith(behaviour)],
            )
            for behaviour in BEHAVIOURS
        ]
        years = form.settings["end_year"].limits
        return [
            form.part(
                say("models.experiments"),
                options(
                    "experiment", say(experiment.label), names, self.values.choice("experiment")
                ),
                form.field("end_year", say("page.end_year"), slider=years),
                reset=True,
            ),
            form.part(
                say("models.custom_policy"),
                form.fold(
                    say("models.change_flows"),
                    "levers",
                    form.group("levers"),
                    text("small", say("models.sliders_hint")),
                    *levers.values(),
                    form.other_levers(levers),
                ),
                form.timing(),
            ),
            form.part(
                say("models.tab_behaviours"),
                text("small", say("models.behaviours_hint")),
                *behaviours,
            ),
            form.part(
                say("page.assumptions"),
                form.fold(say("page.expert"), "expert", form.group("inputs")),
            ),
        ]

    def on_experiment(self, event: Event) -> None:
        """An experiment comes with the paper's timing, and no other lever."""
        custom_policy = [*self.form.group("levers"), *self.form.group("timing")]
        self.change({"experiment": event.about}, () if event.about == "none" else custom_policy)

    def on_behaviour(self, event: Event) -> None:
        """Load a made-up programme on screen time, as an example."""
        self.change(_MADE_UP_PROGRAMME)

    def _edited_behaviours(self) -> list[str]:
        changed = self.form.changed
        return [
            behaviour
            for behaviour in BEHAVIOURS
            if any(name.startswith(behaviour) for name in changed)
        ]

    @property
    def _figures(self) -> Colombia2016Figures:
        return Colombia2016Figures(self.say, self.values, self.result)
