"""The parts of a model's page that hold words: question, answer, and where things come from."""

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import box, fold, table_view, term, text
from obesity_model._dashboard.frame import page_link
from obesity_model._dashboard.models.form import Form
from obesity_model._dashboard.visit import Visit
from obesity_model._figures.studies.parts import Finding
from obesity_model._figures.table import Table
from obesity_model._messages import Language


def about(say: Language, study: str, topic: str) -> str:
    """A study's `name`, `question`, `use` or `citation`, or what in it has some status."""
    return say(f"models.about_{study.partition('-')[0]}_{topic}")


def question(visit: Visit, study: str) -> Component:
    """The head of the page, with a link back to the list of models."""
    say = visit.say
    back = page_link(visit, say("page.section_models"), "models")
    return box(
        "asked",
        text("small", back, f" / {about(say, study, 'name')}"),
        text("question", about(say, study, "question")),
    )


def answer(say: Language, finding: Finding, policy: str) -> list[Component]:
    """The headline, the policy in words and the key figures."""
    keys = [
        box(
            "key",
            term(say, key.label, key.explanation),
            text("key-value", key.value),
            text("key-detail", key.detail),
        )
        for key in finding.keys
    ]
    return [
        html.H1(finding.headline, className="headline"),
        text("lead", policy),
        text("lead", finding.lead),
        box("keys even", *keys),
    ]


def table_card(say: Language, table: Table, caption: str, *remarks: str) -> Component:
    """A table under a heading, with remarks in small type."""
    notes = (text("small", remark) for remark in remarks)
    return box("pane titled", html.H2(caption), table_view(table, say, caption), *notes)


def origins(visit: Visit, study: str, form: Form) -> Component:
    """What is published, what is our reconstruction, and what the user assumes."""
    say = visit.say
    changes = form.changes(name for name, setting in form.settings.items() if not setting.choices)
    listed = changes and html.Ul([html.Li(change) for change in changes])
    parts = [
        box(
            "origin",
            html.H3(say(f"studies.status_{status}"), className=f"evidence {status}"),
            text("", about(say, study, status)),
            status == "assumption" and listed,
        )
        for status in ("published", "reconstruction", "assumption")
    ]
    sourced = [
        name
        for name, setting in form.settings.items()
        if setting.status != "assumption" and not setting.choices
    ]
    inputs = say("models.inputs")
    return box(
        "pane titled",
        html.H2(say("models.origins")),
        box("origin-row", *parts),
        text(
            "small",
            f"{say('page.source')} {about(say, study, 'citation')} ",
            page_link(visit, say("models.checks"), "methods"),
        ),
        fold(inputs, table_view(form.table(sourced), say, inputs), name="inputs"),
    )
