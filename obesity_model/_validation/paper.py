"""The published method beside the figures and findings that the paper prints."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from obesity_model._datasets.colombia_source import COUNTRY, shipped, suspect
from obesity_model._messages import Message
from obesity_model._scenario.schema import Scenario
from obesity_model._service.projection import Projection
from obesity_model._service.published_engine import published_engine
from obesity_model._validation.comparison import Comparison, verdict
from obesity_model._validation.labels import group_label, measure_label
from obesity_model._vocabulary import RATES

FIRST_YEAR, END_YEAR = 2005, 2030
SHARE_TOLERANCE = 0.01
RATE_TOLERANCE = 0.002


def _projection() -> Projection:
    return Projection(Scenario(method="published", end_year=END_YEAR))


def paper_table() -> pd.DataFrame:
    """National adult shares, and rates averaged over the age groups, which have no year."""
    projection, chain = _projection(), published_engine().chain
    counts, units = projection.chosen.baseline.central, chain.tables.units_of(COUNTRY)
    table = shipped("colombia/published_results").rename(columns={"value": "theirs"})
    table["ours"] = [
        chain.rates[RATES.index(measure)][:, units[sex, ses]].mean()
        if measure in RATES
        else counts.share(measure, sex, ses)[projection.index(year), 0, 0]
        for year, measure, sex, ses, _ in table.itertuples(index=False)
    ]
    table["gap"] = table["ours"] - table["theirs"]
    tolerance = np.where(table["year"].isna(), RATE_TOLERANCE, SHARE_TOLERANCE)
    table["status"] = (table["gap"].abs() <= tolerance).map(verdict)
    return table.astype({"year": "Int64"})


def paper_findings() -> pd.DataFrame:
    """What the paper says of each area's prevalence ratio, and ours in 2005 and 2030."""
    table, projection = shipped("colombia/published_findings").copy(), _projection()
    outcomes = projection.outcomes(table["area"].tolist())
    ratios = [
        outcome.baseline.central.ratio(sex, ("lower", denominator))[[0, -1], 0, 0]
        for outcome, sex, denominator in zip(
            outcomes, table["sex"], table["denominator"], strict=True
        )
    ]
    first, last = np.transpose(ratios)
    holds = {
        "ends_above": last > 1,
        "ends_below": last < 1,
        "rises_below": (first < last) & (last < 1),
        "falls": last < first,
    }
    return table.assign(
        name=table["area"].map(projection.tree.names),
        first=first,
        last=last,
        copied=table["area"].isin({area for area, _ in suspect("prevalence_2005_copied")}),
        status=[verdict(holds[finding][row]) for row, finding in enumerate(table["finding"])],
    )


def finding_label(finding: str) -> Message:
    """What the paper says of a ratio, such as "ends above 1"."""
    return Message(f"validation.finding_{finding}")


def table_comparisons() -> Iterator[Comparison]:
    """The rows of `paper_table`, in percent."""
    for year, measure, sex, ses, theirs, ours, _, status in paper_table().itertuples(index=False):
        group = group_label(sex, ses)
        if measure in RATES:
            rate = Message(f"common.rate_{measure}")
            item = Message("validation.paper_rate", rate=rate, group=group)
        else:
            label = measure_label(measure)
            item = Message("validation.paper_share", measure=label, year=year, group=group)
        yield item, 100 * theirs, 100 * ours, status


def finding_comparisons() -> Iterator[Comparison]:
    """The paper gives no ratio, so `theirs` is the figure that ours should end on one side of."""
    for row in paper_findings().to_dict("records"):
        item = Message(
            "validation.paper_finding",
            area=row["name"],
            sex=Message(f"common.sex_{row['sex']}"),
            finding=finding_label(row["finding"]),
        )
        if row["copied"]:
            item = Message("validation.on_copied", item=item)
        yield item, row["first"] if row["finding"] == "falls" else 1.0, row["last"], row["status"]
