"""The terms of the regression that smooths the surveys.

On the logit scale, each cell is a sum of effects. An effect belongs to a combination of sex, SES
group, zone and area, has a shape over age and another over survey waves, and is shrunk to zero.

Terms are listed in a small language: `sex*ses/flat+broad` stands for two terms, each with its own
effects for every combination of sex and SES group. In the first the effect is the same at all ages,
and in the second it is a broad spline in age. With nothing before the slash, everyone shares it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from obesity_model._datasets.assumptions import assumed
from obesity_model._datasets.dataset import Dataset
from obesity_model._datasets.grid import Grid
from obesity_model._datasets.headlines import Headline, headlines
from obesity_model._vocabulary import ADULT_AGE, ADULTS, ALL, OPEN_AGE, Floats, Integers

OLDER_KNOTS = (57, 62, 67, 72, 77, 82, OPEN_AGE)
"""The middle ages of NCD-RisC's groups from 55 on."""
TREND_YEARS = 5
"""A trend's effects are changes over this many years."""
_KNOT_SPACING = {"broad": 15, "fine": 5}
_NOT_A_MEMBER = -1


@dataclass(frozen=True)
class Term:
    """One kind of effect."""

    factors: tuple[str, ...]
    """What its effects vary by. With "rural" among them, it applies to rural people alone."""
    age: str
    """Its shape over age: a key of `Design.age_shapes`."""
    time: str
    """Its shape over waves: a key of `Design.time_shapes`."""
    prior: float
    """The standard deviation of its effects before the data are seen.

    The fit gives this guess the weight of one effect, so it stands only where the data are silent.
    """

    @property
    def component(self) -> str:
        """The name of its variance component, which the data then estimate."""
        # Department rows are seldom split by sex, so sex differences vary as between regions.
        factors = ("region", "sex") if self.factors == ("department", "sex") else self.factors
        return ":".join([*factors, self.age, self.time])


def _terms(time: str, prior: float, listing: str) -> list[Term]:
    shapes = (entry.split("/") for entry in listing.split())
    return [
        Term(tuple(filter(None, factors.split("*"))), age, time, prior)
        for factors, ages in shapes
        for age in ages.split("+")
    ]


TERMS = (
    *_terms("level", 1.0, "/flat+broad"),
    *_terms("level", 0.3, "/fine sex/flat+broad ses/flat+broad"),
    *_terms("level", 0.1, "sex/fine ses/fine sex*ses/flat+broad"),
    *_terms("level", 0.1, "region/flat+broad department/flat+broad"),
    *_terms("level", 0.05, "region*sex/flat+broad region*ses/flat+broad region*sex*ses/flat"),
    *_terms("level", 0.05, "department*ses/flat department*sex/flat"),
    *_terms("trend", 0.3, "/flat"),
    *_terms("trend", 0.05, "/broad sex/flat+broad ses/flat+broad sex*ses/flat"),
    *_terms("trend", 0.05, "region/flat+broad department/flat"),
    *_terms("trend", 0.03, "region*sex/flat region*ses/flat department*ses/flat"),
    *_terms("wave", 0.1, "/flat"),
    *_terms("wave", 0.05, "/broad sex/flat ses/flat sex*ses/flat region/flat department/flat"),
    *_terms("level", 0.3, "rural/flat"),
    *_terms("level", 0.1, "rural*sex/flat+adult rural*ses/flat rural*sex*ses/flat"),
    *_terms("level", 0.1, "region*rural/flat department*rural/flat"),
    *_terms("level", 0.05, "region*rural*sex/flat"),
    *_terms("level", assumed("rural_children_error"), "rural/child"),
    *_terms("rural_trend", assumed("rural_trend_error"), "rural/flat"),
    # These two are set after the fit, in `unsurveyed.py`.
    *_terms("level", 0.1, "sex/older"),
    *_terms("headline", 0.1, "/headline"),
)


