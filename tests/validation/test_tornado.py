"""The sensitivity of a user's own scenario."""

from dataclasses import replace

import pytest

from obesity_model._datasets.colombia import built_in, stand_alone
from obesity_model._datasets.dataset import Dataset, tidy
from obesity_model._scenario.schema import Lever, Policy, Scenario
from obesity_model._service.projection import Projection
from obesity_model._validation.chains import tornado
from obesity_model._vocabulary import RATES

CUT = Lever(rate="overweight_to_obese", change="scale", value=0.5, start=2027, ses=("lower",))


def end_obesity(projection):
    return projection.chosen.policy.central.share("obese", projection.sex)[-1, 0, 0]


@pytest.mark.parametrize(
    "fields",
    [
        {"area": "17", "sex": "female", "trend": "fading", "mortality_by_bmi": True},
        {"area": "19", "zone": "all", "ages": (20, 110)},
        {"area": "27", "method": "published", "sex": "male"},
        {"area": "pacifica", "method": "published", "sex": "male", "end_year": 2050},
    ],
)
def test_it_is_centred_on_the_scenario_and_resizes_its_policy(fields):
    projection = Projection(Scenario(levers=[CUT], **fields), intervals=False)
    bars = tornado(projection).set_index("input")
    assert bars["base"].tolist() == pytest.approx([end_obesity(projection)] * len(bars))
    assert bars["swing"].is_monotonic_decreasing
    stronger = projection.with_levers([CUT.model_copy(update={"value": 0.4})])
    assert bars["at_high"]["policy"] == pytest.approx(end_obesity(stronger))
    assert bars["at_low"][CUT.rate] < bars["base"][CUT.rate] < bars["at_high"][CUT.rate]


def test_a_rates_bar_is_a_lever_from_the_end_of_the_evidence():
    projection = Projection(Scenario(area="17"), intervals=False)
    bars = tornado(projection).set_index("input")
    lever = Lever(rate=RATES[0], change="scale", value=0.8, start=2016)
    assert bars["at_low"][RATES[0]] == pytest.approx(end_obesity(projection.with_levers([lever])))
    assert "policy" not in bars.index


def test_a_survey_without_demography_has_bars_for_rates_alone():
    rows = built_in().surveys.query("area == 'CO' and age_from >= 20 and sex == 'male'")
    dataset = Dataset(tidy("areas", built_in().areas.head(1)), tidy("surveys", rows))
    projection = Projection(Scenario(), dataset, intervals=False)
    bars = tornado(projection)
    assert set(bars["input"]) == set(RATES)
    assert bars["base"][0] == pytest.approx(end_obesity(projection))


@pytest.mark.parametrize("method", ["calibrated", "published"])
def test_a_policy_in_its_own_unit_is_in_force_and_is_resized(method):
    def taxed(size):
        tax = Policy(kind="drink_tax", size=size, start=2027)
        return Projection(Scenario(area="17", method=method, policies=[tax]), intervals=False)

    bars = tornado(taxed(0.5)).set_index("input")
    assert bars["base"]["policy"] == pytest.approx(end_obesity(taxed(0.5)), abs=1e-6)
    assert bars["at_high"]["policy"] == pytest.approx(end_obesity(taxed(0.6)), abs=1e-6)
    assert bars["swing"]["policy"] > 1e-3
    assert ("fertility" in bars.index) == (method == "published")


@pytest.mark.slow
def test_births_and_deaths_move_a_population_that_is_not_danes():
    whole = stand_alone()
    dataset = replace(whole, surveys=whole.surveys.query("year < 2016 and area in ('17', '05')"))
    projection = Projection(Scenario(area="17", end_year=2050), dataset, intervals=False)
    bars = tornado(projection).set_index("input")
    assert bars["base"]["fertility"] == pytest.approx(end_obesity(projection))
    assert (bars["swing"][["fertility", "mortality"]] > 1e-6).all()
