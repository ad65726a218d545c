"""Colombia 2016: one stock per BMI category, and four behaviours that travel with people."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from obesity_model._datasets.studies import colombia_2016_table, national_fertility
from obesity_model._messages import InputError, Message
from obesity_model._model.levers import strength
from obesity_model._model.transfers import SOURCE, net_transfers
from obesity_model._scenario.schema import Lever
from obesity_model._studies.colombia_2016_settings import (
    BEHAVIOURS,
    FIRST_YEAR,
    HEALTHY,
    rate_label,
)
from obesity_model._studies.levers import (
    check_years,
    chosen_levers,
    idle_scale_notes,
    rates_by_year,
    timed_lever,
)
from obesity_model._studies.result import StudyResult, by_scenario, differences
from obesity_model._studies.settings import Values
from obesity_model._vocabulary import CATEGORIES, RATES, Floats, Rate

STEPS_PER_YEAR = 4


@dataclass(frozen=True)
class PeopleAndHabits:
    """By scenario, year and category, as multiples of the 2005 population."""

    people: Floats
    holders: Floats
    """Those who have each behaviour, which is the last axis."""


def run(values: Values) -> StudyResult:
    """The tables `prevalence`, `differences` and `behaviours`, from 2005 to the end year."""
    stocks = simulate(values)
    years = {"year": range(FIRST_YEAR, values.integer("end_year") + 1)}
    total = stocks.people.sum(axis=-1)
    shares = dict(zip(CATEGORIES, np.moveaxis(stocks.people, -1, 0) / total, strict=True))
    prevalence = by_scenario(years, population_index=total, **shares)
    behaviours = by_scenario(
        {**years, "category": CATEGORIES, "behaviour": BEHAVIOURS},
        share=_shares(stocks.holders, stocks.people, np.nan),
    )
    tables = {
        "prevalence": prevalence,
        "differences": differences(prevalence, ["year"], CATEGORIES),
        "behaviours": behaviours,
    }
    return StudyResult(tables, _notes(values))


def simulate(values: Values) -> PeopleAndHabits:
    """Quarter-year Euler steps of the model of Meisel et al., Kybernetes 2016;45:554-570.

    A behaviour multiplies a rate by (1 + (RR - 1) s) / (1 + (RR - 1) s0), where s is its share
    in the stock that people leave and s0 is that share in 2005. That equation is ours.
    """
    check_years(values)
    years = range(FIRST_YEAR, values.integer("end_year"))
    yearly_rates = rates_by_year([values.number(rate) for rate in RATES], _levers(values), years)
    start_shares = _by_behaviour(values, "share", CATEGORIES)[:, None]
    excess_risk = _by_behaviour(values, "rr", RATES)[:, None] - 1
    programmes = _by_behaviour(values, "programme", CATEGORIES)
    # Only this lever's timing is used.
    timing = timed_lever(values, RATES[0], "add", 0.0)
    goal = np.isin(BEHAVIOURS, HEALTHY)
    newborn = _split(values, "newborn_overweight", "newborn_obese")[:, None]
    births_per_child = values.number("fertile_women_share") / values.number("fertile_years")
    exit_rate = 1 / values.number("years_in_stock")
    fertility = national_fertility()[["year", "rate"]].to_numpy().T

    # Axes: category (or rate), scenario, behaviour.
    people = np.outer(_split(values, "overweight_2005", "obese_2005"), [1, 1])
    holders = people[..., None] * start_shares
    start_risk = 1 + excess_risk * start_shares[list(SOURCE)]
    path = [(people, holders)]
    for year, base_rates in zip(years, yearly_rates, strict=True):
        reached = programmes[:, None] * np.array([[0], [strength(timing, year)]])
        converted = 1 - (1 - reached) ** (1 / STEPS_PER_YEAR)
        for time in year + np.arange(STEPS_PER_YEAR) / STEPS_PER_YEAR:
            shares = _shares(holders, people, start_shares)
            risk = (1 + excess_risk * shares[list(SOURCE)]) / start_risk
            rates = np.minimum(base_rates * risk.prod(axis=-1), 1)
            births = newborn * births_per_child * np.interp(time, *fertility) * people.sum(axis=0)
            change = births - exit_rate * people + net_transfers(people, list(rates))
            carried = births[..., None] * start_shares - exit_rate * holders
            carried += net_transfers(holders, list(rates[..., None]))
            people = people + change / STEPS_PER_YEAR
            holders = holders + carried / STEPS_PER_YEAR
            holders += converted * (goal * people[..., None] - holders)
        path.append((people, holders))
    return PeopleAndHabits(
        *(np.moveaxis(np.array(stock), 2, 0) for stock in zip(*path, strict=True))
    )


def _shares(holders: Floats, people: Floats, if_empty: Floats | float) -> Floats:
    shares = np.full_like(holders, if_empty)
    return np.divide(holders, people[..., None], out=shares, where=people[..., None] > 0)


def _by_behaviour(values: Values, kind: str, rows: Sequence[str]) -> Floats:
    return np.array(
        [[values.number(f"{name}_{kind}_{row}") for name in BEHAVIOURS] for row in rows]
    )


def _split(values: Values, overweight: str, obese: str) -> Floats:
    excess = [values.number(overweight), values.number(obese)]
    if sum(excess) > 1:
        first, second = (Message(f"studies.input_{name}") for name in (overweight, obese))
        raise InputError("studies.shares_over_one", field=obese, first=first, second=second)
    return np.array([1 - sum(excess), *excess])


def _levers(values: Values) -> list[Lever]:
    levers = [lever for rate in RATES for lever in chosen_levers(values, rate, rate)]
    for rate, value in _experiment(values).items():
        if values.optional(f"{rate}_set") is not None:
            raise InputError("studies.set_twice", field=f"{rate}_set")
        levers.append(timed_lever(values, rate, "set", value))
    return levers


def _experiment(values: Values) -> dict[Rate, float]:
    table = colombia_2016_table("experiments")
    table = table[table["experiment"] == values.choice("experiment")]
    return dict(zip(table["rate"], table["value"], strict=True))


def _notes(values: Values) -> tuple[Message, ...]:
    notes = [Message("studies.note_2016")]
    for rate in RATES:
        level = _experiment(values).get(rate, values.number(rate))
        notes += idle_scale_notes(values, rate, level, rate_label(rate))
    matters = (_by_behaviour(values, "rr", RATES) != 1).any(axis=0)
    promoted = _by_behaviour(values, "programme", CATEGORIES).any(axis=0)
    if matters.any():
        notes.append(Message("studies.note_behaviours"))
    notes += [
        Message("studies.note_idle_programme", behaviour=Message(f"studies.behaviour_{name}"))
        for name, idle in zip(BEHAVIOURS, promoted & ~matters, strict=True)
        if idle
    ]
    return tuple(notes)
