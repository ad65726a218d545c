import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from obesity_model._messages import InputError
from obesity_model._service.studies import run_study
from obesity_model._studies.peru_chain import CHAINS, simulate


def final(column, **changes):
    return run_study("peru", changes).tables["projection"][column].to_numpy()[-4:]


def difference(measure, **changes):
    table = run_study("peru", changes).tables["differences"]
    return table[table["measure"] == measure].set_index(["stock", "year"])["difference"]


def test_both_chains_end_at_their_reference_values():
    published = final("people", chain="published")
    assert published == pytest.approx([674_558, 2_649_301, 6_366_486, 20_962_778], abs=1)
    assert final("people") == pytest.approx([536_140, 2_120_989, 5_289_734, 16_812_463], abs=1)


def test_co_flows_end_at_their_reference_values():
    stunting, overweight = (100 * final(c, chain="published") for c in ("stunting", "overweight"))
    assert stunting == pytest.approx([10.108, 21.936, 14.183, 12.626], abs=5e-4)
    assert overweight == pytest.approx([12.815, 28.351, 25.540, 68.511], abs=5e-4)


@pytest.mark.parametrize(("period", "percent"), [(1, 90.6), (34, 41.6)])
def test_adult_period_drives_adult_overweight(period, percent):
    adults = final("overweight", chain="published", adult_period=period)[-1]
    assert 100 * adults == pytest.approx(percent, abs=0.05)


def test_published_chain_keeps_its_flaws_and_corrected_chain_has_neither():
    runs = [{"fertility_rate": 0}, {"mortality_15-49": 1}]
    published, corrected = (simulate(c, runs, 50).people[-1] for c in ("published", "corrected"))
    assert published[:, -1] == pytest.approx([2_445_951, 18_054_542], abs=1)
    assert corrected[0].sum() == 0
    assert corrected[1].sum() < 1
    assert np.isnan(final("stunting", fertility_rate=0)).all()


def test_adult_mortality_removes_people_from_the_corrected_chain():
    runs = [{"mortality_15-49": 0.0938}, {"mortality_15-49": 0.134}]
    low, high = simulate("corrected", runs, 50).people[-1]
    assert high - low == pytest.approx([-20_812, -78_133, -168_474, -659_584], abs=1)


def test_integration_errors_follow_the_published_pattern():
    def end(steps, method="euler"):
        return simulate("published", [{}], 100, steps, method).people[-1, 0]

    yearly, halved = (end(steps) / end(128) - 1 for steps in (1, 2))
    assert ((yearly > -0.01) & (yearly < 0)).all()
    assert yearly / halved == pytest.approx(2, abs=0.1)
    inflation = end(1, "rk4") / end(128, "rk4") - 1
    assert inflation[0] == pytest.approx(0.08, abs=0.002)
    assert np.abs(inflation[1:]).max() < 0.02


def test_a_lever_shows_a_year_after_it_starts_and_reaches_the_next_generation():
    change = difference("stunting", **{"stunting_recovery_1-5_scale": 1.5, "start": 2030})
    assert (change["1-5"].loc[:2030] == 0).all()
    assert (change["1-5"].loc[2031:] < 0).all()
    assert change["0-1"][2069] < 0
    assert not difference("overweight", **{"stunting_recovery_1-5_scale": 1.5}).any()


def test_half_coverage_is_half_the_change_in_the_rate():
    half = difference("overweight", **{"overweight_faltering_15-49_set": 0, "coverage": 0.5})
    scaled = difference("overweight", **{"overweight_faltering_15-49_scale": 0.5})
    assert half["15-49"][2069] < -0.1
    assert half.to_numpy() == pytest.approx(scaled.to_numpy())


def test_scaling_a_zero_rate_is_pointed_out():
    notes = run_study("peru", {"overweight_recovery_15-49_scale": 2}).notes
    assert "studies.note_zero_rate" in [note.key for note in notes]


def test_probabilities_that_reach_one_are_refused():
    with pytest.raises(InputError, match="must add up to less than 1"):
        run_study("peru", {"stunting_recovery_5-15_scale": 2})


@settings(max_examples=15, derandomize=True, deadline=None)
@pytest.mark.slow
@given(
    st.fixed_dictionaries(
        {
            "chain": st.sampled_from(CHAINS),
            "fertility_rate": st.floats(0, 10),
            "female_share": st.floats(0, 1),
            "overweight_female_to_male": st.floats(0.01, 10),
            "mortality_1-5": st.floats(0, 1),
            "mortality_15-49": st.floats(0, 1),
            "overweight_faltering_15-49_set": st.floats(0, 0.99),
        }
    )
)
def test_prevalence_stays_a_share(changes):
    table = run_study("peru", changes).tables["projection"]
    shares = table.loc[table["people"] > 0, ["stunting", "overweight"]].to_numpy()
    assert ((shares >= 0) & (shares <= 1)).all()
