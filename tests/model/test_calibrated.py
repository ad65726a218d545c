"""The calibrated method on the built-in data."""

import itertools

import numpy as np
import pytest
from scipy.special import logit

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.colombia_source import shipped
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.noise import DRAWS
from obesity_model._estimation.schedule import FADING_HALF_LIFE
from obesity_model._scenario.schema import Lever
from obesity_model._service import memory
from obesity_model._service.caveats import caveats
from obesity_model._service.counts import EXCESS
from obesity_model._service.engines import CalibratedEngine, Query
from obesity_model._service.tables import table
from obesity_model._vocabulary import ADULTS, SEXES, ZONES
from tests.model.runs import centrals

CUT = Lever(rate="overweight_to_obese", change="scale", value=0.5, start=2027)
WITHOUT_HIGHER = {"27", "86", "94", "95", "97", "99"}
EVERYONE = {"zone": "all", "ages": (0, 110)}


def obesity(counts):
    return counts.share("obese")


def test_zones_add_up_to_all_and_departments_to_the_country(project):
    def stocks(zone, areas):
        projection = project(zone=zone, levers=[CUT], mortality_by_bmi=True)
        outcomes = projection.outcomes(areas, [(0, 19), (20, 110)])
        return sum(outcome.policy.central.values for outcome in outcomes)

    whole = stocks("all", ["CO"])
    np.testing.assert_allclose(sum(stocks(zone, ["CO"]) for zone in ZONES), whole, rtol=1e-9)
    np.testing.assert_allclose(stocks("all", built_in().tree.leaves), whole, rtol=1e-9)


@pytest.mark.slow
def test_draws_add_up_over_zones_and_departments(project):
    def drawn(zone, areas):
        outcomes = project(True, zone=zone, end_year=2020).outcomes(areas)
        return sum(outcome.baseline.drawn.values for outcome in outcomes)

    parts = sum(drawn(zone, ["19", "27", "52", "76"]) for zone in ZONES)
    np.testing.assert_allclose(parts, drawn("all", ["pacifica"]), rtol=1e-5)


def test_all_areas_at_once_are_the_areas_one_by_one(project):
    for method in ("calibrated", "published"):
        projection = project(method=method, levers=[CUT])
        areas = ["CO", "central", "05", "27"]
        together = projection.across(areas).policy.central
        for index, outcome in enumerate(projection.outcomes(areas)):
            for sex, ses in (("all", "all"), ("all", "higher"), ("female", "lower")):
                alone = outcome.policy.central.share("obese", sex, ses)[:, 0]
                np.testing.assert_allclose(together.share("obese", sex, ses)[:, index], alone)


def test_the_rates_carry_the_chain_along_the_fitted_surface(calibration):
    chain = calibration.chain(calibration.grid.leaf_indexes["central"])
    stepped = list(chain.years(2016, with_rates=True))
    for state in stepped:
        np.testing.assert_allclose(
            state.stocks.shares, chain.schedule.shares(state.year), atol=1e-9
        )
    assert [state.year for state in stepped] == list(range(2005, 2017))


def test_the_surface_is_the_regressions_at_the_surveyed_adult_ages(calibration):
    fitted = calibration.regression.shares(calibration.fit).reshape(3, 3, *calibration.grid.shape)
    people = calibration.people_at_waves[2016]
    np.testing.assert_allclose(people[:, 20:65], (fitted[:, 2] * people.sum(axis=0))[:, 20:65])


@pytest.mark.parametrize(
    ("band", "then", "later"), [((5, 12), 0.188, 0.244), ((13, 17), 0.155, 0.179)]
)
def test_children_follow_the_national_headlines_change(project, band, then, later):
    counts = project(zone="all", end_year=2016).outcome([band]).baseline.central
    change = np.diff(logit(counts.share(EXCESS)[[5, 11], 0, 0])).item()
    assert change == pytest.approx(logit(later) - logit(then), abs=1e-4)


