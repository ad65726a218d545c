"""The Python interface, as a script would use it."""

import multiprocessing
import pickle
import runpy
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure

from obesity_model import InputError, Lever, Policy, Scenario, run
from obesity_model._api.inputs import TooLargeError
from obesity_model._messages import SPANISH
from obesity_model._resources import DATA
from tests.dashboard.asking import complete, components
from tests.hosting.surveys import survey_file
from tests.hosting.tab import link
from tests.support import ROOT

TAX = Policy(kind="drink_tax", size=0.2, start=2027, settings={"compensation": 0.1})
TAXED = Scenario(area="05", zone="all", ages=(20, 110), end_year=2030, policies=[TAX])


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_an_input_error_survives_pickling():
    with pytest.raises(InputError) as caught:
        run(Scenario(area="Antiokia"))
    for error in (caught.value, TooLargeError(200_000)):
        copy = copied(error)
        assert (type(copy), str(copy), copy.field) == (type(error), str(error), error.field)
        assert SPANISH(copy.message) == SPANISH(error.message)


def test_results_survive_pickling_without_the_model():
    results = run(TAXED, intervals=False)
    assert len(pickle.dumps(results)) < 10_000
    effects = results.effects
    copy = copied(results)
    assert (copy.scenario, copy.notices) == (TAXED, results.notices)
    pd.testing.assert_frame_equal(vars(copy)["effects"], effects)
    pd.testing.assert_frame_equal(copy.ratio, results.ratio)


@pytest.mark.slow
def test_pickled_results_keep_their_survey_and_disease_tables(tmp_path):
    halves = [tmp_path / "2012.csv", tmp_path / "2019.csv"]
    header, *rows = survey_file(600_000).decode().splitlines()
    for half in halves:
        half.write_text("\n".join([header, *(row for row in rows if row.startswith(half.stem))]))
    surveyed = run(Scenario(end_year=2025), data=halves, intervals=False)
    pd.testing.assert_frame_equal(copied(surveyed).prevalence, surveyed.prevalence)
    assert copied(surveyed).notices == surveyed.notices
    with pytest.raises(InputError, match="weight_unit"):
        run(data=halves, reading={"weight_unit": "stones"})

    costs = pd.read_csv(shutil.copy(DATA / "health/costs.csv", tmp_path))
    costs[["per_new_case", "per_case_year"]] *= 2
    costs.to_csv(tmp_path / "costs.csv", index=False)
    dearer, usual = (
        copied(run(TAXED, intervals=False, health_data=folder)).health.query("outcome == 'cost'")
        for folder in (tmp_path, None)
    )
    assert dearer["baseline"].to_numpy() == pytest.approx(2 * usual["baseline"].to_numpy())


@pytest.mark.slow
def test_one_bad_scenario_does_not_hang_a_pool():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        bad, good = (pool.apply_async(run, [TAXED.replace(area=area)]) for area in ("Oz", "Cauca"))
        with pytest.raises(InputError, match="Oz"):
            bad.get(60)
        assert good.get(60).scenario == TAXED.replace(area="19")


def test_numbers_from_a_table_can_go_into_a_scenario():
    years = run(TAXED, intervals=False).ratio.year
    lever = Lever(
        rate="overweight_to_obese", change="scale", value=np.float32(0.5), start=years[22]
    )
    scenario = Scenario(end_year=years.max(), ages=np.array([20, 59]), levers=[lever])
    assert Scenario.from_json(scenario.to_json()) == scenario
    assert (scenario.end_year, scenario.levers[0].start) == (2030, 2027)


@pytest.mark.slow
@pytest.mark.parametrize("view", ["overview", "health", "effect", "trends"])
def test_the_figures_are_the_pages(view):
    figures = run(TAXED).figures(view, year=np.int64(2029))
    drawn = components(complete(f"{link(TAXED)}&view={view}&year=2029"), "Chart")
    assert drawn
    assert set(figures) == {chart["name"] for chart in drawn}
    for chart in drawn:
        figure = figures[chart["name"]]
        assert figure.layout.title.text
        for ours, pages in zip(figure.data, Figure(chart["figure"]).data, strict=False):
            assert all(ours[axis] == pages[axis] for axis in "xyz" if axis in pages)


def test_figures_follow_the_language_and_hold_their_map():
    results = run(TAXED, intervals=False)
    assert "Obesidad" in results.figures(lang="es")["bars"].layout.title.text
    assert len(results.figures("map")["map"].data[0].geojson["features"]) == 33


@pytest.mark.parametrize(
    ("changes", "options", "field"),
    [
        ({}, {"view": "pie"}, "view"),
        ({}, {"yeer": 2030}, "yeer"),
        ({}, {"year": 2031}, "year"),
        ({}, {"lang": "fr"}, "lang"),
        ({}, {"view": "health", "outcome": "gout"}, "outcome"),
        ({}, {"view": "bubbles", "region": "05"}, "region"),
        ({"method": "published"}, {"view": "map", "measure": "deaths"}, "measure"),
        ({"area": "all"}, {}, "area"),
    ],
)
def test_a_figure_that_cannot_be_drawn_is_refused_by_name(changes, options, field):
    with pytest.raises(InputError) as caught:
        run(TAXED.replace(**changes), intervals=False).figures(**options)
    assert caught.value.field == field


@pytest.mark.slow
def test_the_example_sweeps_a_tax_over_every_department(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(str(ROOT / "examples/tax_sweep.py"), run_name="__main__")
    assert "Antioquia" in (tmp_path / "tax_sweep.html").read_text(encoding="utf-8")
    dots = pd.DataFrame(
        {trace.name: pd.Series(trace.x, trace.y) for trace in example["figure"].data}
    )
    assert dots.shape == (33, 3)
    assert ((dots["10%"] > 0) & (dots["20%"] > dots["10%"]) & (dots["30%"] > dots["20%"])).all()


@pytest.mark.slow
def test_the_package_runs_as_a_module():
    command = [sys.executable, "-m", "obesity_model", "run", "--end-year", "2051"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("obesity-model: end_year: ")
