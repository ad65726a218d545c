import numpy as np
import pytest

from obesity_model._datasets.paper import paper_tables
from obesity_model._validation.paper import paper_findings, paper_table


def test_the_national_table_for_2030_is_close():
    gaps = 100 * paper_table().query("year == 2030")["gap"].abs()
    assert len(gaps) == 12
    assert gaps.mean() <= 1.3
    assert gaps.max() <= 2.8


def test_2005_differs_only_by_errata_and_one_misprint():
    table = paper_table().query("year == 2005").set_index(["sex", "ses", "measure"]).sort_index()
    assert table.loc["male", "gap"].abs().max() < 0.0005
    assert table.index[table["gap"].abs() > 0.003].tolist() == [("female", "lower", "obese")]


def test_mean_rates_are_the_papers():
    gaps = paper_table().groupby("measure")["gap"].agg(lambda gaps: gaps.abs().max())
    assert gaps["not_overweight_to_overweight"] < 0.002
    assert gaps["overweight_to_obese"] < 0.001


def test_findings_on_sound_tables_reproduce_but_for_three():
    sound = paper_findings().query("not copied")
    failed = sound[sound["status"] == "failed"]
    assert len(sound) == 29
    assert set(zip(failed["area"], failed["sex"], strict=True)) == {
        ("bogota", "female"),
        ("orinoquia_amazonia", "female"),
        ("25", "all"),
    }


def test_among_men_only_one_region_ends_above_one():
    men = paper_findings().query("sex == 'male'")
    assert men.loc[men["last"] > 1, "area"].tolist() == ["orinoquia_amazonia"]


def test_a_departments_groups_hold_all_its_people(project):
    projection, tables = project(method="published"), paper_tables()
    areas = projection.tree.leaves
    for area, outcome in zip(areas, projection.outcomes(areas, [(0, 59)]), strict=True):
        assert outcome.baseline.central.people()[0, 0, 0] == pytest.approx(
            tables.sizes[area], rel=1e-4
        )
    assert np.isfinite(tables.people).all()
