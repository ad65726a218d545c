"""The short answer: what the evidence supports, and the limits."""

import pandas as pd
from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import box, text
from obesity_model._dashboard.methods.parts import Context, topic
from obesity_model._dashboard.methods.policies import with_evidence
from obesity_model._figures.evidence.forecast import forecast_words
from obesity_model._scenario.link import query_string
from obesity_model._service.catalogue import READY_MADE
from obesity_model._validation.stored import stored_evidence

_LIMITS = ("survey", "rural", "ages", "children", "taxes", "net", "people", "intervals")


def overview(context: Context) -> list[Component]:
    """Three claims, each with the figure that backs it, and then the limits."""
    say, evidence = context.say, stored_evidence()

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

    claims = []
    if evidence:
        national, departments = (
            forecast_words(say, pd.DataFrame(evidence[name])) for name in ("back_test", "forecast")
        )
        claims += [
            answer("country", national["calibrated"], "accuracy", **national),
            answer("departments", departments["calibrated"], "accuracy", **departments),
        ]
    claims.append(
        answer(
            "policies",
            say("methods.out_of", some=len(with_evidence()), count=len(READY_MADE)),
            "policies",
        )
    )
    limits = [
        html.Li([html.H3(say(f"methods.limit_{limit}")), text("", say(f"methods.meaning_{limit}"))])
        for limit in _LIMITS
    ]
    return [
        box("claims", *claims),
        topic(say("methods.limits")),
        html.Ul(limits, className="limits"),
    ]
