"""The companion models against their published figures, and Peru's chains in the battery."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
import pandas as pd

from obesity_model._datasets.studies import (
    ENS_VERSIONS,
    chile_table,
    colombia_2016_table,
    peru_table,
)
from obesity_model._lazy import lazy
from obesity_model._messages import Message
from obesity_model._studies import (
    chile,
    chile_settings,
    colombia_2016,
    colombia_2016_settings,
    peru_chain,
    peru_settings,
)
from obesity_model._studies.settings import read_values
from obesity_model._validation import battery
from obesity_model._validation.comparison import (
    Comparison,
    Status,
    comparison_table,
    verdict,
)
from obesity_model._validation.testable import (
    Integration,
    ModelInput,
    Structure,
)
from obesity_model._vocabulary import Floats

RELATIVE_TOLERANCE = 0.001
PRINTED_PRECISION = (1, 10, 10, 100)
"""People, for each of Peru's stocks."""
YEARS_TOLERANCE = 2
_HIGHEST_FERTILITY = 4.5


@dataclass(frozen=True)
class PeruChain:
    """Peru's `published` or `corrected` population chain, as a model for the battery."""

    chain: str

    @lazy
    def structure(self) -> Structure:
        """Its inputs vary over the ranges of the published sensitivity table."""
        settings = {setting.name: setting for setting in peru_settings.settings()}
        ranges = peru_table("published_sensitivity").drop_duplicates("parameter")
        inputs = []
        for name, low, high in ranges[["parameter", "low_inferred", "high_inferred"]].to_numpy():
            value, fertility = peru_chain.default_inputs()[name], name == "fertility_rate"
            kind: Literal["rate", "share"] = "rate" if fertility else "share"
            role: Literal["deaths", "births"] = "deaths" if "mortality" in name else "births"
            ceiling = _HIGHEST_FERTILITY if fertility else None
            inputs.append(
                ModelInput(name, settings[name].label, value, kind, role, (low, high), ceiling)
            )
        return Structure(
            stocks={
                name: Message("battery.peru_stock", stock=name) for name in peru_chain.stock_names()
            },
            inputs=tuple(inputs),
            years=50,
            lifespan=int(peru_table("stocks")["years_in_stock"].sum()),
            # The corrected chain moves whole cohorts, so it has no Runge-Kutta form.
            integrators=("euler", "rk4") if self.chain == "published" else ("euler",),
            steps_per_year=peru_chain.STEPS_PER_YEAR,
        )

    def simulate(
        self, runs: Sequence[Mapping[str, float]], years: int, integration: Integration | None
    ) -> Floats:
        """People by run, year and age stock."""
        way = integration or Integration("euler", peru_chain.STEPS_PER_YEAR)
        population = peru_chain.simulate(self.chain, runs, years, way.steps_per_year, way.method)
        return population.people[:: way.steps_per_year].swapaxes(0, 1)


@cache
def peru_batteries() -> dict[str, tuple[battery.BatteryOutcome, ...]]:
    """The four tests' outcomes, by chain."""
    return {chain: battery.run_battery(PeruChain(chain)) for chain in peru_chain.CHAINS}


def section_title(section: str) -> Message:
    return Message(f"battery.section_{section}")


def study_comparisons() -> pd.DataFrame:
    """Every published figure beside ours, then the checks in `peru_batteries`."""
    batteries = peru_batteries()
    swept = next(each for each in batteries["published"] if each.test == "sensitivity")
    sections = {
        "colombia_2016": _colombia_2016(),
        "peru_sensitivity": _peru_sensitivity(swept.figures),
        "peru_extremes": _peru_extremes(),
        "peru_integration": _peru_integration(),
        "peru_inputs": _peru_inputs(),
        "chile": _chile(),
    }
    checks = [battery.outcome_table(f"peru_{chain}", each) for chain, each in batteries.items()]
    return pd.concat([comparison_table(sections), *checks], ignore_index=True)


