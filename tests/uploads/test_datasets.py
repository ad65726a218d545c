"""The two uses, the further tables, and the ways back out: workbook, packed text and `check`."""

import base64
import io
import json
import zlib
from dataclasses import replace
from itertools import product
from typing import get_args

import openpyxl
import pandas as pd
import pytest

from obesity_model._cli import check
from obesity_model._cli.main import main
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.uploads import (
    Options,
    answers_to,
    demographic_defaults,
    pack,
    unpack,
)
from obesity_model._exports.dataset_workbook import dataset_workbook, template
from obesity_model._messages import ENGLISH, SPANISH, InputError
from tests.uploads.samples import (
    TABLE_HEADER,
    as_csv,
    as_workbook,
    assert_same,
    changed,
    keys,
    read,
    records,
    refusal,
    table,
    without,
)

LATER_WAVE = "year,age_group,overweight,obese,n\n2015,20-59,.37,.19,900\n2015,60+,.4,.2,90"
ONE_ROW = LATER_WAVE.rpartition("\n")[0]


def foreign_areas(rows=None, first="North"):
    return changed(rows or table(), "area", {"05": first, "11": "South"}.get)


def further():
    places = ["North", "South"]
    return {
        "areas": [["area", "parent"], *([place, "Land"] for place in places)],
        "population": [
            ["area", "age_group", "people"],
            *([place, ages, 1000] for place, ages in product(places, ["0-9", "10-24"])),
        ],
        "mortality": [["age_group", "rate"], ["0-19", 0.001], ["20+", 0.002]],
        "births": [["overweight", "obese"], [0.1, 0.05]],
        "fertility": [["year", "rate"], [2005, 2.1]],
        "gdp": [["area", "year", "gdp_per_capita"], ["North", 2005, 9000]],
    }


def test_a_later_wave_joins_the_built_in_tables():
    upload = read(LATER_WAVE.replace("2015", "2022"))
    dataset = upload.dataset
    assert (upload.use, dataset.waves) == ("add", (*built_in().waves, 2022))
    rows = dataset.surveys.query("year == 2022")[["area", "zone", "age_from", "age_to"]]
    assert rows.values.tolist() == [["CO", "urban", 20, 59], ["CO", "urban", 60, 110]]
    assert "assumed_urban" in keys(upload.assumptions)
    earlier = dataset.surveys.query("year < 2022").reset_index(drop=True)
    assert_same(replace(dataset, surveys=earlier), built_in())


def test_a_link_made_when_older_people_were_left_out_still_knows_its_file():
    whole, younger = read(LATER_WAVE).dataset, read(ONE_ROW).dataset
    assert whole.fingerprint != younger.fingerprint
    assert answers_to(whole, younger.fingerprint)
    assert not answers_to(younger, whole.fingerprint)


def test_a_link_made_when_design_effects_were_not_read_still_knows_its_file():
    header, *rows = table()
    dataset = read([[*header, "deff"], *([*row, 2] for row in rows)]).dataset
    assert dataset.fingerprint != read(table()).dataset.fingerprint
    assert answers_to(dataset, read(table()).dataset.fingerprint)


def test_the_use_is_decided_and_can_be_overruled():
    later = changed(table(), "year", lambda year: year + 10)
    assert read(later).use == "add"
    assert read(later, use="new").dataset.waves == (2015, 2022)
    assert read(foreign_areas(later)).use == "new"
    assert "Only years from 2011" in refusal(table(), use="add")
    assert "not a Colombian" in refusal(foreign_areas(later), use="add")


@pytest.mark.parametrize(("country", "use"), [("Colombia", "add"), ("Venezuela", "new")])
def test_a_namesake_abroad_is_not_a_colombian_department(country, use):
    rows = [[country, "Sucre", year, 30, 22] for year in (2015, 2019)]
    assert read([["país", "area", "year", "age", "bmi"], *rows]).use == use


def test_population_totals_in_place_of_n_are_pointed_out():
    assert "large_samples" not in keys(read(table()).assumptions)
    assert "large_samples" in keys(read(changed(table(), "n", lambda _: 400_000)).assumptions)


def test_trees_made_from_the_survey_alone():
    assert read(table()).dataset.tree.names == {
        "total": "Total",
        "05": "Antioquia",
        "11": "Bogotá, D.C.",
    }
    assert read(table()[:33]).dataset.areas.values.tolist() == [["05", "Antioquia", ""]]
    assert read(without(table()[:33], "area")).dataset.tree.leaves == ("total",)
    assert read(foreign_areas()).dataset.tree.leaves == ("north", "south")
    assert read(table(), areas="own").dataset.tree.names["5"] == "05"


