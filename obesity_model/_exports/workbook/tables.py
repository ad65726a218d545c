"""The sheets that hold tables to filter and chart."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from obesity_model._exports import notes
from obesity_model._exports.workbook.sheets import SheetColumn, StyledBook
from obesity_model._figures import wording
from obesity_model._figures.averted import averted_by_year
from obesity_model._figures.comparison import decision_table, impact_table, leaders
from obesity_model._figures.focus import told_in
from obesity_model._figures.health import adults, in_unit, outcome_name, totals_table
from obesity_model._figures.table import Column, Kind, Table, as_estimate
from obesity_model._messages import Language
from obesity_model._service import memory
from obesity_model._service.estimate import Estimate
from obesity_model._service.health import PARTS, health, outcome_label, unavailable
from obesity_model._service.projection import Projection
from obesity_model._service.tables import table
from obesity_model._vocabulary import ALL, CATEGORIES, RATES, SES_GROUPS, SEXES, SIDES, age_label

_GROUPS = {ses: f"common.ses_{ses}" for ses in (ALL, *SES_GROUPS)}
# For each column of the tables, the keys of its header and of its cells.
_LABELLED: dict[str, tuple[str, dict[str, str]]] = {
    "scenario": ("charts.series", {side: f"common.{side}" for side in SIDES}),
    "sex": ("common.sex", {sex: f"common.sex_{sex}" for sex in (ALL, *SEXES)}),
    "ses": ("common.ses", _GROUPS),
    "numerator": ("workbook.numerator", _GROUPS),
    "denominator": ("workbook.denominator", _GROUPS),
    "rate": ("workbook.flow", {rate: f"common.rate_{rate}" for rate in RATES}),
}
_MEASURED: dict[str, tuple[str, Kind]] = {
    **{name: (f"common.category_{name}", "percent") for name in CATEGORIES},
    "year": ("common.year", "number"),
    "people": ("workbook.people", "people"),
    "ratio": ("workbook.ratio", "ratio"),
    "gdp_per_capita": ("workbook.gdp", "people"),
    "chance_above_1": ("workbook.above_one", "probability"),
    "value": ("workbook.rate", "rate"),
    "overweight_change": ("workbook.overweight_change", "points"),
    "obese_change": ("workbook.obese_change", "points"),
    "cases_prevented": ("workbook.cases_prevented", "people"),
    **{part: (f"charts.part_{part}", "count") for part in PARTS},
}


def add_result_tables(say: Language, book: StyledBook, projection: Projection) -> None:
    """The tables of `obesity-model run` that the data and the scenario can fill."""
    filled = {
        "health": not unavailable(projection),
        "prevalence": True,
        "ratio": bool(projection.pair),
        "rates": True,
        "effects": bool(_starts(projection)),
    }
    # Drawing every year's rates for many departments takes longer than all else put together.
    is_wide = projection.intervals and len(projection.tree.leaves_of(projection.area)) > 1
    for name in (name for name, is_filled in filled.items() if is_filled):
        is_central = is_wide and name == "rates"
        run = projection.of(projection.scenario, intervals=False) if is_central else projection
        lines = [
            " · ".join(
                filter(None, [wording.area_name(projection), notes.zone_name(say, projection)])
            ),
            say(f"workbook.about_{name}", who=wording.who(say, projection, ALL)),
            say("workbook.central_rows" if is_central else "workbook.every_row", table=name),
            say("health.ihme_notice") if name == "health" else wording.source(say, projection),
        ]
        columns = _tidy_columns(say, projection, _chosen_rows(run, name))
        book.table(say(f"workbook.sheet_{name}"), lines, list(columns))


def _starts(projection: Projection) -> list[int]:
    scenario = projection.scenario
    starts = (target.start for target in (*scenario.levers, *scenario.policies))
    return sorted(start for start in starts if start < scenario.end_year)


def _chosen_rows(projection: Projection, name: str) -> pd.DataFrame:
    """The rows that the sheet's heading promises: all of them would be slow to write and open."""
    # Runs with every age band are large and not used again, so they must not evict the page's.
    with memory.scratch():
        rows = table(projection, name)
    starts, year = _starts(projection), rows["year"]
    if name == "health":
        rows = rows[rows["baseline"].notna()]
        return rows if starts else rows.loc[:, ~rows.columns.str.startswith("averted")]
    first, end = int(projection.years[0]), projection.scenario.end_year
    # A policy changes the rates in its first year, and the people in the next.
    shows = year >= min(starts, default=math.inf) + (name != "rates")
    kept = shows if name == "effects" else shows | (rows["scenario"] == "baseline")
    if name == "rates":
        marks = [*projection.dataset.waves, projection.this_year, end, *starts[:1], *starts[-1:]]
        kept &= year.isin(marks)
    elif name != "ratio":
        totals = rows["ages"].isin(list(map(age_label, projection.age_totals)))
        kept &= totals | (year % 5 == 0) | year.isin([first, end])
    return rows[kept].dropna(axis="columns", how="all")


