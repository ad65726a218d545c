"""The second page: the policy and its evidence, its worth, and the caveats and sources whole."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from urllib.parse import urlsplit

from reportlab.platypus import Flowable

from obesity_model._exports import notes
from obesity_model._exports.brief import blocks, look
from obesity_model._exports.brief.look import HALF, WIDTH, gap, shortened, words
from obesity_model._exports.brief.plots import FigurePlot
from obesity_model._exports.policy_notes import PolicyAccount, policy_accounts
from obesity_model._figures.bubble_points import bubble_areas
from obesity_model._figures.focus import told_in
from obesity_model._figures.outlook import prevalence_over_time, ratio_over_time
from obesity_model._figures.table import Column, Table
from obesity_model._figures.value import value_figures
from obesity_model._figures.wording import interval_note, who
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.health import unavailable
from obesity_model._service.projection import Projection

_TOP, _BETWEEN = 6, 10
_NAME_WIDTH = 150
_MOST_YEARS = 5
_TRENDS_HEIGHT = 180
_STEPS, _ABOUT, _NAMES = range(3)
"""How much is said of each policy, from most to least."""


def back_page(say: Language, projection: Projection, address: str) -> list[Flowable]:
    """With as much as fits. The caveats and sources are never cut."""
    accounts, end = policy_accounts(say, projection), small_print(say, [projection], address)
    told = told_in(projection)
    worth, figures = _worth(say, projection), _figures(say, told)

    def pages() -> Iterator[list[Flowable]]:
        whole = [*_policy_section(say, accounts, _STEPS), *worth]
        if look.height([*whole, *figures, *end]) + _TRENDS_HEIGHT < look.HEIGHT:
            yield [*whole, *_trends(say, told), *figures, *end]
        yield [*whole, *figures, *end]
        for section in shorter_sections(say, accounts):
            yield [*section, *worth, *end]
        yield [*section, *end]

    return first_that_fits(pages())


def first_that_fits(pages: Iterator[list[Flowable]]) -> list[Flowable]:
    """Of ever shorter versions of a page, the longest that fits, or else the last."""
    for page in pages:
        if look.height(page) + _TOP <= look.HEIGHT:
            break
    return [gap(_TOP), *page]


def shorter_sections(say: Language, accounts: list[PolicyAccount]) -> Iterator[list[Flowable]]:
    """The policies' section in full, then with less said, then with fewer levers, then a list."""
    for detail in (_STEPS, _ABOUT, _NAMES):
        yield _policy_section(say, accounts, detail)
    for most_levers in reversed(range(max((len(item.levers) for item in accounts), default=0))):
        yield _policy_section(say, accounts, _NAMES, most_levers)
    if accounts:
        names = " · ".join(f"{account.name} [{account.grade}]" for account in accounts)
        listed = words(f"{names}. {say('brief.details_in_link')}", "small")
        yield [look.heading(say("brief.policy")), gap(3), listed, gap(_BETWEEN)]


def _policy_section(
    say: Language, accounts: list[PolicyAccount], detail: int, most_levers: int | None = None
) -> list[Flowable]:
    if not accounts:
        return []
    rows = [_account(say, account, detail, most_levers) for account in accounts]
    widths = _NAME_WIDTH, 10, WIDTH - _NAME_WIDTH - 10
    table = look.ruled(rows, widths, 2 if detail == _NAMES else 4)
    return [look.heading(say("brief.policy")), table, gap(_BETWEEN)]


def _account(say: Language, account: PolicyAccount, detail: int, most: int | None) -> list[object]:
    scope = shortened(account.scope, 160)
    if detail == _NAMES:
        name, told = [words(account.name, "small")], [words(scope, "small", f"{account.grade}.")]
    else:
        grade = words(account.grade, "backed" if account.is_backed else "unbacked")
        name = [words(account.name, "strong"), words(scope, "muted"), grade]
        told = [words(account.about, "small")] if account.about else []
    for chain in (chain for chain in account.chains if chain.steps[1:]):
        title = chain.title if account.chains[1:] else ""
        if detail == _STEPS:
            told += [gap(2), words("", "small", title)]
            told += [words(step.note, "bullet", f"{step.text}:") for step in chain.steps[1:]]
        else:
            told.append(words(chain.text, "muted", title and f"{title}:"))
    if changed := [row for row in account.settings if row.changed]:
        values = "; ".join(f"{say(row.label)} = {say.plain(row.value)}" for row in changed)
        told.append(words(say("brief.changed_settings", values=values), "small"))
    told += [look.numbered(*lever) for lever in account.levers[:most]]
    if left_out := len(account.levers) - len(account.levers[:most]):
        told.append(words(say("brief.more_levers", count=left_out), "muted"))
    return [name, "", told]


