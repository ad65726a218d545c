"""A result that no population could have never passes in silence, and a real one passes quietly."""

import pandas as pd
import pytest

from obesity_model import Scenario, run
from obesity_model._datasets.uploads import read_file
from tests.uploads.made_up import account, adults, load, spoiled, text_of, with_bmi
from tests.uploads.samples import OUTSIDE


def waves(*shares, ages="20-59", n=3000):
    rows = [(year, ages, overweight, obese, n) for year, overweight, obese in shares]
    return pd.DataFrame(rows, columns=["year", "age_group", "overweight", "obese", "n"])


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        (waves((2000, 0.3, 0.1), (2009, 0.05, 0.9)), "In 2009, obesity is 90% among adults"),
        (waves((2000, 0.003, 0.001), (2009, 0.3, 0.1)), "In 2000, overweight is 0.3% among adults"),
        (waves((2000, 0.2, 0.5), (2009, 0.2, 0.5), ages="5-9"), "among children"),
        (waves((2000, 0.3, 0.1), (2004, 0.3, 0.22)), "obesity jumps from 10% to 22%"),
        (waves((2000, 0.3, 0.2), (2009, 0.3, 0.1)), "obesity jumps from 20% to 10%"),
        (waves((2000, 0.3, 0.15), (2003, 0.45, 0.15)), "excess weight jumps from 45% to 60%"),
        (waves((2020, 0.38, 0.35)), "From 2016 to 2020, obesity jumps"),
        (waves((2015, 0.38, 0.1)), "In 2015, obesity is 10% in this file, but"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_implausible_wave_is_warned_of(rows, doubt):
    upload = load(rows)
    assert doubt in account(upload)
    assert upload.assumptions[-1] in upload.warnings


def test_small_samples_and_different_people_are_no_jump():
    assert not load(waves((2000, 0.3, 0.1), (2004, 0.3, 0.22), n=80)).warnings
    assert not load(waves((2022, 0.38, 0.22))).warnings
    young = waves((2000, 0.2, 0.05), (2004, 0.2, 0.05), ages="20-29")
    assert not load(pd.concat([young, waves((2004, 0.4, 0.35), ages="30-59")])).warnings


@pytest.mark.parametrize(
    ("values", "doubt"),
    [(list(range(62, 95)), "a BMI of 60 or more"), ([27.5], "a BMI of about 27")],
)
def test_a_misshapen_distribution_is_warned_of(values, doubt):
    people, _ = spoiled(with_bmi(adults(size=900)), every=5, bmi=values)
    assert doubt in account(load(people))


@pytest.mark.slow
def test_the_warning_reaches_a_run(tmp_path):
    (tmp_path / "survey.csv").write_bytes(text_of(waves((2000, 0.3, 0.1), (2004, 0.3, 0.22))))
    results = run(Scenario(end_year=2010), data=tmp_path / "survey.csv", intervals=False)
    assert any(notice.startswith("Warning: From 2000 to 2004") for notice in results.notices)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["brfss_states_2011_2023", "vigitel_capitals_2006_2018", "nhanes_bmi_2003_2018"]
)
def test_real_surveys_pass_quietly(name):
    path = OUTSIDE / f"{name}.csv"
    if not path.exists():
        pytest.skip("the survey is not distributed")
    assert not read_file(path).warnings
