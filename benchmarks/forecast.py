"""Score the forecasting rule on long panels of yearly surveys, which the project does not ship.

    python -m benchmarks.forecast PANEL.csv [PANEL.csv ...] [--ages FROM TO]

Every possible run of two close waves, two distant ones, three and many is fitted, and forecasts
overweight and obesity from 5 to 13 years ahead. docs/forecasting.md has the method.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from obesity_model._datasets.uploads import read_file
from obesity_model._service.backtest import scores
from obesity_model._service.hindcast import MEASURES, forecasts

AGES = (25, 54)
YEARS_AHEAD = range(5, 14)
YEARS_BACK = {"two close": (2, 0), "two distant": (5, 0), "three": (4, 2, 0)}
MANY = 5


def designs(waves):
    """Each kind of design, with the waves that it fits and those that it forecasts."""
    for last in waves:
        later = [year for year in waves if year - last in YEARS_AHEAD]
        choices = {kind: [last - back for back in backs] for kind, backs in YEARS_BACK.items()}
        if len(known := [year for year in waves if year <= last]) >= MANY:
            choices["many"] = known
        for kind, fitted in choices.items():
            if later and set(fitted) <= set(waves):
                yield kind, fitted, later


def two_category_scores(table):
    """The mean of the errors on overweight (without obesity) and on obesity, by figure."""
    table = table[table["figure"].isin(["total", "area"]) & table["no_change"].notna()]
    shares = ["surveyed", "forecast", "no_change", "straight_line"]
    excess, obese = (table[table["measure"] == name].reset_index(drop=True) for name in MEASURES)
    overweight = excess.copy()
    overweight[shares] -= obese[shares]
    # The same respondents give both shares, so their variances are in the ratio of p (1 - p).
    p, q = overweight["forecast"], excess["forecast"]
    overweight["standard_error"] *= np.sqrt(p * (1 - p) / (q * (1 - q)))
    both = scores(pd.concat([overweight, obese]).assign(measure="obese")).set_index("figure")
    return both[["error", "no_change_error", "straight_line_error", "survey_noise"]]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("panels", nargs="*", type=Path, help="survey files with yearly waves")
    parser.add_argument("--ages", nargs=2, type=int, default=AGES, metavar=("FROM", "TO"))
    arguments = parser.parse_args()
    ages = tuple(arguments.ages)
    if not arguments.panels:
        print("No panels were given, so there is nothing to score.")
    for path in arguments.panels:
        panel = read_file(path).dataset
        table = pd.concat(
            [
                forecasts(panel, fitted, later, ages, plain_means=True).assign(design=kind)
                for kind, fitted, later in designs(panel.waves)
            ],
            ignore_index=True,
        )
        obese = table.query("measure == 'obese'")
        parts = {"pooled": obese, **dict(list(obese.groupby("design", sort=False)))}
        scored = pd.concat(
            {kind: scores(part).set_index("figure") for kind, part in parts.items()}
        ).drop(columns="measure")
        scored.iloc[:, 1:] *= 100
        print(f"{path.name}: obesity, in percentage points (coverage in percent)")
        print(scored.round(2).to_string(), end="\n\n")
        print(f"{path.name}: the mean over overweight and obesity, pooled, in percentage points")
        print((100 * two_category_scores(table)).round(2).to_string(), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
