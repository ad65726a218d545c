"""Made-up people, and their prevalence worked out apart from the reader."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from obesity_model._messages import ENGLISH, SPANISH
from tests.uploads.samples import assert_same, read


def adults(years=(2004, 2009), size=300, ages=(20, 59), median_bmi=26, seed=0):
    random = np.random.default_rng(seed)
    count = size * len(years)
    sex = random.integers(1, 3, count)
    height = (random.normal(np.where(sex == 1, 171, 158), 6.5)).round(1)
    bmi = random.lognormal(np.log(median_bmi), 0.17, count)
    columns = {
        "year": np.repeat(years, size),
        "sex": sex,
        "age": random.integers(ages[0], ages[1] + 1, count),
        "weight": (bmi * (height / 100) ** 2).round(1),
        "height": height,
        "survey_weight": random.lognormal(6, 0.6, count).round(1),
    }
    return pd.DataFrame(columns)


def children(months=(6, 59), size=200):
    """Of one wave, with their ages in months."""
    random = np.random.default_rng(1)
    age = random.integers(months[0], months[1] + 1, size)
    typical = np.interp(age, [0, 6, 12, 24, 60, 120, 216], [50, 66, 74, 85, 108, 136, 166])
    height = (typical * random.lognormal(0, 0.04, size)).round(1)
    bmi = random.lognormal(np.log(np.interp(age, [60, 216], [16.3, 22])), 0.1)
    weight = (bmi * (height / 100) ** 2).round(1)
    columns = {"sex": random.integers(1, 3, size), "weight": weight, "height": height}
    return pd.DataFrame({"year": 2009, "age_months": age, **columns})


def bmi_of(people):
    return people["weight"] / (people["height"] / 100) ** 2


def with_bmi(people, digits=2):
    """BMI in place of weight and height."""
    return people.assign(bmi=bmi_of(people).round(digits)).drop(columns=["weight", "height"])


def prevalence(people):
    """Overweight and obesity at ages 20-59, by wave."""
    people = people[people["age"].between(20, 59)]
    bmi = people["bmi"] if "bmi" in people else bmi_of(people).round(9)
    weights = people.get("survey_weight", pd.Series(1, people.index))
    shares = pd.DataFrame({"overweight": (bmi >= 25) & (bmi < 30), "obese": bmi >= 30})
    sums = shares.mul(weights, axis=0).groupby(people["year"]).sum()
    return sums.div(weights.groupby(people["year"]).sum(), axis=0).to_numpy()


def spoiled(people, every=17, **codes):
    """The people with some records' cells replaced, and those who were left whole."""
    rows = people.index[::every]
    changed = people.astype(dict.fromkeys(codes, object))
    for column, values in codes.items():
        changed.loc[rows, column] = np.resize(np.array(values, dtype=object), len(rows))
    return changed, people.drop(rows)


def text_of(people, **settings):
    return people.to_csv(index=False, **settings).encode()


def load(people, **options):
    return read(people if isinstance(people, bytes | str) else text_of(people), **options)


def assert_reads_as(people, clean, **options):
    """The same tables as those of the clean file, which is read only once."""
    assert_same(load(people, **options).dataset, _dataset_of(text_of(clean)))


@cache
def _dataset_of(content):
    return read(content).dataset


def assert_prevalence(upload, people, zone="all", tolerance=1e-9):
    found = upload.summary[upload.summary["zone"] == zone][["overweight", "obese"]]
    assert found.to_numpy() == pytest.approx(prevalence(people), abs=tolerance)


def account(upload):
    """All that the user is told, which must also exist in Spanish."""
    messages = [*upload.assumptions, *upload.left_out]
    assert all(map(SPANISH, messages))
    return "\n".join(map(ENGLISH, messages))
