"""Head counts by year, and the births, deaths and migration that link one year to the next.

They never depend on BMI, so they are the same in every draw and under every policy.
"""

from dataclasses import dataclass

import numpy as np

from obesity_model._datasets.grid import Grid
from obesity_model._lazy import lazy
from obesity_model._vocabulary import ALL, Floats

FERTILE_AGES = (15, 49)


@dataclass(frozen=True)
class Demography:
    """A population on its grid. Past their last year, the arrays hold their last values."""

    grid: Grid
    first_year: int
    people: Floats
    """By year, age, smallest area and group."""
    survival: Floats
    """The part of each cell that is alive a year later. It has the axes of `people`."""
    fertility: Floats | None = None
    """Children per woman by year and smallest area, where births are worked out from it."""
    counted: bool = True
    """Whether `people` are head counts, or only the survey's mix held fixed."""
    defaults: tuple[str, ...] = ()
    """The missing tables for which a default stands in."""

    def people_in(self, year: int) -> Floats:
        """By age, smallest area and group."""
        return np.asarray(self.people[min(year - self.first_year, len(self.people) - 1)])

    def survival_in(self, year: int) -> Floats:
        """By age, smallest area and group."""
        return np.asarray(self.survival[min(year - self.first_year, len(self.survival) - 1)])

    def deaths(self, year: int) -> Floats:
        """During a year, by age at its start, smallest area and group."""
        return self.people_in(year) * (1 - self.survival_in(year))

    def births(self, year: int) -> Floats:
        """Those who enter the youngest age during a year, by smallest area and group."""
        return np.asarray(self.people_in(year + 1)[0])

    def adjustment(self, year: int) -> Floats:
        """What is left to reach the next year's count, by age then: mostly net migration.

        It is zero unless the head counts follow an official projection.
        """
        survivors = self.people_in(year) - self.deaths(year)
        return self.people_in(year + 1) - aged(self.grid, survivors, self.births(year))

    def staying_in(self, year: int) -> Floats:
        """The part of next year's open oldest group that is already in it, by area and group."""
        return np.asarray(self._staying[min(year - self.first_year, len(self._staying) - 1)])

    @lazy
    def _staying(self) -> Floats:
        survivors = self.people[:, -2:] * self.survival[:, -2:]
        return np.asarray(survivors[:, 1] / np.maximum(survivors.sum(axis=1), 1e-30))

    @lazy
    def ses_groups(self) -> dict[str, tuple[str, ...]]:
        """The SES groups that each area has; none if its people are not split."""
        by_leaf, groups = self.people[0].sum(axis=0), self.grid.groups
        return {
            area: tuple(
                ses
                for ses in groups.levels("ses")
                if ses != ALL and by_leaf[leaves][:, groups.select(ses=ses)].any()
            )
            for area, leaves in self.grid.leaf_indexes.items()
        }


def aged(grid: Grid, survivors: Floats, entrants: Floats) -> Floats:
    """People a year older. The oldest leave, unless their age is open."""
    older = np.concatenate([entrants[None], survivors[:-1]])
    if grid.is_open:
        older[-1] += survivors[-1]
    return older


def closed_population(
    grid: Grid, first: Floats, survival: Floats, fertility: Floats | None, years: int
) -> Floats:
    """Project the `first` year's people with no migration, to an array of `years` years.

    A year's births are fertility times the women aged 15-49, over 35. They are born in their
    mothers' area, zone and SES group, and half are girls. Without fertility, as many enter each
    year as in the first.
    """
    people, groups = np.empty((years, *first.shape)), grid.groups
    people[0] = first
    youngest, oldest = FERTILE_AGES
    # Where the sexes are not told apart, half of the people are women, so the factor is the same.
    mothers = [
        np.flatnonzero(groups.overlapping(zone=zone, sex="female", ses=ses))[:1]
        for zone, ses in zip(groups.of("zone"), groups.of("ses"), strict=True)
    ]
    for year in range(years - 1):
        entrants = first[0]
        if fertility is not None:
            women = people[year, youngest : oldest + 1].sum(axis=0)[:, np.concatenate(mothers)]
            entrants = women * fertility[year, :, None] / (oldest - youngest + 1) / 2
        people[year + 1] = aged(grid, people[year] * survival, entrants)
    return people
