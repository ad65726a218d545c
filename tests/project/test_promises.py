"""What users stored, and what their programs call, must work in every later release.

Add to these cases; never change one.
"""

import inspect
import json

import obesity_model
from obesity_model import Scenario, run
from obesity_model._dashboard.explorer.page import Explorer
from obesity_model._dashboard.explorer.views.saved import Saved
from obesity_model._dashboard.visit import Request, Visit
from obesity_model._messages import ENGLISH
from obesity_model._scenario.link import query_pairs

FILE_1 = """{"version": 1, "name": "Niñez", "area": "05", "method": "calibrated", "sex": "female",
 "ses_pair": ["lower", "middle"], "end_year": 2045, "trend": "fading", "mortality_by_bmi": true,
 "levers": [{"rate": "overweight_to_obese", "change": "scale", "value": 0.8, "start": 2027,
   "ages": [20, 59], "sex": "female", "ses": ["lower", "middle"], "areas": ["05", "pacifica"],
   "phase_in": 3, "end": 2040, "coverage": 0.6, "preset": "drink_tax.high"}],
 "cost_per_person": 1500.5, "data": null}"""
LINK_1 = (
    "v=1&name=Ni%C3%B1ez&area=05&method=calibrated&sex=female&ses_pair=lower,middle&end_year=2045"
    "&trend=fading&mortality_by_bmi=true&cost_per_person=1500.5"
    "&lever=overweight_to_obese,scale,0.8,start:2027,ages:20-59,sex:female,ses:lower,ses:middle,"
    "areas:05,areas:pacifica,phase_in:3,end:2040,coverage:0.6,preset:drink_tax.high"
    "&c1.name=Otra&c1.cost_per_person=20&c1.lever=obese_to_overweight,add,0.01,start:2030"
    "&view=compare&year=2035&category=overweight&by=ses&measure=ratio&region=central"
    "&goal=ratio&target=0.95&fixed=0&table=gains"
)
BROWSER_1 = f'{{"version": 1, "scenarios": [{FILE_1}]}}'


def visit(**request):
    return Visit(ENGLISH, "/", Request(**request))


def holds(scenario, stored):
    """Later releases may add fields."""
    fields = scenario.to_dict()
    levers = zip(fields.pop("levers"), stored.pop("levers"), strict=True)
    del stored["version"]
    return stored.items() <= fields.items() and all(
        old.items() <= new.items() for new, old in levers
    )


def test_a_version_1_file_opens_whole():
    assert holds(Scenario.from_json(FILE_1), json.loads(FILE_1))


def test_a_version_1_link_opens_whole():
    page = Explorer(visit(), query_pairs(LINK_1))
    assert page.link.notices == []
    assert holds(page.link.scenario, json.loads(FILE_1))
    (other,) = page.link.compared
    assert (other.name, other.cost_per_person, other.levers[0].value) == ("Otra", 20, 0.01)
    assert set(page.pairs()) == set(query_pairs(LINK_1)[-10:-1])
    assert page.tables == {"gains"}


def test_version_1_scenarios_in_a_browser_open_whole():
    assert holds(Saved(visit(saved=BROWSER_1)).named("Niñez"), json.loads(FILE_1))


def test_the_python_interface():
    assert set(obesity_model.__all__) >= {"InputError", "Lever", "Results", "Scenario", "run"}
    assert list(inspect.signature(run).parameters)[:3] == ["scenario", "data", "intervals"]
    results = run(Scenario(area="05", end_year=2010), intervals=False)
    ends = ("", "_low", "_high")
    shares = [name + end for name in ("not_overweight", "overweight", "obese") for end in ends]
    keys = ["area", "scenario", "year", "sex"]
    assert list(results.prevalence) == [*keys, "ses", "ages", "people", *shares]
    assert list(results.rates) == [*keys, "ses", "ages", "rate", *(f"value{end}" for end in ends)]
    assert list(results.ratio) == [
        *(*keys, "numerator", "denominator", *(f"ratio{end}" for end in ends)),
        *("gdp_per_capita", "chance_above_1"),
    ]
    measures = ("overweight_change", "obese_change", "cases_prevented")
    effects = [name + end for name in measures for end in ends]
    assert list(results.effects) == ["area", "year", "sex", "ses", "ages", *effects]
