"""A scenario's results, settings and sources as one Excel workbook."""

import io
import json
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd
import xlsxwriter

from obesity_model._exports import notes
from obesity_model._exports.sheets import ProseSheet, StyledBook
from obesity_model._figures import finding, wording
from obesity_model._figures.comparison import impact_table
from obesity_model._figures.table import Kind, as_estimate
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.impact import impact
from obesity_model._service.notices import notices
from obesity_model._service.projection import Projection
from obesity_model._service.tables import table
from obesity_model._vocabulary import (
    ALL,
    CATEGORIES,
    RATES,
    SES_GROUPS,
    SEXES,
    SIDES,
    TABLES,
    age_label,
)
from obesity_model._workload import heavy

_GROUPS = {own: f"common.ses_{own}" for own in (ALL, *SES_GROUPS)}
# For each column of the tables, the keys of its header and of its cells.
_LABELLED: dict[str, tuple[str, dict[str, str]]] = {
    "scenario": ("charts.series", {own: f"common.{own}" for own in SIDES}),
    "sex": ("common.sex", {own: f"common.sex_{own}" for own in (ALL, *SEXES)}),
    "ses": ("common.ses", _GROUPS),
    "numerator": ("workbook.numerator", _GROUPS),
    "denominator": ("workbook.denominator", _GROUPS),
    "rate": ("page.rate", {own: f"common.rate_{own}" for own in RATES}),
}
_MEASURED: dict[str, tuple[str, Kind]] = {
    **{own: (f"common.category_{own}", "percent") for own in CATEGORIES},
    "year": ("common.year", "number"),
    "people": ("charts.population", "people"),
    "ratio": ("charts.ratio", "ratio"),
    "gdp_per_capita": ("charts.gdp", "people"),
    "chance_above_1": ("charts.chance", "chance"),
    "value": ("workbook.rate", "rate"),
    "overweight_change": ("workbook.overweight_change", "points"),
    "obese_change": ("workbook.obese_change", "points"),
    "cases_prevented": ("workbook.cases_prevented", "people"),
}


def workbook(say: Language, projection: Projection, address: str) -> bytes:
    """`address` is the link that restores the scenario."""
    projection.require_one_area()
    heavy("export")
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as file:
        file.set_properties({"title": notes.title(say, projection)})
        book = StyledBook(file)
        _summary(say, projection, book.page(say("workbook.sheet_summary"), (44, 16, 14, 18, 18)))
        _scenario(say, projection, book.page(say("workbook.sheet_scenario"), (32, 90)), address)
        for name in (name for name in TABLES if name != "health"):
            if (name != "ratio" or projection.pair) and (name != "effects" or _starts(projection)):
                rows = _chosen_rows(projection, name)
                about = say(f"workbook.about_{name}", who=wording.who(say, projection, ALL))
                lines = [about, say("workbook.every_row", table=name)]
                book.table(say(f"workbook.sheet_{name}"), lines, _columns(say, projection, rows))
        _notes(say, projection, book.page(say("workbook.sheet_notes"), (120,)))
    return content.getvalue()


def _summary(say: Language, projection: Projection, page: ProseSheet) -> None:
    page.line(notes.title(say, projection), "title")
    page.line(notes.setting(say, projection), "muted")
    page.skip()
    page.line(finding.headline(say, projection), "heading")
    page.line(finding.transition(say, projection))
    if projection.scenario.levers:
        page.line(finding.gap_verdict(say, projection, impact(projection)))
    page.skip()
    heads = ["workbook.figure", "charts.series", "workbook.estimate"]
    heads += [] if projection.is_published else ["workbook.low", "workbook.high"]
    page.header(list(map(say, heads)), texts=2)
    for label, side, kind, cell in _key_figures(say, projection):
        own = as_estimate(cell)
        if math.isfinite(own.value):
            page.figures([label, say(f"common.{side}")], kind, [own.value, own.low, own.high])
    page.skip()
    page.line(wording.interval_note(say, projection, "brackets"), "muted")
    for part in notes.policy_parts(say, projection):
        page.line(f"{part.name} · {part.strength}", "text" if part.backed else "warning")
    for caution in notes.cautions(say, projection):
        page.line(caution, "warning")
    page.line(wording.source(say, projection), "muted")


def _key_figures(
    say: Language, projection: Projection
) -> list[tuple[str, str, Kind, Estimate | float]]:
    outcome, sex, pair, sides = projection.chosen, projection.sex, projection.pair, projection.sides
    now, end = projection.starting_year, projection.scenario.end_year
    share = outcome.side(sides[-1], partial(Counts.share, category="obese", sex=sex))
    side = sides[-1] if any(start < now for start in _starts(projection)) else sides[0]
    label = say("finding.obesity_in", year=now)
    found: list[tuple[str, str, Kind, Estimate | float]] = [
        (label, side, "percent", share[projection.index(now), 0])
    ]
    compared = impact_table(say, [projection])
    for column, *cells in list(zip(compared.columns, *compared.rows, strict=True))[1:]:
        found += [
            (column.label, side, column.kind, own) for side, own in zip(sides, cells, strict=False)
        ]
    for side in sides:
        if projection.counted:
            cases = outcome.side(side, partial(Counts.cases, category="obese", sex=sex))[-1, 0]
            found.append((say("workbook.cases_in", year=end), side, "people", cases))
    for side in sides:
        if pair:
            label = say("workbook.chance_in", year=end, **wording.pair_words(say, pair))
            found.append(
                (label, side, "chance", outcome.probability_above_one(side, sex, pair)[-1, 0])
            )
    return found