def test_an_open_age_group():
    upload = read(changed(table(), "age_group", lambda ages: ages.replace("20-24", "20 y más")))
    assert upload.dataset.ages == (5, 84)
    assert "assumed_open_group" in keys(upload.assumptions)


def test_a_tables_quintiles_are_pooled():
    text = (
        "year,age_group,quintile,overweight,obese,n\n2015,20-24,1,.3,.1,100\n2015,20-24,2,.3,.2,300"
    )
    [row] = read(text).surveys.to_dict("records")
    assert (row["ses"], row["obese"], row["n"]) == ("lower", pytest.approx(0.175), 400)


def test_the_summary_counts_overlapping_rows_once():
    rows = ["all,20-24,.3,.1,100", "male,20-24,.3,.1,50", "male,25-29,.3,.4,50"]
    text = "sex,age_group,overweight,obese,n\n" + "\n".join(rows)
    [wave] = read(text, year=2015).summary.to_dict("records")
    assert (wave["obese"], wave["n"]) == pytest.approx((0.2, 150))


@pytest.mark.parametrize(
    ("sheets", "lacking"),
    [
        ([], ["population", "gdp"]),
        (["population", "gdp"], ["mortality", "fertility"]),
        (["population", "mortality", "fertility", "gdp"], ["fertility"]),
    ],
)
def test_defaults_are_stated(sheets, lacking):
    tables = {name: further()[name] for name in sheets}
    upload = read(as_workbook(survey=foreign_areas(), **tables))
    notes = keys([*demographic_defaults(upload.dataset), *upload.assumptions])
    assert [key.removeprefix("default_") for key in notes if key.startswith("default_")] == lacking


def test_further_tables_are_cut_to_the_surveys_ages():
    dataset = read(as_workbook(survey=foreign_areas(), **further())).dataset
    assert dataset.tree.lineage("North") == ("North", "Land")
    assert dataset.population["people"].tolist() == [500, 1000, 500, 1000]
    assert dataset.mortality[["age_from", "age_to"]].values.tolist() == [[5, 19], [20, 24]]
    assert dataset.births["not_overweight"].tolist() == pytest.approx([0.85])
    assert unpack(pack(dataset)).fingerprint == dataset.fingerprint


@pytest.mark.parametrize(
    ("sheet", "change", "cause"),
    [
        ("areas", lambda rows: [*rows, ["Land", "North"]], "Exactly one"),
        ("areas", lambda rows: [*rows, ["a", "North"], ["b", "a"]], "three levels"),
        ("areas", lambda rows: [*rows, ["north", "Land"]], "listed twice"),
        ("population", lambda rows: rows[:-1], "lacks age 10 for “South”"),
        ("population", lambda rows: [*rows, rows[1]], "repeats or overlaps row 2"),
        ("population", lambda rows: [*rows, ["Land", "5-24", 1]], "smallest areas only"),
        ("population", lambda rows: changed(rows, "people", lambda _: 0), "no people"),
        ("population", lambda rows: without(rows, "people"), "no column with values"),
        ("mortality", lambda rows: rows[:-1], "lacks age 20"),
        ("mortality", lambda rows: [*rows[:-1], ["20+", 4.5]], "between 0 and 1"),
        ("births", lambda rows: [*rows, [0.1, 0.05]], "repeats"),
        ("fertility", lambda _: [["area", "year", "rate"], ["North", 2005, 2]], "for “South”"),
        ("gdp", lambda rows: [*rows, ["Nort", 2006, 1]], "nearest is “North”"),
        ("gdp", lambda rows: [*rows, ["North", 2006, 0]], "row 3"),
    ],
)
@pytest.mark.slow
def test_a_bad_further_table(sheet, change, cause):
    sheets = further()
    sheets[sheet] = change(sheets[sheet])
    assert cause in refusal(as_workbook(survey=foreign_areas(), **sheets))


def test_a_users_workbook_keeps_text_as_text_and_loads_again():
    dataset = read(foreign_areas(records(), first="=1+1")).dataset
    content = dataset_workbook(dataset)
    sheets = openpyxl.load_workbook(io.BytesIO(content))
    cells = [cell for sheet in sheets for row in sheet for cell in row if cell.value == "=1+1"]
    assert {cell.data_type for cell in cells} == {"s"}
    assert_same(read(content).dataset, dataset)


