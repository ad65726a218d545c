"""The default projection, pinned so that no change moves it by accident.

After a deliberate change to the data or the method, run `python -m tests.model.pinned` and read
the difference in `pinned.csv` before you commit it.
"""

from pathlib import Path

import pandas as pd

from obesity_model import Lever, Scenario, run

FILE = Path(__file__).with_suffix(".csv")
AREAS = ("CO", "05", "97")
YEARS = (2005, 2016, 2030, 2040)
CUT = Lever(rate="overweight_to_obese", change="scale", value=0.8, start=2027)
KEYS = ["population", "area", "scenario", "year", "figure"]
POPULATIONS = {"default": {}, "everyone": {"zone": "all", "ages": (20, 110)}}


def projected():
    """Centres and 90% bounds of obesity, overweight and the ratio, without and with a lever."""
    parts = []
    for population, fields in POPULATIONS.items():
        for area in AREAS:
            results = run(Scenario(area=area, levers=[CUT], **fields))
            ages = "20+" if fields else "20-59"
            shares = results.prevalence.query(f"ses == 'all' and ages == '{ages}'")
            for figure, rows in [
                ("obese", shares),
                ("overweight", shares),
                ("ratio", results.ratio),
            ]:
                rows = rows[(rows["sex"] == "all") & rows["year"].isin(YEARS)]
                rows = rows[(rows["scenario"] == "baseline") | (rows["year"] == YEARS[-1])]
                names = {figure: "centre", f"{figure}_low": "low", f"{figure}_high": "high"}
                rows = rows.rename(columns=names).assign(figure=figure, population=population)
                parts.append(rows[[*KEYS, *names.values()]])
    return pd.concat(parts, ignore_index=True)


if __name__ == "__main__":
    projected().to_csv(FILE, index=False, float_format="%.5f", lineterminator="\n")
