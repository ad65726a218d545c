"""The capitals of Colombia's departments."""

import csv
from functools import cache

from obesity_model._resources import DATA


@cache
def department_capitals() -> dict[str, str]:
    """By DANE's code. Cundinamarca has none here: Bogotá, its seat, is an area of its own."""
    with (DATA / "colombia" / "capitals.csv").open(encoding="utf-8", newline="") as file:
        return {row["area"]: row["capital"] for row in csv.DictReader(file)}
