"""`run` and `seek`, as a script would use them."""

import io
import json

import pandas as pd
import pytest

from obesity_model import Scenario, run
from obesity_model._cli.main import main
from obesity_model._exports import pieces

LEVER = {"rate": "overweight_to_obese", "change": "scale", "value": 0.8, "start": 2027}


@pytest.fixture
def scenario_file(tmp_path):
    path = tmp_path / "scenario.json"
    path.write_text(json.dumps({"version": 1, "area": "05", "end_year": 2035, "levers": [LEVER]}))
    return str(path)


def printed(capsys, *arguments):
    assert main(arguments) == 0
    return pd.read_csv(io.StringIO(capsys.readouterr().out), dtype={"area": str})


@pytest.mark.slow
def test_run_prints_what_python_gives_and_flags_override_the_file(capsys, scenario_file):
    table = printed(capsys, "run", scenario_file, "--area", "cauca", "--end-year", "2030")
    expected = run(Scenario(area="19", end_year=2030, levers=[LEVER])).prevalence
    pd.testing.assert_frame_equal(table, expected, check_dtype=False, rtol=1e-9)
    assert table["year"].agg(["min", "max"]).tolist() == [2005, 2030]
    assert set(table["ages"]) >= {"0-4", "55-59", "0-19", "20-59", "0-59"}
    # Bounds are widened to hold the estimate, so only their distance from it can be wrong.
    adults = table.query("scenario == 'baseline' and sex == ses == 'all' and ages == '20-59'")
    adults = adults.set_index("year")
    below, above = adults["obese"] - adults["obese_low"], adults["obese_high"] - adults["obese"]
    assert below.between(0.003, 0.08).all()
    assert (above / below).between(0.5, 2).all()
    assert above[2030] > 1.5 * above[2010]


def test_every_area_runs_and_the_published_method_has_no_intervals(capsys):
    table = printed(capsys, "run", "--area", "all", "--method", "published", "--table", "ratio")
    assert table["area"].nunique() == 40
    assert table[["ratio", "gdp_per_capita"]].notna().all(axis=None)
    assert table[["ratio_low", "ratio_high"]].isna().all(axis=None)


@pytest.mark.slow
def test_every_area_is_printed_as_it_is_computed_and_keeps_its_warning(capsys, monkeypatch):
    lines_before, table = [], pieces.table

    def watched(projection, name):
        lines_before.append(capsys.readouterr().out.count("\n"))
        return table(projection, name)

    monkeypatch.setattr(pieces, "table", watched)
    assert main(["run", "--area", "all", "--method", "published", "--end-year", "2010"]) == 0
    assert len(lines_before) == 40
    assert all(lines_before[1:])
    assert "figures for Antioquia are copies" in capsys.readouterr().err


def test_json_has_the_same_rows(capsys):
    arguments = "run", "--area", "05", "--end-year", "2010", "--table", "rates", "--no-intervals"
    table = printed(capsys, *arguments)
    assert main([*arguments, "--format", "json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert [row["value"] for row in rows] == pytest.approx(table["value"].tolist())
    assert rows[0]["value_low"] is None


def test_seek_prints_a_scenario_that_meets_the_target(capsys, scenario_file):
    assert main(["seek", scenario_file, "--obesity", "0.22", "--year", "2040"]) == 0
    rows = run(Scenario.from_json(capsys.readouterr().out), intervals=False).prevalence
    rows = rows.query("year == 2040 and sex == 'all' and ses == 'all' and ages == '20-59'")
    assert rows["obese"].iloc[-1] == pytest.approx(0.22, abs=5e-4)
    assert main(["seek", scenario_file, "--obesity", "0.01", "--year", "2030"]) == 1
    assert "out of reach" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run --area Antiokia", "Try 05 (Antioquia)"),
        ("run --end-year 2051", "at most 2050"),
        ("run --end-year soon", "--end-year"),
        ("run --method magic", "calibrated, published"),
        ("run --table nothing", "prevalence"),
        ("run missing.json", "missing.json"),
        ("run --data missing.csv", "missing.csv"),
        ("run --area Antiokia --lang es", "05 (Antioquia)"),
        ("seek --obesity 0.2", "no policy or change"),
        ("seek --obesity nan", "between 0 and 1"),
        ("", "required"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(capsys, arguments, words):
    try:
        status = main(arguments.split())
    except SystemExit as stop:
        status = stop.code
    output = capsys.readouterr()
    assert (status, output.out, len(output.err.splitlines())) == (2, "", 1)
    assert words in output.err
