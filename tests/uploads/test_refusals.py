"""A file that is wrong or ambiguous is refused, with the place and the remedy."""

import io
import zipfile
from itertools import product

import pytest

from obesity_model._datasets.uploads import NamedFile, Options, limits, read_dataset, read_layout
from obesity_model._messages import InputError
from obesity_model._vocabulary import CATEGORIES
from tests.uploads.samples import (
    as_csv,
    as_workbook,
    assert_same,
    changed,
    read,
    records,
    refusal,
    table,
    without,
)

SHEET = "xl/worksheets/sheet1.xml"


@pytest.mark.parametrize(
    ("sample", "column", "cell", "remedy"),
    [
        (table, "year", 1900, "from 1950 to 2049"),
        (table, "year", 2005.5, "one whole year"),
        (table, "year", "2005-2016", "spans two"),
        (table, "sex", "x", "male or female"),
        (table, "sex", "", "Fill in"),
        (table, "ses", "comfortable", "lower, middle, higher"),
        (table, "area", "Antioqia", "nearest is “Antioquia”"),
        (table, "age_group", "9-5", "such as 20-24"),
        (table, "age_group", "2026-03-17", "such as 20-24"),
        (table, "obese", 0.9, "add up to 1"),
        (table, "obese", -0.1, "zero or more"),
        (table, "obese", "", "Write a number"),
        (table, "n", "about 30", "Write a number"),
        (table, "n", "1.200", "decimal mark"),
        (records, "height", "1.7O", "Write a number"),
        (records, "survey_weight", 1e13, "realistic size"),
        (records, "quintile", 6, "1 to 5"),
    ],
)
def test_a_bad_cell_is_named(sample, column, cell, remedy):
    rows = sample()
    rows[4][rows[0].index(column)] = cell
    for content in (as_csv([["Title"], [], *rows]), as_workbook(a=[[], [], *rows])):
        message = refusal(content)
        assert f"Row 7, column “{column}”" in message
        assert remedy in message


def test_one_percentage_among_fractions_does_not_rescale_them():
    rows = without(table(), "not_overweight")
    rows[4][6] = 5.6
    assert "Row 5" in refusal(rows)
    rows[4][6] = "5.6%"
    assert "Write all shares one way" in refusal(rows)


def test_whole_numbers_that_fit_both_scales_need_a_choice():
    text = "year,age_group,overweight,obese,n\n2015,20-24,30,10,200"
    assert refusal(text).startswith("shares:")
    assert read(text, shares="counts").surveys["obese"].tolist() == [0.05]
    assert read(text, shares="percentages").surveys["obese"].tolist() == [0.1]


def test_a_mark_that_may_group_thousands_needs_a_choice():
    text = "year;age;bmi;fex\n2015;30;22;1.250"
    assert refusal(text).startswith("decimal:")
    assert read(text, decimal="comma").surveys["weight"].tolist() == [1250]
    assert read(text, decimal="point").surveys["weight"].tolist() == [1.25]


