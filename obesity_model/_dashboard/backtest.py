"""The back-test of a user's own waves, as the upload page shows it."""

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import box, notice, table_view, text
from obesity_model._figures.backtest import method, score_table, verdict, warnings
from obesity_model._messages import InputError, Language
from obesity_model._service.backtest import Dataset, can_backtest, quick_back_test


def backtest_card(say: Language, dataset: Dataset) -> Component | None:
    """None with under three waves. It refits the model, so it takes as long as several fits."""
    if not can_backtest(dataset):
        return None
    heading = html.H2(say("backtest.heading"))
    try:
        test = quick_back_test(dataset)
    except InputError as error:
        return box("slab backtest", heading, text("small", say(error.message)))
    return box(
        "slab backtest",
        heading,
        text("lead", method(say, test), " ", verdict(say, test)),
        *(notice(warning, tone="warning") for warning in warnings(say, test)),
        table_view(score_table(say, test), say, say("backtest.caption")),
        text("small", say("backtest.note")),
    )
