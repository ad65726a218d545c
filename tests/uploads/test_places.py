"""Colombia's departments by any of their names and numbers."""

import numpy as np
import pytest

from obesity_model._datasets.uploads.departments import colombian_area, department_codes
from tests.uploads.made_up import account, adults, load, text_of
from tests.uploads.samples import assert_same, refusal

WAVE = adults(years=(2022,), size=200)


def placed(areas, header="departamento", people=WAVE):
    return people.assign(**{header: np.resize(areas, len(people))})


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("ARCHIPIELAGO DE SAN ANDRES", "88"),
        ("San Andrés Islas", "88"),
        ("Santa Fe de Bogotá D. C.", "11"),
        ("Departamento del Cauca", "19"),
        ("NARI-O", "52"),
        ("NariÃ±o", "52"),
        ("Choc\ufffd", "27"),
        ("N. Santander", "54"),
        ("CO-VAC", "76"),
        ("CO-VID", "99"),
        ("Región Pacífica", "pacifica"),
        ("Cusco", None),
    ],
)
def test_spellings(name, code):
    assert colombian_area(name) == code


@pytest.mark.parametrize("header", ["codigo_dane", "municipio", "COD_MPIO", "divipola"])
@pytest.mark.slow
def test_municipalities_are_summed_by_department(header):
    municipalities = placed(["5001", "05088", "11001", "76520"], header)
    assert_same(load(municipalities).dataset, load(placed(["05", "05", "11", "76"])).dataset)


def test_several_waves_keep_their_municipalities_unless_told_otherwise():
    people = placed([5001, 5088, 11001], "area", adults())
    assert len(load(people).dataset.tree.leaves) == 3
    assert load(people, areas="colombian").dataset.tree.leaves == ("05", "11")


def test_departments_numbered_from_1_to_33():
    content = text_of(placed(range(1, 34)))
    assert "not DANE codes" in refusal(content)
    assert "--areas numbered" in refusal(content)
    assert_same(load(content, areas="numbered").dataset, load(placed(department_codes())).dataset)
    assert "not DANE codes" in refusal(text_of(placed(range(1, 34), people=adults())))
    assert "numbered from 1 to 33" in refusal(text_of(placed([1, 34])), areas="numbered")


@pytest.mark.slow
def test_numbers_that_fit_both_readings_are_warned_of():
    assert "5 is Antioquia" in account(load(placed([5, 11, 13, 15, 18, 23])))
    assert "5 is Boyacá" in account(load(placed([5, 11])))
    assert not load(placed(["05", "11"])).warnings
    assert not load(placed([5, 76])).warnings