def _trends(say: Language, projection: Projection) -> list[Flowable]:
    """The two SES groups over time, and their ratio. The first page has it if it has no bubbles."""
    if not (projection.pair and bubble_areas(projection)):
        return []
    charts = prevalence_over_time(say, projection, by_ses=True), ratio_over_time(say, projection)
    return [
        look.heading(say("brief.trends")),
        gap(4),
        look.side_by_side(*map(blocks.chart_head, charts)),
        look.side_by_side(*(FigurePlot(say, chart, HALF, _TRENDS_HEIGHT - 75) for chart in charts)),
        gap(3),
        words(charts[0].note, "note"),
        gap(_BETWEEN),
    ]


def _worth(say: Language, projection: Projection) -> list[Flowable]:
    if unavailable(projection) or not projection.scenario.intervenes:
        return []
    # The page's card asks for a cost, which a reader of paper cannot enter.
    figures = [
        replace(figure, detail=say("brief.no_cost_given")) if figure.name == "worth" else figure
        for figure in value_figures(say, projection)
    ]
    note = words(notes.appraisal_note(say, projection), "note")
    heading = words(say("brief.worth"), "heading")
    return [heading, gap(3), blocks.cards(figures), gap(3), note, gap(_BETWEEN)]


def _figures(say: Language, projection: Projection) -> list[Flowable]:
    """Obesity and the ratio as numbers, for this year and round ones after it."""
    outcome, sex, scenario = projection.chosen, projection.sex, projection.scenario
    measures = {"obesity": partial(Counts.share, category="obese", sex=sex)}
    if projection.pair:
        measures["ratio"] = partial(Counts.ratio, sex=sex, pair=projection.pair)
    series = {
        Column(
            say(f"brief.column_{name}", side=say(f"common.{side}").lower()),
            "ratio" if name == "ratio" else "percent",
        ): outcome.side(side, figure)
        for name, figure in measures.items()
        for side in projection.sides
    }
    if not scenario.intervenes and projection.counted:
        cases = outcome.side("baseline", partial(Counts.cases, category="obese", sex=sex))
        series[Column(say("brief.cases"), "people")] = cases
    ahead = [
        year for year in projection.years.tolist() if year % 5 == 0 and year > projection.this_year
    ]
    years = sorted({int(projection.years[0]), projection.this_year, *ahead, scenario.end_year})
    rows = [
        [year, *(estimate[projection.index(year), 0] for estimate in series.values())]
        for year in years[-_MOST_YEARS:]
    ]
    widths = [36, *[(WIDTH - 36) / len(series)] * len(series)]
    table = blocks.table_block(say, Table([Column(say("common.year")), *series], rows), widths)
    among = say("brief.among", who=who(say, projection))
    note = words(f"{among} {interval_note(say, projection, 'brackets')}", "note")
    return [look.heading(say("brief.figures")), gap(2), table, gap(3), note, gap(_BETWEEN)]


def small_print(say: Language, runs: Sequence[Projection], address: str) -> list[Flowable]:
    """The caveats, assumptions, terms and sources of one or several policies, and the link."""
    first = runs[0]
    sections = {
        "brief.caveats": notes.caveat_texts(say, runs),
        "brief.assumptions": notes.assumptions(say, runs),
        "brief.terms": notes.terms(say, runs),
    }
    listed = {key: [words(text, "bullet") for text in texts] for key, texts in sections.items()}
    listed["brief.sources"] = [
        look.linked([(f"{cited.citation.rstrip('.')}.", cited.url) for cited in group], "note")
        for group in notes.sources(say, runs)
    ]
    if look.LACKING in look.printable(" ".join(map(_names, runs))):
        listed["brief.terms"].append(words(say("brief.lacking", mark=look.LACKING), "bullet"))
    # A heading stays with its first item.
    flowing = [
        [
            *([gap(4), look.heading(say(key), HALF), gap(3)] if item is items[0] else []),
            item,
            gap(1.5),
        ]
        for key, items in listed.items()
        for item in items
    ]
    site = shortened(urlsplit(address).netloc.rpartition("@")[2], 60)
    link = [
        look.linked([(say("brief.link", site=site), address)], "subheading"),
        words(notes.link_note(say, first), "small"),
    ]
    return [look.two_columns(flowing), gap(8), look.callout(link, "plain")]


def _names(projection: Projection) -> str:
    """Every word in the brief that a user may have written."""
    scenario = projection.scenario
    targets = (*scenario.levers, *scenario.policies)
    areas = [projection.area, *(area for target in targets for area in target.areas or ())]
    names = (projection.tree.names[area] for area in areas)
    return " ".join([scenario.name, projection.dataset.name, *names])
