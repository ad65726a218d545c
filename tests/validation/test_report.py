import io
import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

from obesity_model._cli.main import main
from obesity_model._datasets.colombia import built_in
from obesity_model._messages import LANGUAGES
from obesity_model._scenario.schema import Scenario
from obesity_model._service.engines import calibrated_engine
from obesity_model._service.projection import Projection
from obesity_model._validation import battery, observed, report, slow, sources
from obesity_model._validation.balance import imbalance

comparisons = cache(report.comparisons)


@pytest.fixture
def computed_once(monkeypatch):
    table = comparisons()
    monkeypatch.setattr(report, "comparisons", lambda evidence: table)


def failed(section):
    rows = comparisons().query("section == @section and status == 'failed'")
    return [item.key for item in rows["item"]]


@pytest.mark.usefixtures("computed_once")
def test_the_command_prints_every_section_in_both_forms(capsys):
    assert main(["validate"]) == 0
    printed = capsys.readouterr()
    table = pd.read_csv(io.StringIO(printed.out))
    assert tuple(table.columns) == battery.COLUMNS
    assert {*report.SECTIONS, "peru_sensitivity", "chile", "colombia_2016"} <= set(table["section"])
    np.testing.assert_allclose(table["gap"], table["ours"] - table["theirs"], atol=1e-3)
    assert not table.duplicated(["section", "item"]).any()
    assert "no prediction" in printed.err

    assert main(["validate", "--format", "json", "--lang", "es"]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert [row["status"] for row in rows] == table["status"].tolist()
    assert rows[0]["item"].startswith("Sobrepeso")


@pytest.mark.usefixtures("computed_once")
def test_slow_results_are_stored_only_when_asked(tmp_path, monkeypatch, capsys):
    assert main(["validate", "--store", str(tmp_path)]) == 2
    assert "--slow" in capsys.readouterr().err
    monkeypatch.setattr(slow, "fresh_evidence", slow.stored_evidence)
    assert main(["validate", "--slow", "--store", str(tmp_path / "new")]) == 0
    assert slow.stored_evidence(tmp_path / "new") == slow.stored_evidence()


def test_what_fails_is_shown_as_failed():
    for section in ("surveys_calibrated", "balance", "battery_calibrated"):
        assert failed(section) == []
    assert set(failed("back_test")) == {"validation.covered"}
    assert failed("battery_published") == ["battery.empties"]
    assert all(map(failed, ["paper_table", "paper_findings", "surveys_published"]))


def test_titles_notes_and_source_faults_read_in_both_languages():
    errata, faults = sources.errata_summary(), sources.suspect_summary()
    assert (errata["corrected"].sum(), faults["blocks"].sum()) == (1499, 88)
    assert errata.set_index("table")["cells"]["prevalence"] == 3 * 4272
    titles = map(report.section_title, comparisons()["section"].unique())
    notes = map(report.section_note, report.SECTIONS)
    texts = [
        *titles,
        *notes,
        *errata["label"],
        *errata["why"],
        *faults["label"],
        *faults["handling"],
    ]
    for language in LANGUAGES.values():
        assert all(map(language, texts))


def test_the_back_test_is_not_the_anchored_fit():
    row = observed.back_test().set_index(["ages", "measure"]).loc["18-64", "obese"]
    assert row["observed"] == pytest.approx(0.187 - 0.164)
    changes = {}
    for trend in ("surveys", "recent"):
        counts = (
            Projection(Scenario(trend=trend), intervals=False).outcome([(18, 59)]).baseline.central
        )
        changes[trend] = np.diff(counts.share("obese")[[5, 11], 0, 0]).item()
    assert row["calibrated"] == pytest.approx(changes["surveys"])
    assert abs(row["calibrated"] - changes["recent"]) > 0.005


def test_the_calibrated_method_back_tests_better_than_the_published():
    errors = observed.back_test_errors()
    assert errors["calibrated"] < min(errors["published"], errors["no_change"])


def test_head_counts_stay_near_the_urban_population_under_60():
    table = observed.head_counts()
    assert table["year"].tolist() == [2010, 2015, 2020]
    np.testing.assert_allclose(table["calibrated"], table["under_60"], rtol=0.05)


def test_the_balance_notices_one_person_too_many():
    calibration = calibrated_engine(built_in()).calibration
    moments = calibration.chain(calibration.every_leaf).years(2008)
    people = [moment.people.sum(axis=0)[..., 0] for moment in moments]
    assert imbalance(calibration.demography, people) < 1e-12
    people[-1][30, 0, 0, 0] += 1
    assert imbalance(calibration.demography, people) > 1e-7
