"""The short answer: what the evidence supports, and the limits."""

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import box, text
from obesity_model._dashboard.methods.parts import Context, topic
from obesity_model._datasets.policies import presets
from obesity_model._figures.evidence.measured import back_test_words
from obesity_model._figures.evidence.plots import size
from obesity_model._scenario.link import query_string
from obesity_model._validation.slow import stored_evidence

_LIMITS = ("urban", "ages", "migration", "net", "survey", "taxes", "intervals", "cut_offs")


def overview(context: Context) -> list[Component]:
    say, evidence = context.say, stored_evidence()
    test = back_test_words(say, context.back_test())

    def answer(name: str, figure: object, part: str, **values: object) -> Component:
        query = query_string([*context.link.pairs(), ("part", part), ("lang", say.code)])
        return box(
            "claim",
            html.H2(say(f"methods.claim_{name}")),
            text(
                "claim-figure", html.Strong(str(figure)), say(f"methods.measure_{name}", **values)
            ),
            text("", say(f"methods.because_{name}", **values)),
            html.A(say(f"methods.see_{name}"), href=f"?{query}"),
        )

    departments = None
    if evidence:
        recovery = evidence["recovery"]
        covered = say.percent(recovery["coverage_last"], 0)
        error = size(say, recovery["error_last"])
        departments = answer("departments", covered, "accuracy", error=error, first=test["first"])
    sized = sum(bool(own.effects) for own in presets().values())
    backed = say("methods.out_of", some=sized, count=len(presets()))
    limits = [
        html.Li([html.H3(say(f"methods.limit_{own}")), text("", say(f"methods.meaning_{own}"))])
        for own in _LIMITS
    ]
    return [
        box(
            "claims",
            answer("country", test["calibrated"], "accuracy", **test),
            departments,
            answer("policies", backed, "policies"),
        ),
        topic(say("methods.limits")),
        html.Ul(limits, className="limits"),
    ]