@pytest.mark.parametrize("sex", SEXES)
def test_past_the_surveys_ages_the_shape_is_ncd_riscs(project, sex):
    rows = shipped("trend/ncdrisc_older_ages").query("sex == @sex and age_from in (65, 75)")
    counts = project(area="11").outcome([(67, 67), (77, 77)]).baseline.central
    ours = logit(counts.share(EXCESS, sex, "lower")[11, :, 0])
    assert np.diff(ours) == pytest.approx(np.diff(logit(rows["overweight"] + rows["obese"])))


def test_older_people_keep_the_shape_until_heavier_cohorts_arrive(project):
    counts = project(area="11", end_year=2050).outcome([(75, 75)]).baseline.central
    by_year = counts.share("obese", "female", "lower")[11:, 0, 0]
    # Those who were 64 in 2016 are 75 in 2027.
    np.testing.assert_allclose(by_year[:12], by_year[0], rtol=1e-9)
    assert (np.diff(by_year[12:]) > 0).all()


def test_rural_children_differ_from_urban_ones_as_young_adults_do(project):
    def log_odds(zone):
        counts = project(area="19", zone=zone).outcome([(8, 8), (20, 20)]).baseline.central
        return logit(counts.share(EXCESS, "male", "lower")[11, :, 0])

    children, young_adults = log_odds("rural") - log_odds("urban")
    assert children == pytest.approx(young_adults, abs=1e-6)
    assert children < -0.1


def test_rural_adults_have_the_urban_trend_between_surveys(project):
    def change(zone):
        counts = project(area="19", zone=zone).outcome([(40, 40)]).baseline.central
        return np.diff(logit(counts.share(EXCESS, "female", "lower")[[0, 5, 11], 0, 0]))

    np.testing.assert_allclose(change("rural"), change("urban"), atol=1e-6)


def test_the_three_trends_part_only_where_they_should(project):
    recent, surveys, fading = (
        obesity(project(trend=trend, end_year=2050).chosen.baseline.central)[:, 0, 0]
        for trend in ("recent", "surveys", "fading")
    )
    assert np.array_equal(recent[:12], surveys[:12])
    assert np.array_equal(recent[:13], fading[:13])
    assert (fading[13:] < recent[13:]).all()
    # Obesity rose faster from 2005 to 2010 than it has since.
    assert (recent[12:] < surveys[12:]).all()


def test_the_trend_surveys_holds_the_rates_of_2005_to_2010(project):
    flows = project(area="11", trend="surveys").outcome([(25, 50)], "flows").baseline.central
    for name in ("not_overweight_to_overweight", "overweight_to_obese"):
        by_year = flows.rate(name, "female", "lower")[:, 0, 0]
        assert by_year[11] == pytest.approx(by_year[:5].mean(), rel=0.03)


def test_fading_keeps_half_the_change_after_its_half_life(project):
    year, group = 2016 + FADING_HALF_LIFE - 2005, ("female", "middle")
    fading = project(area="11", trend="fading").outcome([(40, 40), (39, 39)]).baseline.central
    flows = project(area="11").outcome([(39, 39)], "flows").baseline.central
    obese, overweight = (fading.share(name, *group)[..., 0] for name in ("obese", "overweight"))
    rate = flows.rate("overweight_to_obese", *group)[year, 0, 0]
    unfaded = obese[year, 1] + rate * overweight[year, 1] - obese[year, 0]
    assert obese[year + 1, 0] - obese[year, 0] == pytest.approx(unfaded / 2)


def test_mortality_by_bmi_changes_who_dies_and_never_how_many(project):
    plain, by_bmi = (
        centrals(
            project(area="17", levers=[CUT], mortality_by_bmi=on).outcome([(0, 17), (18, 110)])
        )
        for on in (False, True)
    )
    for counts in (*by_bmi, plain[1]):
        np.testing.assert_allclose(counts.people(), plain[0].people(), rtol=1e-9)
    np.testing.assert_allclose(obesity(by_bmi[0])[:, 0], obesity(plain[0])[:, 0], rtol=1e-9)
    assert obesity(by_bmi[0])[-1, 1] < obesity(plain[0])[-1, 1] - 0.001


