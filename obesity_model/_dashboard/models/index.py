"""The list of companion models."""

from dash import html

from obesity_model._dashboard.components import box, text
from obesity_model._dashboard.frame import page_link
from obesity_model._dashboard.models.sheet import about
from obesity_model._dashboard.page import Page, Rendered
from obesity_model._service.studies import STUDIES


class ModelsPage(Page):
    """A card for each model, with the question that it answers."""

    def title(self) -> str:
        return self.say("page.section_models")

    def results(self, *, wait: bool) -> Rendered:
        say = self.say
        cards = [
            box(
                "model",
                html.H2(page_link(self.visit, about(say, study, "name"), f"models/{study}")),
                text("model-question", about(say, study, "question")),
                text("", about(say, study, "use")),
                text("small", about(say, study, "citation")),
            )
            for study in STUDIES
        ]
        summary = box(
            "models-head",
            html.H1(say("models.index_title"), className="headline"),
            text("lead", say("models.index_lead")),
        )
        return Rendered({"summary": summary, "results": box("models", *cards)})
