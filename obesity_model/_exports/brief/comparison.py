"""The brief on several policies: the decision table, and health gained against equity."""

from collections.abc import Sequence

from reportlab.platypus import Flowable

from obesity_model._exports import notes
from obesity_model._exports.brief import back, blocks, look
from obesity_model._exports.brief.look import WIDTH, gap, words
from obesity_model._exports.brief.plots import FigurePlot
from obesity_model._exports.policy_notes import policy_accounts
from obesity_model._figures.comparison import decision_table, leaders
from obesity_model._figures.equity_plane import health_against_equity
from obesity_model._figures.table import Table
from obesity_model._figures.wording import source
from obesity_model._messages import Language
from obesity_model._service.projection import Projection

_PLOT_HEIGHTS = 105, 320
# The widths of the policy's name and of another column of words, against one of numbers.
_NAME_WEIGHT, _WORDS_WEIGHT = 2.8, 1.55


def comparison_front(say: Language, compared: Sequence[Projection]) -> list[Flowable]:
    """The finding, the table and, where there are SES groups, the chart."""
    first = compared[0]
    finding = leaders(say, compared) or say("charts.gains_none")
    top = blocks.masthead(notes.comparison_title(say, compared), notes.setting(say, first), finding)
    top += [*blocks.cautions(say, notes.caveat_marks(say, compared)), gap(10)]
    top += [
        look.heading(say("brief.decision")),
        gap(2),
        _table(say, decision_table(say, compared)),
        gap(3),
        words(f"{notes.comparison_note(say, compared)} {source(say, first)}", "note"),
    ]
    if not first.pair:
        return top
    chart = health_against_equity(say, compared)

    def page(plot_height: float) -> list[Flowable]:
        plot = FigurePlot(say, chart, WIDTH, plot_height)
        return [*top, gap(10), *blocks.chart_head(chart), plot, gap(3), words(chart.note, "note")]

    return blocks.stretched(page, *_PLOT_HEIGHTS)


def _table(say: Language, table: Table) -> Flowable:
    """The grade of evidence and the start go under the name, to leave room for the figures."""
    verdict = say("charts.decision_who_gains")
    kept = [
        at
        for at, column in enumerate(table.columns)
        if not at or column.kind != "text" or column.label == verdict
    ]
    rows = []
    for name, grade, *rest in table.rows:
        others = [
            f"{column.label} {cell}"
            for at, (column, cell) in enumerate(zip(table.columns[2:], rest, strict=True), 2)
            if at not in kept
        ]
        named = [words("", "small", name), words(" · ".join([grade, *others]), "note")]
        rows.append([named, *(rest[at - 2] for at in kept[1:])])
    columns = [table.columns[at] for at in kept]
    weights = [_NAME_WEIGHT, *(_WORDS_WEIGHT if item.kind == "text" else 1 for item in columns[1:])]
    widths = [WIDTH * weight / sum(weights) for weight in weights]
    return blocks.table_block(say, Table(columns, rows), widths, stacked=True)


def comparison_back(say: Language, compared: Sequence[Projection], address: str) -> list[Flowable]:
    """Each policy once, however many of the compared scenarios hold it, and the small print."""
    accounts = {
        repr(account): account
        for projection in compared
        for account in policy_accounts(say, projection)
    }
    end = back.small_print(say, compared, address)
    sections = back.shorter_sections(say, list(accounts.values()))
    return back.first_that_fits([*section, *end] for section in sections)