def _scenario(say: Language, projection: Projection, page: ProseSheet, address: str) -> None:
    scenario, pair = projection.scenario, projection.pair or ()
    page.line(say("workbook.sheet_scenario"), "title")
    settings = {
        "page.name": scenario.name,
        "common.area": wording.area_name(projection),
        "common.sex": say(f"common.sex_{wording.shown_sex(projection)}"),
        "charts.groups": " / ".join(say(f"common.ses_{ses}") for ses in pair),
        "page.end_year": str(scenario.end_year),
        "brief.assumptions": wording.assumptions_text(say, projection),
        "workbook.data_file": projection.dataset.name,
        "words.policy": "" if scenario.levers else say("words.no_policy"),
    }
    for key, value in settings.items():
        page.pair(say(key), value)
    for part in notes.policy_parts(say, projection):
        page.section(part.name)
        page.pair(say("workbook.evidence"), part.strength)
        page.pair(say("workbook.scope"), part.scope)
        page.pair(say("workbook.description"), part.about)
        if part.source:
            page.pair(say("workbook.source"), part.source.text, part.source.url)
    if scenario.levers:
        page.section(say("workbook.levers"))
    for number, lever in enumerate(scenario.levers, 1):
        text = wording.lever_text(say, lever, projection.tree)
        page.pair(say("workbook.lever", number=number), text)
    page.section(say("workbook.again"))
    page.line(f"{notes.link_note(say, projection)} {say('workbook.json_note')}", "muted")
    page.verbatim(say("workbook.link"), address, address)
    page.verbatim("JSON", json.dumps(scenario.to_dict(), ensure_ascii=False))


def _notes(say: Language, projection: Projection, page: ProseSheet) -> None:
    page.line(say("workbook.sheet_notes"), "title")
    page.section(say("brief.sources"))
    page.line(finding.evidence(say, projection)[0])
    cited = [part.source for part in notes.policy_parts(say, projection) if part.source]
    for source in dict.fromkeys([*notes.sources(say, projection), *cited]):
        page.line(source.text, url=source.url)
    if projection.dataset.is_colombian:
        page.line(say("workbook.source_gdp"))
    sections = {
        "workbook.notices": list(map(say, notices(projection))),
        "brief.assumptions": notes.assumptions(say, projection),
        "brief.limits": notes.limits(say, projection),
        "brief.terms": [*notes.terms(say, projection), say("workbook.units")],
    }
    for key, lines in sections.items():
        if lines:
            page.section(say(key))
        for line in lines:
            page.line(line)


def _starts(projection: Projection) -> list[int]:
    scenario = projection.scenario
    return sorted(lever.start for lever in scenario.levers if lever.start < scenario.end_year)


def _chosen_rows(projection: Projection, name: str) -> pd.DataFrame:
    """The rows that the sheet's heading promises: all of them would be slow to write and open."""
    rows, starts = table(projection, name), _starts(projection)
    year, first, end = rows["year"], int(projection.years[0]), projection.scenario.end_year
    # A lever changes the rates in its first year, and the people in the next.
    shows = year >= min(starts, default=math.inf) + (name != "rates")
    kept = shows if name == "effects" else shows | (rows["scenario"] == "baseline")
    if name == "rates":
        marks = [*projection.dataset.waves, projection.this_year, end, *starts[:1], *starts[-1:]]
        kept &= year.isin(marks)
    elif name != "ratio":
        totals = rows["ages"].isin([age_label(own) for own in projection.age_totals])
        kept &= totals | (year % 5 == 0) | year.isin([first, end])
    return rows[kept].dropna(axis="columns", how="all")


def _columns(
    say: Language, projection: Projection, rows: pd.DataFrame
) -> Sequence[tuple[str, Kind, list[Any]]]:
    columns: list[tuple[str, Kind, list[Any]]] = []
    for name in rows.columns:
        cells = rows[name]
        if name in _LABELLED:
            header, keys = _LABELLED[name]
            labels = {own: say(key) for own, key in keys.items()}
            columns.append((say(header), "text", cells.map(labels).tolist()))
        elif name == "area":
            columns.append((say("common.area"), "text", cells.map(projection.tree.names).tolist()))
        elif name == "ages":
            # With a hyphen, Excel would take "5-9" for a date once the cell was edited.
            columns.append((say("common.ages"), "text", cells.str.replace("-", "–").tolist()))
        else:
            measure, _, end = name.rpartition("_")
            is_end = end in ("low", "high")
            header, kind = _MEASURED[measure if is_end else name]
            label = say(f"charts.interval_{end}", label=say(header)) if is_end else say(header)
            columns.append((label, kind, cells.tolist()))
    return columns