def _tidy_columns(
    say: Language, projection: Projection, rows: pd.DataFrame
) -> Iterator[SheetColumn]:
    for name in rows.columns:
        cells = rows[name]
        if name in _LABELLED:
            header, keys = _LABELLED[name]
            labels = {code: say(key) for code, key in keys.items()}
            yield say(header), "text", cells.map(labels).tolist()
        elif name == "area":
            yield say("common.area"), "text", cells.map(projection.tree.names).tolist()
        elif name == "outcome":
            labels = {code: say(outcome_label(code)) for code in cells.unique()}
            yield say("charts.outcome"), "text", cells.map(labels).tolist()
        elif name == "ages":
            # With a hyphen, Excel would take "5-9" for a date once the cell was edited.
            yield say("common.ages"), "text", cells.str.replace("-", "–").tolist()
        else:
            measure, _, end = name.rpartition("_")
            is_end = end in ("low", "high")
            header, kind = _MEASURED[measure if is_end else name]
            label = say(f"charts.interval_{end}", label=say(header)) if is_end else say(header)
            yield label, kind, cells.tolist()


def add_comparison_tables(say: Language, book: StyledBook, compared: Sequence[Projection]) -> None:
    """The decision table first, and then the figures behind it."""
    first, names = compared[0], wording.distinct_names(say, [run.scenario for run in compared])
    setting, source = notes.setting(say, first), wording.source(say, first)
    has_health = not unavailable(first)
    credits = [source, say("health.ihme_notice")] if has_health else [source]

    def add(name: str, about: Sequence[str], figures: Table) -> None:
        columns = list(_estimate_columns(say, figures))
        book.table(say(f"workbook.sheet_{name}"), list(filter(None, about)), columns)

    warnings = [mark.text for mark in notes.caveat_marks(say, compared) if mark.tone]
    about = [setting, leaders(say, compared), notes.comparison_note(say, compared), *warnings]
    add("decision", [*about, say("workbook.see_notes"), *credits], decision_table(say, compared))
    add("obesity", [setting, source], impact_table(say, compared))
    if has_health:
        totals = [totals_table(say, run) for run in compared]
        columns = max((totals.columns for totals in totals), key=len)
        rows = [
            [name, *row, *[math.nan] * (len(columns) - len(row))]
            for name, figures in zip(names, totals, strict=True)
            for row in figures.rows
        ]
        among = say("workbook.health_among", who=adults(say, first))
        add("health", [among, credits[-1]], Table([Column(say("words.policy")), *columns], rows))
    add(
        "by_year",
        [setting, say("workbook.about_by_year"), *credits],
        _by_year(say, compared, names),
    )


def _by_year(say: Language, compared: Sequence[Projection], names: list[str]) -> Table:
    """What each policy averts in each year since the earliest starts, undiscounted."""
    first, rows = compared[0], []
    since = min((start for run in compared for start in _starts(run)), default=first.years[-1] - 1)
    for name, run in zip(names, compared, strict=True):
        averted, kind = averted_by_year(told_in(run), "obese")
        series = {Column(say(f"workbook.averted_{kind}"), kind): averted}
        for outcome in () if unavailable(run) else health(run).outcomes:
            yearly = health(run).yearly("averted", outcome, run.sex)
            series[Column(outcome_name(say, outcome), "count")] = in_unit(outcome, yearly)
        ages = wording.ages_text(told_in(run).ages)
        rows += [
            [name, year, ages, *(estimate[index] for estimate in series.values())]
            for index, year in enumerate(run.years.tolist())
            if year > since
        ]
    heads = [Column(say("words.policy")), Column(say("common.year"), "number")]
    return Table([*heads, Column(say("workbook.obesity_ages")), *series], rows)


def _estimate_columns(say: Language, figures: Table) -> Iterator[SheetColumn]:
    """The estimates side by side, and after them the ends of their intervals."""
    ends: list[SheetColumn] = []
    for index, column in enumerate(figures.columns):
        cells = [row[index] for row in figures.rows]
        if column.kind == "text":
            yield column.label, "text", list(map(str, cells))
            continue
        estimates = Estimate.stack(map(as_estimate, cells))
        yield column.label, column.kind, estimates.value.tolist()
        for end in ("low", "high") if estimates.has_interval else ():
            label = say(f"charts.interval_{end}", label=column.label)
            ends.append((label, column.kind, getattr(estimates, end).tolist()))
    yield from ends
