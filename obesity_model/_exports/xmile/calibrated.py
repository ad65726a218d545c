"""The calibrated chain. In a year people change category, some die, and the rest grow older."""

from collections.abc import Sequence
from itertools import groupby

from obesity_model._estimation.schedule import FADING_HALF_LIFE
from obesity_model._exports.xmile import chain
from obesity_model._exports.xmile.cells import Cell, age_name, cells_of, identifier
from obesity_model._exports.xmile.levers import rates_in_force
from obesity_model._exports.xmile.population import Population
from obesity_model._exports.xmile.stock_flow import (
    CALENDAR_YEAR,
    NO_UNIT,
    PER_YEAR,
    YEARS,
    StockFlowModel,
    number,
    quotient,
    total,
)
from obesity_model._scenario.schema import Lever
from obesity_model._vocabulary import CATEGORIES, RATES


def add_calibrated_chain(
    model: StockFlowModel, population: Population, levers: Sequence[Lever]
) -> None:
    fades = population.fades_from is not None
    # Fading rates and mortality by BMI follow the people as they would be without the policy.
    has_twin = bool(levers) and (fades or population.hazards is not None)
    if population.fades_from is not None:
        _add_trend_weight(model, population.fades_from)
    ratios = _add_hazard_ratios(model, population)
    cells, baselines = cells_of(population), cells_of(population, twin=has_twin)
    chain.add_births(model, cells)
    if has_twin:
        chain.add_births(model, baselines)
    for cell, baseline in zip(cells, baselines, strict=True):
        if fades:
            rates = _add_fading_rates(model, cell, baseline)
        else:
            rates = chain.add_fitted_rates(model, cell)
        risks = _add_death_risks(model, cell, baseline, ratios[cell.row] if ratios else [])
        _add_cohort(model, cell, rates_in_force(model, cell, rates, levers), risks)
        if has_twin:
            _add_cohort(model, baseline, rates, risks)


def _add_cohort(
    model: StockFlowModel, cell: Cell, rates: Sequence[str], risks: Sequence[str]
) -> None:
    chain.add_stocks(model, cell)
    equation, at = f"MAX(1, ({rates[1]} + {rates[3]}) * one_year)", cell.at(1, 80, -70)
    cap = model.aux(cell.name("exit_cap"), equation, NO_UNIT, "xmile.exit_cap", at)
    chain.add_transfers(model, cell, rates, cap)
    for index, category in enumerate(CATEGORIES):
        moved = _after_transfers(cell, index)
        aging = f"{moved} - {cell.name(f'deaths_{category}')}"
        chain.add_exits(model, cell, index, f"({moved}) * {risks[index]}", aging)


def _after_transfers(cell: Cell, category: int) -> str:
    return f"{cell.stocks[category]} / one_year {cell.transfers(category)}"


def _add_trend_weight(model: StockFlowModel, fades_from: int) -> None:
    model.new_row()
    model.aux("fading_from", fades_from, YEARS, "xmile.fading_from")
    model.aux("fading_half_life", FADING_HALF_LIFE, YEARS, "xmile.fading_half_life")
    equation = f"0.5 ^ (MAX(0, {CALENDAR_YEAR} - fading_from) / fading_half_life)"
    model.aux("trend_weight", equation, NO_UNIT, "xmile.trend_weight")


def _add_fading_rates(model: StockFlowModel, cell: Cell, baseline: Cell) -> list[str]:
    """A blend of the fitted rates and those that would hold each age's shares as they are."""
    for index, category in enumerate(CATEGORIES):
        equation = quotient(baseline.name(category), total(baseline.stocks))
        name, at = baseline.name(f"share_{category}"), baseline.at(index, -70, -70)
        model.aux(name, equation, NO_UNIT, "xmile.share", at)
    # The oldest cohort has no next age, so it takes the rates of the age before.
    pair = (baseline, baseline.older) if baseline.older else (baseline.younger, baseline)
    now, then = ([(own or baseline).name(f"share_{name}") for name in CATEGORIES] for own in pair)
    holding = (
        (f"{now[0]} - {then[0]}", now[0]),
        (f"{then[2]} - {now[2]}", now[1]),
        (f"{now[2]} - {then[2]}", now[2]),
        (f"{then[0]} - {now[0]}", now[1]),
    )
    fitted = chain.add_fitted_rates(model, cell, down=70)
    return [
        model.aux(
            cell.name(f"faded_{RATES[index]}"),
            f"trend_weight * {fitted[index]} + (1 - trend_weight) "
            f"* MIN(1, MAX(0, ({moving}) / MAX({source}, 1e-9))) / one_year",
            PER_YEAR,
            "xmile.faded_rate",
            cell.rate_at(index, -140),
        )
        for index, (moving, source) in enumerate(holding)
    ]


def _add_hazard_ratios(model: StockFlowModel, population: Population) -> list[list[str]]:
    """By age and category. Ages with equal ratios share their variables."""
    hazards = population.hazards
    if hazards is None:
        return []
    model.new_row()
    start = model.aux("mortality_by_bmi_from", hazards.first_year, YEARS, "xmile.hazards_from")
    names: list[list[str]] = []
    by_age = zip(population.ages, hazards.ratios.T.tolist(), strict=True)
    for ratios, run in groupby(by_age, key=lambda pair: pair[1]):
        ages = [own[0] for own, _ in run]
        shared = [
            model.aux(
                f"hazard_ratio_{identifier(category)}_{age_name((ages[0], ages[-1]))}",
                f"IF {CALENDAR_YEAR} >= {start} THEN {number(ratio)} ELSE 1",
                NO_UNIT,
                "xmile.hazard_ratio",
            )
            for category, ratio in zip(CATEGORIES, ratios, strict=True)
        ]
        names += [shared] * len(ages)
    return names


def _add_death_risks(
    model: StockFlowModel, cell: Cell, baseline: Cell, ratios: list[str]
) -> list[str]:
    """Hazard ratios share out the baseline's deaths among the categories, and add none."""
    value, at = float(cell.group.mortality[cell.row]), cell.at(0, -150, 140)
    risk = model.aux(cell.name("death_risk"), value, NO_UNIT, "xmile.death_risk", at)
    if not ratios:
        return [risk] * len(CATEGORIES)
    weighted = total(f"{own} * ({_after_transfers(baseline, i)})" for i, own in enumerate(ratios))
    people = f"{risk} * ({total(baseline.stocks)}) / one_year"
    reference = model.aux(
        cell.name("reference_risk"),
        quotient(people, weighted),
        NO_UNIT,
        "xmile.reference_risk",
        cell.at(0, -240, 70),
    )
    return [f"MIN(1, {ratio} * {reference})" for ratio in ratios]
