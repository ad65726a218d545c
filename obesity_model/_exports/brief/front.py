"""The first page: the finding, the key figures, the bars, the bubbles and what the policy buys."""

from collections.abc import Callable
from functools import partial

from reportlab.platypus import Flowable

from obesity_model._exports import notes
from obesity_model._exports.brief import blocks, look
from obesity_model._exports.brief.bars import BarPlot
from obesity_model._exports.brief.look import HALF, WIDTH, gap, words
from obesity_model._exports.brief.plots import FigurePlot
from obesity_model._exports.policy_notes import PolicyAccount, policy_accounts
from obesity_model._figures.amounts import discount_text
from obesity_model._figures.averted import cases_averted
from obesity_model._figures.bars import bars
from obesity_model._figures.bubble_points import bubble_areas
from obesity_model._figures.bubbles import bubbles
from obesity_model._figures.chart import Chart
from obesity_model._figures.comparison import impact_table
from obesity_model._figures.equity import equity
from obesity_model._figures.finding import headline, key_figures
from obesity_model._figures.focus import told_in
from obesity_model._figures.health import adults, in_unit, kind_for, outcome_name
from obesity_model._figures.outlook import prevalence_over_time, ratio_over_time
from obesity_model._figures.wording import interval_note, source, who
from obesity_model._messages import Language
from obesity_model._service.health import health, unavailable
from obesity_model._service.projection import Projection

_PLOT_HEIGHTS = 165, 290
_LOWER_PLOT_HEIGHT, _WITHOUT_POLICY = 84, 125
_MOST_CHAINS = 2

_Panel = tuple[Chart, Callable[[float, float], Flowable]]
"""A chart, and what draws it at a width and a height."""


def front_page(say: Language, projection: Projection, category: str) -> list[Flowable]:
    """A policy for children is told at their ages, as on the page."""
    told, accounts = told_in(projection), policy_accounts(say, projection)
    top, panels = _top(say, projection, category, accounts), _panels(say, told, category)
    chains, lower = _chains(say, accounts), _lower(say, projection, category)
    whiskers = interval_note(say, told, "whiskers")
    remarks = [whiskers, *(chart.note.replace(whiskers, "") for chart, _ in panels[1:])]
    remarks.append(source(say, told, gdp=any(chart.name == "bubbles" for chart, _ in panels)))
    note, width = words(" ".join(remarks), "note"), WIDTH if len(panels) == 1 else HALF

    def page(middle: list[Flowable], plot_height: float) -> list[Flowable]:
        heads = look.side_by_side(*(blocks.chart_head(chart) for chart, _ in panels))
        plots = look.side_by_side(*(plot(width, plot_height) for _, plot in panels))
        return [*top, gap(10), heads, plots, gap(4), note, *middle, gap(9), *lower]

    # The chains are on the next page too, so they give way first.
    has_room = look.height(page(chains, _PLOT_HEIGHTS[0])) < look.HEIGHT
    return blocks.stretched(partial(page, chains if has_room else []), *_PLOT_HEIGHTS)


def _top(
    say: Language, projection: Projection, category: str, accounts: list[PolicyAccount]
) -> list[Flowable]:
    setting, verdict = notes.setting(say, told_in(projection)), equity(say, projection, category)
    top = blocks.masthead(
        notes.title(say, projection), setting, headline(say, projection, category)
    )
    if verdict.text:
        top += [gap(3), words(verdict.text, "warning_lead" if verdict.tone else "lead")]
    top += [gap(10), blocks.cards(key_figures(say, projection, category))]
    grade = max(accounts, key=lambda account: account.rank).grade if accounts else ""
    key = "brief.weakest_evidence" if len(accounts) > 1 else "brief.evidence"
    evidence = say(key, grade=grade[0].lower() + grade[1:]) if grade else ""
    return top + blocks.cautions(say, notes.caveat_marks(say, [projection]), evidence)


def _plotted(say: Language, chart: Chart) -> _Panel:
    return chart, partial(FigurePlot, say, chart)


