"""PySD, running the exported equations, gives the engine's number for every stock and year."""

from itertools import product

import numpy as np
import pytest

from benchmarks.pysd_ratio import loaded_in_pysd, quick_pysd
from obesity_model._datasets.paper_layout import AGE_GROUPS
from obesity_model._scenario.schema import Lever, Scenario
from obesity_model._service.projection import Projection
from tests.exports.xmile_samples import EVERY_KIND, EXTREME, UP, small_dataset

CATEGORIES = ("non_overweight", "overweight", "obese")
SEXES = {"male": "men", "female": "women", "all": "all"}

pytestmark = pytest.mark.filterwarnings("ignore:The inplace keyword")


def projected(dataset=None, **fields):
    return Projection(Scenario(**{"end_year": 2022, **fields}), dataset, intervals=False)


def engine_columns(projection, side):
    single_ages = projection.calibrated.calibration.single_ages
    bands = AGE_GROUPS if projection.is_published else single_ages
    counts = projection.outcome(bands).run(side).central
    columns = {}
    axes = map(enumerate, (CATEGORIES, bands, counts.sexes, counts.ses_groups))
    for (c, category), (a, ages), (s, sex), (g, ses) in product(*axes):
        if counts.values[..., g, :].any():
            group = f"{SEXES[sex]}_{ses}".removesuffix("_all")
            age = "_".join(str(own) for own in dict.fromkeys(ages))
            columns[f"{category}_{group}_{age}"] = counts.values[c, :, a, s, g, 0]
    adults = projection.chosen.run(side).central
    columns["obesity_prevalence"] = adults.share("obese", projection.sex)[:, 0, 0]
    columns["overweight_prevalence"] = adults.share("overweight", projection.sex)[:, 0, 0]
    if projection.pair:
        columns["prevalence_ratio"] = adults.ratio(projection.sex, projection.pair)[:, 0, 0]
    return columns


def assert_matches(model, projection, side="policy", **edits):
    expected = engine_columns(projection, side)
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
    return model


@quick_pysd()
def test_the_published_country(tmp_path):
    regional = Lever(rate=UP, change="scale", value=0.2, start=2011, areas=["pacifica"])
    projection = projected(method="published", sex="female", levers=[*EVERY_KIND, regional])
    assert_both_sides_match(projection, tmp_path)


@quick_pysd()
def test_a_published_department_under_extreme_levers_and_one_sex(tmp_path):
    levers = [*EXTREME, EVERY_KIND[-1]]
    assert_both_sides_match(projected(method="published", area="86", levers=levers), tmp_path)


@quick_pysd()
def test_a_calibrated_department(tmp_path):
    # Putumayo has two SES groups, so PySD loads it in half the time of one with three.
    assert_both_sides_match(projected(area="86", levers=EVERY_KIND), tmp_path)


@pytest.mark.parametrize("levers", [(), EVERY_KIND], ids=["no levers", "levers"])
@pytest.mark.parametrize("mortality_by_bmi", [False, True])
@pytest.mark.parametrize("trend", ["recent", "surveys", "fading"])
@quick_pysd()
def test_each_trend_and_mortality(trend, mortality_by_bmi, levers, tmp_path):
    options = {"trend": trend, "mortality_by_bmi": mortality_by_bmi, "levers": levers}
    projection = projected(small_dataset(), end_year=2050, **options)
    assert_matches(loaded_in_pysd(projection, tmp_path), projection)


@quick_pysd()
def test_extreme_levers_in_one_of_several_areas(tmp_path):
    dataset = small_dataset(sexes=("male", "female"), places=("A", "B"))
    elsewhere = Lever(rate=UP, change="add", value=0.5, start=2010, areas=["A"])
    projection = projected(dataset, area="B", mortality_by_bmi=True, levers=[*EXTREME, elsewhere])
    assert_both_sides_match(projection, tmp_path)


@quick_pysd()
def test_births_under_mortality_by_bmi_with_no_split_by_sex(tmp_path):
    projection = projected(small_dataset((0, 49)), mortality_by_bmi=True, levers=EVERY_KIND[:1])
    assert_matches(loaded_in_pysd(projection, tmp_path), projection)


def test_a_survey_with_no_population_table_in_unaltered_pysd(tmp_path):
    projection = projected(small_dataset(counted=False), mortality_by_bmi=True, levers=EVERY_KIND)
    assert_both_sides_match(projection, tmp_path)


@quick_pysd()
def test_editing_a_lever_in_the_file_is_editing_the_scenario(tmp_path):
    dataset = small_dataset(sexes=("male", "female"))
    model = loaded_in_pysd(projected(dataset, levers=EVERY_KIND[:1]), tmp_path)
    changes = {"value": 1.7, "start": 2008, "end": 2018, "phase_in": 5, "coverage": 0.4}
    lever = EVERY_KIND[0].model_copy(update={**changes, "ages": (16, 19), "sex": "male"})
    edits = {**changes, "first_age": 16, "last_age": 19, "reach_women": 0}
    parameters = {f"lever_1_{name}": value for name, value in edits.items()}
    assert_matches(model, projected(dataset, levers=[lever]), **parameters)
