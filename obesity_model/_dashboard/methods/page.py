"""Methods and evidence, in parts. Only the open part is computed."""

from collections.abc import Callable, Sequence

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import box, notice, tab_bar, text
from obesity_model._dashboard.methods import (
    accuracy,
    model,
    origins,
    paper,
    policies,
    stress,
    trust,
)
from obesity_model._dashboard.methods.parts import Context, NotReadyError
from obesity_model._dashboard.page import Page, Rendered, Slots
from obesity_model._dashboard.visit import Event, Visit
from obesity_model._figures.chart import Chart
from obesity_model._figures.wording import stamp
from obesity_model._messages import InputError, Message
from obesity_model._scenario.link import Pairs, ignored

PARTS: dict[str, Callable[[Context], list[Component]]] = {
    "trust": trust.overview,
    "model": model.workings,
    "accuracy": accuracy.predictions,
    "fit": accuracy.fit,
    "paper": paper.beside_paper,
    "tests": stress.standard_tests,
    "scenario": stress.your_scenario,
    "policies": policies.policy_evidence,
    "sources": origins.data_and_sources,
}
_OPENING = "trust"


class MethodsPage(Page):
    """The address names the open part as `part=NAME`."""

    def __init__(self, visit: Visit, pairs: Pairs) -> None:
        super().__init__(visit, pairs)
        asked = dict(self.page_pairs).get("part", _OPENING)
        self.part = asked if asked in PARTS else _OPENING
        if asked not in PARTS:
            self.link.notices.append(ignored("part", asked, Message("methods.no_such_part")))

    def owns(self, parameter: str) -> bool:
        return parameter == "part"

    def pairs(self) -> Pairs:
        return [] if self.part == _OPENING else [("part", self.part)]

    def title(self) -> str:
        return self.say("page.section_methods")

    def controls(self) -> Slots:
        labels = {part: self.say(f"methods.part_{part}") for part in PARTS}
        return {"toolbar": box("tab-row", tab_bar(self.say, "part", labels, self.part))}

    def results(self, *, wait: bool) -> Rendered:
        """The open part, or a note that it is being computed."""
        say, dataset = self.say, self.link.dataset
        summary = box(
            "methods-head",
            text("question", say("methods.question")),
            html.H1(say("methods.answer"), className="headline"),
            dataset and notice(say("methods.uploaded_data", file=dataset.name), tone="warning"),
        )
        try:
            contents = PARTS[self.part](Context(self.visit, self.link, wait, self.cards))
        except NotReadyError:
            waiting = text("computing", say("methods.computing"))
            return Rendered({"summary": summary, "results": waiting}, complete=False)
        return Rendered({"summary": summary, "results": box("methods", *contents)})

    def charts(self) -> Sequence[Chart]:
        """The open part's charts, for their downloads."""
        found: list[Chart] = []

        def collect(charts: Sequence[Chart]) -> list[Component]:
            found.extend(charts)
            return []

        PARTS[self.part](Context(self.visit, self.link, wait=True, cards=collect))
        return found

    def stamp(self) -> str:
        """The other parts' charts do not depend on the scenario."""
        if self.part != "scenario":
            return ""
        return stamp(self.say, self.link.projection(intervals=False))

    def on_part(self, event: Event) -> None:
        if event.about not in PARTS:
            raise InputError("methods.no_such_part")
        self.part = event.about
