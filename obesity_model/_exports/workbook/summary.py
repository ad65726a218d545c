"""The workbook's first sheet: the finding, and its key figures as numbers."""

import math
from collections.abc import Iterator
from functools import partial

from obesity_model._exports import notes
from obesity_model._exports.policy_notes import policy_accounts
from obesity_model._exports.workbook.sheets import ProseSheet, StyledBook
from obesity_model._figures.comparison import impact_table
from obesity_model._figures.equity import equity
from obesity_model._figures.finding import headline
from obesity_model._figures.focus import told_in
from obesity_model._figures.health import adults, totals_table
from obesity_model._figures.table import Kind, as_estimate
from obesity_model._figures.wording import interval_note, pair_words, source, who
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.health import appraisal, unavailable
from obesity_model._service.projection import Projection

_Row = tuple[str, str, Kind, Estimate | float]
"""Two labels, the kind of figure, and the figure."""


def add_summary(say: Language, book: StyledBook, projection: Projection) -> None:
    """A policy for children is told at their ages, as on the page."""
    page, told = book.page(say("workbook.sheet_summary"), (48, 34, 21, 21, 21)), told_in(projection)
    page.line(notes.title(say, projection), "title")
    page.line(notes.setting(say, told), "muted")
    page.skip()
    page.line(headline(say, projection), "heading")
    page.line(equity(say, projection).text)
    for account in policy_accounts(say, projection):
        page.line(f"{account.name} · {account.grade}", "text" if account.is_backed else "warning")
    for mark in notes.caveat_marks(say, [projection]):
        page.line(mark.text, "warning" if mark.tone else "muted")
    page.section(say("workbook.obesity_among", who=who(say, told)))
    _figures(say, page, projection, _obesity(say, told))
    page.line(f"{interval_note(say, projection, 'brackets')} {source(say, projection)}", "muted")
    if unavailable(projection):
        return
    page.section(say("workbook.health_among", who=adults(say, projection)))
    _figures(say, page, projection, _health(say, projection))
    if projection.scenario.intervenes:
        page.section(say("brief.worth"))
        _figures(say, page, projection, _worth(say, projection))
        page.line(notes.appraisal_note(say, projection), "muted")
    page.line(f"{say('health.source')} {say('health.ihme_notice')}", "muted")


def _figures(say: Language, page: ProseSheet, projection: Projection, rows: Iterator[_Row]) -> None:
    heads = ["workbook.figure", "workbook.which", "workbook.estimate"]
    heads += [] if projection.is_published else ["workbook.low", "workbook.high"]
    page.header(list(map(say, heads)), texts=2)
    for label, which, kind, cell in rows:
        figure = as_estimate(cell)
        if math.isfinite(figure.value):
            page.figures([label, which], kind, [figure.value, figure.low, figure.high])


def _obesity(say: Language, projection: Projection) -> Iterator[_Row]:
    outcome, sex, pair, end = (
        projection.chosen,
        projection.sex,
        projection.pair,
        projection.years[-1],
    )
    sides = {side: say(f"common.{side}") for side in projection.sides}
    now = projection.starting_year
    share = outcome.side("baseline", partial(Counts.share, category="obese", sex=sex))
    label = say("charts.impact_obesity", year=now)
    yield label, sides["baseline"], "percent", share[projection.index(now), 0]
    table = impact_table(say, [projection])
    for column, *cells in list(zip(table.columns, *table.rows, strict=True))[1:]:
        for name, cell in zip(sides.values(), cells, strict=False):
            yield column.label, name, column.kind, cell
    for side, name in sides.items() if projection.counted else ():
        cases = outcome.side(side, partial(Counts.cases, category="obese", sex=sex))[-1, 0]
        yield say("workbook.cases_in", year=end), name, "people", cases
    for side, name in sides.items():
        if pair:
            label = say("workbook.runs_above_one", year=end, **pair_words(say, pair))
            yield label, name, "probability", outcome.probability_above_one(side, sex, pair)[-1, 0]


def _health(say: Language, projection: Projection) -> Iterator[_Row]:
    table = totals_table(say, projection)
    for outcome, *cells in table.rows:
        for column, cell in zip(table.columns[1:], cells, strict=True):
            yield outcome, column.label, column.kind, cell


def _worth(say: Language, projection: Projection) -> Iterator[_Row]:
    found, pesos = appraisal(projection), say("workbook.pesos")
    yield say("charts.dalys_gained"), "", "people", found.dalys
    for name in ("savings", "cost", "net_cost", "cost_per_daly", "threshold", "break_even_cost"):
        yield say(f"workbook.worth_{name}"), pesos, "people", getattr(found, name)
    yield say("workbook.runs_cost_effective"), "", "probability", found.probability_cost_effective
