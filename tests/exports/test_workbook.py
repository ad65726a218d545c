"""The workbooks, read back from their files."""

import io
from functools import cache

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from obesity_model import Scenario
from obesity_model._datasets.assumptions import assumptions
from obesity_model._exports.workbook import comparison_workbook, workbook
from obesity_model._figures.comparison import decision_table
from obesity_model._figures.finding import headline
from obesity_model._figures.health import outcome_name
from obesity_model._figures.table import as_estimate
from obesity_model._messages import ENGLISH, LANGUAGES
from obesity_model._service.catalogue import kinds
from obesity_model._service.health import appraisal, health
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import RATES, SES_GROUPS, SEXES, SIDES, TABLES
from tests.exports.take_away_samples import COMPARISONS, MARKUP, address, case, run_table

pytestmark = pytest.mark.slow

CODES = {
    ENGLISH(f"{prefix}{code}"): code
    for prefix, codes in [
        ("common.", SIDES),
        ("common.sex_", ["all", *SEXES]),
        ("common.ses_", ["all", *SES_GROUPS]),
        ("common.rate_", RATES),
        ("health.outcome_", ["diabetes", "ihd", "stroke", "deaths", "dalys", "cost"]),
    ]
    for code in codes
} | {"Cauca": "19"}
DEATHS = outcome_name(ENGLISH, "deaths")
ENDS = "", "_low", "_high"
IN_SUMMARY = {
    "prevalence": [(("Obesity in 2040", "With policy"), "obese", 1)],
    "ratio": [(("Relative gap (ratio)", "With policy"), "ratio", 1)],
    "rates": [],
    "effects": [
        (("Change", "With policy"), "obese_change", 100),
        (("Cases averted in 2040", "With policy"), "cases_prevented", 1),
    ],
    "health": [((DEATHS, "Averted in 2040"), "averted", 1)],
}


@cache
def content(name, code="en"):
    say, runs = LANGUAGES[code], case(name)
    if name in COMPARISONS:
        return comparison_workbook(say, runs, address(runs[0]))
    return workbook(say, runs, address(runs))


def read(file):
    book = CalamineWorkbook.from_filelike(io.BytesIO(file))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@cache
def sheets(name, code="en"):
    return read(content(name, code))


def beside(rows, label):
    return [row[1] for row in rows if row[0] == label]


def frame(rows):
    """The table under a sheet's lines of explanation."""
    headers, *body = (row for row in rows if row[1] != "")
    return pd.DataFrame(body, columns=headers)


@pytest.mark.parametrize("table", TABLES)
def test_each_table_holds_the_promised_rows_of_run(table, tmp_path, capsys):
    printed = run_table(case("drink_tax").scenario, table, tmp_path, capsys)
    promised = {
        "prevalence": "(scenario == 'baseline' or year > 2027) and (year % 5 == 0 or ages in @sum)",
        "ratio": "scenario == 'baseline' or year > 2027",
        "rates": "(scenario == 'baseline' or year >= 2027) and year in @years",
        "effects": "year > 2027 and (year % 5 == 0 or ages in @sum)",
        "health": "baseline == baseline",
    }
    years = [2005, 2010, 2016, case("drink_tax").this_year, 2027, 2040]
    names = {"sum": ["0-19", "20-59", "0-59", "60+", "20+", "0+"], "years": years}
    expected = printed.query(promised[table], local_dict=names)
    rows = frame(sheets("drink_tax")[table.title()]).set_axis(printed.columns, axis="columns")
    assert len(rows) == len(expected) > 100
    for column, cells in expected.items():
        if pd.api.types.is_numeric_dtype(cells):
            scale = 100 if "_change" in column else 1
            found = pd.to_numeric(rows[column])
            np.testing.assert_allclose(found, scale * cells, rtol=1e-9, atol=1e-12)
        else:
            assert [CODES.get(cell, cell.replace("–", "-")) for cell in rows[column]] == list(cells)
    figures = {tuple(row[:2]): row[2:] for row in sheets("drink_tax")["Summary"]}
    wanted = {"year": 2040, "sex": "all", "ses": "all", "ages": "20+", "outcome": "deaths"}
    for key in set(wanted) & set(printed):
        printed = printed[printed[key] == wanted[key]]
    for label, column, scale in IN_SUMMARY[table]:
        last = [scale * printed[column + end].iloc[-1] for end in ENDS]
        assert figures[label] == pytest.approx(last, rel=1e-5)


def test_it_states_the_population_the_costs_and_every_input_with_its_source():
    found, run = sheets("drink_tax"), case("drink_tax")
    assert beside(found["Scenario"], "Zone") == ["Urban and rural"]
    assert beside(found["Scenario"], "Ages") == ["20+"]
    price = appraisal(run).cost_per_daly
    rows = {row[0]: row[2:] for row in found["Summary"]}
    assert rows["Net cost per DALY averted"] == pytest.approx(
        [float(price.value), price.low, price.high]
    )
    inputs = {row[0].rpartition(" [")[2].rstrip("]"): row[1:] for row in found["Policies"]}
    for name, setting in kinds()["drink_tax"].settings.items():
        assert inputs[name][:3] == [setting.value, *(setting.range or ("", ""))]
        assert all(inputs[name][3:])
    assert inputs["price +16%"][0] == pytest.approx(0.2 * inputs["pass_through"][0])
    for assumption in assumptions().values():
        assert beside(found["Assumptions"], assumption.name["en"]) == [assumption.value]
    for name in ("Summary", "Health", "Sources and notes"):
        assert any(ENGLISH("health.ihme_notice") in row[0] for row in found[name])