def _panels(say: Language, projection: Projection, category: str) -> list[_Panel]:
    """The bars and the bubbles. Data with no GDP have the ratio over time in their place."""
    year = projection.scenario.end_year
    panels: list[_Panel] = [
        (bars(say, projection, year, category), partial(BarPlot, say, projection, category))
    ]
    if bubble_areas(projection):
        panels.append(_plotted(say, bubbles(say, projection, year)))
    elif projection.pair:
        panels.append(_plotted(say, ratio_over_time(say, projection)))
    return panels


def _chains(say: Language, accounts: list[PolicyAccount]) -> list[Flowable]:
    chains = [chain for account in accounts for chain in account.chains if len(chain.steps) > 1]
    if not 0 < len(chains) <= _MOST_CHAINS:
        return []
    rows: list[Flowable] = []
    for chain in chains:
        names = [words(chain.title, "muted"), gap(1)] if len(chains) > 1 or accounts[1:] else []
        rows += [gap(4), *names, blocks.chain_row(chain)]
    note = say("brief.chain_note")
    if any(step.assumed for chain in chains for step in chain.steps):
        note = f"{note} {say('brief.assumed_step', mark=blocks.ASSUMED)}"
    return [gap(8), look.heading(say("brief.how")), *rows, gap(2), words(note, "note")]


def _lower(say: Language, projection: Projection, category: str) -> list[Flowable]:
    """Health figures beside a chart over time: what a policy buys, or else where things head."""
    intervenes = projection.scenario.intervenes
    chart = (cases_averted if intervenes else prevalence_over_time)(say, projection, category)
    if not unavailable(projection):
        figures = _health_figures(say, projection)
    else:
        figures = _impact_figures(say, told_in(projection)) if intervenes else []
    head = blocks.chart_head(chart)
    least = _LOWER_PLOT_HEIGHT if intervenes else _WITHOUT_POLICY
    plot_height = max(least, look.height(figures, HALF) - look.height(head, HALF))
    plotted = [*head, FigurePlot(say, chart, HALF if figures else WIDTH, plot_height)]
    title = say("brief.buys" if intervenes else "brief.without_action")
    return [look.heading(title), gap(5), look.side_by_side(*filter(None, [figures, plotted]))]


def _listed_figures(title: str, subtitle: str, rows: list[list[Flowable]]) -> list[Flowable]:
    widest = max(figure.minWidth() for _, figure in rows) + 4
    table = look.ruled(rows, [HALF - widest, widest], 1.8)
    return [words(title, "subheading"), words(subtitle, "note"), gap(2), table]


def _health_figures(say: Language, projection: Projection) -> list[Flowable]:
    """What is averted in all or, without a policy, the end year's burden due to high BMI."""
    results, scenario, rows = health(projection), projection.scenario, []
    is_harm = False
    for outcome in results.outcomes:
        label = outcome_name(say, outcome)
        if not scenario.intervenes:
            figure = results.yearly("attributable", outcome, projection.sex)[-1]
        else:
            # As in the key figures, only the money is discounted.
            figure = results.total(outcome, projection.sex, discounted=outcome == "cost")
        figure, is_harm = in_unit(outcome, figure), is_harm or figure.value < 0
        rows.append(
            [words(label, "small"), blocks.estimate_cell(say, kind_for(figure.value), figure)]
        )
    key = "brief.averted_by" if scenario.intervenes else "brief.due_in"
    among = say("brief.among", who=adults(say, projection))
    if scenario.intervenes:
        among += f" {say('brief.money_discounted', rate=discount_text(say, projection))}"
    if is_harm:
        among += f" {say('brief.negative')}"
    return _listed_figures(say(key, year=scenario.end_year), among, rows)


def _impact_figures(say: Language, projection: Projection) -> list[Flowable]:
    table = impact_table(say, [projection])
    rows = [
        [words(column.label, "small"), blocks.estimate_cell(say, column.kind, cell)]
        for column, cell in list(zip(table.columns, table.rows[-1], strict=True))[1:]
    ]
    title = say("brief.with_policy_in", year=projection.scenario.end_year)
    return _listed_figures(title, say("brief.among", who=who(say, projection)), rows)
