"""Scenarios that strain the brief and the workbook."""

import io
import json
from functools import cache
from itertools import cycle, product

import pandas as pd

from obesity_model import Scenario
from obesity_model._cli.main import main
from obesity_model._datasets.policies import presets
from obesity_model._datasets.uploads import read_upload
from obesity_model._scenario.link import query_string, to_pairs
from obesity_model._service.presets import preset_levers
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import RATES

CAUCA = "19"
MARKUP = '=1+1 <b>&"=</b> <img src="x"/> &amp; {year} Здоровье 健康政策 🍎👩‍👧 '.ljust(80, "W")
LEVER = {"rate": "overweight_to_obese", "change": "scale", "value": 0.7, "start": 2027}


def address(projection):
    return f"https://example.org/obesidad/?{query_string(to_pairs(projection.scenario))}"


def run_table(scenario, name, folder, capsys):
    """What `obesity-model run` prints."""
    path = folder / "scenario.json"
    path.write_text(json.dumps(scenario.to_dict()))
    assert main(["run", str(path), "--table", name]) == 0
    return pd.read_csv(io.StringIO(capsys.readouterr().out), dtype={"area": str})


def _projection(dataset=None, **fields):
    return Projection(Scenario(**{"area": CAUCA, **fields}), dataset)


def _ready_made(*names, **fields):
    run = _projection(**fields)
    # The experiments set the same rates, so they may not share a year.
    years = iter(range(2027, 2050, 2))
    levers = []
    for name in names:
        own = preset_levers(run, name, "central", next(years) if "experiment" in name else 2027)
        if name in ("experiment_overweight", "experiment_obesity"):
            own = [lever.model_copy(update={"end": lever.start + 1}) for lever in own]
        levers += own
    return run.with_levers(levers, intervals=True)


def _forty_levers():
    areas = list(_projection().tree.leaves)
    details = {"sex": "female", "ses": ["lower", "middle"], "phase_in": 3, "coverage": 0.55}
    levers = [
        {**LEVER, **details, "rate": rate, "ages": [at, 59], "start": 2027 + at % 16}
        | {"areas": areas[at % 8 * 4 :] if at % 3 else None}
        for at, rate in zip(range(40), cycle(RATES))
    ]
    return _projection(levers=levers, cost_per_person=1e12, mortality_by_bmi=True)


def _edited():
    run = _ready_made("drink_tax")
    first, *rest = run.scenario.levers
    return run.with_levers([first.model_copy(update={"value": 0.03}), *rest], intervals=True)


def _uploaded(header, groups, name):
    rows = [
        ",".join(map(str, [*group, f"{age}-{age + 4}", 60 - step, 28, 12 + step, 400]))
        for group in groups
        for age in range(20, 60, 5)
        for step in [(group[-1] - 2010) // 2 + age // 10]
    ]
    lines = [f"{header},age_group,not_overweight,overweight,obese,n", *rows]
    return read_upload("\n".join(lines).encode(), name).dataset


def _bare_survey(**fields):
    dataset = _uploaded("area,year", product(["<i>Isla & 島"], [2012, 2020]), "=own <u>&.csv")
    return _projection(dataset, area="CO", **fields)


def _later_survey():
    groups = product([CAUCA], ["male", "female"], ["lower", "middle", "higher"], [2022])
    return _projection(_uploaded("area,sex,ses,year", groups, "later.csv"))


CASES = {
    "no_policy": _projection,
    "drink_tax": lambda: _ready_made("drink_tax", cost_per_person=12_000),
    "every_policy": lambda: _ready_made(*presets()),
    "edited": _edited,
    "forty_levers": _forty_levers,
    "markup": lambda: _projection(
        name=MARKUP, levers=[{**LEVER, "ses": ["higher"]}], end_year=2030
    ),
    "published": lambda: _projection(area="05", method="published", sex="female", levers=[LEVER]),
    "no_higher_ses": lambda: _projection(area="97", sex="male", levers=[LEVER], end_year=2050),
    "shortest": lambda: _projection(end_year=2010, levers=[LEVER]),
    "bare_survey": _bare_survey,
    "bare_survey_policy": lambda: _bare_survey(levers=[LEVER], cost_per_person=5),
    "later_survey": _later_survey,
}


@cache
def case(name):
    return CASES[name]()
