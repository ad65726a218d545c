"""A file saved in any ordinary way gives what the clean file gives."""

from datetime import date
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from obesity_model._datasets.uploads import pack, unpack
from obesity_model._datasets.uploads.numerals import readings
from obesity_model._messages import ENGLISH, SPANISH, InputError
from obesity_model._vocabulary import CATEGORIES
from tests.uploads.samples import (
    as_csv,
    as_workbook,
    assert_same,
    changed,
    read,
    records,
    table,
    without,
)

SEEDED = settings(derandomize=True, deadline=None, database=None)
SPANISH_WORDS = {
    "area": "Departamento",
    "year": "Año",
    "sex": "Sexo",
    "ses": "NSE",
    "age": "Edad (años)",
    "age_group": "Grupo de edad",
    "not_overweight": "Sin exceso de peso",
    "obese": "Obesidad",
    "overweight": "Sobrepeso",
    "weight": "Peso",
    "height": "Talla",
    "quintile": "Quintil",
    "survey_weight": "Factor de expansión",
    "male": "Hombre",
    "female": "Mujer",
    "lower": "Bajo",
    "higher": "Alto",
    "05": "Antioquia",
    "11": "Bogotá D.C.",
    "5-9": "5 a 9",
    "10-14": "de 10 a 14 años",
}
RESPELLINGS = {
    "spanish": lambda cell: SPANISH_WORDS.get(cell, cell),
    "no zero": lambda cell: 5 if cell == "05" else cell,
    "capitals": lambda cell: cell.upper() if isinstance(cell, str) else cell,
    "spaces": lambda cell: f" {cell}\u00a0" if isinstance(cell, str) else cell,
    "commas": lambda cell: str(cell).replace(".", ",") if isinstance(cell, float) else cell,
}


@cache
def clean(sample):
    return read(sample()).dataset


