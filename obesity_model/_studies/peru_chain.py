"""Peru's population in four age stocks: the chain as published, and a corrected one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from obesity_model._datasets.studies import peru_table
from obesity_model._vocabulary import Floats

CHAINS = ("corrected", "published")
FIRST_YEAR = 2019
STEPS_PER_YEAR = 32


@dataclass(frozen=True)
class PeruPopulation:
    """Head counts at every step of several runs."""

    people: Floats
    """By step (the start included), run and stock."""
    arrivals: Floats
    """People who enter during each step, by step, run and stock."""


def stock_names() -> tuple[str, ...]:
    """The four age stocks, youngest first, such as "1-5"."""
    return tuple(peru_table("stocks")["stock"])


def default_inputs() -> dict[str, float]:
    """The published parameters, and `mortality_STOCK`: the share who die during their stay."""
    parameters, stocks = peru_table("parameters"), peru_table("stocks")
    return {
        **dict(zip(parameters["name"], parameters["value"], strict=True)),
        **dict(zip("mortality_" + stocks["stock"], stocks["mortality"], strict=True)),
    }


def simulate(
    chain: str,
    runs: Sequence[Mapping[str, float]],
    years: int,
    steps_per_year: int = STEPS_PER_YEAR,
    integrator: str = "euler",
) -> PeruPopulation:
    """All runs at once. Each maps the inputs that differ from `default_inputs` to values."""
    inputs = [{**default_inputs(), **run} for run in runs]
    birth_rate = np.array(
        [run["female_share"] * run["fertility_rate"] / run["fertile_years"] for run in inputs]
    )
    mortality = np.array([[run[f"mortality_{name}"] for name in stock_names()] for run in inputs])
    if chain == "published":
        return _published(birth_rate, mortality, years, steps_per_year, integrator)
    return _corrected(birth_rate, mortality, years, steps_per_year)


def _start_and_stay() -> tuple[Floats, Floats]:
    stocks = peru_table("stocks")
    return stocks["population_2019"].to_numpy(float), stocks["years_in_stock"].to_numpy(float)


def _published(
    birth_rate: Floats, mortality: Floats, years: int, per_year: int, integrator: str
) -> PeruPopulation:
    """Each stock's outflow is its inflow after a fixed delay, whatever the stock then holds."""
    start, stay = _start_and_stay()
    steps, delays = years * per_year, (stay * per_year).astype(int)
    people = np.empty((steps + 1, *mortality.shape))
    people[0] = start
    # The delays start full of survivors, so mortality counts twice until they have emptied.
    history = delays.max()
    inflow = np.empty((history + steps, *mortality.shape))
    inflow[:history] = (1 - mortality) * start / stay

    # With the delayed flows held, a step is linear: change = dt * (A people + held flows).
    identity = np.eye(len(stay))
    matrix = -(mortality / stay)[:, None, :] * identity
    matrix[:, 0, -1] = birth_rate
    matrix /= per_year
    growth = np.broadcast_to(identity, matrix.shape)
    if integrator == "rk4":
        # On a linear system, the four Runge-Kutta stages sum to this polynomial.
        growth = identity + matrix @ (identity + matrix @ (identity + matrix / 4) / 3) / 2
    carry = identity + growth @ matrix

    # No delay is under a year, so a whole year's delayed flows are known at its start.
    for first in range(0, steps, per_year):
        year = slice(history + first, history + first + per_year)
        delayed = [inflow[year.start - d : year.stop - d, :, i] for i, d in enumerate(delays)]
        aging = (1 - mortality) * np.stack(delayed, axis=-1)
        inflow[year, :, 0] = 0
        inflow[year, :, 1:] = aging[..., :-1]
        held = np.matvec(growth, inflow[year] - aging) / per_year
        for step, flows in enumerate(held, first):
            people[step + 1] = np.matvec(carry, people[step]) + flows
        inflow[year, :, 0] = birth_rate * people[first : first + per_year, :, -1]
    return PeruPopulation(people, inflow[history:] / per_year)


def _corrected(birth_rate: Floats, mortality: Floats, years: int, per_year: int) -> PeruPopulation:
    """Cohorts one step wide, which age together and lose `mortality` over each stay."""
    start, stay = _start_and_stay()
    steps, widths = years * per_year, (stay * per_year).astype(int)
    entrances, size = np.cumsum(widths) - widths, widths.sum()
    survival = np.repeat((1 - mortality) ** (1 / widths), widths, axis=1)
    # Cohorts keep their place in memory; the window over the living slides toward the newborn.
    cohorts = np.zeros((len(mortality), steps + size))
    cohorts[:, steps:] = np.repeat(start / widths, widths)
    people = np.empty((steps + 1, *mortality.shape))
    people[0] = start
    arrivals = np.empty_like(people[1:])
    for step in range(steps):
        youngest = steps - step
        cohorts[:, youngest : youngest + size] *= survival
        living = cohorts[:, youngest - 1 : youngest - 1 + size]
        living[:, 0] = birth_rate * people[step, :, -1] / per_year
        arrivals[step] = living[:, entrances]
        people[step + 1] = np.add.reduceat(living, entrances, axis=1)
    return PeruPopulation(people, arrivals)
