"""What must hold of both methods, whatever the levers."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from obesity_model._datasets.colombia import built_in
from obesity_model._model.transfers import by_category
from obesity_model._scenario.schema import VALUE_RANGES, Lever, overlapping_sets
from obesity_model._service import memory
from obesity_model._service.counts import EXCESS
from obesity_model._vocabulary import RATES, SES_GROUPS, SEXES, ZONES
from tests.model.runs import centrals

AREAS = list(built_in().tree.names)
BANDS = [(age, age + 4) for age in range(0, 60, 5)]
both_methods = pytest.mark.parametrize("method", ["calibrated", "published"])
examples = settings(max_examples=12)
outlooks = st.fixed_dictionaries(
    {"trend": st.sampled_from(["recent", "surveys", "fading"]), "mortality_by_bmi": st.booleans()}
)


@st.composite
def levers(draw):
    change, start = draw(st.sampled_from(list(VALUE_RANGES))), draw(st.integers(2005, 2035))
    return Lever(
        rate=draw(st.sampled_from(RATES)),
        change=change,
        value=draw(st.floats(*VALUE_RANGES[change])),
        start=start,
        end=draw(st.none() | st.integers(start, 2050)),
        ages=draw(st.none() | st.lists(st.integers(0, 59), min_size=2, max_size=2).map(sorted)),
        sex=draw(st.sampled_from(["all", *SEXES])),
        ses=draw(st.none() | st.lists(st.sampled_from(SES_GROUPS), min_size=1, unique=True)),
        zone=draw(st.sampled_from(["all", *ZONES])),
        phase_in=draw(st.integers(1, 10)),
        coverage=draw(st.floats(0.1, 1)),
    )


policies = st.lists(levers(), min_size=1, max_size=4).filter(lambda ls: not overlapping_sets(ls))


def lever(rate=RATES[1], change="add", value=0.02, **fields):
    return Lever(rate=rate, change=change, value=value, **{"start": 2027, **fields})


def stocks(projection, area=None):
    """Baseline and policy, by category, year, age group, group and draw."""
    outcome = next(projection.outcomes([area or projection.area], BANDS))
    return [counts.values for counts in centrals(outcome)]


@both_methods
@pytest.mark.parametrize(
    "idle", [[], [lever(change="scale", value=1)], [lever(value=0)], [lever(coverage=0)]]
)
def test_no_change_is_the_baseline(project, method, idle):
    baseline, policy = stocks(project(method=method, levers=idle))
    np.testing.assert_allclose(policy, baseline, rtol=1e-12)


@both_methods
@examples
@given(policy=policies, outlook=outlooks, area=st.sampled_from(AREAS))
def test_any_policy_keeps_the_past_and_sound_stocks(project, method, policy, outlook, area):
    projection = project(method=method, area=area, levers=policy, **outlook)
    baseline, changed = stocks(projection)
    before = projection.index(min(each.start for each in policy)) + 1
    assert np.array_equal(changed[:, :before], baseline[:, :before])
    assert (changed >= 0).all()
    # Levers move people between categories. Only the paper's delays change how many there are.
    made = changed.sum(axis=0) / np.maximum(baseline.sum(axis=0), 1e-9) - 1
    if method == "calibrated":
        assert np.abs(made[baseline.sum(axis=0) > 0]).max() < 1e-9


@both_methods
@examples
@given(policy=policies, data=st.data())
def test_the_order_of_levers_never_matters(project, method, policy, data):
    shuffled = data.draw(st.permutations(policy))
    one, other = (project(method=method, area="15", levers=order) for order in (policy, shuffled))
    assert np.array_equal(stocks(one)[1], stocks(other)[1])


@both_methods
def test_a_lever_first_shows_the_year_after_it_starts(project, method):
    projection = project(method=method, levers=[lever()])
    baseline, policy = stocks(projection)
    moved = (policy != baseline).any(axis=(0, 2, 3, 4))
    assert projection.years[moved][0] == 2028


@both_methods
@pytest.mark.parametrize("trend", ["recent", "fading"])
def test_a_lever_moves_only_its_sex_and_group(project, method, trend):
    for (i, sex), (j, ses) in itertools.product(enumerate(SEXES), enumerate(SES_GROUPS)):
        targeted = [lever(sex=sex, ses=(ses,))]
        projection = project(method=method, area="bogota", trend=trend, levers=targeted)
        baseline, policy = stocks(projection)
        moved = (np.abs(policy - baseline) > 1e-9 * baseline).any(axis=(0, 1, 2, 4)).reshape(2, 3)
        expected = np.zeros_like(moved)
        expected[i, j] = True
        # The paper's delays change how many women there are, and so how many boys are born.
        expected[0, j] |= method == "published"
        assert np.array_equal(moved, expected)


@both_methods
def test_a_lever_moves_only_its_areas_and_those_above(project, method):
    projection = project(method=method, levers=[lever(areas=("17", "pacifica"))])
    outcomes = zip(AREAS, projection.outcomes(AREAS), strict=True)
    moved = {
        area
        for area, outcome in outcomes
        if not np.array_equal(*(counts.values for counts in centrals(outcome)))
    }
    assert moved == {"17", "central", "pacifica", "19", "27", "52", "76", "CO"}


@pytest.mark.parametrize(
    ("rate", "measure", "sign"),
    [
        (RATES[0], EXCESS, 1),
        (RATES[1], "obese", 1),
        (RATES[2], "obese", -1),
        (RATES[3], EXCESS, -1),
    ],
)
@both_methods
def test_each_lever_pushes_the_right_way(project, method, rate, measure, sign):
    projection = project(method=method, levers=[lever(rate)])
    # The paper's delays reverse a few small groups.
    areas = AREAS if method == "calibrated" else ["CO"]
    for area, outcome in zip(areas, projection.outcomes(areas), strict=True):
        for sex, ses in itertools.product(SEXES, projection.engine.ses_groups(area)):
            baseline, policy = (counts.share(measure, sex, ses) for counts in centrals(outcome))
            assert (sign * (policy - baseline)[projection.index(2028) :] > 0).all()


@both_methods
@pytest.mark.slow
def test_no_extreme_gives_a_negative_or_missing_stock_anywhere(project, method):
    extremes = [
        *([lever(rate, "set", value, start=2005)] for rate in RATES for value in (0, 1)),
        *(
            [lever(rate, change, value, start=2005) for rate in RATES]
            for change, value in (("set", 1), ("add", -1))
        ),
        [lever(rate, "scale", 100, start=2005) for rate in RATES] * 10,
    ]
    for policy in extremes:
        projection = project(method=method, end_year=2050, levers=policy, mortality_by_bmi=True)
        for area, outcome in zip(AREAS, projection.outcomes(AREAS, BANDS), strict=True):
            counts = outcome.policy.central
            assert np.isfinite(counts.values).all()
            assert counts.values.min() >= 0
            for ses in projection.engine.ses_groups(area):
                assert (counts.people(ses=ses).sum(axis=1) > 0).all()


def test_draws_survive_extremes(project):
    policy = [lever(rate, "scale", 100, start=2005) for rate in RATES] * 10
    projection = project(True, area="97", levers=policy, trend="fading", mortality_by_bmi=True)
    drawn = projection.outcome(BANDS).policy.drawn.values
    assert np.isfinite(drawn).all()
    assert drawn.min() >= 0


@pytest.mark.parametrize("trend", ["recent", "fading"])
def test_resuming_from_a_saved_year_equals_a_whole_run(project, calibration, trend):
    memory.forget()
    projection = project(area="17", trend=trend, mortality_by_bmi=True, levers=[lever()])
    leaves = calibration.grid.leaf_indexes["17"]
    chain = calibration.chain(leaves, trend, "urban", mortality_by_bmi=True)
    *_, last = chain.years(2040, chain.lever_set([lever()]))
    people = (by_category(last.stocks.shares) * last.stocks.people)[:, :60]
    whole = people.reshape(3, 12, 5, 6, 1).sum(axis=2)
    np.testing.assert_allclose(stocks(projection)[1][:, -1], whole, rtol=1e-10)


@pytest.mark.parametrize("zone", ZONES)
def test_a_lever_moves_only_its_zone(project, zone):
    for shown in ZONES:
        baseline, policy = stocks(project(area="19", zone=shown, levers=[lever(zone=zone)]))
        assert np.array_equal(baseline, policy) == (shown != zone)


def test_the_open_group_remembers_a_lever_that_has_ended(project):
    ended = lever(ages=(85, 110), end=2027)
    outcome = project(area="11", levers=[ended]).outcome([(80, 84), (85, 110)])
    younger, oldest = outcome.change(lambda counts: counts.share("obese")).value[2028 - 2005 :].T
    assert not younger.any()
    assert (oldest > 0).all()
    assert (np.diff(oldest) < 0).all()


@pytest.mark.parametrize("trend", ["recent", "fading"])
@pytest.mark.parametrize("start", [2008, 2027])
def test_dropping_young_cohorts_changes_no_older_one(calibration, trend, start):
    chain = calibration.chain([3], trend, mortality_by_bmi=True)
    levers = chain.lever_set([lever(start=start, ages=(10, 50))])
    runs = (chain.years(2030, levers, youngest=age) for age in (0, 30))
    for whole, dropped in zip(*runs, strict=True):
        np.testing.assert_allclose(dropped.stocks.shares[:, -56:], whole.stocks.shares[:, 30:])
    assert dropped.stocks.shares.shape[1] == 56
