"""Every format, and a survey in several parts, gives what the plain CSV file gives."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt

from obesity_model._datasets.uploads import NamedFile, limits, read_files
from obesity_model._datasets.uploads.formats import statistical
from obesity_model._messages import InputError
from tests.uploads.made_up import (
    account,
    adults,
    assert_prevalence,
    assert_reads_as,
    load,
    spoiled,
    text_of,
)
from tests.uploads.samples import as_csv, as_workbook, assert_same, read, refusal, table

pytestmark = pytest.mark.slow

PEOPLE = adults()
WORDED = PEOPLE.replace({"sex": {1: "male", 2: "female"}})
WAVES = [wave for _, wave in PEOPLE.groupby("year")]


@pytest.fixture
def written(tmp_path):
    def write(writer, frame, **settings):
        getattr(pyreadstat, f"write_{writer}")(frame, tmp_path / "survey", **settings)
        return (tmp_path / "survey").read_bytes()

    return write


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in files.items():
            archive.writestr(name.replace("__", "."), member)
    return content.getvalue()


def rows_of(frame):
    return [list(frame), *frame.astype(object).to_numpy().tolist()]


def as_xls(rows, merges=()):
    workbook, content = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet("data", cell_overwrite_ok=True)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    for top, bottom, column in merges:
        sheet.write_merge(top, bottom, column, column, rows[top][column])
    workbook.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    ("writer", "settings"),
    [
        ("sav", {"compress": True}),
        ("dta", {"version": 10}),
        ("xport", {"file_format_version": 8}),
    ],
)
def test_statistical_files_read_in_pieces(written, monkeypatch, writer, settings):
    monkeypatch.setattr(statistical, "_CELLS_AT_ONCE", 1200)
    assert_reads_as(written(writer, PEOPLE, **settings), PEOPLE)


def test_labels_decide_over_codes_and_declared_missing_values_are_left_out(written):
    people, whole = spoiled(PEOPLE, weight=[70.5, 71.5])
    people = people.astype(float).assign(sex=3 - PEOPLE["sex"])
    labels = {"sex": {1: "Mujer", 2: "Hombre"}, "weight": {71.5: "Balanza dañada"}}
    is_real = ~whole["weight"].isin([70.5, 71.5])
    content = written(
        "sav", people, variable_value_labels=labels, missing_ranges={"weight": [70.5]}
    )
    assert_same(load(content).dataset, load(whole[is_real]).dataset)


def test_a_variable_is_known_by_its_description(written):
    people = PEOPLE.rename(columns={"age": "p6040"})
    content = written("dta", people, column_labels={"p6040": "Edad en años cumplidos"})
    assert load(content).layout.mapping["age"] == "p6040"


def test_single_precision_does_not_move_a_bmi_off_its_cut_off():
    content = io.BytesIO()
    people = pd.DataFrame({"year": [2015], "age": 30, "weight": 64, "height": np.float32(1.6)})
    people.to_stata(content, write_index=False)
    assert load(content.getvalue()).surveys["overweight"].tolist() == [1]


def test_only_the_wanted_columns_of_a_wide_file_are_read(written, monkeypatch):
    wide = PEOPLE.join(pd.DataFrame(1, PEOPLE.index, [f"q{number}" for number in range(200)]))
    content, asked, lines = written("sav", wide), set(), statistical._lines

    def watched(content, request, columns, rows_at_once):
        asked.update(columns)
        return lines(content, request, columns, rows_at_once)

    monkeypatch.setattr(statistical, "_lines", watched)
    assert_prevalence(load(content), PEOPLE)
    assert asked == set(PEOPLE)


def test_a_crash_of_the_c_reader_is_a_refusal(written, monkeypatch, tmp_path):
    (tmp_path / "crash.py").write_text("import os; os.kill(os.getpid(), 9)")
    monkeypatch.setattr(statistical, "_PROGRAM", tmp_path / "crash.py")
    assert "damaged" in refusal(written("sav", PEOPLE))


@pytest.mark.parametrize("length", [300, 20_000])
def test_a_statistical_file_cut_short_is_refused(written, length):
    assert "damaged" in refusal(written("sav", PEOPLE)[:length])


@pytest.mark.parametrize(
    "save",
    [
        lambda: gzip.compress(text_of(PEOPLE)),
        lambda: zipped(survey__csv=text_of(PEOPLE), guide__pdf=b"%PDF", read_me__txt=b"Notes"),
        lambda: zipped(survey__xlsx=as_workbook(data=rows_of(PEOPLE))),
        lambda: as_xls(rows_of(PEOPLE)),
        lambda: PEOPLE.to_csv(sep="\t", index_label=False).encode(),
        lambda: PEOPLE.iloc[::-1].set_axis(PEOPLE.index + 1).to_csv(sep=" ", index_label=False),
        lambda: zipped(a__csv=text_of(WAVES[0]), b__csv=text_of(WAVES[1], sep=";", decimal=",")),
        lambda: as_workbook(**{f"Ronda {w.year.min()}": rows_of(w.iloc[:, 1:]) for w in WAVES}),
        lambda: as_workbook(**{f"s{sex}": rows_of(rows) for sex, rows in WORDED.groupby("sex")}),
    ],
    ids=["gzip", "zip", "zipped workbook", "xls", "R", "R spaces", "files", "sheets", "by sex"],
)
def test_containers_and_parts(save):
    assert_reads_as(save(), PEOPLE)


def test_each_file_has_headers_and_codes_of_its_own():
    spanish = WAVES[1].drop(columns="year").replace({"sex": {1: "H", 2: "M"}})
    spanish.columns = ["sexo", "edad", "peso", "talla", "FEX_C"]
    files = [NamedFile("old.csv", text_of(WAVES[0])), NamedFile("ens_2009.csv", text_of(spanish))]
    upload = read_files(files)
    assert_prevalence(upload, PEOPLE)
    assert "“ens_2009.csv”: The year 2009 was taken from its name" in account(upload)
    with pytest.raises(InputError, match=r"“later\.csv”: No column gives the survey's year"):
        read_files([files[0], NamedFile("later.csv", files[1].content)])


def test_a_copy_of_the_survey_is_not_counted_twice():
    content = zipped(raw__csv=text_of(PEOPLE), clean__csv=text_of(PEOPLE[5:]))
    assert "both look like surveys" in refusal(content)
    assert load(content, sheet="raw.csv").rows_used == len(PEOPLE)


def test_an_archive_is_unpacked_only_so_far(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ARCHIVE_BYTES", 2 * limits.MEGABYTE)
    half = bytes(limits.MEGABYTE + 1)
    for content in (gzip.compress(2 * half), zipped(a__csv=half, b__csv=half)):
        assert "unpacks to more than 2 MB" in refusal(content)
    assert "damaged" in refusal(gzip.compress(text_of(PEOPLE))[:-30])


def test_cells_merged_down_their_rows_or_printed_once():
    rows = table()
    once = [
        rows[0],
        *([*row[:2], row[2] * (at % 8 == 0), *row[3:]] for at, row in enumerate(rows[1:])),
    ]
    merges = [(top, top + 7, 2) for top in range(1, len(rows), 8)]
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    for row in once:
        workbook.active.append([None, *row])
    for top, bottom, _ in merges:
        workbook.active.merge_cells(f"D{top + 1}:D{bottom + 1}")
    workbook.save(content)
    for merged in (content.getvalue(), as_xls(once, merges)):
        upload = read(merged)
        assert_same(upload.dataset, read(rows).dataset)
        assert "Blank cells" not in account(upload)
    assert_same(read(as_csv(once)).dataset, read(rows).dataset)
