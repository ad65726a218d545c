"""Scenarios that strain the briefs and the workbooks."""

import io
import json
from functools import cache
from itertools import cycle, product

import pandas as pd

from obesity_model import Policy, Scenario
from obesity_model._cli.main import main
from obesity_model._datasets.uploads import read_upload
from obesity_model._scenario.link import query_string, to_pairs
from obesity_model._service.catalogue import READY_MADE, added, offered
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import RATES

CAUCA = "19"
EVERYONE = {"zone": "all", "ages": (20, 110)}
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


def _projection(*names, dataset=None, **fields):
    scenario = Scenario(**{"area": CAUCA, **fields})
    for name in names:
        scenario = added(scenario, name, 2027)
    return Projection(scenario, dataset)


def _forty_levers():
    areas = list(_projection().tree.leaves)
    details = {"sex": "female", "ses": ["lower", "middle"], "phase_in": 3, "coverage": 0.55}
    levers = [
        {**LEVER, **details, "rate": rate, "ages": [at, 59], "start": 2027 + at % 16}
        | {"areas": areas[at % 8 * 4 :] if at % 3 else None}
        for at, rate in zip(range(40), cycle(RATES))
    ]
    return _projection(levers=levers, cost_per_person=1e12, mortality_by_bmi=True)


def _uploaded(header, groups, name):
    rows = [
        ",".join(map(str, [*group, f"{age}-{age + 4}", 60 - step, 28, 12 + step, 400]))
        for group in groups
        for age in range(20, 60, 5)
        for step in [(group[-1] - 2010) // 2 + age // 10]
    ]
    lines = [f"{header},age_group,not_overweight,overweight,obese,n", *rows]
    return read_upload("\n".join(lines).encode(), name).dataset


@cache
def _bare_survey():
    return _uploaded("area,year", product(["<i>Isla & 島"], [2012, 2020]), "=mine <u>&.csv")


def _later_survey():
    groups = product([CAUCA], ["male", "female"], ["lower", "middle", "higher"], [2022])
    return _projection(dataset=_uploaded("area,sex,ses,year", groups, "later.csv"))


_CHANGED_TAX = Policy(kind="drink_tax", size=0.3, start=2027, settings={"compensation": 0.0})
# The experiments set the same rates, so only one of them can be in a scenario.
_COMBINABLE = [name for name in READY_MADE if not name.startswith("experiment_o")]

CASES = {
    "no_policy": lambda: _projection(**EVERYONE),
    "drink_tax": lambda: _projection("drink_tax", cost_per_year=2e8, **EVERYONE),
    "law": lambda: _projection("law_2277"),
    "school": lambda: _projection("school_programme", area="97", **EVERYONE),
    "every_policy": lambda: _projection(*_COMBINABLE, zone="all", ages=(0, 110)),
    "rural_men": lambda: _projection(
        area="97", zone="rural", sex="male", policies=[_CHANGED_TAX], end_year=2050
    ),
    "forty_levers": _forty_levers,
    "markup": lambda: _projection(
        name=MARKUP, levers=[{**LEVER, "value": 1.5, "ses": ["lower"]}], end_year=2030
    ),
    "published": lambda: _projection(area="05", method="published", sex="female", levers=[LEVER]),
    "shortest": lambda: _projection(end_year=2010, levers=[LEVER]),
    "bare_survey": lambda: _projection(dataset=_bare_survey(), area="CO"),
    "bare_survey_policy": lambda: _projection(
        "warning_labels", dataset=_bare_survey(), area="CO", levers=[LEVER], cost_per_person=5
    ),
    "later_survey": _later_survey,
}


def _ready_made():
    names = offered(_projection().dataset, with_evidence=True)
    return [_projection(name, **EVERYONE) for name in names]


def _widest():
    """As many as the page compares, with every optional column and the longest name."""
    names = ["school_programme", "community_activity", "experiment_both", "food_tax", "bmi"]
    short = {"end_year": 2030}
    return [
        *(_projection(name, cost_per_person=9000, **short) for name in names),
        _projection("energy", name=MARKUP, **short),
        _projection(levers=[{**LEVER, "value": 1.5}], **short),
        _projection(**short),
    ]


COMPARISONS = {
    "ready_made": _ready_made,
    "widest": _widest,
    "published_alone": lambda: [case("published")],
    "bare_surveys": lambda: [case("bare_survey_policy"), case("bare_survey")],
}


@cache
def case(name):
    return (CASES | COMPARISONS)[name]()
