"""What must hold of every policy, in every area, zone, sex, SES group and age."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from obesity_model._model.measures import BandSums, measured
from obesity_model._scenario.kinds import kinds
from obesity_model._service import memory
from obesity_model._service.catalogue import added
from obesity_model._service.estimate import Estimate
from obesity_model._service.health import health, health_by_area
from obesity_model._service.query import with_policies
from obesity_model._service.tables import table
from obesity_model._vocabulary import RATES, SES_GROUPS
from tests.policies.runs import LEVER, SIZES, START, fewer_obese, policy, project

every_kind = pytest.mark.parametrize("kind", SIZES)
AGES = tuple((age, age) for age in range(86))
BANDS = ((0, 4), (5, 17), (18, 29), (30, 59), (60, 110))


def crossed(*policies, **fields):
    """People who cross each cut-off, by cut-off, year from the start, age, department and group."""
    projection = project(*policies, **fields)
    cells = projection.calibrated.cells(["CO"], projection.query(AGES))
    return cells.crossed()[..., 0], cells


def averted(projection):
    """By department, outcome, year and group."""
    results = health_by_area(projection, projection.tree.leaves)
    return np.stack([result.central[2, ..., 0] for result in results])


def drawn(projection):
    """The fall in excess weight and in obesity, and the health gains, in every draw."""
    outcome = projection.outcome(BANDS)
    before, after = outcome.baseline.drawn.values, outcome.policy.drawn.values
    return np.stack([after[0] - before[0], before[2] - after[2]]), health(projection).drawn[2]


@every_kind
@pytest.mark.parametrize("nothing", [{"size": 0}, {"coverage": 0}])
def test_a_policy_of_size_zero_is_the_baseline(kind, nothing):
    assert not crossed(policy(kind, **nothing))[0].any()
    assert not averted(project(policy(kind, **nothing))).any()
    in_draws = drawn(project(policy(kind, **nothing), area="27", intervals=True))
    assert not any(values.any() for values in in_draws)


@every_kind
@pytest.mark.parametrize("levers", [[], [LEVER]], ids=["alone", "after a lever"])
@pytest.mark.slow
def test_no_dose_does_harm_and_a_larger_one_never_does_less(kind, levers):
    people = gains = 0
    for size in (SIZES[kind] / 1000, SIZES[kind], SIZES[kind] * 1.01, kinds()[kind].limits[1]):
        dose = policy(kind, size=size)
        more_people = crossed(dose, levers=levers)[0]
        more_gains = averted(project(dose, levers=levers))
        # A huge dose empties a cell, which rounding then shows as a hair more or less.
        assert (more_people >= people * (1 - 1e-6)).all()
        assert (more_gains >= gains).all()
        assert more_people.sum() > np.sum(people)
        assert more_gains.sum() > np.sum(gains)
        people, gains = more_people, more_gains


@pytest.mark.slow
@pytest.mark.parametrize(("area", "zone"), [("11", "urban"), ("97", "all")])
def test_that_holds_in_every_draw_too(area, zone):
    for kind in SIZES:
        smaller = (0, 0)
        for factor in (0.01, 1, 3):
            dose = policy(kind, size=factor * SIZES[kind])
            larger = drawn(project(dose, area=area, zone=zone, end_year=2050, intervals=True))
            assert all((more >= less).all() for more, less in zip(larger, smaller, strict=True))
            assert all(values.any() for values in larger)
            smaller = larger


def test_more_calories_mean_more_obesity_and_disease_everywhere():
    assert (crossed(policy("energy", size=-500))[0] <= 0).all()
    gains = averted(project(policy("energy", size=-500)))
    assert (gains <= 0).all()
    assert (gains[:, :, -1].sum(axis=-1) < 0).all()


targets = st.fixed_dictionaries(
    {"kind": st.sampled_from(list(SIZES)), "start": st.integers(2016, 2036)},
    optional={
        "ages": st.lists(st.integers(0, 90), min_size=2, max_size=2).map(sorted),
        "sex": st.sampled_from(["male", "female"]),
        "ses": st.lists(st.sampled_from(SES_GROUPS), min_size=1, max_size=2, unique=True),
        "areas": st.lists(st.sampled_from(["05", "11", "97", "pacifica"]), min_size=1, unique=True),
        "zone": st.sampled_from(["urban", "rural"]),
        "phase_in": st.integers(1, 8),
        "coverage": st.floats(0.1, 1),
    },
)


@pytest.mark.slow
@settings(max_examples=25)
@given(targets)
def test_all_of_the_target_moves_after_the_start_and_nothing_else(fields):
    fixed = {"school_programme": {"persistence": 0}, "food_tax": {"ses_gradient": 0}}
    dose = policy(**fields, settings=fixed.get(fields["kind"], {}))
    people, cells = crossed(dose)
    tree, groups = cells.calibration.grid.tree, cells.layout.groups
    (youngest, oldest), (first, last) = kinds()[dose.kind].ages, dose.ages or (0, 110)
    in_ages = [max(first, youngest) <= age <= min(last, oldest) for age, _ in AGES]
    covered = {leaf for area in dose.areas or ["CO"] for leaf in tree.leaves_of(area)}
    in_groups = groups.select(sex=dose.sex, zone=dose.zone)
    in_groups &= np.isin(groups.of("ses"), dose.ses or SES_GROUPS)
    inside = np.einsum("a,l,g->alg", in_ages, [leaf in covered for leaf in tree.leaves], in_groups)
    inside = inside & (cells.people()[-people.shape[1] + 1 :] > 0)
    assert not people[:, 0].any()
    assert ((people[:, 1:] > 0) == inside).all()
    gains = averted(project(dose))
    reached = inside[:, 20:].any(axis=(0, 1)).reshape(-1, 2, 6).any(axis=1)
    assert not gains[:, :, : dose.start - 2004].any()
    assert (gains.any(axis=(1, 2)) == reached).all()


def test_no_draw_moves_outside_the_target_or_before_the_start():
    tax = policy("drink_tax", sex="female", ages=(30, 59), ses=["lower"])
    projection = project(tax, area="19", intervals=True)
    people, gains = drawn(projection)
    inside = projection.calibrated.groups.select(sex="female", ses="lower")
    after = projection.years > START
    assert (
        people.any(axis=(0, 4)) == np.einsum("y,b,g->ybg", after, [0, 0, 0, 1, 0], inside)
    ).all()
    assert (gains.any(axis=(0, 3)) == np.outer(after, inside)).all()


@pytest.mark.parametrize("kind", ["drink_tax", "food_tax", "warning_labels", "energy"])
def test_weight_comes_off_with_halls_lag_and_returns_with_it(kind):
    lasting, ended, early = (
        fewer_obese(project(policy(kind, size=SIZES[kind] / 10, **dates), area="05"))[
            START + 1 - 2005 :
        ]
        for dates in ({}, {"end": 2031}, {"start": 2016})
    )
    assert (lasting / early)[[0, 2]] == pytest.approx([0.5, 0.95], abs=0.005)
    assert (ended / lasting)[[4, 5, 7, 12]] == pytest.approx([1, 0.5, 0.05, 0], abs=0.005)


def test_a_programmes_effect_comes_at_once_and_goes_with_it():
    lasting, ended = (fewer_obese(project(policy("bmi", end=end))) for end in (None, 2031))
    assert ended[: 2033 - 2005] == pytest.approx(lasting[: 2033 - 2005])
    assert ended[2028 - 2005] > 0.8 * ended[2032 - 2005]
    assert not ended[2033 - 2005 :].any()


def test_only_those_who_finish_a_school_programme_keep_part_of_their_gain():
    by_age = crossed(policy("school_programme", end=2029))[0][1, -1].sum(axis=(1, 2))
    # In 2040, those who were 17 in 2028, 2029 or 2030.
    assert np.flatnonzero(by_age).tolist() == [27, 28, 29]
    half, whole = (
        fewer_obese(project(policy("school_programme", settings=given)))[-1]
        for given in ({}, {"persistence": 1})
    )
    assert half == pytest.approx(whole / 2, rel=0.02)


def test_a_school_programme_lowers_the_mean_z_score_by_its_size():
    def mean_z_score(counts):
        group = {"sex": "male", "ses": "lower"}
        at_one, at_two = (
            norm.isf(counts.share(part, **group)) for part in ("overweight_or_obese", "obese")
        )
        return 1 - at_one / (at_two - at_one)

    projection = project(policy("school_programme"), area="05", zone="urban", ages=(9, 9))
    assert projection.chosen.avoided(mean_z_score).value[-1, 0] == pytest.approx(0.07, abs=2e-4)


def test_shifts_add_taxes_combine_in_the_price_and_coverage_shifts_a_share_fully():
    def effect(*policies):
        return fewer_obese(project(*policies, area="05"))

    tenth, large = policy("drink_tax", size=0.1), policy("bmi", size=4)
    assert effect(tenth, tenth) == pytest.approx(effect(policy("drink_tax")), rel=1e-5)
    assert effect(tenth, tenth)[-1] < 0.92 * 2 * effect(tenth)[-1]
    assert effect(large, policy("bmi", size=1)) == pytest.approx(
        effect(large.replace(size=5)), rel=1e-5
    )
    assert effect(large.replace(coverage=0.3)) == pytest.approx(0.3 * effect(large), rel=1e-5)
    nested = 0.3 * effect(large, tenth) + 0.7 * effect(tenth)
    assert effect(tenth, large.replace(coverage=0.3)) == pytest.approx(nested, rel=1e-5)
    assert not effect(policy("energy"), policy("energy", size=-50)).any()
    assert (effect(tenth, large) == effect(large, tenth)).all()


@pytest.mark.slow
@pytest.mark.slow
def test_working_out_a_few_draws_at_a_time_changes_nothing(monkeypatch):
    mix = policy("food_tax", areas=["19"]), policy("school_programme"), policy("bmi", coverage=0.5)
    whole = drawn(project(*mix, area="19", intervals=True))
    memory.forget()
    monkeypatch.setattr("obesity_model._service.cells._MOST_VALUES", 50_000)
    for in_blocks, at_once in zip(
        drawn(project(*mix, area="19", intervals=True)), whole, strict=True
    ):
        assert np.allclose(in_blocks, at_once, rtol=1e-3)


@pytest.mark.slow
def test_zones_groups_and_departments_add_up():
    mix = policy("food_tax", areas=["11", "pacifica"]), policy("school_programme", zone="rural")

    def results(**fields):
        projection = project(*mix, levers=[LEVER], **fields)
        return health(projection).central, fewer_obese(projection)

    whole = results()
    leaves = project().tree.leaves
    for parts in (
        [results(zone="urban"), results(zone="rural")],
        [results(area=leaf) for leaf in leaves],
    ):
        for total, pieces in zip(whole, zip(*parts, strict=True), strict=True):
            assert np.allclose(sum(pieces), total, rtol=1e-4, atol=1e-3)
    rows = table(project(*mix, area="19"), "health").set_index(["sex", "ses", "outcome", "year"])
    groups = itertools.product(["male", "female"], SES_GROUPS)
    figures = rows[["baseline", "attributable", "averted"]].sort_index()
    assert np.allclose(sum(figures.loc[group] for group in groups), figures.loc["all", "all"])


@pytest.mark.parametrize("method", ["calibrated", "published"])
def test_a_tax_keeps_head_counts_and_shows_as_a_change_in_the_rates(method):
    projection = project(policy("drink_tax", end=2031), area="05", method=method, ages=(30, 49))
    counts, flows = projection.chosen, projection.outcome(measure="flows")
    assert counts.policy.central.people() == pytest.approx(counts.baseline.central.people())
    assert 0.003 < -counts.change(lambda run: run.share("obese")).value[2031 - 2005, 0] < 0.009
    up, down = (
        flows.change(lambda run, name=name: run.rate(name)).value[:, 0] for name in RATES[1:3]
    )
    assert not up[: START - 2005].any()
    assert up[START - 2005] < 0 <= down[START - 2005]
    assert up[2032 - 2005] > 0


def test_the_implied_rates_carry_a_cohort_from_one_years_shares_to_the_next():
    both_ways = {**LEVER, "rate": "obese_to_overweight", "change": "add", "value": 0.02}
    projection = project(policy("energy"), area="11", zone="urban", levers=[both_ways])
    group, year = {"sex": "female", "ses": "middle"}, START + 1 - 2005
    counts = projection.outcome([(40, 40), (41, 41)]).policy.central
    flows = projection.outcome([(40, 40)], "flows").policy.central
    t1, t2, t3, t4 = (flows.rate(name, **group)[year, 0, 0] for name in RATES)
    shares = [
        counts.share(name, **group)[..., 0] for name in ("not_overweight", "overweight", "obese")
    ]
    low, middle, high = (share[year, 0] for share in shares)
    assert low - t1 * low + t4 * middle == pytest.approx(shares[0][year + 1, 1], abs=1e-6)
    assert high + t2 * middle - t3 * high == pytest.approx(shares[2][year + 1, 1], abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "ages"),
    [("law_2277", (20, 110)), ("bmi", (20, 110)), ("school_programme", (0, 110))],
)
def test_intervals_from_pooled_cells_match_those_from_every_cell(name, ages):
    projection = project(area="pacifica", ages=ages, end_year=2035)
    projection = projection.of(added(projection.scenario, name, START), intervals=True)
    query = projection.query()
    cells = projection.calibrated.cells(["pacifica"], query)
    states = with_policies(cells.states(drawn=True, save_at=None), query, cells.layout, drawn=True)
    *_, last = states
    obese = measured([last], ["people"], BandSums([ages], AGES))["people"][2].sum(axis=(0, 1, 2, 3))
    pooled = projection.chosen.avoided(lambda counts: counts.cases("obese"))[-1, 0]
    by_cell = projection.chosen.baseline.drawn.cases("obese")[-1, 0] - obese
    plain = Estimate.of(np.array([pooled.value]), by_cell)
    slack = 0.1 * (plain.high - plain.low)
    assert (pooled.low, pooled.high) == pytest.approx((plain.low, plain.high), abs=slack)
