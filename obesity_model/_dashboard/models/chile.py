"""The page of the Chilean method."""

from collections.abc import Sequence
from typing import Any

from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import box, notice, text
from obesity_model._dashboard.frame import page_link
from obesity_model._dashboard.models.form import Form, options
from obesity_model._dashboard.models.sheet import table_card
from obesity_model._dashboard.models.study import Given, StudyPage
from obesity_model._dashboard.page import Rendered
from obesity_model._dashboard.visit import Event
from obesity_model._figures.chart import Chart
from obesity_model._figures.studies.chile import ChileFigures
from obesity_model._figures.studies.parts import Finding
from obesity_model._figures.table import Table
from obesity_model._service.studies import (
    Dataset,
    StudyResult,
    has_run,
    run_study,
    shipped_surveys,
    study_values,
    usable_surveys,
)

_FIRST_LOOK = 5
"""Scenarios behind the provisional figures, and behind a check that settings can run."""
_UPLOADED_FILE = "file"
_SURVEY_YEARS = ("first_year", "second_year")
_TIED_TO_SURVEYS = ("surveys", "version_2010", *_SURVEY_YEARS, "forecast_year", "oldest_age")


class ChilePage(StudyPage):
    """Runs on the user's file if the address names one and no other surveys."""

    study = "chile"
    tabs = ("forecast", "distribution", "drift", "published")
    downloads = ("summary", "transitions", "forecast", "distribution")
    placed_notes = ("studies.note_drift", "studies.note_spread", "studies.note_smoothing")
    _provisional = False

    def run(self, given: Given) -> StudyResult:
        """With only a few scenarios, which is enough to show that the settings can run."""
        return run_study(self.study, given | {"scenarios": _FIRST_LOOK}, self._file(given))

    @property
    def result(self) -> StudyResult:
        """The full run, unless the provisional figures are being drawn."""
        if self._provisional:
            return self.run(self.given)
        return run_study(self.study, self.given, self._file(self.given))

    def foundation(self) -> Given:
        chosen = self.given.get("surveys")
        return {"surveys": chosen} if chosen and (self.link.dataset or chosen != "chile") else {}

    def results(self, *, wait: bool) -> Rendered:
        """Provisional figures, if the full fit is not ready and `wait` is off."""
        count = self.values.integer("scenarios")
        is_quick = count <= _FIRST_LOOK or has_run(self.study, self.given, self._file(self.given))
        if wait or is_quick or self.problem(self.given):
            return super().results(wait=wait)
        self._provisional = True
        slots, figures = super().results(wait=wait).slots, self._figures
        self._provisional = False
        total = count * len(figures.sexes)
        words = self.say("models.fitting", total=total, few=_FIRST_LOOK, **figures.years)
        slots["summary"].append(box("fitting", text("", words), role="status"))
        return Rendered(slots, complete=False)

    def finding(self) -> Finding:
        return self._figures.finding()

    def published(self) -> Table:
        return self._figures.published_table()

    def stamp(self) -> str:
        fitted = self.say("models.fitted_to", surveys=self._surveys_name, **self._figures.years)
        return f"{super().stamp()} {fitted}"

    def charts(self) -> Sequence[Chart]:
        figures = self._figures
        makers = {
            "forecast": [figures.forecast, figures.errors],
            "distribution": [figures.distribution],
            "drift": [figures.drift],
        }
        return [make(sex) for make in makers.get(self.tab, []) for sex in figures.sexes]

    def lead_in(self) -> Sequence[Any]:
        if self.tab != "published":
            return []
        say = self.say
        caption, remark = say("models.chile_table_title"), say("models.chile_table_note")
        return [
            notice(self._figures.published_errors()),
            table_card(say, self.published(), caption, remark),
        ]

    def panel(self, form: Form) -> list[Component]:
        say, held, chosen = self.say, self.link.dataset, self._surveys
        names = {
            surveys: say(label)
            for surveys, label in (form.settings["surveys"].choices or {}).items()
        }
        if held:
            names[_UPLOADED_FILE] = say("models.your_file", file=held.name)
        priors: dict[str, list[str]] = {}
        for name in form.group("prior"):
            priors.setdefault(
                say("models.prior_group", **form.settings[name].group.values), []
            ).append(name)
        return [
            form.part(
                say("studies.group_surveys"),
                options("surveys", say("studies.surveys"), names, chosen),
                not held and text("small", page_link(self.visit, say("models.load_file"), "data")),
                chosen == "chile" and form.field("version_2010", hint=say("models.version_hint")),
                reset=True,
            ),
            form.part(
                say("models.years"),
                *map(self._survey_year, _SURVEY_YEARS),
                form.field(
                    "forecast_year",
                    say("models.year_to_forecast"),
                    placeholder=say("models.automatic"),
                ),
            ),
            form.part(
                say("page.assumptions"),
                form.fold(
                    say("models.priors"),
                    "priors",
                    form.group("prior"),
                    text("small", say("models.priors_hint")),
                    *(
                        form.fold(label, settings[0], settings)
                        for label, settings in priors.items()
                    ),
                ),
                form.fold(say("page.expert"), "expert", ["scenarios", "oldest_age"]),
            ),
        ]

    def on_surveys(self, event: Event) -> None:
        """Never refused: a file that the method cannot use gets its reason on the page."""
        self.given = {
            name: value for name, value in self.given.items() if name not in _TIED_TO_SURVEYS
        }
        if event.about != _UPLOADED_FILE:
            values = study_values(self.study, {"surveys": event.about})
            self.given["surveys"] = values.choice("surveys")

    def on_survey_year(self, event: Event) -> None:
        """Choose the first or second survey, or leave it to the method."""
        self.change({event.about: None if event.value == "automatic" else event.value})

    def _survey_year(self, name: str) -> Component:
        say, year = self.say, self.values.optional(name)
        waves = sorted(set(usable_surveys(self._dataset)["year"].tolist()))
        offered = waves[:-1] if name == "first_year" else waves[1:]
        choices = {"automatic": say("models.automatic")} | {
            str(wave): str(wave) for wave in offered
        }
        chosen = f"{year:.0f}" if year else "automatic"
        return fields.select("survey_year", name, say(f"models.survey_{name}"), chosen, choices)

    def _file(self, given: Given) -> Dataset | None:
        return None if "surveys" in given else self.link.dataset

    @property
    def _dataset(self) -> Dataset:
        return self._file(self.given) or shipped_surveys(self.values)

    @property
    def _surveys(self) -> str:
        return _UPLOADED_FILE if self._file(self.given) else self.values.choice("surveys")

    @property
    def _surveys_name(self) -> str:
        if held := self._file(self.given):
            return self.say("models.file_named", file=held.name)
        return self.say(f"models.surveys_{self._surveys}")

    @property
    def _figures(self) -> ChileFigures:
        tree = self._dataset.tree
        # A file may cover only a part of the country that it names.
        place = self.say("page.section_data") if self._file(self.given) else tree.names[tree.root]
        return ChileFigures(self.say, self.result, self._surveys_name, place)