class Design:
    """Maps a vector of effects to age-shape coefficients for every wave, area and group."""

    def __init__(self, dataset: Dataset, grid: Grid) -> None:
        self.grid, self.waves = grid, dataset.waves
        self.headlines = headlines(dataset)
        self.oldest_surveyed = min(dataset.surveyed_ages[1], int(grid.ages[-1]))
        factors = _factors(grid)
        self.age_shapes = _age_shapes(grid.ages, self.oldest_surveyed, self.headlines)
        """Each is by age and column."""
        self.time_shapes = _time_shapes(dataset, self.headlines)
        """Each is by wave and column."""
        self.terms = [
            term
            for term in TERMS
            if term.time in self.time_shapes
            and term.age in self.age_shapes
            and set(term.factors) <= factors.keys()
        ]
        used = {term.age: self.age_shapes[term.age] for term in self.terms}
        self.age_basis: Floats = np.hstack(list(used.values()))
        """All the age shapes in use, side by side."""
        ends = np.cumsum([shape.shape[1] for shape in used.values()])
        age_columns = dict(zip(used, np.hsplit(np.eye(ends[-1]), ends[:-1]), strict=True))
        blocks = []
        self.owners: list[str] = []
        """The area that each effect belongs to."""
        for term in self.terms:
            members, owners = _members(grid, factors, term)
            shape = sparse.csr_array(np.kron(self.time_shapes[term.time], age_columns[term.age]))
            blocks.append(sparse.kron(shape, members, format="csr"))
            self.owners += owners * shape.shape[1]
        self.matrix = sparse.hstack(blocks, format="csr")
        """From effects to coefficients, whose rows run over wave, age column, area and group."""
        self.term_of: Integers = np.repeat(np.arange(len(blocks)), [b.shape[1] for b in blocks])
        """For each effect, the position of its term."""
        self._rows = np.arange(self.matrix.shape[0]).reshape(len(self.waves), -1, *grid.shape[1:])
        self.followed = _followed(dataset, grid)
        """1 in the cells whose change over time defines the common trend, and 0 elsewhere."""

    def trend_positions(self, *factors: str) -> Integers:
        """The effects of the trend that varies by just these factors, and not by age."""
        wanted = [(t.factors, t.age, t.time) == (factors, "flat", "trend") for t in self.terms]
        return np.flatnonzero(np.array(wanted)[self.term_of])

    def common_levels(self, people: Floats) -> Floats:
        """Each wave's mean log-odds as weights on the effects, by wave and effect.

        The mean is over `people` (by cell) at the adult ages, in the zones surveyed more than once.
        """
        weights = (people * self.followed).reshape(len(people), -1)
        by_coefficient = (self.age_basis.T @ weights / max(weights.sum(), 1e-30)).reshape(1, -1)
        by_wave = sparse.kron(sparse.eye_array(len(self.waves)), by_coefficient, format="csr")
        return np.asarray((by_wave @ self.matrix).toarray())

    def positions(self, *, age: str) -> Integers:
        """The effects that have one shape over age."""
        return np.flatnonzero(np.array([term.age == age for term in self.terms])[self.term_of])

    def coefficients(self, effects: Floats, leaves: list[int], zone: str = ALL) -> Floats:
        """By wave, regression, age column, area, group and draw, from each regression's effects."""
        rows = self._rows[:, :, leaves, self.grid.groups.in_zone(zone)]
        matrix = self.matrix[rows.ravel()].astype(effects.dtype)
        return np.stack([(matrix @ one).reshape(*rows.shape, -1) for one in effects], axis=1)


def _followed(dataset: Dataset, grid: Grid) -> Floats:
    youngest, oldest = dataset.adults
    repeated = np.array([len(dataset.waves_in(zone)) > 1 for zone in grid.groups.of("zone")])
    is_adult = (grid.ages >= youngest) & (grid.ages <= oldest)
    return np.asarray(is_adult[:, None, None] * (repeated if repeated.any() else ~repeated), float)


def _age_shapes(ages: Integers, oldest: int, national: list[Headline]) -> dict[str, Floats]:
    """The fitted shapes hold their value past the `oldest` surveyed age."""
    surveyed = np.minimum(ages, oldest)
    shapes: dict[str, Floats] = {"flat": np.ones((len(ages), 1))}
    shapes |= {name: _splines(surveyed, spacing) for name, spacing in _KNOT_SPACING.items()}
    # A parabola through adult life, which gives children the value of young adults.
    from_midlife = (np.maximum(surveyed, ADULTS[0]) - 40) / 20
    shapes["adult"] = np.column_stack([from_midlife, from_midlife**2 - 0.4])
    if ages[0] < ADULT_AGE:
        shapes["child"] = np.interp(ages, [12, ADULT_AGE], [1, 0])[:, None]
    if oldest < ages[-1]:
        shapes["older"] = _hats(ages, [oldest, *(knot for knot in OLDER_KNOTS if knot > oldest)])[
            :, 1:
        ]
    if national:
        middles = [sum(headline.ages) / 2 for headline in national]
        knots = [max(national[0].ages[0] - 3, 0), *middles, national[-1].ages[1] + 2]
        shapes["headline"] = _hats(ages, knots)[:, 1:-1]
    return shapes