def test_hazards_lie_within_their_categories_published_bands(calibration):
    ratios = calibration.hazards.ratios
    assert (ratios[:, :18] == 1).all()
    assert (np.array([1, 1.07, 1.45]) < ratios[:, 18]).all()
    assert (ratios[:, 18] < np.array([1.13, 1.2, 1.94])).all()


@pytest.mark.slow
def test_draws_are_fixed(project, calibration):
    anew = CalibratedEngine(Calibration(built_in(), calibration.fit))
    first = project(True, area="17", levers=[CUT]).chosen.policy.drawn.values
    memory.forget()
    assert first.shape[-1] == DRAWS
    query = Query(2040, (ADULTS,), (CUT,), zone="urban")
    np.testing.assert_allclose(anew.draws("17", query, 2027).values, first, rtol=1e-5)


def test_intervals_widen_with_time_and_with_fewer_respondents(project):
    large, small = (
        project(True, area=area).chosen.side("baseline", obesity) for area in ("11", "97")
    )
    widths = (large.high - large.low)[:, 0]
    assert (np.diff(widths[11:]) > 0).all()
    assert ((small.high - small.low) / small.value)[5, 0] > 1.5 * widths[5] / large.value[5, 0]
    assert (large.low < large.value).all()
    assert (large.value < large.high).all()


@pytest.mark.parametrize(
    ("measured", "assumed", "year", "name"),
    [
        ({}, {"zone": "rural"}, 2005, "rural_trend"),
        ({"ages": (55, 64)}, {"ages": (75, 110)}, 2016, "older_ages"),
        ({"ages": (5, 12)}, {"ages": (5, 12), "zone": "rural"}, 2016, "rural_children"),
    ],
)
def test_an_assumption_is_marked_and_widens_the_interval(project, measured, assumed, year, name):
    def width(projection):
        estimate = projection.chosen.side("baseline", obesity)[year - 2005, 0]
        return logit(estimate.high) - logit(estimate.low)

    plain, marked = (project(True, area="05", **fields) for fields in (measured, assumed))
    assert width(marked) > 1.5 * width(plain)
    assert name in {c.name for c in caveats(marked)} - {c.name for c in caveats(plain)}


def test_only_what_is_assumed_is_marked(project):
    def names(**fields):
        return [caveat.name for caveat in caveats(project(**fields))]

    assert names() == names(method="published", **EVERYONE) == []
    assert names(area="97", zone="rural") == ["rural_trend", "no_rural_sample"]
    assert names(**EVERYONE) == ["rural_trend", "older_ages", "children", "rural_children"]


def test_an_effect_is_known_better_than_the_level(project):
    outcome = project(True, area="17", levers=[CUT]).chosen
    level, effect = outcome.side("policy", obesity)[-1, 0], outcome.change(obesity)[-1, 0]
    assert effect.high < 0
    assert effect.high - effect.low < (level.high - level.low) / 2


@pytest.mark.parametrize("zone", ZONES)
def test_a_group_that_an_area_lacks_has_no_people_and_no_rows(project, zone):
    projection = project(zone=zone)
    lacking = {a for a in projection.tree.leaves if "higher" not in projection.engine.ses_groups(a)}
    assert lacking == WITHOUT_HIGHER
    projection = project(area="27", zone=zone)
    assert set(table(projection, "prevalence")["ses"]) == {"all", "lower", "middle"}
    assert np.isnan(projection.chosen.baseline.central.share("obese", ses="higher")).all()


@pytest.mark.parametrize("zone", ZONES)
def test_every_department_has_plausible_results_for_each_sex(project, zone):
    projection = project(zone=zone, ages=(20, 110), end_year=2050)
    counts = projection.across(projection.tree.leaves).baseline.central
    for sex, ses in itertools.product(SEXES, ("lower", "middle")):
        shares = counts.share("obese", sex, ses)
        assert shares.shape[1] == 33
        assert ((shares > 0.01) & (shares < 0.7)).all()