@pytest.mark.parametrize("kind", ["table", "records"])
@pytest.mark.slow
def test_templates_load_and_say_that_they_are_examples(kind):
    forms = product(["csv", "xlsx"], [ENGLISH, SPANISH])
    uploads = [read(template(kind, *form)) for form in forms]
    for upload in uploads:
        assert (upload.layout.kind, upload.use) == (kind, "new")
        assert upload.dataset.tree.root.startswith(("example", "ejemplo"))
        assert len(upload.layout.mapping) == len(upload.layout.headers)
        assert upload.surveys.drop(columns="area").equals(uploads[0].surveys.drop(columns="area"))


def test_an_added_wave_is_packed_without_the_built_in_tables():
    dataset = read(LATER_WAVE).dataset
    text = pack(dataset)
    assert len(text) < 200
    assert (unpack(text).fingerprint, unpack(text).name) == (dataset.fingerprint, "survey")


def packed(content):
    return "v1." + base64.urlsafe_b64encode(zlib.compress(content, 1)).decode()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda text, _: None,
        lambda text, _: text[:-8],
        lambda text, _: "v2" + text[2:],
        lambda text, _: text + "é",
        lambda _, content: packed(content + b" " * 50_000_000),
        lambda _, content: packed(b"[" * 100_000),
        lambda _, content: packed(content + b"\n1"),
        lambda _, content: packed(content.replace(b"\n2015\n", b"\n2015 2016\n")),
        lambda _, content: packed(content.replace(b"\n2015\n", b"\n2010\n")),
        lambda _, content: packed(content.replace(b"\n2015\n", b"\ninf\n")),
        lambda _, content: packed(content.replace(b"\n59\n", b"\n111\n")),
        lambda _, content: packed(content.replace(b"\n0.19\n", b"\n0.9\n")),
        lambda _, content: packed(content.replace(b"\n900\n", b"\nnan\n")),
        lambda _, content: packed(content.replace(b"}\n0\n", b"}\n-1\n")),
        lambda _, content: packed(content.replace(b"null", b"[]")),
    ],
)
@pytest.mark.slow
def test_packed_text_is_not_trusted(spoil):
    text = pack(read(ONE_ROW).dataset)
    with pytest.raises(InputError):
        unpack(spoil(text, zlib.decompress(base64.urlsafe_b64decode(text[3:]))))


@pytest.fixture
def run_check(tmp_path, capsys):
    def run(rows, *flags):
        (tmp_path / "survey.csv").write_bytes(as_csv(rows))
        assert main(["check", str(tmp_path / "survey.csv"), *flags]) == 0
        return capsys.readouterr()

    return run


@pytest.mark.parametrize("shape", [list, foreign_areas, lambda rows: without(rows, "area")])
def test_check_prints_a_table_with_totals_that_loads_again(run_check, shape):
    rows = shape(records())
    printed = run_check(rows)
    assert printed.out.startswith(f"{TABLE_HEADER},weight\n")
    assert printed.out.count(",all,all,20-27,") == 2
    assert "2012, ages 20-27: overweight" in printed.err
    first, again = read(rows), read(printed.out)
    assert again.left_out[0].values["count"] == 2
    moments = ["log_bmi_mean", "log_bmi_sd"]
    pd.testing.assert_frame_equal(
        again.surveys.drop(columns=moments), first.surveys.drop(columns=moments), rtol=1e-10
    )


def test_check_takes_options_and_prints_json(run_check):
    rows = [["edad", "x"], [30, 31]]
    printed = run_check(rows, "--column", "bmi=x", "--survey-year", "2015", "--format", "json")
    [row] = json.loads(printed.out)
    assert (row["area"], row["year"], row["obese"]) == ("CO", 2015, 1)


def test_the_template_command(tmp_path, capsys):
    path = tmp_path / "plantilla.CSV"
    assert main(["template", "records", "--lang", "es", "-o", str(path)]) == 0
    assert path.read_bytes() == template("records", "csv", SPANISH)
    assert main(["template", "colombia", "-o", str(path)]) == 2
    assert "must end in .xlsx" in capsys.readouterr().err


def test_the_flags_offer_every_option():
    assert {*check.CHOICES, "columns", "sheet", "year"} == set(Options.model_fields)
    for option, choices in check.CHOICES.items():
        assert ("auto", *choices) == get_args(Options.model_fields[option].annotation)
