"""PySD, running the exported equations, gives the engine's number for every stock and year."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.pysd_ratio import loaded_in_pysd, quick_pysd
from obesity_model._datasets.paper_layout import AGE_GROUPS
from obesity_model._scenario.schema import Lever, Policy, Scenario
from obesity_model._service.chain_inputs import chain_inputs
from obesity_model._service.projection import Projection
from tests.exports.xmile_samples import EVERY_KIND, EXTREME, UP, small_dataset

CATEGORIES = ("non_overweight", "overweight", "obese")
SEXES = {"male": "men", "female": "women", "all": "all"}

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:The inplace keyword")]


def projected(dataset=None, **fields):
    return Projection(Scenario(**{"end_year": 2022, **fields}), dataset, intervals=False)


def engine_stocks(projection, side, prefix=""):
    grid = projection.calibrated.calibration.grid
    bands = AGE_GROUPS if projection.is_published else grid.single_ages
    ages = ["_".join(map(str, dict.fromkeys(band))) for band in bands]
    ages[-1] += "_plus" * (grid.is_open and not projection.is_published)
    counts, stocks = projection.outcome(bands).run(side).central, {}
    axes = map(enumerate, (CATEGORIES, ages, counts.groups.labels))
    for (row, category), (band, age), (column, (_, sex, ses)) in product(*axes):
        if counts.values[..., column, :].any():
            group = f"{prefix}{SEXES[sex]}" + f"_{ses}" * (ses != "all")
            stocks[f"{category}_{group}_{age}"] = counts.values[row, :, band, column, 0]
    return stocks


def engine_columns(projection, side):
    columns = {}
    if projection.zone == "all" and len(projection.zones) > 1:
        for zone in projection.dataset.zones:
            in_zone = projection.of(projection.scenario.replace(zone=zone), intervals=False)
            columns |= engine_stocks(in_zone, side, f"{zone}_")
    else:
        columns |= engine_stocks(projection, side)
    chosen = projection.chosen.run(side).central
    columns["obesity_prevalence"] = chosen.share("obese", projection.sex)[:, 0, 0]
    columns["overweight_prevalence"] = chosen.share("overweight", projection.sex)[:, 0, 0]
    if projection.pair:
        columns["prevalence_ratio"] = chosen.ratio(projection.sex, projection.pair)[:, 0, 0]
    return columns


def assert_matches(model, projection, side="policy", only="", **edits):
    columns = engine_columns(projection, side).items()
    expected = {name: values for name, values in columns if only in name}
    table = model.run(edits, return_columns=list(expected), return_timestamps=projection.years)
    for name, values in expected.items():
        # The absolute part is a billionth of a person, for stocks that a lever empties.
        np.testing.assert_allclose(table[name], values, rtol=1e-6, atol=1e-9, err_msg=name)
    return table


def assert_both_sides_match(projection, folder):
    model = loaded_in_pysd(projection, folder)
    policy = assert_matches(model, projection)
    baseline = assert_matches(model, projection, "baseline", policy_switch=0)
    assert (policy / baseline - 1)["obesity_prevalence"].abs().max() > 0.01


@quick_pysd()
def test_the_published_country_in_a_band_that_splits_its_age_groups(tmp_path):
    regional = Lever(rate=UP, change="scale", value=0.2, start=2011, areas=["pacifica"])
    levers = [*EVERY_KIND, regional]
    projection = projected(method="published", sex="female", ages=(18, 41), levers=levers)
    assert_both_sides_match(projection, tmp_path)


@quick_pysd()
def test_a_published_department_under_extreme_levers_and_one_sex(tmp_path):
    levers = [*EXTREME, EVERY_KIND[-1]]
    assert_both_sides_match(projected(method="published", area="86", levers=levers), tmp_path)


@quick_pysd()
def test_the_poorer_rural_women_of_a_calibrated_department(tmp_path, monkeypatch):
    choices = {"area": "86", "zone": "rural", "ages": (20, 110)}
    projection = projected(end_year=2030, levers=EVERY_KIND, mortality_by_bmi=True, **choices)
    # With official births the groups do not depend on each other, and PySD is slow to load each.
    inputs = chain_inputs(projection)
    women = [group for group in inputs.groups if (group.sex, group.ses) == ("female", "lower")]
    monkeypatch.setattr(
        "obesity_model._exports.xmile.chain_inputs", lambda _: replace(inputs, groups=women)
    )
    table = assert_matches(loaded_in_pysd(projection, tmp_path), projection, only="women_lower")
    assert len(table.columns) == 3 * 86


@pytest.mark.parametrize(
    ("trend", "mortality_by_bmi", "levers"),
    [("recent", False, ()), ("surveys", True, ()), ("fading", True, EVERY_KIND)],
)
@quick_pysd()
def test_each_trend_to_the_last_year(trend, mortality_by_bmi, levers, tmp_path):
    options = {"trend": trend, "mortality_by_bmi": mortality_by_bmi, "levers": levers}
    projection = projected(small_dataset(), end_year=2050, **options)
    assert_matches(loaded_in_pysd(projection, tmp_path), projection)


@quick_pysd()
def test_both_zones_and_an_open_age_under_a_rural_lever(tmp_path):
    dataset = small_dataset((80, 110), zones=("urban", "rural"))
    rural = Lever(rate=UP, change="add", value=0.1, start=2010, zone="rural", ages=(83, 110))
    projection = projected(dataset, zone="all", ages=(82, 110), levers=[rural])
    assert_both_sides_match(projection, tmp_path)


@quick_pysd()
def test_extreme_levers_in_one_of_several_areas(tmp_path):
    dataset = small_dataset(sexes=("male", "female"), places=("A", "B"))
    elsewhere = Lever(rate=UP, change="add", value=0.5, start=2010, areas=["A"])
    projection = projected(dataset, area="B", mortality_by_bmi=True, levers=[*EXTREME, elsewhere])
    assert_both_sides_match(projection, tmp_path)


@quick_pysd()
def test_births_from_fertility_with_no_split_by_sex(tmp_path):
    projection = projected(small_dataset((0, 49)))
    assert_matches(loaded_in_pysd(projection, tmp_path), projection)


def test_a_survey_with_no_population_table_in_unaltered_pysd(tmp_path):
    projection = projected(small_dataset(counted=False), mortality_by_bmi=True, levers=EVERY_KIND)
    assert_both_sides_match(projection, tmp_path)


@quick_pysd()
def test_the_file_runs_as_its_scenario_without_policies_and_its_levers_can_be_edited(tmp_path):
    dataset, levers = small_dataset(sexes=("male", "female")), EVERY_KIND[:1]
    policy = Policy(kind="bmi", size=1, start=2016)
    model = loaded_in_pysd(projected(dataset, levers=levers, policies=[policy]), tmp_path)
    assert_matches(model, projected(dataset, levers=levers))
    changes = {"value": 1.7, "start": 2008, "end": 2018, "phase_in": 5, "coverage": 0.4}
    lever = levers[0].replace(**changes, ages=(16, 19), sex="male")
    edits = {**changes, "first_age": 16, "last_age": 19, "reach_women": 0}
    parameters = {f"lever_1_{name}": value for name, value in edits.items()}
    assert_matches(model, projected(dataset, levers=[lever]), **parameters)
