"""The numbers behind the bubbles: each area's GDP, people and prevalence ratio, by year."""

import itertools
from dataclasses import dataclass
from functools import partial

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._figures.table import Column, Table
from obesity_model._figures.wording import pair_words
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.gdp import GdpSeries, gdp_series
from obesity_model._service.outcome import Pair
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import Floats

_NO_REGION = "#7d8b96"


@dataclass(frozen=True)
class Bubble:
    """One area. Its arrays are by year, as `Projection.years` is."""

    area: str
    name: str
    region: str
    """The name of its region, if it is in one."""
    colour: str
    pair: Pair
    """The chosen SES pair, or the nearest that the area has."""
    chosen: bool
    is_whole: bool
    """Whether it is the sum of other bubbles, as Colombia is."""
    series: GdpSeries
    gdp: Floats
    people: Floats
    """Of the chosen zone and ages."""
    ratios: dict[str, Estimate]
    """By side."""


def shown_pair(projection: Projection) -> Pair:
    """The SES pair of every bubble that has it: the one that the chosen area's results use."""
    return projection.pair or projection.scenario.ses_pair


def bubble_areas(projection: Projection, parent: str | None = None) -> list[str]:
    """Of the smallest areas, or of an area's parts, those that have both GDP and a ratio."""
    tree, known = projection.tree, gdp_series(projection.dataset)
    areas = tree.leaves if parent is None else tree.children[parent]
    return [area for area in areas if area in known and projection.pair_in(area)]


def bubble_points(projection: Projection, parent: str | None = None) -> list[Bubble]:
    """Every department and the chosen area, which alone has intervals; or the parts of `parent`."""
    areas, tree = bubble_areas(projection, parent), projection.tree
    known = gdp_series(projection.dataset)
    paired = projection.of(
        projection.scenario.replace(ses_pair=shown_pair(projection)), intervals=False
    )
    # Each area's counts, as an outcome and a position on its axis of bands.
    if parent is None:
        together = paired.across(areas)
        places = {area: (together, position) for position, area in enumerate(areas)}
        if projection.area in known and projection.pair:
            places[projection.area] = projection.chosen, 0
    else:
        outcomes = zip(areas, projection.outcomes(areas), strict=True)
        places = {area: (outcome, 0) for area, outcome in outcomes}
    colours = dict(zip(tree.regions, itertools.cycle(draw.REGION_COLOURS), strict=False))
    chosen = tree.lineage(projection.area) if parent else (projection.area,)

    worked: dict[tuple[int, str, Pair], tuple[Floats, dict[str, Estimate]]] = {}

    def bubble(area: str) -> Bubble:
        (outcome, position), sex, pair = places[area], paired.sex_in(area), paired.pair_in(area)
        assert pair
        key = id(outcome), sex, pair
        if key not in worked:
            ratio = partial(Counts.ratio, sex=sex, pair=pair)
            by_side = {side: outcome.side(side, ratio) for side in projection.sides}
            worked[key] = outcome.baseline.central.people()[..., 0], by_side
        people, ratios = worked[key]
        region = next((above for above in tree.lineage(area) if above in colours), "")
        return Bubble(
            area,
            tree.names[area],
            tree.names.get(region, ""),
            colours.get(region, draw.INK if area == tree.root else _NO_REGION),
            pair,
            area in chosen,
            area not in areas,
            known[area],
            known[area].at(projection.years),
            people[:, position],
            {side: ratio[:, position] for side, ratio in ratios.items()},
        )

    return list(map(bubble, places))


def bubble_table(say: Language, projection: Projection, points: list[Bubble], last: int) -> Table:
    """Each bubble from the year at position `last` back to the first."""

    def status(series: GdpSeries, year: int) -> str:
        if year <= series.last_observed:
            return say("overview.observed")
        return say("overview.bad_forecast" if series.fits_badly else "overview.forecast")

    ratios = [
        Column(say("overview.ratio_on", side=say(f"common.{side}").lower()), "ratio")
        for side in projection.sides
    ]
    columns = [Column(say("common.area")), Column(say("common.year")), *ratios]
    columns += [Column(say("overview.groups")), Column(say("overview.gdp"), "people")]
    columns += [Column(say("overview.gdp_status")), Column(say("overview.population"), "people")]
    rows = [
        [
            point.name,
            year,
            *(ratio[at] for ratio in point.ratios.values()),
            " / ".join(pair_words(say, point.pair).values()),
            point.gdp[at],
            status(point.series, year),
            point.people[at] if projection.counted else np.nan,
        ]
        for at, year in reversed(list(enumerate(projection.years[: last + 1].tolist())))
        for point in points
    ]
    return Table(columns, rows, [point.area for point in points] * (last + 1))
