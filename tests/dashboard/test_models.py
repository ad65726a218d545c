"""The pages under "More models", asked for as the browser asks."""

import base64
import io
import json

import pandas as pd
import plotly.graph_objects as go
import pytest

from obesity_model._dashboard.models.form import from_screen, on_screen
from obesity_model._dashboard.models.pages import MODEL_PAGES
from obesity_model._service.studies import (
    STUDIES,
    peru_beside_published,
    run_study,
    study_settings,
)
from tests.dashboard.asking import ask, complete, components, problems
from tests.dashboard.surveys import packed

COLOMBIA, PERU, CHILE = (f"models/{study}" for study in STUDIES)
FEW = "set.scenarios=3"


def shown(answer):
    return json.dumps(answer["results"], ensure_ascii=False).replace("\u00a0", " ")


def headline(answer):
    return components(answer["results"], "H1")[0]["children"].replace("\u00a0", " ")


def charts(answer):
    found = {chart["name"]: chart for chart in components(answer["results"], "Chart")}
    for chart in found.values():
        go.Figure(chart["figure"])
    return found


def traces(answer, chart):
    return {
        trace["name"]: trace for trace in charts(answer)[chart]["figure"]["data"] if "name" in trace
    }


def downloaded(answer):
    content = base64.b64decode(answer["effects"]["download"]["base64"])
    return pd.read_csv(io.BytesIO(content), encoding="utf-8-sig")


def test_the_index_links_to_each_model():
    links = components(ask(path="models")["results"], "A")
    assert [link["data-path"] for link in links] == [COLOMBIA, PERU, CHILE]


@pytest.mark.slow
@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize(
    ("path", "settings"),
    [
        (COLOMBIA, "set.experiment=both&set.screen_time_programme_obese=0.1"),
        (PERU, "set.stunting_recovery_1-5_scale=2&set.chain=published"),
        (CHILE, FEW),
        (CHILE, f"{FEW}&set.surveys=colombia"),
    ],
)
def test_every_tab_draws_valid_charts_with_their_tables(path, settings, language):
    for tab in MODEL_PAGES[path].tabs:
        query = f"{settings}&show={tab}&lang={language}"
        answer = ask(query, path=path)
        assert problems(answer) == []
        assert charts(answer) or components(answer["results"], "Table")
        tables = "".join(f"&table={name}" for name in charts(answer))
        assert all(
            chart["table"]["rows"] for chart in charts(ask(query + tables, path=path)).values()
        )


def test_colombia_opens_on_a_published_experiment_with_the_papers_figures():
    answer = ask(path=COLOMBIA)
    assert "11.1% instead of 13.1%" in headline(answer)
    assert "Published: −14.3%" in shown(answer)
    lines = traces(answer, "prevalence")
    assert lines["Obesity"]["line"]["dash"] == "solid"
    assert lines["Obesity, with policy"]["line"]["dash"] == "dash"
    assert lines["Obesity (published)"]["y"] == [13.6]


def test_a_published_figure_goes_once_the_settings_leave_its_run():
    later = shown(ask("set.experiment=both&set.start=2020", path=COLOMBIA))
    assert "Published: 13.6%" in later
    assert "−14.3%" not in later
    assert "13.6%" not in shown(ask("set.experiment=both&set.obese_2005=0.2", path=COLOMBIA))


def test_an_experiment_brings_the_papers_timing_and_drops_other_levers():
    query = "set.start=2020&set.obese_to_overweight_set=0.1"
    answer = ask(query, ("experiment", "obesity_recovery"), path=COLOMBIA)
    assert answer["query"].endswith("show=trends&set.experiment=obesity_recovery&lang=en")
    assert "+22.2%, probably a misprint" in shown(answer)