def test_ses_numbers_need_a_choice():
    text = "year,age,bmi,ses\n2015,30,22,3"
    assert refusal(text).startswith("ses_numbers:")
    assert read(text, ses_numbers="groups").surveys["ses"].tolist() == ["higher"]
    assert read(text, ses_numbers="quintiles").surveys["ses"].tolist() == ["middle"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "is not CSV"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"),
        (table()[:1], "no data below"),
        ("año,age,bmi\n".encode() + b"\xf1", "Row 2"),
        ("year,age,bmi\n2015,30,22,5\n2015,30,22", "Row 2 does not have"),
        ("year,age,bmi\n2015,30,22\n2015,30", "Row 3 does not have"),
        ('year,age,bmi,note\n2015,30,22,"a\n2015,30,22,b', "Row 2 has a stray"),
        ("year,age,bmi,imc\n2015,30,22,22", "could both be"),
        ("year,sex,age,bmi\n2015,M,30,22", "either sex"),
        ("year,age,bmi\n2015,10,22", "classified by sex"),
        ("year,age,bmi\n2005,30,22", "two or more"),
        ("year,age,bmi\n2000,20,22\n2005,30,22", "age 25 is missing"),
        ("year,age,bmi,height,weight\n2015,30,22,170,5000", "does not give"),
        (changed(records(), "height", lambda metres: 3000 * metres), "Most records"),
        ("year,age,weight,height\n" + "2015,30,160,170\n" * 30, "kilograms"),
        ("year,age,bmi,fex\n2015,30,22,1\n2019,30,22,", "2019 can be used (no value for “survey"),
        ("year,age,bmi\n2015,30,22\n,30,33\n,30,33", "Fill in"),
        ("year,age,bmi,riqueza\n2015,30,22,1\n2015,30,22,4", "quartiles or wealth quintiles"),
        (changed(table(), "age_group", lambda ages: ages.split("-")[0]), "its code"),
        ('"year,age,bmi"\n"2015,30,22"', "in one cell"),
        (as_workbook(a=[["year,age,bmi"], ["2015,30,22"]]), "in one cell"),
        ([*table(), table()[3]], "row 66: It repeats or overlaps row 4"),
        (as_workbook(first=table(), second=table()), "both look like surveys"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_bad_file_names_its_cause(content, cause):
    assert cause in refusal(content)


def test_a_failed_mapping_can_be_seen_and_corrected():
    rows = records()
    rows[0][2] = "P6040"
    assert refusal(rows).startswith("columns: The header (row 1) has no column")
    layout = read_layout([NamedFile("a", as_csv(rows))], Options(), InputError("uploads.empty"))
    assert layout.preview[2] == ("12",) * 5
    assert (layout.headers, layout.mapping["body_weight"]) == (tuple(rows[0]), "weight")
    assert_same(read(rows, columns={"age": "p6040"}).dataset, read(records()).dataset)


@pytest.mark.parametrize("settings", [None, {"use": "x"}, {"columns": {"x": "y"}}, {"other": 1}])
def test_bad_options(settings):
    with pytest.raises(InputError, match="option"):
        Options.parse(settings)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="cannot be opened"):
        read_dataset(tmp_path / "absent.csv")


def grid_of(areas, years, ages):
    cells = product(range(areas), range(1990, 1990 + years), ages)
    rows = ([f"a{area}", year, group, 0.5, 0.3, 0.2, 9] for area, year, group in cells)
    return [["area", "year", "age_group", *CATEGORIES, "n"], *rows]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b" " * (limits.MAX_BYTES + 1), "larger than 100 MB"),
        (lambda: b"year,age,bmi\n" + b"2015,30,22\n" * (limits.MAX_ROWS + 1), "1,200,000 rows"),
        (lambda: b"," * 200_000, "line is longer"),
        (lambda: grid_of(401, 2, ["20-24"]), "400 areas"),
        (lambda: grid_of(1, 21, ["20-24"]), "20 waves"),
        (lambda: grid_of(399, 7, ["0-99"]), "exceeds 250,000"),
    ],
)
def test_limits(make, cause):
    assert cause in refusal(make())


def rewritten(changes):
    """A workbook with some of its parts edited."""
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(as_workbook(a=table()))) as source,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in dict.fromkeys([*source.namelist(), *changes]):
            old = source.read(name) if name in source.namelist() else b""
            target.writestr(name, changes.get(name, bytes)(old))
    return content.getvalue()


def with_rows(rows):
    return lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>")


def test_a_workbook_that_unpacks_to_an_enormous_size(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 20 * limits.MEGABYTE)
    content = io.BytesIO(as_workbook(a=table()))
    with (
        zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w") as part,
    ):
        for _ in range(21):
            part.write(bytes(limits.MEGABYTE))
    assert "unpacks to more than 20 MB" in refusal(content.getvalue())


@pytest.mark.parametrize(
    "rows",
    [
        b'<row r="20000"><c r="ALL20000"><v>1</v></c></row>',
        b"<row r='20000'><c t='n' r = 'all20000'><v>1</v></c></row>",
        b'<x:row r="20000"><x:c r="ALL20000"><x:v>1</x:v></x:c></x:row>',
        b'<row r="20000">' + b"<c/>" * 1000 + b"<c><v>1</v></c></row>",
    ],
    ids=["plain", "respelled", "prefixed", "unnumbered"],
)
def test_a_cell_far_from_the_data(rows):
    assert "spans more than" in refusal(rewritten({SHEET: with_rows(rows)}))


def test_a_long_text_used_by_many_cells():
    changes = {
        "xl/sharedStrings.xml": lambda _: b"<sst><si><t>" + b"x" * 10**6 + b"</t></si></sst>",
        SHEET: with_rows(b'<row><c t="s"><v>0</v></c></row>' * 501),
    }
    assert "unpacks to more" in refusal(rewritten(changes))


def test_an_enormous_declared_sheet_with_little_in_it_is_read():
    def declare(xml):
        assert b'ref="A1:I65"' in xml
        formatted = with_rows(b'<row r="1048576"><c r="XFD1048576" s="0"/></row>')
        return formatted(xml.replace(b'ref="A1:I65"', b'ref="A1:XFD1048576"'))

    assert_same(read(rewritten({SHEET: declare})).dataset, read(table()).dataset)
