"""How the model works: its diagram, what is measured, the two methods and their assumptions."""

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import attributes, box, fold, text
from obesity_model._dashboard.methods.parts import Context, card, prose_card, prose_table, topic
from obesity_model._messages import Language
from obesity_model._service.workings import Assumption, assumptions, constants
from obesity_model._validation.labels import METHODS, measure_label, predictor_label
from obesity_model._vocabulary import CATEGORIES

_PEOPLE = ("urban", "rural", "older", "children")
_DIFFERENCES = ("use", "people", "rates", "aging", "areas", "evidence", "intervals")
_RULES = ("trend", "weights", "quartiles", "counts", "migrants", "infants", "hazards")
_CHOSEN = ("solution", "oldest", "step", "exits", "sexes", "births", "total")


def workings(context: Context) -> list[Component]:
    """The plain account comes first, and the long lists of figures are folded away."""
    say = context.say
    values = constants(say)

    def rows(names: tuple[str, ...], *columns: str) -> list[list[str]]:
        return [[say(column + name, **values) for column in columns] for name in names]

    def folded(name: str, title: str, heads: list[str], cells: list[list[str]]) -> Component:
        return fold(title, prose_table(title, heads, cells), name=name)

    methods = [say(predictor_label(method)) for method in METHODS]
    return [
        topic(say("methods.diagram"), say("methods.diagram_lead")),
        card("", _diagram(say), text("small", say("methods.diagram_note", **values))),
        topic(say("methods.evidence"), say("methods.evidence_lead", **values)),
        prose_card(
            say("methods.evidence_by_people"),
            [say("methods.who"), say("methods.level"), say("methods.change")],
            rows(_PEOPLE, "methods.who_", "methods.level_", "methods.change_of_"),
        ),
        topic(say("methods.assumptions"), say("methods.assumptions_lead")),
        prose_card(
            methods[0],
            [say("methods.question_asked"), say("methods.our_choice")],
            rows(_RULES, "methods.assumed_", "methods.rule_"),
            folded(
                "assumptions",
                say("methods.assumed_values", count=len(assumptions())),
                [
                    say(key)
                    for key in (
                        "methods.assumption",
                        "methods.value",
                        "methods.range",
                        "methods.reason",
                    )
                ],
                [_assumed(say, assumption) for assumption in assumptions().values()],
            ),
        ),
        topic(say("methods.two_methods"), say("methods.two_methods_lead")),
        prose_card(
            say("methods.differences"),
            [say("methods.aspect"), *methods],
            rows(_DIFFERENCES, "methods.aspect_", "methods.calibrated_", "methods.published_"),
            folded(
                "published",
                say("methods.left_open"),
                [say("methods.question_asked"), say("methods.our_choice")],
                rows(_CHOSEN, "methods.open_", "methods.chosen_"),
            ),
        ),
    ]


def _assumed(say: Language, assumption: Assumption) -> list[str]:
    low, high = map(float, assumption.range)
    return [
        assumption.name[say.code],
        f"{say.plain(assumption.value)} {assumption.unit[say.code]}",
        say("common.range", low=low, high=high),
        assumption.source[say.code],
    ]


def _diagram(say: Language) -> Component:
    """Boxes and borders, not an image, so that it turns upright on a phone and its words wrap."""

    def stock(name: str) -> Component:
        label = html.Strong(say(measure_label(name)))
        return box(f"stock {name}", label, html.Span(say(f"methods.bmi_{name}")))

    def flows(lower: str, higher: str) -> Component:
        rates = {"up": f"{lower}_to_{higher}", "down": f"{higher}_to_{lower}"}
        pipes = (
            box(f"flow {way}", html.Span(say(f"common.rate_{rate}")), box("pipe", box("valve")))
            for way, rate in rates.items()
        )
        return box("flows", *pipes)

    first, second, third = CATEGORIES
    chain = [stock(first), flows(first, second), stock(second), flows(second, third), stock(third)]
    return html.Div(
        [
            box("outside", say("methods.births")),
            box("chain", *chain),
            box("outside", say("methods.exits")),
        ],
        className="diagram",
        role="img",
        **attributes(aria_label=say("methods.diagram_described")),
    )