@pytest.mark.slow
@settings(SEEDED, max_examples=25)
@given(
    sample=st.sampled_from([table, records]),
    respellings=st.lists(st.sampled_from(list(RESPELLINGS)), unique=True),
    separator=st.sampled_from([",", ";", "\t", None]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    above=st.sampled_from([[], [["Encuesta, año 2012"], []], [[], ["Exported", "2020-01-01"]]]),
    below=st.sampled_from([[], [[], ["Fuente: DANE", 2015]], [["", "", ""], ["Nota"]]]),
    shuffle=st.randoms(use_true_random=False),
)
def test_any_mix_of_forms_reads_as_the_clean_file(
    sample, respellings, separator, encoding, line_end, above, below, shuffle
):
    order = list(range(len(sample()[0])))
    shuffle.shuffle(order)
    rows = [[row[place] for place in order] for row in sample()]
    for name in sorted(respellings, key=list(RESPELLINGS).index):
        rows = [[RESPELLINGS[name](cell) for cell in row] for row in rows]
    rows = [*above, *rows[:9], [], *rows[9:], *below]
    content = as_csv(rows, separator, encoding, line_end) if separator else as_workbook(a=rows)
    assert_same(read(content).dataset, clean(sample))


@pytest.mark.slow
@settings(SEEDED, max_examples=40)
@given(
    sample=st.sampled_from([table, records]),
    row=st.integers(0, 64),
    column=st.integers(0, 7),
    cell=st.one_of(
        st.text(max_size=6),
        st.floats(),
        st.integers(),
        st.sampled_from(["", "total", "80+", "1e308", "1e-320", "-0", "0-110", "1.234", "CO"]),
    ),
)
def test_any_one_cell_gives_a_valid_dataset_or_a_message(sample, row, column, cell):
    rows = sample()
    rows[row][column] = cell
    assert_valid_or_refused(as_csv(rows))


@pytest.mark.slow
@settings(SEEDED, max_examples=60)
@given(st.booleans(), st.floats(0, 1), st.integers(0, 40), st.binary(max_size=6))
def test_damaged_bytes_give_a_valid_dataset_or_a_message(workbook, where, cut, inserted):
    content = as_workbook(a=table()[:9]) if workbook else as_csv(records())
    start = int(where * len(content))
    assert_valid_or_refused(content[:start] + inserted + content[start + cut :])


def assert_valid_or_refused(content):
    try:
        upload = read(content)
    except InputError as error:
        messages = [error.message]
    else:
        assert unpack(pack(upload.dataset)).fingerprint == upload.dataset.fingerprint
        messages = [*upload.assumptions, *upload.left_out]
    assert all("\n" not in say(text) for text in messages for say in (ENGLISH, SPANISH))


@SEEDED
@given(st.integers(0, 10**12), st.integers(0, 5), st.sampled_from(["", " ", "\u00a0", "mark"]))
def test_a_number_is_read_under_its_own_convention(digits, decimals, grouping):
    value = digits / 10**decimals
    for side, (point, mark) in enumerate([".,", ",."]):
        marks = {ord("."): point, ord(","): mark if grouping == "mark" else grouping}
        assert readings(f"{value:,.{decimals}f}".translate(marks))[side] == value


@pytest.mark.parametrize("left_out", [None, *CATEGORIES])
@pytest.mark.parametrize(
    "scaled",
    [
        lambda share: share,
        lambda share: round(100 * share, 1),
        lambda share: f"{100 * share:.1f} %".replace(".", ","),
        lambda share: round(2000 * share),
    ],
    ids=["fractions", "percentages", "signs", "counts"],
)
@pytest.mark.slow
def test_shares_on_any_scale_with_any_category_left_out(scaled, left_out):
    rows = table()
    for category in CATEGORIES:
        rows = changed(rows, category, scaled)
    assert_same(read(without(rows, left_out) if left_out else rows).dataset, clean(table))


@pytest.mark.parametrize(
    ("five", "ten"),
    [
        (date(2026, 5, 9), date(2026, 10, 14)),
        (date(2026, 9, 5), date(2014, 10, 1)),
        ("05-sept", "oct-14"),
        ("9-May", "14-Oct"),
        ("5/09/2026", "1/10/2014"),
        (46270, 41913),
    ],
)
@pytest.mark.slow
def test_age_groups_that_excel_took_for_dates(five, ten):
    rows = changed(table(), "age_group", lambda ages: {"5-9": five, "10-14": ten}.get(ages, ages))
    for content in (as_workbook(a=rows), as_csv(rows)):
        assert_same(read(content).dataset, clean(table))


@pytest.mark.parametrize(
    ("male", "female", "options"),
    [
        ("M", "F", {}),
        ("H", "M", {}),
        ("1. Hombre", "2. Mujer", {}),
        ("Masc.", "Fem.", {}),
        (1, 2, {}),
        (0, 1, {"male": "0"}),
        (2, 1, {"male": "2"}),
    ],
)
@pytest.mark.slow
def test_sex_codes(male, female, options):
    rows = changed(records(), "sex", {"male": male, "female": female}.get)
    assert_same(read(rows, **options).dataset, clean(records))


@pytest.mark.parametrize("antioquia", ["05 - Antioquia", "5 ANTIOQUIA", "05000", '="05"', "5.0"])
def test_department_codes(antioquia):
    rows = changed(table(), "area", lambda area: area.replace("05", antioquia))
    assert_same(read(rows).dataset, clean(table))


def test_height_in_centimetres():
    rows = changed(records(), "height", lambda metres: round(100 * metres))
    assert_same(read(rows).dataset, clean(records))


def test_thousands_points_beside_decimal_commas():
    rows = changed(table(), "n", lambda _: "2.000")
    rows = [[RESPELLINGS["commas"](cell) for cell in row] for row in rows]
    assert_same(read(as_csv(rows, ";")).dataset, clean(table))


def test_two_files_joined_with_both_headers():
    rows = records()
    assert_same(read([*rows[:40], rows[0], *rows[40:]]).dataset, read(rows).dataset)
