"""The page "Methods and evidence", asked for as the browser asks."""

import base64
import io
import json

import pandas as pd
import plotly.graph_objects as go
import pytest

from obesity_model import Lever, Scenario, run
from obesity_model._dashboard.methods import accuracy, model, trust
from obesity_model._dashboard.methods.page import PARTS
from obesity_model._scenario.link import query_string, to_pairs
from obesity_model._service import cache
from obesity_model._validation import observed, paper
from tests.dashboard.asking import ask, complete, components, problems
from tests.dashboard.surveys import packed


def opened(part, query="", **request):
    return complete(f"part={part}&{query}", path="methods", **request)["results"]


def shown(results):
    return json.dumps(results, ensure_ascii=False).replace("\u00a0", " ")


def charts(results):
    return {chart["name"]: chart for chart in components(results, "Chart")}


def downloaded(part, chart, query="", **request):
    answer = ask(f"part={part}&{query}", ("csv", chart), path="methods", **request)
    return pd.read_csv(io.BytesIO(base64.b64decode(answer["effects"]["download"]["base64"])))


@pytest.fixture
def empty_cache():
    cache.configure()
    yield
    cache.configure()


def test_a_slow_part_is_asked_for_again_and_then_serves_every_scenario(empty_cache):
    first = ask(path="methods")
    assert not first["complete"]
    assert "How far can I trust this?" in shown(first["results"])
    opened("trust")
    assert ask("area=05&lang=es", path="methods")["complete"]


def test_without_current_stored_evidence_no_figure_stands_in_for_it(empty_cache, monkeypatch):
    for module in (trust, accuracy):
        monkeypatch.setattr(module, "stored_evidence", lambda: None)
    assert "simulated surveys" not in shown(opened("trust"))
    results = opened("accuracy")
    assert "validate --slow" in shown(results)
    assert "cross-validation" not in charts(results)


def test_assumptions_show_the_constants_of_the_code(empty_cache, monkeypatch):
    monkeypatch.setattr(model, "DRIFT", 0.123)
    assert "0,123 por año" in shown(opened("model", "lang=es"))


@pytest.mark.parametrize("part", PARTS)
def test_each_part_is_drawn_in_both_languages(part):
    english, spanish = (opened(part, f"lang={code}") for code in ("en", "es"))
    assert english["results"] != spanish["results"]
    for chart in charts(spanish).values():
        go.Figure(chart["figure"])
        assert len(downloaded(part, chart["name"])) > 1


def test_the_opening_answer_gives_the_back_test_and_its_words_still_hold():
    errors, words = 100 * observed.back_test_errors(), shown(opened("trust"))
    for error in errors:
        assert f"{error:.1f} pp" in words
    assert "straight line did about as well" in words
    assert abs(errors["calibrated"] - errors["straight_line"]) < 0.3
    assert "no later survey has tested it" in words


def test_what_does_not_reproduce_is_listed_in_full():
    figures, findings, *_ = components(opened("paper"), "Table")
    for table, source in [(figures, paper.paper_table()), (findings, paper.paper_findings())]:
        assert len(table["rows"]) == (source["status"] == "failed").sum() > 0


def test_the_published_chains_are_shown_to_fail_extreme_conditions():
    rows = components(opened("tests"), "Tbody")[0]["children"]
    (extremes,) = (row for row in rows if "Extreme conditions" in shown(row))
    verdicts = {
        cell["data-label"]: cell["children"]["props"]["children"]
        for cell in components(extremes, "Td")
    }
    assert verdicts == {
        "Colombia, calibrated": "Passed",
        "Colombia, published": "Failed",
        "Peru, corrected": "Passed",
        "Peru, published": "Failed",
    }


def test_the_tornado_is_centred_on_the_scenario_in_the_address():
    lever = Lever(rate="overweight_to_obese", change="scale", value=0.5, start=2027)
    scenario = Scenario(area="05", end_year=2035, levers=[lever])
    table = downloaded("scenario", "tornado", query_string(to_pairs(scenario)))
    adults = run(scenario, intervals=False).prevalence.query(
        "scenario == 'policy' and year == 2035 and sex == ses == 'all' and ages == '20-59'"
    )
    assert table["As set"].to_numpy() == pytest.approx(adults["obese"].item())
    assert "Size of the policy" in table["Input"].tolist()


def test_a_tornado_before_any_input_acts_says_so():
    chart = charts(opened("scenario", "area=05&end_year=2015"))["tornado"]
    assert chart["summary"].startswith("No input moves")


def test_with_a_users_file_only_the_tornado_is_about_it():
    upload, fingerprint = packed("adults")
    on_file = opened("scenario", f"data={fingerprint}", upload=upload)
    assert "concerns the built-in Colombian data" in shown(on_file["summary"])
    assert "with the file" in charts(on_file)["tornado"]["source"]
    assert "built-in" not in shown(opened("paper")["summary"])
    theirs = opened("paper", f"data={fingerprint}", upload=upload)
    assert theirs["results"] == opened("paper")["results"]


def test_the_part_is_in_the_address_and_an_unknown_one_is_refused():
    answer = ask("area=05", ("part", "sources"), path="methods")
    assert "part=sources" in answer["query"]
    assert "part=" not in answer["carried"]
    assert "no such part" in problems(ask("part=other", path="methods"))[0]
    assert "no such part" in problems(ask("", ("part", "other"), path="methods"))[0]
