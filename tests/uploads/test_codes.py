"""A code for "not measured" leaves its record out, and a real value never does."""

import numpy as np
import pandas as pd
import pytest

from tests.uploads.made_up import (
    account,
    adults,
    assert_prevalence,
    bmi_of,
    load,
    spoiled,
    text_of,
    with_bmi,
)
from tests.uploads.samples import refusal

PEOPLE = adults().assign(quintile=np.arange(600) % 5 + 1)


@pytest.mark.parametrize(
    "codes",
    [
        {"weight": [222.222], "height": [222.2]},
        {"weight": [222.22]},
        {"height": [222]},
        {"weight": [333.3, 444], "height": [111.1]},
        {"weight": [250], "height": [250]},
        {"weight": [666.6, 888.8]},
        {"weight": [99.9]},
        {"weight": [99], "height": [99]},
        {"weight": [0], "height": [0]},
        {"height": [9.99, 999.9, 9999]},
        {"weight": [-7, -8, -99], "survey_weight": [-1]},
        {"survey_weight": [99999]},
        {"weight": [".a", ".z", ".R"]},
        {"height": ["Refused", "Don't know", "Not present", "NS/NR", "998 No sabe"]},
        {"weight": ["Não quis informar", "pas mesuré"]},
        {"age": [98, 99]},
        {"age": [999, -1, 888, "No sabe"]},
        {"age": [88]},
        {"age": [0], "year": [9999]},
        {"sex": [9, 99, -9, 8]},
        {"sex": ["Unknown", "Otro", 0, 3]},
        {"quintile": [9, 98, "Sin información"]},
    ],
    ids=str,
)
@pytest.mark.slow
def test_codes_of_every_family(codes):
    people, whole = spoiled(PEOPLE, **codes)
    upload = load(people)
    assert_prevalence(upload, whole)
    assert sum(note.values["count"] for note in upload.left_out) == len(people) - len(whole)
    assert not upload.warnings


@pytest.mark.parametrize(
    "codes",
    [[99.95, 99.96, 99.97], [88.88], [77.7], [98], [999], [0], [70], [45.01], [12.87]],
    ids=str,
)
@pytest.mark.slow
def test_codes_for_bmi(codes):
    people, whole = spoiled(with_bmi(PEOPLE), bmi=codes)
    assert_prevalence(load(people), whole)


@pytest.mark.parametrize("code", [222.222, 777, 999.9])
def test_a_bmi_worked_out_from_codes(code):
    people, whole = spoiled(PEOPLE, weight=[code], height=[code])
    people["bmi"] = bmi_of(people).astype(float).round(1)
    assert_prevalence(load(people), with_bmi(whole, 1))


def test_a_filled_in_bmi_beside_codes_is_kept():
    people, _ = spoiled(PEOPLE, weight=[777])
    assert load(people.assign(bmi=bmi_of(PEOPLE).round(2))).rows_used == len(PEOPLE)


def test_each_wave_has_codes_of_its_own():
    first, second = (wave for _, wave in adults(size=1500).groupby("year"))
    second.loc[second.index[:2], "weight"] = 99.9
    coded, whole = spoiled(first, weight=[99.9])
    whole = whole[whole["weight"] != 99.9]
    assert_prevalence(load(pd.concat([coded, second])), pd.concat([whole, second]))


@pytest.mark.parametrize("size", [60, 300, 5000])
@pytest.mark.parametrize("median_bmi", [21, 26, 31])
@pytest.mark.slow
def test_heaping_top_coding_and_the_very_heavy_are_real(size, median_bmi):
    people = adults(size=size, median_bmi=median_bmi, seed=size + median_bmi)
    heaped = people.assign(
        weight=people["weight"]
        .round()
        .where(people.index % 2 > 0, (people["weight"] / 5).round() * 5),
        height=people["height"].round(),
    )
    heaped.loc[:1, ["weight", "height"]] = [[215, 180], [188, 165]]
    capped = with_bmi(people).assign(bmi=lambda rows: rows["bmi"].clip(upper=median_bmi + 14))
    for real in (heaped, capped):
        assert load(real).rows_used == len(real)


def test_the_very_old_are_real_where_the_ages_before_them_are():
    people = adults(ages=(60, 99), size=600)
    assert load(people).rows_used == len(people)


def test_a_label_that_many_records_have_is_not_dropped_unread():
    people = PEOPLE.replace({"sex": {1: "male", 2: "kvinne"}})
    assert "Write male or female" in refusal(text_of(people))
    deciles = PEOPLE.assign(quintile=np.arange(600) % 10 + 1)
    assert "quintile from 1 to 5" in refusal(text_of(deciles))


def test_losing_much_of_a_wave_is_warned_of():
    people, _ = spoiled(PEOPLE, every=3, sex=[9])
    assert "Warning: 33% of the records from 2004 were left out" in account(load(people))
