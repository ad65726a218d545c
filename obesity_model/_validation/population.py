"""Head counts beside DANE's, and the chain's bookkeeping redone in people."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from obesity_model._datasets.colombia_source import shipped
from obesity_model._datasets.people import aged
from obesity_model._messages import Message
from obesity_model._model.cohorts import Chain
from obesity_model._model.state import YearState
from obesity_model._model.transfers import by_category, net_transfers
from obesity_model._scenario.schema import Lever, Scenario
from obesity_model._service.projection import Projection
from obesity_model._validation.comparison import Comparison, verdict
from obesity_model._validation.labels import zone_label
from obesity_model._vocabulary import ALL, LAST_YEAR, OLDEST_AGE, ZONES, Floats

HEAD_COUNT_TOLERANCE = 0.005
BALANCE_TOLERANCE = 1e-9
SHOWN_YEARS = (2005, 2016, 2025, 2040)
_LEVER = Lever(rate="overweight_to_obese", change="scale", value=0.5, start=2027, ses=("lower",))


def _everyone(zone: str, *levers: Lever) -> Projection:
    scenario = Scenario(end_year=LAST_YEAR, ages=(0, OLDEST_AGE), levers=levers)
    return Projection(scenario.replace(zone=zone), intervals=False)


def head_counts() -> pd.DataFrame:
    """People of every age by `area`, `year` and `zone`: DANE's official total (`dane`) and `ours`.

    DANE does not split its departments' totals by zone after 2045.
    """
    official = shipped("checks/dane_totals").rename(columns={"total": ALL})
    table = official.melt(["area", "year"], var_name="zone", value_name="dane").dropna()
    frames = []
    for zone in (*ZONES, ALL):
        projection = _everyone(zone)
        areas = list(projection.tree.leaves)
        people = projection.across(areas).baseline.central.people()[..., 0]
        cells = pd.MultiIndex.from_product([projection.years, areas], names=["year", "area"])
        frames.append(pd.DataFrame({"zone": zone, "ours": people.ravel()}, cells).reset_index())
    return table.merge(pd.concat(frames))


def largest_gaps(counts: pd.DataFrame) -> pd.Series:
    """By zone, the largest relative gap in any department and year of `head_counts`."""
    return (counts["ours"] / counts["dane"] - 1).abs().groupby(counts["zone"], sort=False).max()


def national_counts(counts: pd.DataFrame) -> pd.DataFrame:
    """`head_counts` summed to the country, for a few years."""
    shown = counts[counts["year"].isin(SHOWN_YEARS)]
    return shown.groupby(["year", "zone"], sort=False)[["dane", "ours"]].sum().reset_index()


def imbalance(chain: Chain, states: Iterable[YearState]) -> float:
    """The largest part of any cell's people that is in the wrong BMI category a year later.

    The chain follows shares. This follows people: they change category, die, age and are born,
    and the net migrants take the mix of the cell that they join. `states` must have their rates.
    """
    demography, worst = chain.demography, 0.0
    for now, then in itertools.pairwise(states):
        assert now.rates
        before, after = (
            state.stocks.people * by_category(state.stocks.shares) for state in (now, then)
        )
        moved = (before + net_transfers(before, now.rates))[..., 0]
        survivors = moved * demography.survival_in(now.year)
        born = (
            demography.births(now.year)
            * by_category(chain.schedule.entrant_shares(then.year))[..., 0]
        )
        stayed = np.stack([aged(chain.grid, *pair) for pair in zip(survivors, born, strict=True)])
        mix = stayed / np.maximum(stayed.sum(axis=0), 1e-30)
        expected = stayed + demography.adjustment(now.year) * mix
        worst = max(worst, _largest_gap(expected, after[..., 0], expected.sum(axis=0)))
    return worst


def _largest_gap(first: Floats, second: Floats, size: Floats) -> float:
    return float((np.abs(first - second) / np.maximum(size, 1)).max())


def area_mismatch(projection: Projection) -> float:
    """The largest relative gap between an area's policy run and the sum of its parts'."""
    tree = projection.tree
    # Smallest areas first, so that each is run on its own and not cut from the country's run.
    areas = sorted(tree.names, key=lambda area: len(tree.leaves_of(area)))
    people = {area: next(projection.outcomes([area])).policy.central.values for area in areas}
    return max(
        _largest_gap(np.sum([people[part] for part in parts], axis=0), whole, whole)
        for area, whole in people.items()
        if (parts := tree.children[area])
    )


def zone_mismatch() -> float:
    """The largest relative gap between the run for all zones and the urban and rural runs' sum."""
    urban, rural, both = (
        _everyone(zone, _LEVER).chosen.policy.central.values for zone in (*ZONES, ALL)
    )
    return _largest_gap(urban + rural, both, both)


def head_count_comparisons() -> Iterator[Comparison]:
    """The worst department and year in each zone, in percent, then the country in people."""
    counts = head_counts()
    for zone, gap in largest_gaps(counts).items():
        item = Message(
            "validation.count_gap", zone=zone_label(str(zone)), limit=100 * HEAD_COUNT_TOLERANCE
        )
        yield item, 0.0, 100 * gap, verdict(gap <= HEAD_COUNT_TOLERANCE)
    for year, zone, dane, ours in national_counts(counts).itertuples(index=False):
        yield Message("validation.count", year=year, zone=zone_label(zone)), dane, ours, "reported"


def balance_comparisons() -> Iterator[Comparison]:
    """The three identities, to 2050 and under a lever."""
    projection = _everyone(ALL, _LEVER)
    calibration = projection.calibrated.calibration
    chain = calibration.chain(calibration.every_leaf)
    states = chain.years(LAST_YEAR, chain.lever_set([_LEVER]), with_rates=True)
    for item, gap in (
        (Message("validation.people_balance"), imbalance(chain, states)),
        (Message("validation.areas_add_up"), area_mismatch(projection)),
        (Message("validation.zones_add_up"), zone_mismatch()),
    ):
        yield item, 0.0, gap, verdict(gap < BALANCE_TOLERANCE)
