"""The terms of the regression that smooths the surveys.

On the logit scale, each cell is a sum of effects. An effect belongs to a combination of sex, SES
group and area, has a shape over age and another over survey waves, and is shrunk towards zero.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from obesity_model._datasets.grid import Grid
from obesity_model._vocabulary import ALL, Floats, Integers

_KNOT_SPACING = {"broad": 15, "fine": 5}


@dataclass(frozen=True)
class Term:
    factors: tuple[str, ...]
    age: str
    """Its shape over age: flat, or a broad or fine spline."""
    time: str
    """Its shape over waves: level, trend (per five years) or wave (one value for each)."""
    prior: float
    """A first guess at the standard deviation of its effects, worth one observation."""

    @property
    def spread(self) -> str:
        """The name of that standard deviation, which the data then estimate."""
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
    *_terms("wave", 0.05, "/broad sex/flat ses/flat region/flat department/flat"),
)


class Design:
    """Maps a vector of effects to age-spline coefficients for every wave, area, sex and group."""

    def __init__(self, grid: Grid, waves: tuple[int, ...]) -> None:
        self.grid, self.waves = grid, waves
        shapes: dict[str, Floats] = {"flat": np.ones((len(grid.ages), 1))}
        shapes |= {name: _splines(grid.ages, spacing) for name, spacing in _KNOT_SPACING.items()}
        self.age_basis: Floats = np.hstack(list(shapes.values()))
        bounds = np.cumsum([0, *(shape.shape[1] for shape in shapes.values())])
        pick = np.eye(bounds[-1])
        age_columns = {name: pick[:, bounds[i] : bounds[i + 1]] for i, name in enumerate(shapes)}
        years = np.array(waves, dtype=float)[:, None]
        times = {"level": np.ones_like(years), "trend": (years - years.mean()) / 5}
        if len(waves) > 2:
            times["wave"] = np.eye(len(waves))

        factors = _factors(grid)
        self.terms = [t for t in TERMS if t.time in times and set(t.factors) <= factors.keys()]
        blocks = []
        self.owners: list[str] = []
        """The area that each effect belongs to."""
        for term in self.terms:
            members, owners = _members(grid, factors, term)
            shape = sparse.csr_array(np.kron(times[term.time], age_columns[term.age]))
            blocks.append(sparse.kron(shape, members, format="csr"))
            self.owners += owners * shape.shape[1]
        self.matrix = sparse.hstack(blocks, format="csr")
        self.term_of: Integers = np.repeat(np.arange(len(blocks)), [b.shape[1] for b in blocks])
        self._rows = np.arange(self.matrix.shape[0]).reshape(len(waves), -1, *grid.shape[1:])

    def coefficients(self, effects: Floats, leaves: list[int], zone: str = ALL) -> Floats:
        """By wave, regression, spline, area, group and draw, from each regression's effects."""
        rows = self._rows[:, :, leaves, self.grid.groups.in_zone(zone)]
        matrix = self.matrix[rows.ravel()].astype(effects.dtype)
        return np.stack([(matrix @ one).reshape(*rows.shape, -1) for one in effects], axis=1)


def _splines(ages: Integers, spacing: int) -> Floats:
    """Cubic B-splines on even knots."""
    knots = np.arange(ages[0] - spacing, ages[-1] + 2 * spacing, spacing)
    distance = np.abs(ages[:, None] - knots) / spacing
    return np.asarray(np.maximum(2 - distance, 0) ** 3 / 6 - np.maximum(1 - distance, 0) ** 3 / 1.5)


def _factors(grid: Grid) -> dict[str, Integers]:
    """For each factor that varies, its level in every unit. Areas go by place in the tree."""
    tree = grid.tree
    leaf, group = np.indices(grid.shape[1:]).reshape(2, -1)
    place = {area: index for index, area in enumerate(tree.names)}
    factors = {
        stratum: np.array([labels.index(label) for label in grid.groups.of(stratum)])[group]
        for stratum in ("sex", "ses")
        if (labels := grid.groups.levels(stratum))
    }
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
    units = int(np.prod(grid.shape[1:]))
    key = np.zeros(units, dtype=np.int64)
    for factor in term.factors:
        key = key * (factors[factor].max() + 1) + factors[factor]
    _, examples, level = np.unique(key, return_index=True, return_inverse=True)
    members = sparse.eye_array(len(examples), format="csr")[level]
    if term.factors[:1] in (("region",), ("department",)):
        areas = list(grid.tree.names)
        return members, [areas[place] for place in factors[term.factors[0]][examples]]
    return members, [grid.tree.root] * len(examples)
