"""Tables, figures and links, as release 1 gave them.

Add to these cases; never change one.
"""

import hashlib
import importlib.util
import json
import re
from functools import cache
from pathlib import Path

import pytest

from obesity_model import InputError, Lever, Scenario, run
from obesity_model._cli.main import main
from obesity_model._dashboard.link import Link
from obesity_model._dashboard.visit import Request, Visit
from obesity_model._messages import ENGLISH
from obesity_model._scenario.link import query_pairs
from tests.dashboard.asking import ask, problems

FOLDER = Path(__file__).parent / "release_1"
TABLES, PUBLISHED, PRESETS = (
    json.loads((FOLDER / f"{name}.json").read_text()) for name in ("tables", "published", "presets")
)
LABELS = {"area", "scenario", "year", "sex", "ses", "ages", "rate", "numerator", "denominator"}
FLAGS = {
    "serve": "--host --port",
    "run": "--area --method --sex --end-year --trend --data --lang --table --format --no-intervals",
    "seek": "--area --method --sex --end-year --trend --data --lang --obesity --ratio --year",
    "brief": "--area --method --sex --end-year --trend --data --lang --output --base-url",
    "xmile": "--area --method --sex --end-year --trend --data --lang --output",
    "check": "--format --lang --column --sheet --survey-year --use --shares --decimal --male"
    " --ses-numbers --areas --encoding",
    "template": "--output --lang",
    "study": "--set --settings --table --data --format --lang",
    "validate": "--format --lang --slow --store",
    "fit": "--output",
}


def warnings(answer):
    return re.findall(r'"className": "[^"]*warning', json.dumps(answer))


def case_name(case):
    return "-".join(map(str, [case["table"], *list(case["scenario"].values())[1:3]]))


@pytest.mark.slow
@pytest.mark.parametrize("case", TABLES, ids=case_name)
def test_a_scenario_with_no_zone_or_ages_keeps_its_columns_and_rows(case):
    table = getattr(run(case["scenario"], intervals=False), case["table"])
    assert ",".join(table) == case["columns"]
    assert ",".join(dict.fromkeys(table.get("ages", []))) == case["ages"]
    assert len(table) == case["rows"]
    labels = table[[name for name in table if name in LABELS]]
    text = labels.to_csv(index=False, lineterminator="\n")
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == case["digest"]


def test_a_scenario_with_no_zone_or_ages_counts_urban_people():
    """Release 1 had 30.8 million under 60 in 2010. Rural people would add a third."""
    table = run(Scenario(end_year=2010), intervals=False).prevalence
    rows = table.query("year == 2010 and sex == 'all' and ses == 'all' and ages == '0-59'")
    assert rows["people"].iloc[0] == pytest.approx(30.8e6, rel=0.08)


@pytest.mark.slow
def test_the_published_method_keeps_its_figures():
    @cache
    def results(area):
        levers = PUBLISHED["levers"]
        return run(Scenario(method="published", area=area, end_year=2050, levers=levers))

    for figure in PUBLISHED["figures"]:
        table = getattr(results(figure["row"]["area"]), figure["table"])
        for label in sorted(figure["row"], key="year".__ne__):
            table = table[table[label] == figure["row"][label]]
        (row,) = table.drop(columns=list(figure["row"])).dropna(axis=1).to_dict("records")
        assert row == pytest.approx(figure["values"], rel=1e-7, abs=1e-10), figure["row"]


@pytest.mark.parametrize(
    "wanted",
    [{"zone": "rural"}, {"ages": (60, 110)}, {"trend": "fading"}, {"mortality_by_bmi": True}],
    ids=lambda wanted: next(iter(wanted)),
)
def test_the_published_method_says_what_it_lacks(wanted):
    plain = Scenario(method="published", end_year=2010)
    scenario = plain.replace(**wanted)
    try:
        said = set(run(scenario).notices) - set(run(plain).notices)
    except InputError as error:
        said = {str(error)}
    assert any("published" in sentence.lower() for sentence in said)


def test_the_three_trends_keep_their_sense():
    def obesity(trend):
        table = run(Scenario(area="05", trend=trend, end_year=2050), intervals=False).prevalence
        rows = table.query("scenario == 'baseline' and sex == 'all' and ses == 'all'")
        return rows[rows["ages"] == "20-59"].set_index("year")["obese"]

    recent, surveys, fading = map(obesity, ("recent", "surveys", "fading"))
    assert recent[2010] == pytest.approx(surveys[2010]) == pytest.approx(fading[2010])
    # Obesity rose faster from 2005 to 2010 than it has since.
    assert recent[2016] < fading[2040] < recent[2040] < surveys[2040]
    assert fading[2050] - fading[2040] < (fading[2030] - fading[2020]) / 2


@pytest.mark.parametrize("name", PRESETS)
def test_a_ready_made_policys_link_runs_its_levers(name):
    link = Link.read(Visit(ENGLISH, "/", Request()), query_pairs(PRESETS[name]["link"]))
    assert link.notices == []
    assert link.scenario.levers == tuple(Lever(**fields) for fields in PRESETS[name]["levers"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["drink_tax", "warning_labels", "school_programme"])
def test_a_ready_made_policys_link_is_not_called_wrongly_sized(name):
    answer = ask(PRESETS[name]["link"])
    assert problems(answer) == []
    untagged = ask(PRESETS[name]["link"].replace(f",preset:{name}", ""))
    assert len(warnings(answer)) <= len(warnings(untagged))
    scenario = Scenario(area="05", levers=PRESETS[name]["levers"])
    results = run(scenario, intervals=False)
    shown = json.dumps([answer, results.notices]).lower()
    assert not any(words in shown for words in ("no longer sized", "no longer matches"))
    effects = results.effects.query("year == 2033 and sex == 'all' and ses == 'all'")
    assert effects.set_index("ages")["cases_prevented"]["0-59"] > 1000


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert set(FLAGS[command].split()) <= set(capsys.readouterr().out.replace(",", " ").split())


def test_the_module_that_operators_give_to_gunicorn_stays_where_it_is():
    assert importlib.util.find_spec("obesity_model._hosting.gunicorn_config")