@pytest.mark.parametrize(
    ("name", "code", "expected"),
    [
        ("shortest", "en", "summary scenario policies health prevalence ratio rates"),
        ("published", "es", "summary scenario policies prevalence ratio rates effects"),
        ("bare_survey", "en", "summary scenario prevalence rates"),
        ("bare_survey_policy", "es", "summary scenario policies prevalence rates effects"),
        ("widest", "es", "decision obesity health by_year scenario policies"),
        ("bare_surveys", "en", "decision obesity by_year scenario policies"),
    ],
)
def test_it_has_the_sheets_that_the_data_allow_and_restores_its_scenarios(name, code, expected):
    say, found = LANGUAGES[code], sheets(name, code)
    runs = case(name) if name in COMPARISONS else [case(name)]
    titles = {key: say(f"workbook.sheet_{key}") for key in expected.split()}
    assert list(found) == [*titles.values(), say("brief.assumptions"), say("workbook.sheet_notes")]
    if "summary" in titles:
        assert headline(say, runs[0]) in [row[0] for row in found[titles["summary"]]]
    scenario = found[titles["scenario"]]
    assert list(map(Scenario.from_json, beside(scenario, "JSON"))) == [run.scenario for run in runs]
    assert beside(scenario, say("workbook.link")) == [address(runs[0])]
    for key in set(titles) - {"summary", "scenario", "policies"}:
        table = frame(found[titles[key]])
        assert table.columns.is_unique
        assert (table != "").any().all(), key


def test_a_comparison_holds_the_decision_table_and_the_years_behind_it():
    runs, found = case("ready_made"), sheets("ready_made")
    table, rows = decision_table(ENGLISH, runs), frame(found["Decision table"])
    for column, *cells in zip(table.columns, *table.rows, strict=True):
        if column.kind == "text":
            assert list(rows[column.label]) == cells
            continue
        for part, ending in (("value", ""), ("low", ", 90% low"), ("high", ", 90% high")):
            expected = [getattr(as_estimate(cell), part) for cell in cells]
            np.testing.assert_allclose(pd.to_numeric(rows[column.label + ending]), expected)
    deaths = frame(found["Averted by year"]).groupby("Policy", sort=False)[DEATHS].sum()
    assert list(deaths) == pytest.approx([float(health(run).total("deaths").value) for run in runs])


@pytest.mark.parametrize(
    "name", [MARKUP, "{=A1}", "http://example.org", "<r>&</r>", "_x0041_", "7"]
)
def test_names_stay_text(name):
    bare = case("bare_survey")
    run = Projection(bare.scenario.replace(name=name, end_year=2020), bare.dataset)
    file = workbook(ENGLISH, run, "https://example.org/")
    compared = comparison_workbook(ENGLISH, [run], "https://example.org/")
    found = read(file)
    assert [found["Summary"][0][0]] == beside(found["Scenario"], "Name") == [name]
    assert frame(read(compared)["Decision table"]).iloc[0, 0] == name
    assert beside(found["Scenario"], "Data file") == ["=mine <u>&.csv"]
    assert frame(found["Prevalence"]).iloc[0, 0] == "<i>Isla & 島"
    books = (openpyxl.load_workbook(io.BytesIO(written)) for written in (file, compared))
    cells = [cell for book in books for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    targets = {cell.hyperlink.target for cell in cells if cell.hyperlink}
    assert targets == {"https://example.org/", "https://doi.org/10.1136/bmjopen-2019-036534"}


def test_the_rates_of_several_departments_come_without_intervals_and_say_so():
    found = read(workbook(ENGLISH, Projection(Scenario(area="pacifica", end_year=2010)), ""))
    assert ENGLISH("workbook.central_rows", table="rates") in [row[0] for row in found["Rates"]]
    assert frame(found["Rates"]).columns[-1] == "Yearly rate"
    assert frame(found["Prevalence"]).columns[-1] == "Obesity, 90% high"


def test_tables_are_frozen_filtered_and_formatted():
    book = openpyxl.load_workbook(io.BytesIO(content("bare_survey_policy", "es")))
    formats = {"Prevalencia": "0.0%", "Tasas": "0.00%", "Efectos": '+0.00" pp"'}
    for name, number_format in formats.items():
        sheet = book[name]
        last = sheet.cell(sheet.max_row, sheet.max_column)
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A7", f"A6:{last.coordinate}")
        assert last.number_format.split(";")[0] == number_format


def test_a_link_too_long_for_excel_is_kept_whole_as_text():
    link = "https://example.org/?" + "a" * 40_000
    rows = read(workbook(ENGLISH, case("bare_survey"), link))["Scenario"]
    start = [row[0] for row in rows].index("Link")
    assert rows[start][1] + rows[start + 1][1] == link
