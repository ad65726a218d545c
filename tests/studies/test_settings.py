import argparse
import io
import json

import pandas as pd
import pytest

from obesity_model._cli.study import add_command
from obesity_model._datasets.colombia import built_in
from obesity_model._messages import LANGUAGES, InputError
from obesity_model._service.studies import STUDIES, run_study, study_settings, study_values


@pytest.mark.parametrize("study", STUDIES)
def test_every_default_is_valid_and_every_label_translated(study):
    settings = study_settings(study)
    assert len({setting.name for setting in settings}) == len(settings)
    as_text = {s.name: "" if s.default is None else str(s.default) for s in settings}
    assert study_values(study, as_text).changed == ()
    for setting in settings:
        assert setting.source or setting.status in ("assumption", "reconstruction")
        texts = [setting.label, setting.group, setting.status_label]
        texts += setting.choices.values() if setting.choices else [setting.unit_label]
        assert all(language(text) for text in texts for language in LANGUAGES.values())


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"fertilty_rate": 2}, "Did you mean “fertility_rate”"),
        ({"x" * 10**6: 2}, "There is no setting"),
        *[
            ({"fertility_rate": value}, "fertility_rate: .* not a finite number")
            for value in ("nan", "inf", float("nan"), "1e999", "2,1", True, [2], "1" * 10**6)
        ],
        ({"fertility_rate": -1}, "-1 is not between 0 and 10"),
        ({"fertility_rate": ""}, "needs a value"),
        ({"end_year": 10**9}, "not between 2020 and 2119"),
        ({"end_year": 2030.5}, "not a whole number"),
        ({"chain": "fixed"}, "corrected, published"),
        ({"chain": 1}, "corrected, published"),
        ({"start": 2030, "end": 2029}, "cannot end before it starts"),
    ],
)
def test_bad_settings_are_refused_with_their_cause(given, complaint):
    with pytest.raises(InputError, match=complaint) as refusal:
        run_study("peru", given)
    assert len(str(refusal.value)) < 200


def test_an_integer_too_long_to_print_is_refused():
    with pytest.raises(InputError, match="not a finite number"):
        study_values("peru", {"fertility_rate": 10**5000})


def test_text_and_numbers_share_one_cached_result():
    first = run_study("colombia-2016", {"end_year": "2020", "experiment": "Both"})
    assert run_study("colombia-2016", {"experiment": "both", "end_year": 2020.0}) is first
    assert run_study("colombia-2016", {"experiment": "both", "end_year": 2021}) is not first


def test_only_chile_takes_a_survey_file():
    with pytest.raises(InputError, match="Only the Chilean"):
        run_study("peru", {}, built_in())


@pytest.fixture
def study(capsys):
    parser = argparse.ArgumentParser()
    add_command(parser.add_subparsers())

    def run(*words):
        arguments = parser.parse_args(["study", *words])
        arguments.handler(arguments)
        return capsys.readouterr()

    return run


def test_peru_command_prints_the_promised_columns(study):
    printed = study("peru", "--set", "chain=published")
    assert printed.out.startswith("year,stock,people,stunting,overweight\n2019,0-1,568862,0.1007,")
    assert "flawed" in printed.err
    assert "flawed" not in study("peru").err


def test_chile_command_keeps_progress_out_of_its_table(study):
    printed = study("chile", "--set", "scenarios=7", "--format", "json")
    assert json.loads(printed.out)[0]["variant"] == "scenarios"
    assert "Fitted 7 of 7 scenarios" in printed.err


def test_chile_command_reads_a_file_and_says_what_it_left_out(study, tmp_path):
    rows = [
        f"{year},{age},{bmi + year - 2000}"
        for year in (2001, 2004)
        for age in range(25, 45)
        for bmi in (20, 24, 31)
    ]
    path = tmp_path / "survey.csv"
    lines = [f"{sex},{row}" for sex in ("male", "female") for row in rows]
    path.write_text("\n".join(["sex,year,age,q7", *lines, "male,2001,30,900"]))
    flags = ["--column", "bmi=q7", "--set", "scenarios=2", "--lang", "es"]
    printed = study("chile", "--data", str(path), *flags)
    summary = pd.read_csv(io.StringIO(printed.out)).set_index("variant")
    assert (summary.loc["free", "net_drift"] > 0.8).all()
    assert "Se han ajustado 4 de 4" in printed.err
    assert "900" in printed.err


def test_settings_can_be_listed(study):
    listed = pd.read_csv(io.StringIO(study("peru", "--settings").out), index_col="name")
    assert listed.loc["fertile_years", "status"] == "inferred"


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--set", "chain"], "NAME=VALUE"),
        (["--set", "start=2030", "--set", "start=2031"], "twice"),
        (["--table", "rates"], "projection, differences"),
    ],
)
def test_bad_flags_are_refused(study, words, complaint):
    with pytest.raises(InputError, match=complaint):
        study("peru", *words)
