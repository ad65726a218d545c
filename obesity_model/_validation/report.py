"""Every comparison, by section, for `obesity-model validate` and the methods page."""

from collections.abc import Callable, Iterable
from functools import partial

import pandas as pd

from obesity_model._messages import Language, Message
from obesity_model._scenario.schema import Scenario
from obesity_model._service.projection import Projection
from obesity_model._validation import balance, battery, observed, paper, studies
from obesity_model._validation.battery import Comparison
from obesity_model._validation.chains import colombian_battery
from obesity_model._validation.labels import METHODS
from obesity_model._validation.slow import Evidence, slow_sections, stored_evidence
from obesity_model._validation.studies import study_comparisons
from obesity_model._vocabulary import LAST_YEAR

_COMPUTED: dict[str, Callable[[], Iterable[Comparison]]] = {
    "paper_table": paper.table_comparisons,
    "paper_findings": paper.finding_comparisons,
    **{f"surveys_{name}": partial(observed.survey_comparisons, name) for name in METHODS},
    "back_test": observed.back_test_comparisons,
    "head_counts": observed.head_count_comparisons,
    "balance": balance.balance_comparisons,
}
SECTIONS = (*_COMPUTED, "cross_validation", "recovery", *(f"battery_{name}" for name in METHODS))
"""Those on Colombia. The companion models' follow them in `comparisons`."""


def method_battery(
    method: str, values: int = battery.SENSITIVITY_VALUES
) -> tuple[battery.BatteryOutcome, ...]:
    """The four tests on the country's baseline. Two `values` an input make the last one quick."""
    scenario = Scenario(end_year=LAST_YEAR).replace(method=method)
    return colombian_battery(Projection(scenario, intervals=False), values)


def section(name: str, evidence: Evidence | None = None) -> pd.DataFrame:
    """One of `SECTIONS`, in `battery.COLUMNS`. `evidence` stands in for the stored results."""
    if name in _COMPUTED:
        return battery.comparison_table({name: _COMPUTED[name]()})
    if name.startswith("battery_"):
        return battery.outcome_table(name, method_battery(name.removeprefix("battery_")))
    return battery.comparison_table({name: slow_sections(evidence or stored_evidence())[name]})


def comparisons(evidence: Evidence | None = None) -> pd.DataFrame:
    tables = (section(name, evidence) for name in SECTIONS)
    return pd.concat([*tables, study_comparisons()], ignore_index=True)


def section_title(name: str) -> Message:
    if name in SECTIONS:
        return Message(f"validation.section_{name}")
    return studies.section_title(name)


def section_note(name: str) -> Message:
    """How to read one of `SECTIONS`."""
    return Message(f"validation.note_{name}")


def written(table: pd.DataFrame, language: Language) -> pd.DataFrame:
    """With items as text. Sections and statuses stay codes, for scripts to select on."""
    return table.assign(item=table["item"].map(language))
