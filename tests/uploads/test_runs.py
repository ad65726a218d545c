"""The model, run on a user's file."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from obesity_model import Scenario, run
from obesity_model._datasets.colombia import stand_alone
from obesity_model._datasets.uploads import read_file
from obesity_model._exports.dataset_workbook import dataset_workbook
from obesity_model._messages import SPANISH
from obesity_model._service.projection import Projection
from obesity_model._service.tables import table
from obesity_model._vocabulary import CATEGORIES
from tests.uploads.samples import NHANES, as_csv, assert_same, needs_nhanes, read

pytestmark = pytest.mark.slow

ADULTS = "scenario == 'baseline' and sex == 'all' and ses == 'all' and ages == '20-59'"


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "survey"
        path.write_bytes(as_csv(content) if isinstance(content, list) else content)
        return path

    return save


def adults(results):
    return results.prevalence.query(ADULTS).set_index("year")


def assert_follows_each_wave(path):
    """Within the survey's own 95% interval, with no allowance for clustering."""
    surveyed = read_file(path).summary.set_index("year")
    modelled = adults(run(data=path, intervals=False)).loc[surveyed.index]
    for category in CATEGORIES:
        share = surveyed[category]
        errors = (modelled[category] - share) / np.sqrt(share * (1 - share) / surveyed["n"])
        assert (errors.abs() < 1.96).all(), errors


def test_the_built_in_workbook_loads_and_runs_as_a_population_of_its_own():
    """It lacks DANE's head counts and the built-in assumptions, but has the same surveys."""
    upload = read(dataset_workbook(stand_alone(), SPANISH))
    assert upload.use == "new"
    assert_same(upload.dataset, stand_alone())
    scenario = Scenario(area="05", end_year=2016)
    loaded, usual = (
        table(Projection(scenario, dataset, intervals=False), "prevalence").query(ADULTS)["obese"]
        for dataset in (upload.dataset, None)
    )
    assert loaded.iloc[-1] == pytest.approx(usual.iloc[-1], abs=0.01)


@pytest.mark.parametrize(("year", "area"), [(2025, "CO"), (2015, "central")])
def test_a_wave_of_one_broad_row_is_followed(saved, year, area):
    """The row stands for the people of its own year, who are older than those of 2005."""
    header = ["area", "year", "age_group", *CATEGORIES, "n"]
    path = saved([header, [area, year, "20-59", 0.43, 0.38, 0.19, 60_000]])
    modelled = adults(run(Scenario(area=area), data=path, intervals=False)).loc[year]
    assert modelled[list(CATEGORIES)].tolist() == pytest.approx(
        [0.43, 0.38, 0.19], abs=np.sqrt(0.19 * 0.81 / 60_000)
    )
    if year == 2025:
        # Obesity has stood still since 2016, so it must now rise more slowly than it would have.
        added, usual = (adults(run(data=data, intervals=False))["obese"] for data in (path, None))
        assert added[2035] - added[2025] < usual[2035] - usual[2025]


def test_a_minor_beyond_the_z_limits_counts_only_in_ln_bmi(saved):
    usual = [[year, "male", age, 22] for year in (2000, 2005) for age in (14, 15, 16, 17)]
    extreme = [[2000, "male", 16, 60], [2000, "male", 14, 60], [2000, "female", 16, 60]]
    header = ["year", "sex", "age", "bmi"]
    clean, whole = (
        read_file(saved([header, *rows])).dataset.surveys for rows in (usual, usual + extreme)
    )
    moments = ["log_bmi_mean", "log_bmi_sd"]
    pd.testing.assert_frame_equal(whole.drop(columns=moments), clean.drop(columns=moments))
    changed = whole[whole["log_bmi_mean"] != clean["log_bmi_mean"]]
    logs = np.log([22, 22, 22, 60])
    assert changed[moments].to_numpy().ravel() == pytest.approx([logs.mean(), logs.std()])


def uneven_waves(levels, respondents):
    random = np.random.default_rng(0)
    rows = [["year", "age_group", *CATEGORIES, "n"]]
    for (year, level), age in product(levels.items(), range(20, 70, 5)):
        obese = level * np.interp(age, [20, 50, 70], [0.6, 1.3, 1.1])
        counts = random.multinomial(respondents, [0.65 - obese, 0.35, obese])
        rows.append([year, f"{age}-{age + 4}", *counts, respondents])
    return rows


@pytest.mark.parametrize("respondents", [150, 20_000])
@pytest.mark.parametrize(
    "levels",
    [{2001: 0.12, 2003: 0.17, 2010: 0.15, 2019: 0.26}, {1990: 0.1, 2015: 0.3, 2016: 0.26}],
    ids=["zigzag", "long gap"],
)
def test_adults_alone_follow_every_wave(saved, levels, respondents):
    assert_follows_each_wave(saved(uneven_waves(levels, respondents)))


def test_entrants_follow_the_trend_and_the_unknown_is_hidden(saved):
    rows = uneven_waves({2000: 0.1, 2004: 0.15, 2013: 0.2}, 2000)
    # A youngest group of one age shows the entrants alone.
    rows = [[row[0], row[1].replace("20-24", "24-24"), *row[2:]] for row in rows]
    results = run(data=saved(rows), intervals=False)
    entrants = results.prevalence.query("scenario == 'baseline' and ages == '24-24'")
    obese = entrants.set_index("year")["obese"]
    assert obese[2000] < obese[2013]
    assert (obese.loc[2013:2030].diff().dropna() > 0).all()
    assert results.prevalence["people"].isna().all()
    assert results.ratio.empty
    assert any("No population table" in notice for notice in results.notices)


@needs_nhanes
def test_nhanes_follows_every_wave():
    assert_follows_each_wave(NHANES)


@needs_nhanes
def test_nhanes_to_2013_forecasts_2017_better_than_no_change(saved):
    """`pytest -s` shows the figures."""
    surveyed = read_file(NHANES).summary.set_index("year")["obese"]
    earlier = pd.read_csv(NHANES).query("year <= 2013").to_csv(index=False).encode()
    forecast = adults(run(data=saved(earlier))).loc[2017]
    print(
        f"Obesity at ages 20-59 in 2017: surveyed {surveyed[2017]:.1%}, forecast "
        f"{forecast['obese']:.1%} ({forecast['obese_low']:.1%} to {forecast['obese_high']:.1%}), "
        f"no change {surveyed[2013]:.1%}"
    )
    assert abs(forecast["obese"] - surveyed[2017]) < abs(surveyed[2013] - surveyed[2017])
