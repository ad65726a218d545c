"""The published method beside the paper's own figures."""

import pandas as pd

from obesity_model._figures.chart import Chart
from obesity_model._figures.evidence.plots import dots, group_name, size
from obesity_model._figures.studies.parts import exact
from obesity_model._figures.table import Column, Table
from obesity_model._messages import Language
from obesity_model._validation.comparison import status_label
from obesity_model._validation.labels import measure_label
from obesity_model._validation.paper import END_YEAR, finding_label
from obesity_model._vocabulary import ALL, RATES


def paper_chart(say: Language, figures: pd.DataFrame, measure: str) -> Chart:
    """One measure in 2030 by sex and SES: the paper's figure and ours."""
    rows = figures[(figures["measure"] == measure) & figures["year"].isin([END_YEAR])]
    groups = [group_name(say, *group) for group in zip(rows["sex"], rows["ses"], strict=True)]
    series = {"reference": exact(rows["theirs"]), "published": exact(rows["ours"])}
    gaps = rows["gap"].abs()
    return Chart(
        name=f"paper-{measure}",
        title=say("methods.paper_title", measure=measure_label(measure), year=END_YEAR),
        subtitle=say("methods.urban_adults"),
        summary=say(
            "methods.paper_summary", mean=size(say, gaps.mean()), largest=size(say, gaps.max())
        ),
        source=say("methods.paper_source"),
        figure=dots(say, groups, say("methods.paper"), series, "percent"),
        table=lambda: figures_table(say, rows),
        height=300,
    )


def figures_table(say: Language, figures: pd.DataFrame) -> Table:
    """For rows of `paper_table` that are all shares or all rates."""
    are_rates = figures["measure"].isin(RATES).all()

    def name(measure: str, year: int) -> str:
        return (
            say(f"common.rate_{measure}") if are_rates else f"{say(measure_label(measure))}, {year}"
        )

    columns = [
        Column(say("methods.figure")),
        Column(say("methods.paper"), "rate" if are_rates else "percent"),
        Column(say("methods.ours"), "rate" if are_rates else "percent"),
        Column(say("methods.gap"), "points"),
    ]
    rows = [
        [
            f"{name(row['measure'], row['year'])}. {group_name(say, row['sex'], row['ses'])}",
            *(row[column] for column in ("theirs", "ours", "gap")),
        ]
        for row in figures.to_dict("records")
    ]
    return Table(columns, rows)


def with_verdicts(say: Language, table: Table, statuses: pd.Series) -> Table:
    """The table with a last column that says which rows passed."""
    rows = [
        [*row, say(status_label(status))] for row, status in zip(table.rows, statuses, strict=True)
    ]
    return Table([*table.columns, Column(say("methods.result"))], rows)


def findings_table(say: Language, findings: pd.DataFrame, first_year: int) -> Table:
    """For rows of `paper_findings`. An asterisk marks an area whose 2005 figures are copies."""

    def name(area: str, sex: str) -> str:
        return area if sex == ALL else f"{area}, {say(f'common.sex_{sex}').lower()}"

    columns = [
        Column(say("common.area")),
        Column(say("methods.paper_says")),
        *(Column(say("methods.ours_in", year=year), "ratio") for year in (first_year, END_YEAR)),
    ]
    rows = [
        [
            name(row["name"] + "*" * row["copied"], row["sex"]),
            say(finding_label(row["finding"])),
            row["first"],
            row["last"],
        ]
        for row in findings.to_dict("records")
    ]
    return Table(columns, rows)
