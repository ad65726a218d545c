"""Pregnancy, zones, fieldwork years, survey weights and the sample's design."""

import numpy as np
import pandas as pd
import pytest

from obesity_model._datasets.assumptions import assumed
from obesity_model._datasets.uploads import pack, understood_table, unpack
from tests.uploads.made_up import (
    account,
    adults,
    assert_prevalence,
    bmi_of,
    load,
    text_of,
    with_bmi,
)
from tests.uploads.samples import assert_same, read, refusal

PEOPLE = adults()
UNWEIGHTED = PEOPLE.drop(columns="survey_weight")
RURAL = PEOPLE.index % 3 == 0


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [
        ("embarazada", "Sí", "No"),
        ("pregnant", 1, 0),
        ("Pregnancy status", "Pregnant", "Not pregnant"),
        ("gestante", 1, 2),
        ("currently_pregnant", True, "No or unsure"),
        ("grávida", "sim", "não"),
    ],
)
def test_pregnant_women_are_left_out_and_counted(header, yes, no):
    pregnant = (PEOPLE["sex"] == 2) & (PEOPLE.index % 9 == 0)
    flags = pregnant.map({True: yes, False: no}).astype(object).where(PEOPLE["sex"] == 2, "")
    upload = load(PEOPLE.assign(**{header: flags}))
    assert_prevalence(upload, PEOPLE[~pregnant])
    assert f"pregnant: {pregnant.sum()}." in account(upload)


@pytest.mark.parametrize(
    ("header", "urban", "rural", "options"),
    [
        ("zona", "Urbana", "Rural", {}),
        ("Type of place of residence", "urban", "rural", {}),
        ("área", "Cabecera municipal", "Centro poblado y rural disperso", {}),
        ("clase", 1, 3, {}),
        ("setting", "urban", "rural", {}),
        ("zone", 1, 2, {}),
        ("urban", 1, 0, {}),
        ("rural", "no", "sí", {}),
        ("zona", 0, 1, {"urban": "0"}),
    ],
)
@pytest.mark.slow
def test_zones(header, urban, rural, options):
    upload = load(PEOPLE.assign(**{header: np.where(RURAL, rural, urban)}), **options)
    for zone, people in (("urban", PEOPLE[~RURAL]), ("rural", PEOPLE[RURAL]), ("all", PEOPLE)):
        assert_prevalence(upload, people, zone)


@pytest.mark.parametrize("zones", [("Resto", "Cabecera"), (2, 1)])
@pytest.mark.slow
def test_area_beside_a_department_is_the_zone_and_survives_packing_and_check(zones):
    people = PEOPLE.assign(year=2022, area=np.where(RURAL, *zones), departamento="Cauca")
    upload = load(people)
    assert (upload.use, set(upload.surveys["area"])) == ("add", {"19"})
    assert_prevalence(upload, people[~RURAL], "urban")
    assert unpack(pack(upload.dataset)).fingerprint == upload.dataset.fingerprint
    printed = understood_table(upload)
    assert printed["zone"].tolist()[-3:] == ["urban", "rural", "all"]
    assert load(printed).rows_used == len(upload.surveys)


def test_a_zone_column_must_say_which_is_urban():
    assert refusal(text_of(PEOPLE.assign(zona=1 * RURAL))).startswith("urban:")
    upload = load(PEOPLE.assign(zona=np.where(RURAL, "Norte", "Sur")))
    assert upload.dataset.fingerprint == load(PEOPLE).dataset.fingerprint
    assert "zone" not in understood_table(upload)


def test_an_urban_survey_is_the_same_data_with_or_without_its_zone():
    assert (
        load(PEOPLE.assign(zona="Urbana")).dataset.fingerprint == load(PEOPLE).dataset.fingerprint
    )


def test_the_tail_of_a_surveys_fieldwork_joins_it():
    people = PEOPLE.assign(year=PEOPLE["year"].mask(PEOPLE.index > 570, 2010))
    upload = load(people)
    assert_same(upload.dataset, load(PEOPLE).dataset)
    assert "Warning: 2009 and 2010 look like the fieldwork of one survey" in account(upload)
    assert load(people, fieldwork="separate").dataset.waves == (2004, 2009, 2010)


def test_even_years_are_joined_only_on_request_or_as_interview_years():
    people = PEOPLE.assign(year=PEOPLE["year"].mask(PEOPLE.index > 460, 2010))
    assert "Warning: 2009 and 2010 may be the fieldwork of one" in account(load(people))
    assert load(people).dataset.waves == (2004, 2009, 2010)
    assert load(people, fieldwork="joined").dataset.waves == (2004, 2009)
    assert load(people.rename(columns={"year": "año_entrevista"})).dataset.waves == (2004, 2009)
    assert not load(adults(years=(2004, 2005, 2006))).warnings
    spans = PEOPLE.replace({"year": {2004: "2004-2005", 2009: "2009/10"}})
    assert load(spans).dataset.waves == (2004, 2009)


@pytest.mark.parametrize(
    "header",
    [
        "FEX_C",
        "fex_c18",
        "sw",
        "WTMEC2YR",
        "F_ANTROP",
        "pesorake",
        "v005",
        "ponde_f",
        "_LLCPWT",
        "wt",
    ],
)
@pytest.mark.slow
def test_survey_weights_under_their_usual_names(header):
    assert_prevalence(load(PEOPLE.rename(columns={"survey_weight": header})), PEOPLE)


