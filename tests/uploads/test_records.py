import numpy as np
import pytest

from obesity_model._datasets.uploads import NamedFile, read_file, read_files
from obesity_model._datasets.uploads.records.growth import z_scores
from obesity_model._messages import ENGLISH
from obesity_model._vocabulary import CATEGORIES, SES_GROUPS
from tests.uploads.samples import NHANES, as_csv, keys, needs_nhanes, read, records

HEADER = "year,sex,age,bmi,weight\n"

# BMI at -2, +1, +2 and +4 SD in WHO's expanded tables for the 2007 reference.
WHO_2007 = [
    ("male", 61, [13.031, 16.645, 18.259, 22.072]),
    ("male", 120, [13.735, 18.48, 21.4, 30.746]),
    ("male", 168, [15.475, 21.77, 25.918, 40.25]),
    ("male", 210, [17.118, 24.603, 28.954, 41.708]),
    ("female", 61, [12.748, 16.87, 18.858, 23.821]),
    ("female", 120, [13.47, 19.032, 22.57, 34.185]),
    ("female", 168, [15.448, 22.731, 27.321, 41.999]),
    ("female", 210, [16.409, 24.649, 29.418, 43.181]),
]
# BMI at +1 and +2 SD in the 2006 standards, which print one decimal.
WHO_2006 = [
    ("male", 30, [17.1, 18.6]),
    ("male", 48, [16.7, 18.2]),
    ("female", 30, [16.9, 18.5]),
    ("female", 48, [16.8, 18.5]),
]


@pytest.mark.parametrize(("sex", "months", "bmi"), WHO_2007)
def test_z_scores_match_the_2007_reference(sex, months, bmi):
    z = z_scores(np.array(bmi), np.full(4, months), sex)
    assert z == pytest.approx([-2, 1, 2, 4], abs=0.001)


@pytest.mark.parametrize(("sex", "months", "bmi"), WHO_2006)
def test_z_scores_match_the_2006_standards(sex, months, bmi):
    below, above = (z_scores(np.add(bmi, gap), np.full(2, months), sex) for gap in (-0.05, 0.05))
    assert (below < [1, 2]).all()
    assert (above > [1, 2]).all()


@pytest.mark.parametrize(
    ("person", "category"),
    [
        ("m,18,24.99", "not_overweight"),
        ("m,18,25", "overweight"),
        ("m,40,29.99", "overweight"),
        ("m,40,30", "obese"),
        # A boy of ten is taken at 126 months, where WHO's cut-offs are 18.808 and 21.914.
        ("m,10,18.8", "not_overweight"),
        ("m,10,18.82", "overweight"),
        ("m,10,21.9", "overweight"),
        ("m,10,21.92", "obese"),
        ("m,17,29", "obese"),
    ],
)
@pytest.mark.slow
def test_categories(person, category):
    surveys = read(f"{HEADER}2015,{person},1", male="m").surveys
    assert surveys[category].tolist() == [1]


def test_bmi_on_a_cut_off_is_not_rounded_under_it():
    assert read("year,age,weight,height\n2015,30,64,1.6").surveys["overweight"].tolist() == [1]


def test_weights_give_shares_an_effective_size_and_moments():
    bmi, weights = np.array([20, 27, 35, 22, 31]), np.array([1, 2, 3, 2, 2])
    rows = "".join(
        f"2015,f,30,{value},{weight}\n" for value, weight in zip(bmi, weights, strict=True)
    )
    upload = read(HEADER + rows)
    cell = upload.surveys.iloc[0]
    mean = np.average(np.log(bmi), weights=weights)
    assert cell[list(CATEGORIES)].tolist() == pytest.approx([0.3, 0.2, 0.5])
    assert (cell["n"], cell["weight"]) == pytest.approx((100 / 22, 10))
    assert cell["log_bmi_mean"] == pytest.approx(mean)
    assert cell["log_bmi_sd"] ** 2 == pytest.approx(np.cov(np.log(bmi), aweights=weights, ddof=0))
    assert "assumed_survey_weight" in keys(upload.assumptions)


def test_weight_beside_height_is_body_weight():
    assert "assumed_body_weight" in keys(read(records()).assumptions)


@pytest.mark.parametrize("others", ["", "2015,f,30,22,1\n"])
def test_a_cell_of_one_or_two_hides_their_bmi(others):
    first, second = (read(f"{HEADER}{others}2015,f,30,{bmi},1").dataset for bmi in (26.6, 27.1))
    assert first.fingerprint == second.fingerprint


def test_each_exclusion_is_counted_once():
    people = ["f,30,22,1", "f,30,9.9,1", "f,30,151,1", "f,8,50,1", "f,30,NA,1", ",30,22,1"]
    people += ["f,30,22,0", "f,160,22,1", "f,30,10,1", "f,30,150,1"]
    upload = read(HEADER + "\n".join(f"2015,{person}" for person in people))
    assert upload.rows_used == 3
    assert [ENGLISH(message).removeprefix("Records left out, ") for message in upload.left_out] == [
        "no value for “BMI”: 1.",
        "no value for “sex”: 1.",
        "survey weight of zero: 1.",
        "ages outside 0-110: 1.",
        "children with an implausible BMI (z-score beyond ±5): 1.",
        "adults with an implausible BMI (under 10 or over 150): 2.",
    ]


def test_cells_span_only_the_ages_surveyed_and_a_lone_centenarian_breaks_nothing():
    people = [(year, age, 24) for year in (2000, 2007) for age in range(18, 88)]
    upload = read([("year", "age", "bmi"), *people, (2000, 103, 24)])
    assert (upload.dataset.ages, upload.dataset.sexes) == ((18, 87), ("all",))
    assert upload.left_out[0].values["count"] == 1


def test_nines_are_a_code_only_when_they_repeat():
    assert read(f"{HEADER}2015,f,30,22,1\n2015,f,30,99.9,1").rows_used == 2
    upload = read(f"{HEADER}2015,f,30,22,1\n" + "2015,f,30,99.9,1\n" * 2)
    assert (upload.rows_used, upload.left_out[0].values["count"]) == (1, 2)


def test_a_wave_without_quintiles_is_kept_whole():
    header, *rows = records()
    upload = read([header, *([*row[:-1], ""] if row[0] == 2005 else row for row in rows)])
    assert upload.rows_used == len(rows)
    assert upload.surveys.groupby("year")["ses"].agg(set).tolist() == [{"all"}, set(SES_GROUPS)]


def test_progress_rises_to_one():
    seen = []
    header, *rows = records()
    read_files([NamedFile("survey.csv", as_csv([header, *rows * 30]))], progress=seen.append)
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)
    assert len(set(seen)) > 3


@needs_nhanes
def test_nhanes_loads_as_it_is():
    upload = read_file(NHANES)
    obese = (100 * upload.summary.set_index("year")["obese"]).round(1)
    assert obese[[2003, 2009, 2017]].tolist() == [32.4, 34.6, 42.4]
    assert (upload.use, upload.dataset.ages, len(upload.dataset.waves)) == ("new", (15, 85), 8)