def _time_shapes(dataset: Dataset, national: list[Headline]) -> dict[str, Floats]:
    """A level, a trend per five years, and with three waves a departure from it in each."""
    years = np.array(dataset.waves, dtype=float)[:, None]
    shapes = {"level": np.ones_like(years), "trend": (years - years.mean()) / TREND_YEARS}
    if len(years) > 2:
        shapes["wave"] = np.eye(len(years))
    if rural := dataset.waves_in("rural"):
        # Centred on the rural rows, so that a single rural wave says nothing about it.
        shapes["rural_trend"] = (years - np.mean(rural)) / TREND_YEARS
    if national:
        ages = national[0].ages[0], national[-1].ages[1]
        lacks_rows = [[not dataset.has_rows(year, ages)] for year in dataset.waves]
        lacks_rows[dataset.waves.index(national[0].years[1])] = [True]
        shapes["headline"] = np.interp(years, national[0].years, [0, 1]) * lacks_rows
    return shapes


def _splines(ages: Integers, spacing: int) -> Floats:
    """Cubic B-splines on even knots."""
    knots = np.arange(ages[0] - spacing, ages[-1] + 2 * spacing, spacing)
    distance = np.abs(ages[:, None] - knots) / spacing
    return np.asarray(np.maximum(2 - distance, 0) ** 3 / 6 - np.maximum(1 - distance, 0) ** 3 / 1.5)


def _hats(ages: Integers, knots: list[float]) -> Floats:
    """For each knot, the broken line that is 1 there and 0 at the others."""
    return np.column_stack([np.interp(ages, knots, height) for height in np.eye(len(knots))])


def _factors(grid: Grid) -> dict[str, Integers]:
    """For each factor that varies, its level in every area and group."""
    tree, groups = grid.tree, grid.groups
    leaf, group = np.indices(grid.shape[1:]).reshape(2, -1)
    place = {area: index for index, area in enumerate(tree.names)}
    factors = {
        name: np.array([groups.levels(name).index(label) for label in groups.of(name)])[group]
        for name in ("sex", "ses")
    }
    factors["rural"] = np.where(groups.select(zone="rural"), 0, _NOT_A_MEMBER)[group]
    if len(grid.leaves) > 1:
        # Areas directly under the root vary as regions do.
        tops = np.array([place[tree.lineage(area)[-2]] for area in grid.leaves])
        factors["region"] = tops[leaf]
        if tree.regions:
            factors["department"] = np.array([place[area] for area in grid.leaves])[leaf]
    return {name: levels for name, levels in factors.items() if np.ptp(levels) > 0}


def _members(
    grid: Grid, factors: dict[str, Integers], term: Term
) -> tuple[sparse.csr_array, list[str]]:
    """Which of a term's effects each area and group takes, and the area that owns each effect."""
    units = int(np.prod(grid.shape[1:]))
    key, is_member = np.zeros(units, dtype=np.int64), np.ones(units, dtype=bool)
    for factor in term.factors:
        key = key * (factors[factor].max() + 1) + factors[factor]
        is_member &= factors[factor] != _NOT_A_MEMBER
    rows = np.flatnonzero(is_member)
    _, examples, level = np.unique(key[rows], return_index=True, return_inverse=True)
    positions = rows.astype(np.int32), level.astype(np.int32)
    members = sparse.csr_array((np.ones(len(rows)), positions), shape=(units, len(examples)))
    if term.factors[:1] in (("region",), ("department",)):
        areas = list(grid.tree.names)
        return members, [areas[place] for place in factors[term.factors[0]][rows[examples]]]
    return members, [grid.tree.root] * len(examples)
