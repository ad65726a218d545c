"""Small datasets and policies for the XMILE tests."""

from itertools import product

import pandas as pd

from obesity_model._datasets.dataset import Dataset, tidy
from obesity_model._scenario.schema import Lever

UP, INTO_OBESITY = "not_overweight_to_overweight", "overweight_to_obese"
OUT_OF_OBESITY, DOWN = "obese_to_overweight", "overweight_to_not_overweight"

EVERY_KIND = (
    Lever(rate=INTO_OBESITY, change="scale", value=0.5, start=2012, phase_in=3, ages=(17, 41)),
    Lever(rate=INTO_OBESITY, change="set", value=0.03, start=2013, end=2016, coverage=0.6),
    Lever(rate=INTO_OBESITY, change="add", value=-0.01, start=2014, ses=["lower"]),
    Lever(rate=DOWN, change="add", value=0.02, start=2000, sex="female"),
)
# Rates pass 1 and 0, the exits from overweight sum to 2, and stocks are emptied.
EXTREME = (
    Lever(rate=INTO_OBESITY, change="set", value=1, start=2012, end=2014),
    Lever(rate=DOWN, change="add", value=1, start=2013, end=2016),
    Lever(rate=UP, change="add", value=-1, start=2013, end=2018),
    Lever(rate=OUT_OF_OBESITY, change="set", value=1, start=2017),
    Lever(rate=OUT_OF_OBESITY, change="scale", value=100, start=2019),
)


def small_dataset(
    ages=(16, 21), sexes=("all",), places=("X",), counted=True, name="Somewhere", zones=("all",)
):
    """Three surveys in which obesity rises with age and time. Births need ages 0 to 49."""
    cells = product(
        places, zones, sexes, (2005, 2010, 2015), range(ages[0], min(ages[1], 85) + 1, 2)
    )
    rows = pd.DataFrame(cells, columns=["area", "zone", "sex", "year", "age_from"])
    rows = rows.assign(ses="all", age_to=rows["age_from"] + 1, n=5000, weight=5000)
    rows.loc[rows["age_to"] == rows["age_to"].max(), "age_to"] = ages[1]
    rows["obese"] = 0.05 + 0.002 * rows["age_from"] + 0.0004 * (rows["year"] - 2005) ** 2
    rows["overweight"] = 0.3 + 0.05 * (rows["age_from"] % 4) + 0.02 * (rows["sex"] == "male")
    rows["overweight"] -= 0.04 * (rows["zone"] == "rural")
    rows["not_overweight"] = 1 - rows["obese"] - rows["overweight"]
    areas = [("X", name, ""), *((code, f"Town {code}", "X") for code in places if code != "X")]
    tables = {"areas": pd.DataFrame(areas, columns=["area", "name", "parent"]), "surveys": rows}
    if counted:
        first = rows[rows["year"] == 2005]
        tables["population"] = first.assign(people=9000 - 70 * first["age_from"])
        one_zone = first[first["zone"] == zones[0]]
        tables["mortality"] = one_zone.assign(rate=0.01 + 0.001 * one_zone["age_from"])
        tables["fertility"] = pd.DataFrame({"area": "X", "year": [2005, 2015], "rate": [2.6, 1.8]})
    return Dataset(**{table: tidy(table, frame) for table, frame in tables.items()})
