"""Made-up surveys of the shapes that analysts bring."""

from functools import cache
from itertools import product

import numpy as np

from obesity_model._datasets.uploads import pack
from tests.uploads.samples import as_csv, as_workbook, read

SEXES, GROUPS = ["male", "female"], ["lower", "middle", "higher"]
ODD_NAMES = ["<b>x</b>", "=1+1", "<img src=x onerror=alert(1)>", "{year} & %{x}"]


def shares(years=(2012, 2019), ages=range(20, 60, 10), width=10, **groups):
    """Obesity rises with time, and differs a little from row to row."""
    random = np.random.default_rng(0)
    rows = [[*groups, "year", "age_group", "overweight", "obese", "n"]]
    for *group, year, age in product(*groups.values(), years, ages):
        obese = 0.04 + 0.003 * age + 0.005 * (year - 2010) + random.uniform(0, 0.04)
        rows.append([*group, year, f"{age}-{age + width - 1}", 0.3, round(obese, 3), 300])
    return rows


def children():
    random = np.random.default_rng(0)
    people = product([2014, 2022], SEXES, range(5, 15), range(20))
    rows = [
        [year, sex, age, round(random.lognormal(2.7 + age / 50 + (year - 2014) / 300, 0.14), 1)]
        for year, sex, age, _ in people
    ]
    return [["year", "sex", "age", "bmi"], *rows]


def with_regions(towns):
    parents = dict(zip(towns, ["North", "North", "South", "South"], strict=True))
    parents |= {"North": "Land", "South": "Land", "Land": ""}
    people = [[town, "20-59", 50_000 * size] for size, town in enumerate(towns, 1)]
    gdp = [
        [area, year, 9000 + 900 * step + 150 * (year - 2012)]
        for (step, area), year in product(enumerate(parents), range(2012, 2022))
    ]
    # A workbook takes a leading "=" for a formula, and the reader trims the space.
    sheets = {
        "survey": shares(area=towns, sex=SEXES, ses=GROUPS),
        "areas": [["area", "parent"], *map(list, parents.items())],
        "population": [["area", "age_group", "people"], *people],
        "gdp": [["area", "year", "gdp_per_capita"], *gdp],
    }
    return as_workbook(
        **{
            name: [[f" {cell}" if str(cell)[:1] == "=" else cell for cell in row] for row in rows]
            for name, rows in sheets.items()
        }
    )


FILES = {
    "later_wave": lambda: as_csv(
        shares([2023], range(0, 80, 10), area=["05", "11", "76"], sex=SEXES, ses=GROUPS)
    ),
    "adults": lambda: as_csv(shares()),
    "cities": lambda: as_csv(shares(area=["Lima", "Cusco", "Piura"], sex=SEXES, ses=GROUPS[::2])),
    "regions": lambda: with_regions(["Alba", "Brena", "Cerro", "Duna"]),
    "children": lambda: as_csv(children()),
    "women": lambda: as_csv(shares(ages=range(15, 50, 5), width=5, sex=["female"], ses=GROUPS)),
    "odd_names": lambda: with_regions(ODD_NAMES),
    "elders": lambda: as_csv(shares(ages=range(60, 90, 10), sex=SEXES, ses=GROUPS[:2])),
}


@cache
def packed(name):
    """The pack and the fingerprint."""
    dataset = read(FILES[name]()).dataset
    return pack(dataset), dataset.fingerprint
