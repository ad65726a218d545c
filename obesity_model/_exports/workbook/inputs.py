"""The sheets that say what went in: the scenario, its policies, the assumptions and the sources.

Each takes one run, or several that differ only in their policies, levers and costs.
"""

import itertools
import json
from collections.abc import Sequence

from obesity_model._exports import notes
from obesity_model._exports.policy_notes import PolicyAccount, policy_accounts
from obesity_model._exports.workbook.sheets import ProseSheet, StyledBook
from obesity_model._figures import amounts, wording
from obesity_model._messages import Language
from obesity_model._service.health import unavailable
from obesity_model._service.projection import Projection
from obesity_model._service.workings import assumptions

_INPUT_WIDTHS = 44, 12, 12, 12, 26, 70


def add_scenario(say: Language, book: StyledBook, runs: Sequence[Projection], address: str) -> None:
    """The choices, the link, and each scenario as JSON."""
    page, first = book.page(say("workbook.sheet_scenario"), (32, 90)), runs[0]
    page.line(say("workbook.sheet_scenario"), "title")
    choices = {
        "workbook.name": first.scenario.name if len(runs) == 1 else "",
        "common.area": wording.area_name(first),
        "workbook.zone": notes.zone_name(say, first),
        "common.ages": wording.ages_text(first.ages),
        "common.sex": wording.sex_name(say, first),
        "charts.groups": " / ".join(say(f"common.ses_{ses}") for ses in first.pair or ()),
        "workbook.end_year": str(first.scenario.end_year),
        "brief.assumptions": wording.assumptions_text(say, first),
        "workbook.discount_rate": "" if unavailable(first) else amounts.discount_text(say, first),
        "workbook.data_file": first.dataset.name,
    }
    for key, value in choices.items():
        page.pair(say(key), value)
    page.section(say("workbook.again"))
    page.line(f"{notes.link_note(say, first)} {say('workbook.json_note')}", "muted")
    page.verbatim(say("workbook.link"), address, address)
    names = wording.distinct_names(say, [run.scenario for run in runs])
    for name, run in zip(names, runs, strict=True):
        if len(runs) > 1:
            page.section(name)
        for line in wording.policy_lines(say, run) or [say("words.no_policy")]:
            page.pair(say("words.policy"), line)
        page.verbatim("JSON", json.dumps(run.scenario.to_dict(), ensure_ascii=False))


def add_policies(say: Language, book: StyledBook, runs: Sequence[Projection]) -> None:
    """Each policy's evidence, its chain step by step, and every input with its range and source."""
    accounts = {repr(account): account for run in runs for account in policy_accounts(say, run)}
    if not accounts:
        return
    page = book.page(say("workbook.sheet_policies"), _INPUT_WIDTHS)
    page.line(say("brief.policy"), "title")
    for account in accounts.values():
        page.section(account.name)
        page.line(account.scope)
        page.line(account.grade, "label" if account.is_backed else "warning")
        page.line(account.about)
        for number, text in account.levers:
            page.line(f"{number}. {text}")
        _chains(say, page, account)
        _settings(say, page, account)
        for source in account.sources:
            page.line(source.citation, "muted", source.url)


def _chains(say: Language, page: ProseSheet, account: PolicyAccount) -> None:
    for chain in account.chains:
        page.skip()
        page.line(f"{chain.title}. {say('brief.chain_note')}", "label")
        page.record(
            [say("workbook.step"), say("workbook.value"), "", "", "", say("workbook.how")],
            header=True,
        )
        for step in chain.steps:
            basis = say("workbook.assumed") if step.assumed else ""
            how = " ".join([step.note, *(source.citation for source in step.sources)])
            page.record([step.text, step.value, "", "", basis, how])


def _input_header(say: Language, page: ProseSheet) -> None:
    heads = ["workbook.input", "workbook.value", "workbook.range_low", "workbook.range_high"]
    heads += ["workbook.unit", "workbook.source"]
    page.record([say(head) for head in heads], header=True)


def _settings(say: Language, page: ProseSheet, account: PolicyAccount) -> None:
    if not account.settings:
        return
    page.skip()
    _input_header(say, page)
    for row in account.settings:
        # A value that the user has set is taken as known, and so is not drawn.
        drawn = ("", "") if row.changed else row.setting.range or ("", "")
        origin = [f"{say(row.basis_label)}.", "" if row.changed else say(row.note)]
        origin += [row.source.citation] if row.source else []
        label = f"{say(row.label)} [{row.key}]"
        page.record([label, row.value, *drawn, say(row.unit), " ".join(origin).strip()])


def add_assumptions(say: Language, book: StyledBook, runs: Sequence[Projection]) -> None:
    """In words and, for the calibrated method, as the numbers that it uses."""
    page = book.page(say("brief.assumptions"), _INPUT_WIDTHS)
    page.line(say("brief.assumptions"), "title")
    for line in notes.assumptions(say, runs):
        page.line(line)
    if runs[0].is_published:
        return
    page.section(say("workbook.constants"))
    page.line(say("workbook.constants_note"), "muted")
    _input_header(say, page)
    for item in assumptions().values():
        name, unit, source = (texts[say.code] for texts in (item.name, item.unit, item.source))
        page.record([name, item.value, *item.range, unit, source])


def add_notes(say: Language, book: StyledBook, runs: Sequence[Projection]) -> None:
    """Every caveat, term and source in full."""
    page = book.page(say("workbook.sheet_notes"), (130,))
    page.line(say("workbook.sheet_notes"), "title")
    sections = {
        "brief.caveats": notes.caveat_texts(say, runs),
        "brief.terms": [*notes.terms(say, runs), say("workbook.units")],
    }
    for key, lines in sections.items():
        page.section(say(key))
        for line in lines:
            page.line(line)
    page.section(say("brief.sources"))
    for source in itertools.chain(*notes.sources(say, runs)):
        page.line(source.citation, url=source.url)
