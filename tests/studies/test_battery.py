from dataclasses import dataclass, replace

import numpy as np
import pytest

from obesity_model._messages import LANGUAGES, Message
from obesity_model._validation import battery
from obesity_model._validation.comparison import (
    COLUMNS,
    status_label,
)
from obesity_model._validation.studies import peru_batteries, section_title, study_comparisons
from obesity_model._validation.testable import (
    History,
    ModelInput,
    Structure,
)

LABEL = Message("common.year")
TANK = Structure(
    stocks={"all": LABEL},
    inputs=(
        ModelInput("births", LABEL, 20.0, "rate", "births"),
        ModelInput("deaths", LABEL, 0.2, "share", "deaths"),
    ),
    years=5,
    lifespan=60,
    integrators=("euler",),
    steps_per_year=32,
)


@dataclass
class Tank:
    """One stock under Euler's method. `outflow` other than 1 makes it unsound."""

    structure: Structure = TANK
    outflow: float = 1

    def simulate(self, runs, years, integration):
        steps = integration.steps_per_year if integration else self.structure.steps_per_year
        births = np.array([run.get("births", 20) for run in runs])
        deaths = np.array([run.get("deaths", 0.2) for run in runs])
        path = [np.full(len(runs), 1000.0)]
        for _ in range(years * steps):
            path.append(path[-1] + (births - self.outflow * deaths * path[-1]) / steps)
        return np.array(path[::steps]).T[..., None]


def failures(outcome):
    return {check.item.key for check in outcome.checks if check.status == "failed"}


def test_a_sound_model_passes_what_can_be_run():
    statuses = [outcome.status for outcome in battery.run_battery(Tank())]
    assert statuses == ["passed", "not_run", "passed", "reported"]


def test_a_coarse_step_fails_and_a_fixed_step_is_not_run():
    assert battery.integration_error(Tank(replace(TANK, steps_per_year=1))).status == "failed"
    assert battery.integration_error(Tank(replace(TANK, integrators=()))).status == "not_run"


def test_each_extreme_expectation_can_fail():
    backward = battery.extreme_conditions(Tank(outflow=-1))
    assert failures(backward) == {"battery.empties", "battery.deaths_add_nobody"}
    overdrawn = battery.extreme_conditions(Tank(replace(TANK, steps_per_year=1), outflow=1.5))
    assert "battery.stocks_sound" in failures(overdrawn)


@pytest.mark.parametrize(
    ("simulated", "failed", "mean_error"),
    [
        ([100, 111.1, 123.6], set(), 0.02),
        ([100, 132, 144], {"battery.history_error"}, 0.2),
        ([100, 110, 108], {"battery.history_directions"}, 0.05),
    ],
)
def test_behaviour_is_judged_on_size_and_direction(simulated, failed, mean_error):
    record = History(np.array([[100], [110], [120]]), np.array(simulated)[:, None])
    outcome = battery.behaviour_reproduction(Tank(replace(TANK, record=record)))
    assert failures(outcome) == failed
    assert outcome.figures["mean_error"].item() == pytest.approx(mean_error)


def test_sensitivity_gives_sizes_and_changes_of_direction():
    births = replace(TANK.inputs[0], plausible=(10.0, 370.0))
    figures = battery.sensitivity(Tank(replace(TANK, inputs=(births, TANK.inputs[1])))).figures
    assert figures.loc[0, "difference"] == pytest.approx(360 / 0.2 * (1 - np.exp(-1)), rel=0.005)
    assert figures["changed_runs"].tolist() == [5, 0]
    assert figures.loc[1, ["low", "high"]].tolist() == pytest.approx([0.19, 0.21])


def test_two_values_give_the_same_ends_for_a_tornado_chart():
    quick, full = battery.sensitivity(Tank(), 2), battery.sensitivity(Tank())
    ends = ["input", "base", "at_low", "at_high"]
    assert quick.figures[ends].equals(full.figures[ends])


def test_an_observed_zero_is_matched_only_by_zero():
    observed = np.array([[5.0], [0.0]])
    for last, status in ((0.0, "passed"), (1.0, "failed")):
        record = History(observed, np.array([[5.0], [last]]))
        assert battery.behaviour_reproduction(Tank(replace(TANK, record=record))).status == status


@pytest.mark.slow
def test_the_published_peruvian_chain_is_shown_as_failing():
    published, corrected = (peru_batteries()[chain] for chain in ("published", "corrected"))
    assert [each.status for each in published] == ["passed", "not_run", "failed", "reported"]
    assert failures(published[2]) == {"battery.empties", "battery.deaths_add_nobody"}
    assert [each.status for each in corrected] == ["passed", "not_run", "passed", "reported"]


@pytest.mark.slow
def test_published_figures_are_reproduced_or_shown_not_to_be():
    table = study_comparisons()
    counts = table.groupby("section")["status"].value_counts()
    assert tuple(table.columns) == COLUMNS
    assert counts["peru_sensitivity"].to_dict() == {"passed": 24}
    assert counts["peru_extremes"].to_dict() == {"passed": 10}
    assert counts["peru_integration"].to_dict() == {"failed": 64, "passed": 1}
    assert table.loc[table["status"] == "not_run", "ours"].isna().all()
    declines = table.loc[table["section"] == "peru_extremes", "ours"]
    assert declines.tolist() == [0, 4, 14, 10, 12, 0, 10, 0, 1, 0]


@pytest.mark.slow
def test_every_comparison_reads_in_both_languages():
    table = study_comparisons()
    titles = [*table["section"].map(section_title), *table["status"].map(status_label)]
    for language in LANGUAGES.values():
        assert all(map(language, titles))
        assert (
            not table.assign(item=table["item"].map(language)).duplicated(["section", "item"]).any()
        )
