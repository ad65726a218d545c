"""Short ways to set up the runs that these tests share."""

import pandas as pd

from obesity_model import Policy, Scenario
from obesity_model._service.projection import Projection

START = 2027
SIZES = {
    "drink_tax": 0.2,
    "food_tax": 0.2,
    "warning_labels": 16.4,
    "energy": 50,
    "school_programme": 0.07,
    "bmi": 0.5,
}
LEVER = {"rate": "overweight_to_obese", "change": "scale", "value": 0.8, "start": START}


def policy(kind, **fields):
    return Policy(**{"kind": kind, "size": SIZES[kind], "start": START, **fields})


def project(*policies, intervals=False, **fields):
    """By default, every adult in Colombia."""
    scenario = Scenario(**{"zone": "all", "ages": (20, 110), "policies": policies, **fields})
    return Projection(scenario, intervals=intervals)


def fewer_obese(projection):
    """By year, in the chosen area and ages."""
    return projection.chosen.avoided(lambda counts: counts.cases("obese")).value[:, 0]


def survey_file(folder, *, counted, ages=("20-39", "40-59", "60-79")):
    """A small population that is not split by sex or SES, with or without head counts."""
    rows = [
        {
            "year": year,
            "age_group": band,
            "overweight": 0.35,
            "obese": obese,
            "not_overweight": 0.65 - obese,
            "n": 2000,
        }
        for year, obese in ((2012, 0.15), (2020, 0.19))
        for band in ages
    ]
    path = folder / "town.xlsx"
    with pd.ExcelWriter(path) as workbook:
        pd.DataFrame(rows).to_excel(workbook, sheet_name="surveys", index=False)
        if counted:
            people = pd.DataFrame({"age_group": ages, "people": 90_000})
            people.to_excel(workbook, sheet_name="population", index=False)
    return path
