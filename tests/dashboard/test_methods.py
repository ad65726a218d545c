"""The page "Methods and evidence", asked for as the browser asks."""

import base64
import io
import json

import pandas as pd
import plotly.graph_objects as go
import pytest

from obesity_model import Lever, Scenario, run
from obesity_model._dashboard.methods import accuracy, trust
from obesity_model._dashboard.methods.page import PARTS
from obesity_model._datasets.assumptions import assumptions
from obesity_model._messages import SPANISH
from obesity_model._scenario.link import query_string, to_pairs
from obesity_model._service import cache
from obesity_model._validation import paper, scores
from obesity_model._validation.stored import stored_evidence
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


def test_the_opening_answer_needs_no_wait():
    answer = ask(path="methods")
    assert answer["complete"]
    assert "How far can I trust this?" in shown(answer["results"])


def test_a_slow_part_is_asked_for_again_and_then_serves_every_scenario(empty_cache):
    assert not ask("part=policies", path="methods")["complete"]
    assert "8,621.17" in shown(opened("policies"))
    assert ask("part=policies&area=05&lang=es", path="methods")["complete"]


@pytest.mark.slow
def test_without_current_stored_evidence_no_figure_stands_in_for_it(empty_cache, monkeypatch):
    for module in (trust, accuracy):
        monkeypatch.setattr(module, "stored_evidence", lambda: None)
    assert "mean error" not in shown(opened("trust"))
    results = opened("accuracy")
    assert "validate --slow" in shown(results)
    assert "cross-validation" not in charts(results)


def test_every_assumption_is_listed_with_its_value_and_reason():
    words = shown(opened("model", "lang=es"))
    for assumption in assumptions().values():
        value = f"{SPANISH.plain(assumption.value)} {assumption.unit['es']}"
        assert all(shown(text)[1:-1] in words for text in (value, assumption.source["es"]))


@pytest.mark.slow
@pytest.mark.parametrize("part", PARTS)
def test_each_part_is_drawn_in_both_languages(part):
    english, spanish = (opened(part, f"lang={code}") for code in ("en", "es"))
    assert english["results"] != spanish["results"]
    for chart in charts(spanish).values():
        go.Figure(chart["figure"])
        assert len(downloaded(part, chart["name"])) > 1


def test_the_opening_answer_gives_both_forecasts_and_its_words_still_hold():
    words = shown(opened("trust"))
    national, departments = (
        scores.mean_errors(pd.DataFrame(stored_evidence()[name]))
        for name in ("back_test", "forecast")
    )
    for error in (*national.values(), departments["calibrated"], departments["straight_line"]):
        assert f"{100 * error:.1f} pp" in words
    assert "a rougher one for departments" in words
    assert national["calibrated"] < departments["calibrated"]


def test_what_does_not_reproduce_is_listed_in_full():
    figures, findings, *_ = components(opened("paper"), "Table")
    for table, source in [(figures, paper.paper_table()), (findings, paper.paper_findings())]:
        assert len(table["rows"]) == (source["status"] == "failed").sum() > 0


@pytest.mark.slow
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
    assert table["As set (%)"].to_numpy() == pytest.approx(100 * adults["obese"].item(), abs=1e-3)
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