def test_peru_plots_the_models_differences_in_points():
    answer = ask("show=differences", ("set", "stunting_recovery_1-5_scale", 50), path=PERU)
    table = run_study("peru", {"stunting_recovery_1-5_scale": 1.5}).tables["differences"]
    expected = 100 * table.query("measure == 'stunting' and stock == '5-15'")["difference"]
    assert list(charts(answer)) == ["difference-stunting"]
    plotted = traces(answer, "difference-stunting")["Ages 5–15"]["y"]
    assert plotted == pytest.approx(expected.tolist(), rel=1e-5)
    assert "1.7 pp lower at ages 1–5" in headline(answer)
    assert "−0.005 pp in stunting" in shown(answer)


def test_peru_says_that_its_example_is_made_up_and_its_published_chain_flawed():
    assert "A made-up example" in shown(ask(path=PERU))
    assert "flawed" not in shown(ask(path=PERU))
    for query in ("set.chain=published", "show=published"):
        assert shown(ask(query, path=PERU)).count("chain is flawed") == 1


def test_perus_differences_stand_beside_the_published_ones():
    table = peru_beside_published()
    assert len(table) == 24
    assert table["ours"].tolist() == pytest.approx(table["theirs"].tolist(), rel=1e-3, abs=30)


def test_no_policy_survives_a_reload_and_reset_brings_the_example_back():
    cleared = ask("", ("example", "none"), path=PERU)
    assert "no policy changes" in headline(ask(cleared["query"], path=PERU))
    assert ask(cleared["query"], ("reset",), path=PERU)["query"] == ask(path=PERU)["query"]


def test_chile_is_provisional_until_its_scenarios_are_fitted():
    query = "set.scenarios=17&set.version_2010=alternative"
    first = ask(query, path=CHILE)
    assert not first["complete"]
    assert "Fitting 17 scenarios" in shown(first)
    whole = complete(query, path=CHILE)
    assert "provisional" not in shown(whole)
    summary = run_study("chile", {"scenarios": 17, "version_2010": "alternative"}).tables["summary"]
    bars = traces(whole, "errors-all")["Forecast error, 2017"]["x"]
    assert bars == pytest.approx(summary["validation_error_by_bmi"].tolist(), rel=1e-5)
    assert ask(query, ("tab", "drift"), path=CHILE)["complete"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["adults", "children", "women", "elders"])
def test_chile_runs_on_a_users_file_or_says_why_not(name):
    upload, fingerprint = packed(name)
    for tab in MODEL_PAGES[CHILE].tabs:
        answer = ask(f"data={fingerprint}&{FEW}&show={tab}", path=CHILE, upload=upload)
        if name == "children":
            assert "at least two survey years with adults" in shown(answer)
        else:
            assert headline(answer).startswith("Your data: from the")
            charts(answer)


def test_the_shipped_surveys_can_be_chosen_over_a_file_and_back():
    upload, fingerprint = packed("adults")
    held = {"path": CHILE, "upload": upload}
    on_file = ask(f"data={fingerprint}&{FEW}", **held)
    shipped = ask(on_file["query"], ("surveys", "chile"), **held)
    assert headline(ask(shipped["query"], **held)).startswith("Chile")
    assert ask(shipped["query"], ("surveys", "file"), **held)["query"] == on_file["query"]
    assert "needs the survey file" in problems(ask(on_file["query"], path=CHILE))[0]


def test_a_link_restores_settings_whose_names_need_escaping():
    changed = ask(FEW, ("set", "male_75+_increase_mean", 12.3), ("tab", "drift"), path=CHILE)
    assert "set.male_75%2B_increase_mean=0.123" in changed["query"]
    again = ask(changed["query"], path=CHILE)
    assert (again["query"], again["results"]) == (changed["query"], changed["results"])


