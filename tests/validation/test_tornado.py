import pytest

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.dataset import Dataset, tidy
from obesity_model._scenario.schema import Lever, Scenario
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
        {"area": "27", "method": "published", "sex": "male"},
        {"area": "pacifica", "method": "published", "sex": "male", "end_year": 2050},
    ],
)
def test_it_is_centred_on_the_scenario_and_resizes_its_policy(fields):
    projection = Projection(Scenario(levers=[CUT], **fields), intervals=False)
    bars = tornado(projection).set_index("input")
    assert bars["base"].tolist() == pytest.approx([end_obesity(projection)] * 7)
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