def test_the_examination_weight_is_preferred_and_an_unknown_name_is_pointed_out():
    both = UNWEIGHTED.assign(WTINT2YR=1, WTMEC2YR=PEOPLE["survey_weight"])
    assert_prevalence(load(both), PEOPLE)
    unknown = PEOPLE.rename(columns={"survey_weight": "pondxyz"})
    assert "Warning: The column “pondxyz” may be a survey weight" in account(load(unknown))


@pytest.mark.parametrize("unit", [1, 2.2046, 10])
def test_body_weight_is_never_a_survey_weight(unit):
    people = with_bmi(UNWEIGHTED)
    upload = load(people.assign(peso=PEOPLE["weight"] * unit))
    assert_prevalence(upload, people)
    assert upload.layout.mapping["body_weight"] == "peso"
    chosen = load(people.assign(peso=PEOPLE["weight"] * unit), columns={"survey_weight": "peso"})
    assert "rises with BMI, as body weight does" in account(chosen)


@pytest.mark.parametrize(("body", "survey"), [("weight", "wt"), ("wt", "weight")])
def test_two_weights_beside_bmi_are_told_apart(body, survey):
    people = with_bmi(PEOPLE)
    both = people.rename(columns={"survey_weight": survey}).assign(**{body: PEOPLE["weight"]})
    assert_prevalence(load(both), people)


def test_a_survey_weight_of_a_bodys_size_is_still_one():
    people = with_bmi(PEOPLE).assign(survey_weight=lambda rows: rows["survey_weight"] / 6)
    assert_prevalence(load(people.rename(columns={"survey_weight": "weight"})), people)


def clustered(seed):
    """Sixty clusters of twenty in six strata. BMI differs between clusters."""
    people = with_bmi(adults(years=(2009,), size=1200, seed=seed))
    cluster = people.index // 20
    shift = np.random.default_rng(seed).lognormal(0, 0.08, 60)[cluster]
    return people.assign(bmi=people["bmi"] * shift, stratum=cluster // 10, psu=cluster % 10)


@pytest.mark.slow
def test_clusters_set_the_precision_that_repeated_samples_have():
    """The variance of prevalence over 200 such surveys, against that which n implies."""
    estimates = []
    for people in map(clustered, range(200)):
        weights = people["survey_weight"]
        estimates.append([np.average(people["bmi"] >= bmi, weights=weights) for bmi in (25, 30)])
    shares = np.mean(estimates, axis=0)
    true_size = np.mean(shares * (1 - shares) / np.var(estimates, axis=0))
    sizes = [load(clustered(seed), may_be_alone=True).summary["n"][0] for seed in range(6)]
    assert np.mean(sizes) == pytest.approx(true_size, rel=0.2)
    unaware = load(clustered(0), may_be_alone=True, columns={"cluster": None})
    assert unaware.summary["n"][0] > 2 * true_size


def test_a_design_effect_column_divides_the_sample_size():
    text = (
        "year,age_group,overweight,obese,n,deff\n2019,20-39,.3,.1,300,1.5\n2019,40-59,.3,.2,100,2"
    )
    upload = read(text)
    assert upload.surveys["n"].tolist() == [200, 50]
    # The fit divides by the assumed effect, which must not count as well.
    modelled = upload.dataset.added_rows["n"] / assumed("design_effect")
    assert modelled.tolist() == pytest.approx([200, 50])
    assert upload.summary["obese"].tolist() == pytest.approx([0.125])
    records = load(UNWEIGHTED.assign(design_effect=2))
    assert records.summary["n"].tolist() == pytest.approx([150, 150])


@pytest.mark.parametrize(
    ("header", "labels", "options"),
    [
        (
            "cuartil_riqueza",
            [f"{rank} cuartil" for rank in ("primer", "segundo", "tercer", "cuarto")],
            {},
        ),
        ("Wealth quartile", ["Q1", "Q2", "Q3", "Q4"], {}),
        ("wealth", [1, 2, 3, 4], {"ses_numbers": "quartiles"}),
    ],
)
@pytest.mark.parametrize(
    ("years", "sizes"), [((2004, 2009), [0.4, 0.2, 0.4]), ((2022,), [0.3125, 0.2375, 0.45])]
)
@pytest.mark.slow
def test_quartiles_are_shared_among_the_groups(header, labels, options, years, sizes):
    people = adults(years).drop(columns="survey_weight")
    upload = load(people.assign(**{header: np.resize(labels, len(people))}), **options)
    assert_prevalence(upload, people)
    groups = upload.surveys.groupby("ses")["n"].sum()[["lower", "middle", "higher"]]
    assert (groups / len(people)).tolist() == pytest.approx(sizes)
    assert "quartiles" in account(upload)


def test_each_waves_histogram_is_weighted():
    first, _ = load(PEOPLE).histograms
    wave = PEOPLE[PEOPLE["year"] == 2004]
    counts = pd.Series(wave["survey_weight"].to_numpy()).groupby(bmi_of(wave) // 1).sum()
    assert first.shares[26 - 10] == pytest.approx(counts[26] / counts.sum())
    assert (first.year, first.count, sum(first.shares)) == (2004, 300, pytest.approx(1))