@pytest.mark.parametrize(
    ("path", "good", "bad"),
    [
        (COLOMBIA, "set.experiment=both", "set.experimnt=both"),
        (COLOMBIA, "set.experiment=both", "set.obese_to_overweight_set=0.5"),
        (COLOMBIA, "set.end_year=2040", "set.obese_2005=0.9"),
        (COLOMBIA, "set.end_year=2040", "show=map"),
        (PERU, "set.chain=published", "set.fertility_rate=nan"),
        (PERU, "set.chain=published", "set.stunting_recovery_5-15_scale=2"),
        (PERU, "set.start=2040", "set.end=2030"),
        (CHILE, FEW, "set.first_year=1999"),
    ],
)
def test_a_broken_link_keeps_what_it_can_and_names_the_rest(path, good, bad):
    answer = ask(f"{bad}&{good}", path=path)
    (problem,) = problems(answer)
    assert f"“{bad}” in the link was ignored" in problem
    assert answer["results"] == ask(good, path=path)["results"]


@pytest.mark.parametrize(
    "event",
    [
        ("set", "stunting_recovery_5-15_scale", 100),
        ("set", "chain", 3),
        ("set", "end_year", [1]),
        ("set", "end_year", None),
        ("set", "nothing", 1),
        ("example", "nothing"),
        ("download", "nothing"),
        ("tab", "nothing"),
    ],
)
def test_a_refused_change_leaves_the_page_as_it_was(event):
    answer = ask("", event, path=PERU)
    assert len(problems(answer)) == 1
    assert answer["query"] == ask(path=PERU)["query"]


@pytest.mark.parametrize(
    ("path", "query"),
    [
        (COLOMBIA, "set.obese_2005=0&set.newborn_obese=0&set.overweight_to_obese=0"),
        (COLOMBIA, "set.end_year=2006&set.start=2005&set.experiment=both"),
        (COLOMBIA, "set.end_year=2010&set.experiment=both"),
        (PERU, "set.fertility_rate=0&set.stunting_recovery_1-5_scale=2"),
        (PERU, "set.end_year=2020&set.start=2019&set.overweight_recovery_15-49_add=0.1"),
    ],
)
def test_extreme_settings_still_draw(path, query):
    for tab in MODEL_PAGES[path].tabs:
        answer = ask(f"{query}&show={tab}", path=path)
        charts(answer)
        assert problems(answer) == []
        assert "nan" not in shown(answer).lower()


@pytest.mark.parametrize("study", STUDIES)
def test_every_setting_has_one_control_that_shows_it_without_loss(study):
    answer = ask(FEW if study == "chile" else "", path=f"models/{study}")
    controlled = [field["about"] for field in components(answer["controls"], "Field")]
    by_buttons = {"experiment", "surveys"}
    settings = [setting for setting in study_settings(study) if setting.name not in by_buttons]
    assert sorted(controlled) == sorted(setting.name for setting in settings)
    for setting in settings:
        if not setting.choices and setting.default is not None:
            assert from_screen(setting, on_screen(setting, setting.default)) == setting.default


@pytest.mark.parametrize("study", STUDIES)
def test_downloads_hold_the_studys_tables_and_settings(study):
    path, given = f"models/{study}", {"scenarios": 3} if study == "chile" else {"start": 2021}
    query = "&".join(f"set.{name}={value}" for name, value in given.items())
    for name, table in run_study(study, given).tables.items():
        saved = downloaded(ask(query, ("download", name), path=path))
        pd.testing.assert_frame_equal(
            saved.iloc[:, :-1], table, check_dtype=False, rtol=1e-3, atol=1e-6
        )
    settings = downloaded(ask(query, ("download", "settings"), path=path))
    assert settings["Setting"].nunique() == len(study_settings(study))
    assert len(downloaded(ask(query, ("download", "published"), path=path))) >= 14


def test_a_spanish_download_opens_in_a_spanish_excel():
    saved = ask("lang=es", ("download", "prevalence"), path=COLOMBIA)["effects"]["download"]
    content = io.BytesIO(base64.b64decode(saved["base64"]))
    table = pd.read_csv(content, sep=";", decimal=",", encoding="utf-8-sig")
    assert table["obese"].between(0.1, 0.15).all()
    assert "prevalencia" in saved["name"]
