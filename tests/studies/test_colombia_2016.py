import numpy as np
import pytest

from obesity_model._messages import InputError
from obesity_model._service.studies import run_study, study_values
from obesity_model._studies.colombia_2016 import simulate

UNEVEN = {
    "screen_time_share_not_overweight": 0.2,
    "screen_time_share_overweight": 0.5,
    "screen_time_share_obese": 0.9,
}
SCREEN_TIME = 3


def stocks(**changes):
    return simulate(study_values("colombia-2016", changes))


def compared(**changes):
    return run_study("colombia-2016", changes).tables["differences"].set_index(["measure", "year"])


def test_baseline_matches_the_reference_reconstruction():
    baseline = 100 * compared()["baseline"]
    assert baseline["obese", 2005] == pytest.approx(11.5)
    assert baseline["overweight", 2030] == pytest.approx(29.4, abs=0.05)
    assert baseline["obese", 2030] == pytest.approx(13.1, abs=0.05)


@pytest.mark.parametrize(
    ("experiment", "reference"),
    [
        ("overweight_recovery", ["-7.3", "-0.17", "-24.7", "-2.9"]),
        ("obesity_recovery", ["3.17", "-7.3", "11.5", "-25.8"]),
        # The reference has -3.83 where ours is -3.825; the paper has -4.13.
        ("both", ["-2.12", "-3.825", "-7.7", "-15.5"]),
    ],
)
def test_experiments_match_the_reference_reconstruction(experiment, reference):
    change = 100 * compared(experiment=experiment)["relative_change"]
    ours = [change[name, year] for year in (2015, 2030) for name in ("overweight", "obese")]
    digits = [len(figure.partition(".")[2]) for figure in reference]
    assert [f"{value:.{n}f}" for value, n in zip(ours, digits, strict=True)] == reference
    assert change["obese", 2011] == 0 != change["obese", 2012]


def test_a_users_lever_equals_the_experiment_it_copies():
    assert compared(obese_to_overweight_add=0.02).equals(compared(experiment="obesity_recovery"))


def test_transfers_conserve_people_and_attributes():
    """With no births, moving people between stocks leaves only the steady drain."""
    moved = stocks(
        **UNEVEN,
        fertile_women_share=0,
        experiment="both",
        overweight_to_obese_scale=50,
        screen_time_rr_overweight_to_obese=3,
    )
    drain = (1 - 1 / 240) ** (4 * np.arange(26))
    for totals in (*moved.people.sum(axis=2), *moved.holders[..., SCREEN_TIME].sum(axis=2)):
        assert totals == pytest.approx(totals[0] * drain, rel=1e-12)
    assert moved.holders[1, -1, 2, SCREEN_TIME] / moved.people[1, -1, 2] < 0.6


def test_behaviours_change_nothing_while_relative_risks_are_one():
    changes = {**UNEVEN, "screen_time_programme_overweight": 0.3}
    assert np.array_equal(stocks(**changes).people, stocks().people)
    notes = run_study("colombia-2016", changes).notes
    assert "studies.note_idle_programme" in [note.key for note in notes]


@pytest.mark.parametrize(("behaviour", "risk"), [("screen_time", 2), ("active_transport", 0.5)])
def test_a_programme_lowers_obesity(behaviour, risk):
    changes = {
        f"{behaviour}_rr_overweight_to_obese": risk,
        f"{behaviour}_programme_overweight": 0.1,
    }
    table = compared(**changes)
    assert table["difference"]["obese", 2030] < -0.003
    assert table["baseline"].to_numpy() == pytest.approx(compared()["baseline"].to_numpy())


def test_a_programme_converts_its_fraction_in_a_year():
    closed = stocks(fertile_women_share=0, overweight_to_obese=0, screen_time_programme_obese=0.2)
    shares = closed.holders[1, 6:9, 2, SCREEN_TIME] / closed.people[1, 6:9, 2]
    assert shares == pytest.approx([0.5, 0.4, 0.32])


def test_the_highest_rates_leave_no_stock_negative():
    rates = ("overweight_to_obese", "overweight_to_not_overweight")
    changes = dict.fromkeys(rates, 1) | {f"leisure_activity_rr_{rate}": 10 for rate in rates}
    pushed = stocks(**changes, leisure_activity_programme_overweight=1, years_in_stock=10)
    assert pushed.holders.min() >= 0
    assert (pushed.holders <= pushed.people[..., None] + 1e-15).all()


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"experiment": "both", "obese_to_overweight_set": 0.1}, "already sets"),
        ({"overweight_2005": 0.95}, "more than 1"),
    ],
)
def test_contradictions_are_refused(changes, complaint):
    with pytest.raises(InputError, match=complaint):
        run_study("colombia-2016", changes)
