"""The standard tests of each model, and the sensitivity of the user's own scenario."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import fold, table_view, text
from obesity_model._dashboard.frame import page_link
from obesity_model._dashboard.methods.parts import (
    Context,
    NotReadyError,
    badge,
    card,
    prose_card,
    topic,
)
from obesity_model._figures.evidence.tornado import tornado_chart
from obesity_model._figures.table import Column, Table, written
from obesity_model._figures.wording import stamp
from obesity_model._messages import LANGUAGES, Language
from obesity_model._validation import battery, report
from obesity_model._validation.comparison import (
    status_label,
)
from obesity_model._validation.labels import METHODS
from obesity_model._validation.studies import peru_batteries

Tests = dict[str, dict[str, Any]]
"""By test, its `status` and its `checks`: each a text in every language, a figure and a status."""


def _batteries() -> dict[str, Tests]:
    def plain(outcome: battery.BatteryOutcome) -> dict[str, Any]:
        checks = [
            [
                {code: say(check.item) for code, say in LANGUAGES.items()},
                float(check.figure),
                check.status,
            ]
            for check in outcome.checks
        ]
        return {"status": outcome.status, "checks": checks}

    models = {method: report.method_battery(method) for method in METHODS}
    models |= {f"peru_{chain}": outcomes for chain, outcomes in peru_batteries().items()}
    return {
        name: {outcome.test: plain(outcome) for outcome in outcomes}
        for name, outcomes in models.items()
    }


def standard_tests(context: Context) -> list[Component]:
    """The battery's verdicts on four models, every failure, and the bookkeeping."""
    say = context.say
    models: dict[str, Tests] = context.slow("batteries", _batteries)
    names = {model: say(f"methods.model_{model}") for model in models}
    limits = {
        "integration": say.percent(battery.INTEGRATION_TOLERANCE, 0),
        "history": say.percent(battery.HISTORY_TOLERANCE, 0),
    }
    rows = [
        [
            [say(f"battery.test_{test}"), html.Small(say(f"methods.asks_{test}", **limits))],
            *(badge(say, tests[test]["status"]) for tests in models.values()),
        ]
        for test in models[METHODS[0]]
    ]
    checks = {name: _checks(say, tests) for name, tests in models.items()}
    failures = [
        [names[name], item, written(say, "number", figure)]
        for name, results in checks.items()
        for item, figure, status in results
        if status == "failed"
    ]
    heads = [say("methods.check"), say("methods.figure"), say("methods.result")]
    columns = [Column(heads[0]), Column(heads[1], "number"), Column(heads[2])]

    def in_full(name: str) -> Component:
        cells = [[*row, say(status_label(status))] for *row, status in checks[name]]
        return fold(names[name], table_view(Table(columns, cells), say, names[name]), name=name)

    balance = [
        [say(row["item"]), f"{row['ours']:.0e}", badge(say, row["status"])]
        for row in report.section("balance").to_dict("records")
    ]
    return [
        topic(say("methods.tests"), say("methods.tests_lead")),
        prose_card(
            say("methods.verdicts"),
            [say("methods.test"), *names.values()],
            rows,
            text("small", say("methods.not_run_note")),
        ),
        prose_card(
            say("methods.failures"),
            [say("methods.model"), say("methods.expected"), say("methods.figure")],
            failures,
            text("small", say("methods.failures_note")),
        ),
        prose_card(
            say(report.section_title("balance")),
            heads,
            balance,
            text("small", say(report.section_note("balance"))),
        ),
        card(say("methods.in_full"), *map(in_full, models)),
    ]


def _checks(say: Language, tests: Tests) -> list[tuple[str, float, str]]:
    return [
        (item[say.code], figure, status)
        for test in tests.values()
        for item, figure, status in test["checks"]
    ]


def your_scenario(context: Context) -> list[Component]:
    """The tornado chart for the scenario in the address."""
    if not context.wait:
        raise NotReadyError
    say, projection = context.say, context.link.projection(intervals=False)
    change = page_link(context.visit, say("methods.change_scenario"), "")
    return [
        topic(say("methods.scenario"), say("methods.scenario_lead")),
        text("notice", stamp(say, projection), " ", change),
        context.charts(tornado_chart(say, projection)),
    ]
