"""A made-up survey file of any size."""

import numpy as np
import pandas as pd

_DISTINCT_RECORDS = 50_000


def survey_file(size):
    """Adults' records in two waves, as CSV of at most `size` bytes. A large file repeats them."""
    random, count = np.random.default_rng(0), min(size // 20, _DISTINCT_RECORDS)
    year, age = random.choice([2012, 2019], count), random.integers(20, 60, count)
    height = random.normal(165, 8, count)
    bmi = (23 + 0.07 * age + 0.08 * (year - 2012)) * random.lognormal(0, 0.15, count)
    records = {
        "year": year,
        "sex": random.choice(["male", "female"], count),
        "age": age,
        "quintile": random.integers(1, 6, count),
        "weight_kg": (bmi * (height / 100) ** 2).round(1),
        "height_cm": height.round(1),
        **{f"question_{number}": random.integers(10**5, 10**6, count) for number in range(11)},
    }
    header, _, rows = pd.DataFrame(records).to_csv(index=False).encode().partition(b"\n")
    content = (header + b"\n" + rows * (size // len(rows) + 1))[:size]
    return content[: content.rindex(b"\n") + 1]
