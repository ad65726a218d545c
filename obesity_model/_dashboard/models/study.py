"""What the three models' pages share: settings in the address, the answer, tabs and downloads."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import pandas as pd
from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import Custom, box, button, notice, tab_bar
from obesity_model._dashboard.frame import drawer
from obesity_model._dashboard.models import sheet
from obesity_model._dashboard.models.form import Form, from_screen
from obesity_model._dashboard.page import Page, Rendered, Slots
from obesity_model._dashboard.visit import Event, Visit
from obesity_model._exports.text import spreadsheet_csv
from obesity_model._figures.studies.parts import Finding
from obesity_model._figures.table import Column, Table
from obesity_model._messages import InputError, Message
from obesity_model._messages.errors import quoted
from obesity_model._scenario.link import Pairs, ignored, shortened
from obesity_model._service.studies import (
    StudyResult,
    Value,
    Values,
    run_study,
    study_settings,
    study_values,
)

Given = dict[str, Value]
_PREFIX = "set."
_MOST_NAMED = 2


class StudyPage(Page):
    """The address holds `show=TAB`, and `set.NAME=VALUE` as `study --set` takes it."""

    study: ClassVar[str]
    tabs: ClassVar[tuple[str, ...]]
    downloads: ClassVar[tuple[str, ...]]
    """The study's tables."""
    opening: ClassVar[Mapping[str, Value]] = {}
    """For an address that says nothing, so that the page opens on an answer."""
    placed_notes: ClassVar[tuple[str, ...]] = ()
    """Notes that the page gives beside what they bear on, and not as warnings."""

    def __init__(self, visit: Visit, pairs: Pairs) -> None:
        super().__init__(visit, pairs)
        self.tab, self.given = self.tabs[0], {} if self.page_pairs else dict(self.opening)
        self._ignored: list[Message] = []
        for name, text in dict(self.page_pairs).items():
            try:
                self._read(name, text)
            except InputError as error:
                self._ignored.append(ignored(name, text, error.message))
        if self.problem(self.given) and not self.problem(kept := self.foundation()):
            rest = [
                setting.name for setting in study_settings(self.study) if setting.name in self.given
            ]
            self.given = self._salvaged(kept, rest)
        self.link.notices += shortened(self._ignored)

    @abstractmethod
    def panel(self, form: Form) -> list[Component]:
        """The side panel's sections."""

    @abstractmethod
    def finding(self) -> Finding:
        """What the page says above its charts."""

    @abstractmethod
    def published(self) -> Table:
        """The paper's figures beside ours."""

    @abstractmethod
    def lead_in(self) -> Sequence[Any]:
        """What the open tab shows above its charts."""

    def run(self, given: Given) -> StudyResult:
        """Cached, and raises `InputError` if the settings cannot run together."""
        return run_study(self.study, given)

    def policy(self) -> str:
        """What the policy is, for a reader who does not see the panel."""
        return ""

    def custom_policy(self, names: Sequence[str]) -> str:
        """The user's changes among these settings: in words if few, and otherwise counted."""
        changes = self.form.changes(names)
        if len(changes) > _MOST_NAMED:
            return self.say("models.policy_long", count=len(changes))
        return self.say("models.policy_custom", changes="; ".join(changes)) if changes else ""

    def foundation(self) -> Given:
        """The settings that stay when a link's others cannot be used."""
        return {}

    def problem(self, given: Given) -> InputError | None:
        """Why settings that are each valid cannot run together."""
        try:
            self.run(given)
        except InputError as error:
            return error
        return None

    @property
    def values(self) -> Values:
        """Every setting's value, defaults included."""
        return study_values(self.study, self.given)

    @property
    def result(self) -> StudyResult:
        return self.run(self.given)

    @property
    def form(self) -> Form:
        return Form(self.say, study_settings(self.study), self.values)

    def title(self) -> str:
        return sheet.about(self.say, self.study, "name")

    def owns(self, parameter: str) -> bool:
        return parameter == "show" or parameter.startswith(_PREFIX)

    def pairs(self) -> Pairs:
        settings = {**self.foundation(), **dict(self.values.changed)}
        return [("show", self.tab), *(_pair(*setting) for setting in settings.items())]

    def stamp(self) -> str:
        """The study and its changed settings, for the foot of a download."""
        changes = "; ".join(self.form.changes(self.form.settings)) or self.say("models.defaults")
        return f"{self.title()}. {changes}."

    def controls(self) -> Slots:
        say = self.say
        labels = {tab: say(f"models.tab_{tab}") for tab in self.tabs}
        files = [
            button(say(f"models.get_{table}"), "download", table)
            for table in (*self.downloads, "published", "settings")
        ]
        menu = Custom("Menu", label=say("page.download_as"), children=files)
        return {
            "panel": drawer(say, self.panel(self.form)),
            "toolbar": box(
                "tab-row",
                tab_bar(say, "tab", labels, self.tab),
                box("downloads", button(say("page.copy_link"), "copy_link", look="primary"), menu),
            ),
        }

    def results(self, *, wait: bool) -> Rendered:
        """The answer and the open tab, or the reason why the model cannot run."""
        say, question = self.say, sheet.question(self.visit, self.study)
        origins = sheet.origins(self.visit, self.study, self.form)
        if problem := self.problem(self.given):
            headline = html.H1(say("models.cannot_run"), className="headline")
            reason = notice(say(problem.message), tone="warning")
            return Rendered({"summary": [question, headline, reason], "results": origins})
        notes = (say(note) for note in self.result.notes if note.key not in self.placed_notes)
        caution = notice(" ".join(notes), tone="warning")
        slots = {
            "summary": [question, *sheet.answer(say, self.finding(), self.policy()), caution],
            "results": [
                box("lead-in", *self.lead_in()),
                box("charts", *self.cards(self.charts())),
                origins,
            ],
        }
        return Rendered(slots)

    def change(self, changes: Mapping[str, object], without: Sequence[str] = ()) -> None:
        """Refused if it would stop a model that runs."""
        given = {name: value for name, value in self.given.items() if name not in without}
        valid = dict(study_values(self.study, changes).items)
        given |= {name: valid[name] for name in changes}
        if (problem := self.problem(given)) and not self.problem(self.given):
            raise problem
        self.given = given

    def on_set(self, event: Event) -> None:
        """Change one setting. Numbers arrive in the units shown on screen."""
        setting, value = self.form.settings.get(event.about), event.read(float | str | None)
        if setting and isinstance(value, float):
            value = from_screen(setting, value)
        self.change({event.about: value})

    def on_tab(self, event: Event) -> None:
        self._read("show", event.about)

    def on_reset(self, event: Event) -> None:
        """Go back to the page as it first opens."""
        self.tab, self.given, self.tables = self.tabs[0], dict(self.opening), set()

    def on_download(self, event: Event) -> None:
        """One of the study's tables, the published figures or the settings, as CSV."""
        say, name = self.say, event.about
        if name == "settings":
            table, about = self.form.table(self.form.settings), ""
        elif name == "published":
            table, about = self.published(), ""
        elif name in self.downloads:
            table = _as_table(self.result.tables[name])
            about = " ".join([self.stamp(), *map(say, self.result.notes)])
        else:
            raise InputError("scenario.invalid")
        stem = self.file_name(say(f"models.get_{name}").removesuffix(" (CSV)"))
        self.visit.download(f"{stem}.csv", spreadsheet_csv(say, table, about))

    def _read(self, parameter: str, text: str) -> None:
        if parameter != "show":
            name = parameter.removeprefix(_PREFIX)
            self.given[name] = dict(study_values(self.study, {name: text}).items)[name]
        elif text in self.tabs:
            self.tab = text
        else:
            choices = ", ".join(self.tabs)
            raise InputError("studies.not_a_choice", value=quoted(text), choices=choices)

    def _salvaged(self, kept: Given, names: list[str]) -> Given:
        """As many of the named settings as will run, found by halves since runs are not free."""
        tried = kept | {name: self.given[name] for name in names}
        if not (problem := self.problem(tried)):
            return tried
        if len(names) == 1:
            self._ignored.append(ignored(*_pair(names[0], self.given[names[0]]), problem.message))
            return kept
        half = len(names) // 2
        return self._salvaged(self._salvaged(kept, names[:half]), names[half:])


def _pair(name: str, value: Value) -> tuple[str, str]:
    return _PREFIX + name, str(value).removesuffix(".0")


def _as_table(frame: pd.DataFrame) -> Table:
    """A study's table under its own column names, with shares still as fractions."""
    numeric = set(frame.select_dtypes("number"))
    columns = [Column(name, "number" if name in numeric else "text") for name in frame.columns]
    return Table(columns, list(frame.itertuples(index=False)))
