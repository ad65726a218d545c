"""Units are converted where the file proves them. Otherwise the reading stops."""

import numpy as np
import pandas as pd
import pytest

from tests.uploads.made_up import (
    account,
    adults,
    assert_prevalence,
    assert_reads_as,
    bmi_of,
    children,
    load,
    spoiled,
    text_of,
    with_bmi,
)
from tests.uploads.samples import assert_same, read, refusal

PEOPLE = adults()
POUNDS, INCHES = PEOPLE["weight"] / 0.45359237, PEOPLE["height"] / 2.54
LATER = PEOPLE["year"] == 2009


def renamed(people, **headers):
    return people.rename(columns=headers)


@pytest.mark.parametrize(
    ("people", "said"),
    [
        (renamed(PEOPLE.assign(weight=POUNDS), weight="Peso (libras)"), "are in pounds"),
        (renamed(PEOPLE.assign(weight=POUNDS), weight="WeightLbs"), "are in pounds"),
        (renamed(PEOPLE.assign(height=INCHES), height="height (in)"), "are in inches"),
        (PEOPLE.assign(weight=POUNDS, height=INCHES), "In 2004, 2009, the values under “weight”"),
        (PEOPLE.assign(weight=POUNDS, bmi=bmi_of(PEOPLE)), "are in pounds"),
        (PEOPLE.assign(weight=POUNDS.where(LATER, PEOPLE["weight"])), "In 2009, the values"),
        (PEOPLE.assign(height=INCHES.where(LATER, PEOPLE["height"] / 100)), "are in inches"),
        (PEOPLE.assign(weight=10 * PEOPLE["weight"], height=10 * PEOPLE["height"]), "by 10."),
        (PEOPLE.assign(weight=PEOPLE["weight"] * np.where(LATER, 1000, 1)), "by 1,000."),
        (with_bmi(PEOPLE, 9).assign(bmi=lambda p: p["bmi"] * np.where(LATER, 100, 10)), "by 100."),
        (
            renamed(PEOPLE.assign(height=INCHES % 12, height_ft=INCHES // 12), height="height_in"),
            "in feet",
        ),
        (
            renamed(PEOPLE, weight="peso_1", height="Talla 1 (cm)").assign(
                peso_1=PEOPLE["weight"] - 1, peso_2=PEOPLE["weight"] + 1, talla2=222.2
            ),
            "were averaged",
        ),
        (
            PEOPLE.assign(weight=POUNDS, height=[f"{x // 12:.0f}'{x % 12:.9f}" for x in INCHES]),
            "inches",
        ),
        (PEOPLE.assign(weight2=PEOPLE["survey_weight"]), "too unlike “weight”"),
        (PEOPLE.assign(age=12 * PEOPLE["age"] + 5), "are in months"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.slow
def test_proved_units_are_converted_and_told(people, said):
    upload = load(people)
    assert_prevalence(upload, PEOPLE)
    assert said in account(upload)


def test_implied_decimals_beside_their_codes():
    tenths = PEOPLE.assign(weight=10 * PEOPLE["weight"], height=10 * PEOPLE["height"])
    people, whole = spoiled(tenths, every=2, weight=[9994, 9995, 9999], height=[9996])
    assert_prevalence(load(people), PEOPLE.loc[whole.index])


def test_implied_decimals_with_thousands_marks():
    def marked(values, times):
        return [f"{value * times:,.0f}" for value in values]

    tenths = PEOPLE.assign(weight=marked(PEOPLE["weight"], 10), height=marked(PEOPLE["height"], 10))
    assert_prevalence(load(tenths), PEOPLE)
    people = with_bmi(PEOPLE)
    assert_prevalence(load(people.assign(bmi=marked(people["bmi"], 100))), people)


def test_unproved_pounds_stop_the_reading_until_the_unit_is_given():
    content = text_of(PEOPLE.assign(weight=POUNDS))
    assert "In 2004, the body weights under “weight” look like pounds" in refusal(content)
    assert "--weight-unit pounds" in refusal(content)
    assert_prevalence(load(content, weight_unit="pounds"), PEOPLE)
    assert "implausible for a real population" in account(load(content, weight_unit="kilograms"))


def test_one_waves_bmi_worked_out_from_pounds_is_refused():
    people = with_bmi(PEOPLE.assign(weight=POUNDS.where(LATER, PEOPLE["weight"])))
    assert "Most records from 2009" in refusal(text_of(people))


def test_swapped_weight_and_height_do_not_pass_for_pounds_and_inches():
    assert "implausible" in refusal(text_of(renamed(PEOPLE, weight="height", height="weight")))


@pytest.mark.parametrize("months", [(0, 23), (6, 59), (60, 119), (61, 215)])
def test_months_under_age_are_proved_by_the_heights(months):
    people = children(months)
    upload = load(renamed(people, age_months="edad"), may_be_alone=True)
    assert_same(upload.dataset, load(people, may_be_alone=True).dataset)
    assert "are in months" in account(upload)


def test_days_under_age():
    people = children()
    in_days = renamed(people, age_months="age").assign(age=people["age_months"] * 30.4375)
    assert_same(load(in_days, may_be_alone=True).dataset, load(people, may_be_alone=True).dataset)


def test_months_beside_bmi_alone_stop_the_reading_until_the_unit_is_given():
    people = with_bmi(children()).assign(year=2019)
    content = text_of(renamed(people, age_months="age"))
    assert "--age-unit months" in refusal(content)
    assert_same(load(content, age_unit="months").dataset, load(people).dataset)


def test_a_sas_transport_zero_is_zero():
    text = "year,sex,age,bmi\n2019,m,{},17.5\n2019,f,2,16"
    assert_same(read(text.format("5.397605e-79")).dataset, read(text.format(0)).dataset)


@pytest.mark.parametrize("form", ["{}-{}", "De {} a {} años", "[{}, {}]"])
@pytest.mark.parametrize("header", ["age", "grupo de edad"])
def test_records_with_age_groups(form, header):
    groups = [form.format(age // 5 * 5, age // 5 * 5 + 4) for age in PEOPLE["age"]]
    people = renamed(PEOPLE.assign(age=groups), age=header)
    assert_reads_as(people, PEOPLE)


@pytest.mark.parametrize("label", ["80+", "80 y más", "80 years and over", ">=80", "más de 79"])
def test_a_top_coded_age_is_an_open_group(label):
    people = adults(ages=(20, 89))
    upload = load(people.assign(age=people["age"].astype(object).where(people["age"] < 80, label)))
    assert_prevalence(upload, people)
    assert (upload.rows_used, upload.dataset.ages) == (len(people), (20, 110))
    assert upload.surveys["age_from"].max() == 80


@pytest.mark.parametrize(
    "form", ["%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d", "%d%b%Y", "%d-%m-%y", "%Y%m%d"]
)
@pytest.mark.slow
def test_ages_and_years_from_dates(form):
    measured = pd.to_datetime(PEOPLE["year"].astype(str)) + pd.to_timedelta(PEOPLE.index % 50, "D")
    # Half were measured on their birthday, and half on the day before the next.
    born = pd.Series(
        day - pd.DateOffset(years=age + place % 2) + pd.DateOffset(days=place % 2)
        for place, (day, age) in enumerate(zip(measured, PEOPLE["age"], strict=True))
    )
    dates = {"dob": born.dt.strftime(form), "Fecha de medición": measured.dt.strftime(form)}
    people = PEOPLE.drop(columns=["age", "year"]).assign(**dates)
    assert_reads_as(people, PEOPLE)


def test_dates_that_fit_both_orders_need_a_choice():
    text = "year,dob,exam date,bmi\n2019,03/07/1989,05/06/2019,22"
    assert refusal(text).startswith("dates:")
    assert read(text, dates="day-first").surveys["age_from"].tolist() == [29]
    assert read(text, dates="month-first").surveys["age_from"].tolist() == [30]
