"""The layouts of ENSIN, DHS, STEPS and NHANES load with no options, on made-up people."""

import numpy as np
import pandas as pd
import pytest

from obesity_model._datasets.uploads import FIELDS, NamedFile, read_files
from obesity_model._datasets.uploads.profiles import profiles
from obesity_model._messages import InputError
from tests.uploads.made_up import (
    account,
    adults,
    assert_prevalence,
    bmi_of,
    children,
    load,
    spoiled,
    text_of,
    with_bmi,
)
from tests.uploads.samples import assert_same

PEOPLE = adults(years=(2017,), size=400)
YEAR, SEX, AGE, KG, CM, WEIGHT = (PEOPLE[column] for column in PEOPLE)
PREGNANT = (SEX == 2) & (PEOPLE.index % 11 == 0)
RURAL, CLUSTER = PEOPLE.index % 3 == 0, PEOPLE.index // 10
BMI = bmi_of(PEOPLE).round(2)


def alone(columns, **options):
    return load(pd.DataFrame(columns), may_be_alone=True, **options)


def test_profiles_name_only_known_fields():
    named = {field for profile in profiles() for field in profile.columns}
    assert named <= {*FIELDS["records"], "country", "interview_year"}


def test_ensin_joins_its_tables_of_measurements_and_of_people():
    keys = {"LLAVE_HOGAR": CLUSTER, "LLAVE_PERSONA": [f"p{row}" for row in PEOPLE.index]}
    measured = {"ANTSEXO": SEX, "AN_EDAD": AGE, "AN_IMC": BMI, "FactorExpansión": WEIGHT}
    described = {"DEPTO": "NARI-O", "cabecera": np.where(RURAL, " Resto", " Cabecera"), "año": 2016}
    files = [
        NamedFile("PTS.csv", text_of(pd.DataFrame(keys | described)[::-1])),
        NamedFile("ANTROPOMETRIA.csv", text_of(pd.DataFrame(keys | measured))),
    ]
    upload = read_files(files)
    assert_prevalence(upload, with_bmi(PEOPLE)[~RURAL], "urban")
    assert (upload.use, set(upload.surveys["area"])) == ("add", {"52"})
    assert "take the place of the built-in ENSIN 2015" in account(upload)


@pytest.mark.parametrize(("country", "use"), [("PE7", "alone"), ("CO7", "add")])
def test_dhs_women(country, use):
    women, whole = spoiled(PEOPLE.assign(bmi=(100 * BMI).round()), bmi=[9998, 9999])
    columns = {
        "v000": country,
        "v005": 1000 * WEIGHT,
        "v007": YEAR + (PEOPLE.index > 250),
        "v012": AGE,
        "v021": CLUSTER,
        "v022": CLUSTER // 10,
        "v025": 1 + RURAL,
        "v190": PEOPLE.index % 5 + 1,
        "v213": 1 * PREGNANT,
        "v445": women["bmi"],
    }
    upload = alone(columns)
    assert_prevalence(
        upload, with_bmi(PEOPLE).loc[whole.index].drop(PEOPLE.index[PREGNANT], errors="ignore")
    )
    assert (upload.use, set(upload.surveys["sex"])) == (use, {"female"})
    assert "strata and clusters" in account(upload)


def test_dhs_household_members_and_children():
    columns = {"hv007": YEAR, "hv104": SEX, "hv105": AGE, "hv005": WEIGHT, "hv024": SEX * 0 + 5}
    for prefix, sex in (("ha", 2), ("hb", 1)):
        columns |= {f"{prefix}2": (10 * KG)[sex == SEX], f"{prefix}3": (10 * CM)[sex == SEX]}
    upload = alone(columns)
    assert_prevalence(upload, PEOPLE)
    assert upload.use == "alone"
    young = children()
    columns = {"hv007": 2009, "hc27": young["sex"], "hc1": young["age_months"]}
    upload = alone(columns | {"hc2": 10 * young["weight"], "hc3": 10 * young["height"]})
    assert_same(upload.dataset, alone(young).dataset)


@pytest.mark.parametrize("names", [("m11", "m12", "m8"), ("M3", "M4", "M5")])
def test_steps(names):
    people, whole = spoiled(PEOPLE, weight=[666.6, 888.8])
    columns = dict(zip(names, (CM, people["weight"], (2 - PREGNANT)[SEX == 2]), strict=True))
    columns |= {"sex": SEX.map({1: "Men", 2: "Women"}), "age": AGE, "agerange": "18-69"}
    upload = alone(columns | {"wstep1": 1, "wstep2": WEIGHT, "psu": CLUSTER}, year=2017)
    assert_prevalence(upload, whole[~PREGNANT[whole.index]])
    assert upload.use == "alone"


def test_nhanes_waves_from_their_separate_files():
    people, files = adults(years=(2015, 2017), ages=(20, 85)), []
    for (_, wave), release in zip(people.groupby("year"), (9, 10), strict=True):
        demographics = {"SEQN": wave.index, "SDDSRVYR": release, "RIAGENDR": wave["sex"]}
        demographics |= {"RIDAGEYR": wave["age"].clip(upper=80), "WTINT2YR": 1}
        demographics |= {"WTMEC2YR": wave["survey_weight"]}
        body = {"SEQN": wave.index, "BMXWT": wave["weight"], "BMXHT": wave["height"]}
        for name, columns in (("DEMO", demographics), ("BMX", body)):
            files.append(NamedFile(f"{name}_{release}.csv", text_of(pd.DataFrame(columns))))
    upload = read_files(files)
    assert_prevalence(upload, people)
    assert (upload.dataset.waves, upload.dataset.ages) == ((2015, 2017), (20, 110))
    with pytest.raises(InputError, match="two or more survey years"):
        read_files(files[:2])
