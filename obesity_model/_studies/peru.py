"""Peru: stunting and overweight as co-flows that loop from mothers through births to children."""

import numpy as np

from obesity_model._datasets.studies import peru_table
from obesity_model._messages import InputError, Message
from obesity_model._studies.levers import (
    check_years,
    chosen_levers,
    idle_scale_notes,
    rates_by_year,
)
from obesity_model._studies.peru_chain import (
    FIRST_YEAR,
    STEPS_PER_YEAR,
    default_inputs,
    simulate,
    stock_names,
)
from obesity_model._studies.peru_settings import transitions
from obesity_model._studies.result import StudyResult, by_scenario, differences
from obesity_model._studies.settings import Values
from obesity_model._vocabulary import Floats

CONDITIONS = ("stunting", "overweight")


def run(values: Values) -> StudyResult:
    """`projection` is the run with the levers. Prevalence in an empty stock is NaN."""
    check_years(values)
    years = range(FIRST_YEAR, values.integer("end_year") + 1)
    inputs = {name: values.number(name) for name in default_inputs()}
    population = simulate(values.choice("chain"), [inputs], len(years) - 1)
    people, arrivals = population.people[:, 0], population.arrivals[:, 0]
    newcomers = np.divide(arrivals, people[1:], out=1.0 * (arrivals > 0), where=people[1:] > 0)
    yearly = people[::STEPS_PER_YEAR]
    prevalence = {
        name: np.where(yearly > 0, _co_flow(values, name, newcomers.clip(0, 1), years), np.nan)
        for name in CONDITIONS
    }
    keys = {"year": years, "stock": stock_names()}
    both = by_scenario(keys, people=np.stack([yearly, yearly]), **prevalence)
    policy = both[both["scenario"] == "policy"].drop(columns="scenario").reset_index(drop=True)
    tables = {"projection": policy, "differences": differences(both, list(keys), CONDITIONS)}
    return StudyResult(tables, _notes(values, yearly))


def _notes(values: Values, people: Floats) -> tuple[Message, ...]:
    notes = [Message("studies.note_no_forecast"), Message("studies.note_adult_period")]
    if values.choice("chain") == "published":
        notes.append(Message("studies.note_published_chain"))
    if people.min() < 0:
        notes.append(Message("studies.note_negative_people"))
    for each in transitions():
        for flow, rate in (("recovery", each.recovery), ("faltering", each.faltering)):
            notes += idle_scale_notes(values, each.name(flow), rate, each.label(flow))
    return tuple(notes)


def _co_flow(values: Values, condition: str, newcomers: Floats, years: range) -> Floats:
    """Prevalence by scenario, year and stock, given the share of each stock new at each step."""
    start = peru_table("stocks")[f"{condition}_prevalence"].to_numpy()
    intercept, slope = _newborn_line(values, condition, start)
    to_mothers = _mothers_per_adult(values, condition)
    speed, target = _transitions(values, condition, years[:-1])
    prevalence = np.stack([start, start])
    path, arriving = [prevalence], np.empty_like(prevalence)
    for year, steps in enumerate(newcomers.reshape(-1, STEPS_PER_YEAR, len(start))):
        for share in steps:
            mothers = np.minimum(1, to_mothers * prevalence[:, -1])
            arriving[:, 0] = np.minimum(1, intercept + slope * mothers)
            arriving[:, 1:] = prevalence[:, :-1]
            prevalence = prevalence + share * (arriving - prevalence)
            prevalence += speed[year] * (target[year] - prevalence)
        path.append(prevalence)
    return np.stack(path, axis=1)


def _mothers_per_adult(values: Values, condition: str) -> float:
    """Prevalence among women over prevalence among all adults."""
    ratio, female = values.number(f"{condition}_female_to_male"), values.number("female_share")
    return ratio / (female * ratio + 1 - female)


def _newborn_line(values: Values, condition: str, start: Floats) -> tuple[float, float]:
    """Newborns' prevalence is linear in mothers', and passes through both starting values."""
    outcomes = peru_table("birth_outcomes")
    outcomes = outcomes[outcomes["condition"] == condition]
    mothers = min(1, _mothers_per_adult(values, condition) * start[-1])
    from_mother = outcomes["rr_outcome_given_mother"] - 1
    excess = outcomes["baseline_share"] * (outcomes["rr_child_given_outcome"] - 1)
    response = (excess * from_mother / (1 + from_mother * mothers)).sum()
    slope = start[0] * response / (1 + excess.sum())
    return start[0] - slope * mothers, slope


def _transitions(values: Values, condition: str, years: range) -> tuple[Floats, Floats]:
    """By year, scenario and stock: the part of the way to equilibrium in a step, and its level."""
    stocks = stock_names()
    speed, target = np.zeros((2, len(years), 2, len(stocks)))
    for each in transitions():
        if each.condition != condition:
            continue
        # To the lever arithmetic, a condition is a category that people enter and leave.
        levers = chosen_levers(values, each.name("faltering"), "not_overweight_to_overweight")
        levers += chosen_levers(values, each.name("recovery"), "overweight_to_not_overweight")
        rates = rates_by_year([each.faltering, 0, 0, each.recovery], levers, years)
        total = rates.sum(axis=1)
        if total.max() >= 1:
            raise InputError(
                "studies.transitions_too_high",
                recovery=each.label("recovery"),
                faltering=each.label("faltering"),
                total=round(float(total.max()), 4),
            )
        period = values.number("adult_period") if each.stock == stocks[-1] else each.period
        stock = stocks.index(each.stock)
        speed[..., stock] = 1 - (1 - total) ** (1 / STEPS_PER_YEAR / period)
        np.divide(rates[:, 0], total, out=target[..., stock], where=total > 0)
    return speed, target
