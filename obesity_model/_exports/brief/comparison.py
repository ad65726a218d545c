"""The brief on several policies: the decision table, and health gained against equity."""

from collections.abc import Sequence

from reportlab.platypus import Flowable

from obesity_model._exports import notes
from obesity_model._exports.brief import back, blocks, look
from obesity_model._exports.brief.look import WIDTH, gap, words
from obesity_model._exports.brief.plots import FigurePlot
from obesity_model._exports.policy_notes import policy_accounts
from obesity_model._figures.comparison import decision_table, health_against_equity, leaders
from obesity_model._figures.table import Table
from obesity_model._figures.wording import interval_note, source
from obesity_model._messages import Language
from obesity_model._service.projection import Projection

_PLOT_HEIGHTS = 140, 320
# The widths of the policy's name and of the other columns of words, against one of numbers.
_NAME_WEIGHT, _WORDS_WEIGHT = 1.7, 1.1
_MOST_COLUMNS = 8


def comparison_front(say: Language, compared: Sequence[Projection]) -> list[Flowable]:
    """The finding, the table and, where there are SES groups, the chart."""
    first = compared[0]
    finding = leaders(say, compared) or say("charts.gains_none")
    top = blocks.masthead(notes.comparison_title(say, compared), notes.setting(say, first), finding)
    top += [*blocks.cautions(say, notes.caveat_marks(say, first)), gap(10)]
    remarks = [notes.comparison_note(say, first), interval_note(say, first, "brackets")]
    top += [
        look.heading(say("brief.decision")),
        gap(2),
        *look.spaced([_table(say, part) for part in _parts(decision_table(say, compared))], 6),
        gap(3),
        words(" ".join([*remarks, source(say, first)]), "note"),
    ]
    if not first.pair:
        return top
    chart = health_against_equity(say, compared)

    def page(plot_height: float) -> list[Flowable]:
        plot = FigurePlot(say, chart, WIDTH, plot_height)
        return [*top, gap(10), *blocks.chart_head(chart), plot, gap(3), words(chart.note, "note")]

    return blocks.stretched(page, *_PLOT_HEIGHTS)


def _parts(table: Table) -> list[Table]:
    """The table or, if it is too wide for the page, two that each repeat the names."""
    count = len(table.columns)
    cut = count if count <= _MOST_COLUMNS + 1 else (count + 1) // 2
    chosen = [range(cut), *([[0, *range(cut, count)]] if cut < count else [])]
    return [
        Table([table.columns[at] for at in part], [[row[at] for at in part] for row in table.rows])
        for part in chosen
    ]


def _table(say: Language, table: Table) -> Flowable:
    weights = [_WORDS_WEIGHT if column.kind == "text" else 1 for column in table.columns]
    weights[0] = _NAME_WEIGHT
    widths = [WIDTH * weight / sum(weights) for weight in weights]
    return blocks.table_block(say, table, widths, stacked=True)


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
