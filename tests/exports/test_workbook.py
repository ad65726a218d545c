import io
from functools import cache

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from obesity_model import Scenario
from obesity_model._exports.workbook import workbook
from obesity_model._figures.finding import headline
from obesity_model._messages import ENGLISH, LANGUAGES
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import RATES, SES_GROUPS, SEXES, SIDES, TABLES
from tests.exports.take_away_samples import MARKUP, address, case, run_table

CODES = {
    ENGLISH(f"common.{prefix}{code}"): code
    for prefix, codes in [
        ("", SIDES),
        ("sex_", ["all", *SEXES]),
        ("ses_", ["all", *SES_GROUPS]),
        ("rate_", RATES),
    ]
    for code in codes
} | {"Cauca": "19"}


@cache
def content(name, code="en"):
    return workbook(LANGUAGES[code], case(name), address(case(name)))


def read(file):
    book = CalamineWorkbook.from_filelike(io.BytesIO(file))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@cache
def sheets(name, code="en"):
    return read(content(name, code))


def beside(rows, label):
    return next(row[1] for row in rows if row[0] == label)


@pytest.mark.parametrize("table", TABLES)
def test_each_table_holds_the_promised_rows_of_run(table, tmp_path, capsys):
    printed = run_table(case("drink_tax").scenario, table, tmp_path, capsys)
    promised = {
        "prevalence": "(scenario == 'baseline' or year > 2027) and (year % 5 == 0 or ages in @sum)",
        "ratio": "scenario == 'baseline' or year > 2027",
        "rates": "(scenario == 'baseline' or year >= 2027) and year in @years",
        "effects": "year > 2027 and (year % 5 == 0 or ages in @sum)",
    }
    years = [2005, 2010, case("drink_tax").this_year, 2027, 2032, 2040]
    names = {"sum": ["0-19", "20-59", "0-59"], "years": years}
    expected = printed.query(promised[table], local_dict=names)
    rows = pd.DataFrame(sheets("drink_tax")[table.title()][4:], columns=printed.columns)
    assert len(rows) == len(expected) > 100
    for column, cells in expected.items():
        if pd.api.types.is_numeric_dtype(cells):
            scale = 100 if "_change" in column else 1
            found = pd.to_numeric(rows[column])
            np.testing.assert_allclose(found, scale * cells, rtol=1e-9, atol=1e-12)
        else:
            assert [CODES.get(own, own.replace("–", "-")) for own in rows[column]] == list(cells)


def test_the_key_figures_are_those_of_run(tmp_path, capsys):
    figures = {tuple(row[:2]): row[2:] for row in sheets("drink_tax")["Summary"]}
    scenario, ends = case("drink_tax").scenario, ("", "_low", "_high")
    for label, side, table, column, year, scale in [
        ("Obesity in 2040", "baseline", "prevalence", "obese", 2040, 1),
        ("Obesity in 2040", "policy", "prevalence", "obese", 2040, 1),
        ("Relative gap (ratio)", "policy", "ratio", "ratio", 2040, 1),
        ("Change", "policy", "effects", "obese_change", 2040, 100),
        ("Cases prevented in 2040", "policy", "effects", "cases_prevented", 2040, 1),
    ]:
        rows = run_table(scenario, table, tmp_path, capsys)
        wanted = {"scenario": side, "year": year, "sex": "all", "ses": "all", "ages": "20-59"}
        for key in set(wanted) & set(rows):
            rows = rows[rows[key] == wanted[key]]
        expected = [scale * rows[column + end].item() for end in ends]
        assert figures[label, ENGLISH(f"common.{side}")] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "code", "tables"),
    [
        ("shortest", "en", ["prevalence", "ratio", "rates"]),
        ("published", "es", TABLES),
        ("forty_levers", "es", TABLES),
        ("bare_survey", "en", ["prevalence", "rates"]),
        ("bare_survey_policy", "es", ["prevalence", "rates", "effects"]),
    ],
)
def test_it_has_the_sheets_that_the_data_allow_and_restores_its_scenario(name, code, tables):
    say, run, found = LANGUAGES[code], case(name), sheets(name, code)
    names = ["summary", "scenario", *tables, "notes"]
    assert list(found) == [say(f"workbook.sheet_{own}") for own in names]
    summary, scenario, *data, _ = found.values()
    assert headline(say, run) in [row[0] for row in summary]
    assert Scenario.from_json(beside(scenario, "JSON")) == run.scenario
    assert beside(scenario, say("workbook.link")) == address(run)
    for rows in data:
        headers, *body = rows[3:]
        assert len(set(headers)) == len(headers)
        assert all(any(cell != "" for cell in column) for column in zip(*body, strict=True))


@pytest.mark.parametrize(
    "name", [MARKUP, "{=A1}", "http://example.org", "<r>&</r>", "_x0041_", "7"]
)
def test_names_stay_text(name):
    own = case("bare_survey")
    run = Projection(own.scenario.replace(name=name, end_year=2020), own.dataset)
    file = workbook(ENGLISH, run, "https://example.org/")
    found, book = read(file), openpyxl.load_workbook(io.BytesIO(file))
    assert found["Summary"][0][0] == beside(found["Scenario"], "Name of this scenario") == name
    assert beside(found["Scenario"], "Data file") == "=own <u>&.csv"
    assert found["Prevalence"][4][0] == "<i>Isla & 島"
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    targets = {cell.hyperlink.target for cell in cells if cell.hyperlink}
    assert targets == {"https://example.org/", "https://doi.org/10.1136/bmjopen-2019-036534"}


def test_tables_are_frozen_filtered_and_formatted():
    book = openpyxl.load_workbook(io.BytesIO(content("bare_survey_policy", "es")))
    formats = {"Prevalencia": "0.0%", "Tasas": "0.00%", "Efectos": '+0.00" pp"'}
    for name, number_format in formats.items():
        sheet = book[name]
        last = sheet.cell(sheet.max_row, sheet.max_column)
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A5", f"A4:{last.coordinate}")
        assert last.number_format.split(";")[0] == number_format


def test_a_link_too_long_for_excel_is_kept_whole_as_text():
    link = "https://example.org/?" + "a" * 40_000
    rows = read(workbook(ENGLISH, case("bare_survey"), link))["Scenario"]
    assert rows[-3][1] + rows[-2][1] == link
