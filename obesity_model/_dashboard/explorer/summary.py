"""The top of the page: the finding, the key figures, and the caveats that bear on them."""

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import box, button, notice, term, text
from obesity_model._figures.finding import KeyFigure, evidence, headline, key_figures, transition
from obesity_model._figures.wording import edited_presets, pair_words
from obesity_model._messages import Language
from obesity_model._service.notices import choice_notices, data_notices
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ADULT_AGE


def summary(say: Language, projection: Projection) -> list[Component]:
    figures = [_key_figure(say, projection, own) for own in key_figures(say, projection)]
    if not projection.scenario.levers:
        invitation = button(say("page.try_policy"), "try_policy", look="quiet")
        figures.append(
            box("key invitation", text("key-label", say("page.no_effect_yet")), invitation)
        )
    behind, borrowed = evidence(say, projection)
    cautions = [*map(say, choice_notices(projection)), *edited_presets(say, projection)]
    remarks = list(map(say, data_notices(projection)))
    if projection.is_published:
        cautions, remarks = [say("page.published_caution"), *cautions, *remarks], []
    (cautions if borrowed else remarks).insert(0, behind)
    if not projection.dataset.is_built_in:
        remarks.insert(0, say("page.own_data", file=projection.dataset.name))
    return [
        html.H1(headline(say, projection), className="headline"),
        text("lead", transition(say, projection)),
        box("keys", *figures),
        *(notice(own, tone="warning") for own in cautions),
        text("small", " ".join(remarks)),
    ]


def _key_figure(say: Language, projection: Projection, figure: KeyFigure) -> Component:
    pair = pair_words(say, projection.pair) if projection.pair else {}
    year = projection.scenario.end_year
    label = say("page.effect_as_set", year=year) if figure.name == "effect" else figure.label
    dataset, explanation = projection.dataset, [say(f"page.term_{figure.name}", **pair)]
    if figure.name == "now" and dataset.adults[0] < ADULT_AGE:
        explanation.append(say("page.term_children"))
    if figure.name == "ratio" and (dataset.is_built_in or dataset.added_waves):
        explanation.append(say("page.term_fifths"))
    return box(
        "key",
        term(say, label, " ".join(explanation)),
        text("key-value", figure.value),
        text("key-interval", figure.interval),
        text("key-detail", figure.detail),
        id=f"key-{figure.name}",
    )
