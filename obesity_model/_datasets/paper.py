"""The Colombian tables as arrays for the published method, copied blocks and all."""

from functools import cache

import numpy as np
import pandas as pd

from obesity_model._datasets.areas import Areas
from obesity_model._datasets.colombia_source import colombian_areas, corrected, with_ages
from obesity_model._datasets.paper_layout import (
    AGE_GROUPS,
    FIRST_YEAR,
    PaperTables,
    Unit,
    tables_area,
)
from obesity_model._vocabulary import ALL, CATEGORIES, LAST_YEAR, Floats


@cache
def paper_tables() -> PaperTables:
    """The same object on every call."""
    keys = ["area", "sex", "ses"]
    births = corrected("births").merge(corrected("population")[keys].drop_duplicates())
    births = births.sort_values(keys)
    units: list[Unit] = list(births[keys].itertuples(index=False, name=None))
    place = {unit: index for index, unit in enumerate(units)}

    def by_age(table: pd.DataFrame) -> Floats:
        rows = with_ages(table).sort_values([*keys, "age_from"])[list(CATEGORIES)]
        return rows.to_numpy().reshape(len(units), len(AGE_GROUPS), -1).T.copy()

    prevalence = corrected("prevalence")
    shares = np.stack([by_age(rows) for _, rows in prevalence.groupby("year")])
    people = by_age(corrected("population"))
    whole = np.array([place[area, sex, ALL] for area, sex, _ in units])
    # Antioquia's two missing rows take their group's share of the people at the age before.
    for age, unit in zip(*np.nonzero(np.isnan(people).any(axis=0)), strict=True):
        totals = people[:, :, whole[unit]].sum(axis=0)
        share = people[:, age - 1, unit].sum() / totals[age - 1]
        people[:, age, unit] = share * totals[age] * shares[0, :, age, unit]
    # A department's groups can hold only part of its people, or sizes copied from elsewhere.
    counts, is_group = people.sum(axis=(0, 1)), whole != np.arange(len(units))
    in_groups = np.bincount(whole, counts * is_group, len(units))[whole]
    in_department = np.array([sex == ALL for _, sex, _ in units])
    people *= np.where(is_group & in_department, counts[whole] / in_groups, 1)

    mortality = with_ages(corrected("mortality")).pivot(index="age_from", columns=keys[:2])["rate"]
    fertility = corrected("fertility").pivot(index="year", columns="area", values="rate")
    fertility = fertility.reindex(range(FIRST_YEAR, LAST_YEAR + 1)).ffill()
    tree = Areas(colombian_areas())
    return PaperTables(
        tree=tree,
        units=tuple(units),
        shares=shares,
        people=people,
        mortality=mortality[[unit[:2] for unit in units]].to_numpy(),
        births=births[list(CATEGORIES)].to_numpy().T,
        fertility=fertility[[area for area, _, _ in units]].to_numpy(),
        mothers=np.array([place.get((a, "female", g), place[a, s, g]) for a, s, g in units]),
        sizes={
            area: sum(
                counts[i] for (a, _, g), i in place.items() if (a, g) == (tables_area(area), ALL)
            )
            for area in tree.names
        },
        group_shares=dict(zip(units, (counts / in_groups).tolist(), strict=True)),
    )
