"""Health for other populations, and with a host's or a user's own tables."""

import shutil

import pandas as pd
import pytest

from obesity_model import InputError, Scenario, run
from obesity_model._cli.main import main
from obesity_model._datasets.health import HOST_VARIABLE, read_inputs
from obesity_model._messages import ENGLISH
from obesity_model._resources import DATA
from obesity_model._service.health import health, health_notes
from obesity_model._service.projection import Projection
from tests.policies.runs import policy, project, survey_file


@pytest.mark.slow
def test_another_population_is_told_that_the_rates_are_colombias(tmp_path):
    scenario = Scenario(policies=[policy("energy")], end_year=2030)
    results = run(scenario, data=survey_file(tmp_path, counted=True))
    assert any("Colombia's disease rates" in notice for notice in results.notices)
    assert any("only ages 20-79" in notice for notice in results.notices)
    last = results.health.query("year == 2030")
    assert (last["averted_low"] > 0).all()
    assert set(last["sex"]) == set(last["ses"]) == {"all"}


@pytest.mark.slow
def test_without_head_counts_or_older_people_a_policy_runs_but_health_is_refused(tmp_path):
    scenario = Scenario(policies=[policy("energy")], end_year=2030)
    for results, words in [
        (run(scenario, data=survey_file(tmp_path, counted=False)), "need head counts"),
        (run(scenario.replace(method="published")), "stops at age 59"),
    ]:
        assert (
            results.effects.query("year == 2030 and ages == '20-59'")["obese_change"].max() < -0.01
        )
        with pytest.raises(InputError, match=words):
            _ = results.health


@pytest.fixture
def tables(tmp_path):
    for name in ("diseases.csv", "all_causes.csv", "costs.csv", "constants.toml"):
        shutil.copy(DATA / "health" / name, tmp_path)
    return tmp_path


@pytest.mark.slow
def test_adding_a_disease_is_adding_rows(tables, capsys, monkeypatch):
    with (tables / "diseases.csv").open("a") as file:
        file.write("womb_cancer,female,50,0.0004,0.002,0.05,0.1,1.6,1.5,1.7\n")
    with (tables / "costs.csv").open("a") as file:
        file.write("womb_cancer,3e7,0\n")
    usual = project(policy("bmi"), area="27")
    more = health(usual.with_health_data(tables))
    assert more.total("womb_cancer", "female").value > 0
    assert not more.yearly("baseline", "womb_cancer", "male").value.any()
    assert more.total("ihd").value == pytest.approx(health(usual).total("ihd").value, rel=0.01)
    assert more.total("deaths").value > health(usual).total("deaths").value
    flags = ["--area", "27", "--no-intervals", "--table", "health"]
    assert main(["run", *flags, "--health-data", str(tables)]) == 0
    printed = capsys.readouterr()
    assert "womb_cancer" in printed.out
    assert "replace the built-in ones" in printed.err
    monkeypatch.setenv(HOST_VARIABLE, str(tables))
    hosted = Projection(Scenario(area="27"), intervals=False)
    assert "womb_cancer" in health(hosted).outcomes
    assert not any("IHME" in ENGLISH(note) for note in health_notes(hosted))


def test_a_table_saved_by_a_spanish_excel_is_read_alike(tables):
    rows = pd.read_csv(tables / "diseases.csv")
    rows.to_csv(tables / "diseases.csv", sep=";", decimal=",", index=False)
    saved = f"sep=;\nTasas de 2019\n\n{(tables / 'diseases.csv').read_text()};;;\n"
    (tables / "diseases.csv").write_text(saved, encoding="utf-8-sig", newline="\r\n")
    for name, values in read_inputs(tables).by_disease.items():
        assert values == pytest.approx(read_inputs(None).by_disease[name])


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        (
            "diseases.csv",
            "20,0.0014938",
            "20,149.38",
            "Line 2: “incidence” must be a number between",
        ),
        ("diseases.csv", "20,0.0014938", "20,0,0014938", "Line 2 has more cells"),
        ("diseases.csv", "prevalence", "cases", "“prevalence” is missing"),
        ("diseases.csv", "diabetes,female,25", "diabetes,f,25", "Line 3: the sex"),
        ("diseases.csv", "diabetes,female,25", "diabetes,female,20", "Line 3 repeats"),
        ("diseases.csv", "stroke", "deaths", "needs a name, other than"),
        ("costs.csv", "ihd", "heart", "“ihd” has no row"),
        ("all_causes.csv", "\nmale,20", "\nmale,21", "both sexes, from age 20"),
        ("constants.toml", "bmi_cap = 50", "bmi_cap = 5", "bmi_cap"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(tables, name, old, new, words):
    (tables / name).write_text((tables / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=words) as caught:
        read_inputs(tables)
    assert caught.value.field == name
    with pytest.raises(InputError, match="none of these files"):
        read_inputs(tables / "elsewhere")