def _colombia_2016() -> Iterator[Comparison]:
    """Sizes get no verdict, since two inputs that they rest on are not published."""
    agreeing = []
    for name, rows in colombia_2016_table("published_results").groupby("experiment", sort=False):
        values = read_values(colombia_2016_settings.settings(), {"experiment": name})
        table = colombia_2016.run(values).tables["differences"].set_index(["year", "measure"])
        measure = "baseline" if name == "none" else "relative_change"
        for _, year, category, theirs in rows.itertuples(index=False):
            ours = 100 * table[measure][year, category]
            item = Message(
                f"battery.colombia_{measure}",
                experiment=Message(f"studies.experiment_{name}"),
                category=Message(f"common.category_{category}"),
                year=year,
            )
            yield item, theirs, ours, "reported"
            if name != "none":
                agreeing.append(ours * theirs > 0)
    yield Message("battery.directions"), len(agreeing), sum(agreeing), verdict(all(agreeing))


def _labels() -> dict[str, Message]:
    return {setting.name: setting.label for setting in peru_settings.settings()}


def _reproduced(theirs: float, ours: float, stock: str) -> Status:
    precision = PRINTED_PRECISION[peru_chain.stock_names().index(stock)]
    return verdict(abs(ours - theirs) <= max(RELATIVE_TOLERANCE * abs(theirs), precision))


def _peru_sensitivity(figures: pd.DataFrame) -> Iterator[Comparison]:
    both = peru_table("published_sensitivity").merge(figures.rename(columns={"input": "parameter"}))
    columns = ["parameter", "stock", "difference_at_t50", "difference"]
    for name, stock, theirs, ours in both[columns].itertuples(index=False):
        item = Message("battery.peru_difference", input=_labels()[name], stock=stock)
        yield item, theirs, ours, _reproduced(theirs, ours, stock)


def _peru_extremes() -> Iterator[Comparison]:
    published = list(peru_table("published_extremes").itertuples(index=False))
    runs = PeruChain("published").simulate([{row[0]: row[1]} for row in published], 50, None)
    for (name, _, stock, theirs), people in zip(published, runs, strict=True):
        # A lasting decline starts where the last rise ends.
        rises = np.diff(people[:, peru_chain.stock_names().index(stock)]) > 0
        ours = int((np.flatnonzero(rises) + 1).max(initial=0))
        item = Message("battery.peru_decline", input=_labels()[name], stock=stock)
        yield item, theirs, ours, verdict(abs(ours - theirs) <= YEARS_TOLERANCE)


def _peru_integration() -> Iterator[Comparison]:
    published = peru_table("published_integration").rename(columns={"population_at_t100": "people"})
    for _, rows in published.groupby(["method", "dt"], sort=False):
        method, steps = rows["method"].iloc[0], round(1 / rows["dt"].iloc[0])
        final = PeruChain("published").simulate([{}], 100, Integration(method, steps))[0, -1]
        for stock, theirs in zip(rows["stock"], rows["people"], strict=True):
            ours = final[peru_chain.stock_names().index(stock)]
            name = Message(f"battery.method_{method}")
            item = Message("battery.peru_century", method=name, steps=steps, stock=stock)
            yield item, theirs, ours, _reproduced(theirs, ours, stock)
    theirs, ours = 1 / 32, battery.adequate_step(battery.integration_gaps(published))
    yield Message("battery.peru_step"), theirs, ours, verdict(ours == theirs)


def _peru_inputs() -> Iterator[Comparison]:
    adults = peru_settings.transitions()[-1]
    theirs, ours = (
        100 * adults.faltering,
        peru_table("published_adult_rates")["faltering_pct"].mean(),
    )
    yield Message("battery.peru_adult_rate"), theirs, ours, verdict(abs(ours - theirs) < 0.005)
    for stock, mean, last in peru_table("published_history_fit").itertuples(index=False):
        yield Message("battery.peru_mean_error", stock=stock), mean, np.nan, "not_run"
        yield Message("battery.peru_last_error", stock=stock), last, np.nan, "not_run"


def _chile() -> Iterator[Comparison]:
    for figure, theirs in chile_table("published_errors").itertuples(index=False):
        yield Message(f"battery.chile_error_{figure}"), theirs, np.nan, "not_run"
    for version in ENS_VERSIONS:
        # Only the free fit and no change are shown, so two scenarios are enough.
        values = read_values(chile_settings.settings(), {"version_2010": version, "scenarios": 2})
        summary = chile.run(values).tables["summary"].set_index("variant")
        for variant in ("free", "no_change"):
            item = Message(
                "battery.chile_obesity",
                variant=chile.variant_label(variant),
                version=Message(f"studies.tabulation_{version}"),
            )
            theirs, ours = (100 * summary[name][variant] for name in ("obese_survey", "obese"))
            yield item, theirs, ours, "reported"
