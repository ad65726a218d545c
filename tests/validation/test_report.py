"""`obesity-model validate`."""

import io
import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

from obesity_model._cli.main import main
from obesity_model._messages import LANGUAGES
from obesity_model._validation import report, sources, stored
from obesity_model._validation.comparison import (
    COLUMNS,
)

RELEASED_SECTIONS = {
    *("paper_table", "paper_findings", "surveys_calibrated", "surveys_published", "back_test"),
    *("head_counts", "balance", "cross_validation", "recovery"),
    *("battery_calibrated", "battery_published"),
}
pytestmark = pytest.mark.slow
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
    assert tuple(table.columns) == COLUMNS
    assert {*report.SECTIONS, "peru_sensitivity", "chile", "colombia_2016"} <= set(table["section"])
    np.testing.assert_allclose(table["gap"], table["ours"] - table["theirs"], atol=1e-3)
    assert set(table["section"]) >= RELEASED_SECTIONS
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
    monkeypatch.setattr(stored, "fresh_evidence", stored.stored_evidence)
    assert main(["validate", "--slow", "--store", str(tmp_path / "new")]) == 0
    assert stored.stored_evidence(tmp_path / "new") == stored.stored_evidence()


def test_what_fails_is_shown_as_failed():
    for section in ("surveys_calibrated", "latest_survey", "head_counts", "battery_calibrated"):
        assert failed(section) == []
    assert set(failed("back_test")) <= {"validation.covered"}
    assert comparisons().query("section == 'policy_checks'")["status"].value_counts()["passed"] == 2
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
