"""The evidence behind each ready-made policy, and checks of what a policy is said to buy."""

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import box, text
from obesity_model._dashboard.methods.parts import Context, prose_card, section_topic, topic
from obesity_model._messages import LANGUAGES, Language
from obesity_model._service.catalogue import READY_MADE, CatalogueEntry, entry
from obesity_model._service.health_checks import check_figures

_WITHOUT_EVIDENCE = ("user", "illustrative")


def with_evidence() -> list[CatalogueEntry]:
    """The ready-made policies whose size comes from a study."""
    return [listed for listed in map(entry, READY_MADE) if listed.evidence not in _WITHOUT_EVIDENCE]


def policy_evidence(context: Context) -> list[Component]:
    """How a policy becomes a result, each policy's evidence, and the check figures."""
    say, backed = context.say, with_evidence()
    others = [listed for listed in map(entry, READY_MADE) if listed not in backed]
    heads = [say("methods.figure"), say("methods.reference"), say("methods.ours")]
    return [
        topic(say("methods.sized"), say("methods.sized_lead")),
        box("claims", *(_policy(say, listed) for listed in backed)),
        topic(say("methods.illustrative"), say("methods.illustrative_lead")),
        box("claims", *(_policy(say, listed) for listed in others)),
        topic(say("methods.health"), say("methods.health_lead"), say("health.three_diseases")),
        section_topic(say, "policy_checks"),
        prose_card(
            say("methods.check_figures"),
            heads,
            context.slow("check_figures", _check_rows)[say.code],
            text("small", say("methods.check_gaps")),
            look="figures",
        ),
    ]


def _check_rows() -> dict[str, list[list[str]]]:
    figures = check_figures()
    return {
        code: [
            [
                say(figure.label),
                say.listing(say.number(value, figure.digits) for value in figure.reference),
                say.number(figure.ours, figure.digits)
                if figure.digits
                else say.people(figure.ours),
            ]
            for figure in figures
        ]
        for code, say in LANGUAGES.items()
    }


def _policy(say: Language, listed: CatalogueEntry) -> Component:
    source = listed.source
    return box(
        "claim",
        html.H3(say(listed.title)),
        html.Span(say(listed.grade), className=f"evidence {listed.evidence}"),
        text("", say(listed.about)),
        source
        and text(
            "small",
            html.A(source.citation, href=source.url, rel="noreferrer")
            if source.url
            else source.citation,
        ),
    )
