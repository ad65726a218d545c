"""Groups, head counts and the bands in which they are reported."""

import numpy as np
import pandas as pd
import pytest

from obesity_model._datasets import dane
from obesity_model._datasets.colombia import built_in, stand_alone
from obesity_model._datasets.colombia_source import shipped
from obesity_model._datasets.demography import demography
from obesity_model._datasets.groups import Groups
from obesity_model._service.tables import table
from obesity_model._vocabulary import SEXES, ZONES, age_label


def test_a_misspelt_label_raises_and_an_absent_one_selects_nothing(project):
    groups = Groups.crossing(sex=SEXES, ses=("lower", "middle"))
    assert groups.select(sex="female", ses="lower").tolist() == [False, False, True, False]
    assert not groups.select(ses="higher").any()
    with pytest.raises(KeyError, match="women"):
        project().chosen.baseline.central.people(sex="women")


@pytest.mark.parametrize("zone", ZONES)
def test_every_five_year_group_is_danes(project, zone):
    projection = project(zone=zone, ages=(0, 110), end_year=2050)
    official = shipped("population/departments").query("zone == @zone and sex == 'female'")
    outcomes = projection.outcomes(projection.tree.leaves, projection.age_groups)
    for area, outcome in zip(projection.tree.leaves, outcomes, strict=True):
        wanted = official[official["area"] == area].sort_values("year").filter(like="age_")
        np.testing.assert_allclose(outcome.baseline.central.people("female")[..., 0], wanted)


def test_single_ages_have_no_steps_at_the_edges_of_groups():
    smooth = 1000 - (np.arange(85) - 20) ** 2 / 5
    single = dane.graduated(smooth.reshape(-1, 5).sum(axis=1))
    np.testing.assert_allclose(single[10:-10], smooth[10:-10], rtol=1e-3)
    assert (dane.graduated(np.array([500.0, 400, 3, 0, 0])) >= 0).all()


def test_a_cohort_keeps_its_mix_of_ses_groups(calibration):
    def mix(year, age):
        people = calibration.demography.people_in(year)[age].reshape(-1, 3)
        return people / people.sum(axis=1, keepdims=True)

    np.testing.assert_allclose(mix(2010, 30), mix(2045, 65))
    assert np.abs(mix(2016, 25) - mix(2016, 55)).max() > 0.01


def test_the_mix_of_ses_groups_is_the_surveys(project):
    """The shares are those that the survey's README gives for the recommended mapping."""
    for zone, wanted in (("urban", [0.21, 0.27, 0.52]), ("rural", [0.91, 0.06, 0.03])):
        counts = project(zone=zone, ages=(18, 64)).chosen.baseline.central
        mix = [counts.people(ses=ses) / counts.people() for ses in ("lower", "middle", "higher")]
        assert np.array(mix)[:, 11, 0, 0] == pytest.approx(wanted, abs=0.02)


def test_the_adjustment_is_small_beside_the_people(calibration):
    people = calibration.demography
    for year in (2006, 2030, 2049):
        assert abs(people.adjustment(year).sum()) < 0.005 * people.people_in(year).sum()
        assert 0.004 < people.deaths(year).sum() / people.people_in(year).sum() < 0.012


@pytest.mark.slow
def test_a_population_without_projections_follows_its_own_births_and_deaths():
    dataset = stand_alone()
    people, groups = (
        demography(dataset),
        Groups.crossing(zone=ZONES, sex=SEXES, ses=dataset.ses_groups),
    )
    assert people.people_in(2005).sum() == pytest.approx(dataset.population["people"].sum())
    fertility = dataset.fertility.set_index("year")["rate"][2010]
    for zone in ZONES:
        women = people.people_in(2010)[15:50][..., groups.select(zone=zone, sex="female")].sum()
        born = people.births(2010)[:, groups.select(zone=zone)].sum()
        assert born == pytest.approx(women * fertility / 35)
    rate = dataset.mortality.query("sex == 'male' and age_from == 40")["rate"].item()
    men = groups.select(sex="male")
    survivors = people.people_in(2010)[42][:, men] * np.exp(-rate)
    np.testing.assert_allclose(people.people_in(2011)[43][:, men], survivors)


UNDER_60 = [f"{age}-{age + 4}" for age in range(0, 60, 5)] + ["0-19", "20-59", "0-59"]
OLDER = [f"{age}-{age + 4}" for age in range(60, 85, 5)] + ["85+", "60+", "20+", "0+"]


@pytest.mark.parametrize(
    ("ages", "chosen", "further"),
    [
        ((20, 59), "20-59", []),
        ((5, 17), "5-17", ["5-17"]),
        ((20, 110), "20+", OLDER),
        ((18, 64), "18-64", [*OLDER, "18-64"]),
        ((90, 110), "85+", OLDER),
    ],
)
def test_tables_hold_the_chosen_band_and_older_ages_only_when_it_passes_59(
    project, ages, chosen, further
):
    projection = project(area="17", ages=ages, end_year=2010)
    assert age_label(projection.ages) == chosen
    assert set(table(projection, "prevalence")["ages"]) == {*UNDER_60, *further}


def test_an_added_wave_replaces_only_the_rows_that_it_overlaps():
    from obesity_model._datasets.added_waves import with_waves

    survey = built_in().surveys.query("year == 2016")
    rows = survey.query("area == '05' and zone == 'urban'").drop(columns="zone").assign(year=2015)
    dataset = with_waves(rows.assign(n=rows["n"] * 2), "mine.csv")
    assert dataset.waves == (2005, 2010, 2015)
    keys = ["area", "zone"]
    sizes = dataset.surveys.query("year == 2015").groupby(keys)["n"].sum()
    factors = (sizes / survey.groupby(keys)["n"].sum()).round(9)
    pd.testing.assert_series_equal(factors[factors != 1], factors[[("05", "urban")]] * 0 + 2)
