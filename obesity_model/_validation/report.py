"""Every comparison, by section, for `obesity-model validate` and the methods page."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pandas as pd

from obesity_model._messages import Language, Message
from obesity_model._scenario.schema import Scenario
from obesity_model._service.projection import Projection
from obesity_model._validation import (
    battery,
    paper,
    policies,
    population,
    stored,
    studies,
    surveys,
    trend,
)
from obesity_model._validation.chains import colombian_battery
from obesity_model._validation.comparison import (
    Comparison,
    comparison_table,
)
from obesity_model._validation.labels import METHODS
from obesity_model._vocabulary import LAST_YEAR

_COMPUTED: dict[str, Callable[[], Iterable[Comparison]]] = {
    "paper_table": paper.table_comparisons,
    "paper_findings": paper.finding_comparisons,
    **{f"surveys_{name}": partial(surveys.survey_comparisons, name) for name in METHODS},
    "latest_survey": surveys.latest_comparisons,
    "ratio": trend.ratio_comparisons,
    "ncd_risc": trend.ncd_risc_comparisons,
    "head_counts": population.head_count_comparisons,
    "balance": population.balance_comparisons,
    "policy_checks": policies.check_comparisons,
}
SECTIONS = (*_COMPUTED, *stored.SECTIONS, *(f"battery_{name}" for name in METHODS))
"""Those on Colombia. The companion models' follow them in `comparisons`."""


def method_battery(
    method: str, values: int = battery.SENSITIVITY_VALUES
) -> tuple[battery.BatteryOutcome, ...]:
    """The four tests on the country's baseline. Two `values` an input make the last one quick."""
    scenario = Scenario(end_year=LAST_YEAR).replace(method=method)
    return colombian_battery(Projection(scenario, intervals=False), values)


def section(name: str, evidence: stored.Evidence | None = None) -> pd.DataFrame:
    """One of `SECTIONS`, in `COLUMNS`. `evidence` stands in for the stored results."""
    if name.startswith("battery_"):
        return battery.outcome_table(name, method_battery(name.removeprefix("battery_")))
    if name in _COMPUTED:
        rows = _COMPUTED[name]()
    elif evidence := evidence or stored.stored_evidence():
        rows = stored.SECTIONS[name](evidence[name])
    else:
        rows = [(Message("validation.stale"), np.nan, np.nan, "not_run")]
    return comparison_table({name: rows})


def comparisons(evidence: stored.Evidence | None = None) -> pd.DataFrame:
    """Every section in one table, whose items are still messages."""
    tables = (section(name, evidence) for name in SECTIONS)
    return pd.concat([*tables, studies.study_comparisons()], ignore_index=True)


def section_title(name: str) -> Message:
    """For any section of `comparisons`."""
    if name in SECTIONS:
        return Message(f"validation.section_{name}")
    return studies.section_title(name)


def section_note(name: str) -> Message:
    """How to read one of `SECTIONS`."""
    return Message(f"validation.note_{name}")


def written(table: pd.DataFrame, language: Language) -> pd.DataFrame:
    """With items as text. Sections and statuses stay codes, for scripts to select on."""
    return table.assign(item=table["item"].map(language))
