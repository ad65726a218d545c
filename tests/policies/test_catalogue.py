"""The ready-made policies, their chains, and edits to them."""

import pytest

from obesity_model import InputError, Scenario, run
from obesity_model._datasets.colombia import built_in
from obesity_model._messages import ENGLISH, SPANISH
from obesity_model._service import catalogue
from obesity_model._service.catalogue import added, edited, interventions, title
from obesity_model._service.chains import chains
from obesity_model._service.dosing import DRAWN
from obesity_model._service.notices import policy_notices
from tests.policies.runs import LEVER, START, fewer_obese, policy, project


def ready_made(name, size=None, start=START):
    base = project(area="05")
    projection = base.of(added(base.scenario, name, start, size), intervals=False)
    (item,) = interventions(projection.scenario)
    return projection, item


def chain(*policies, **fields):
    projection = project(*policies, **fields)
    (line,) = chains(ENGLISH, projection, interventions(projection.scenario)[0])
    return line


@pytest.mark.parametrize("name", catalogue.offered(built_in()))
def test_every_ready_made_policy_helps_and_is_explained_in_both_languages(name):
    projection, item = ready_made(name)
    assert item.name == name
    assert fewer_obese(projection)[-1] > 100
    rows = catalogue.setting_rows(projection.scenario, item)
    texts = [item.entry.about, item.entry.grade, *policy_notices(projection, item)]
    texts += [text for row in rows for text in (row.label, row.note, row.unit, row.basis_label)]
    assert all(ENGLISH(text) != SPANISH(text) for text in texts)
    assert title(ENGLISH, item) != title(SPANISH, item)
    assert len(chains(SPANISH, projection, item)) == len(item.sized_by(projection.scenario))
    assert catalogue.removed(projection.scenario, item) == project(area="05").scenario


def test_every_setting_has_a_basis_and_its_draws_cover_its_range():
    for name, kind in catalogue.kinds().items():
        for key, setting in kind.settings.items():
            assert setting.source in catalogue.citations() or setting.basis == "assumed"
            low, high = setting.range or (setting.value, setting.value)
            draws, slack = sorted(DRAWN.values(name, key)), 0.02 * (high - low)
            ends = (draws[5], draws[-6]) if setting.drawn == "normal" else (draws[0], draws[-1])
            assert ends == pytest.approx((low, high), abs=slack)
            assert draws[99] <= setting.value <= draws[100]


def test_the_drink_taxs_chain_is_the_worked_one():
    line = chain(policy("drink_tax"))
    assert line.text.replace("\u00a0", " ") == (
        "20% tax → price +16% → intake −22% → 6.1 kcal a day less → −0.25 kg → BMI −0.10"
    )
    cut = 1 - 1.1644**-1.61
    kcal = 45.9 * cut * 0.61
    expected = [0.2, 0.1644, cut, kcal, kcal / 24, kcal / 24 / 1.63**2]
    assert [step.value for step in line.steps] == pytest.approx(expected, rel=5e-3)
    assert all(step.sources for step in line.steps[1:])
    assert [step.name for step in line.steps if step.assumed] == ["kcal"]


@pytest.mark.parametrize("kind", ["drink_tax", "food_tax", "warning_labels"])
def test_a_chain_ends_in_the_fall_that_the_model_applies(kind):
    target = {"sex": "female", "ses": ["lower"], "zone": "rural", "ages": (35, 49)}
    fall = chain(policy(kind, **target)).steps[-1].value
    by_chain, direct = (
        fewer_obese(project(dose))[-1]
        for dose in (policy(kind, **target), policy("bmi", size=fall, **target))
    )
    assert by_chain == pytest.approx(direct, rel=1e-4)


def test_the_food_tax_has_mexicos_response_in_each_ses_group():
    cuts = [
        chain(policy("food_tax", size=0.08, ses=[ses])).steps[2].value
        for ses in ("lower", "middle", "higher")
    ]
    assert cuts == pytest.approx([0.102, 0.058, 0], abs=5e-4)
    even = chain(policy("food_tax", size=0.08, settings={"ses_gradient": 0}))
    assert even.steps[2].value == pytest.approx(0.051, abs=5e-4)


def test_the_law_has_its_real_past_and_can_be_kept_raised_or_repealed():
    kept, raised, repealed = (
        fewer_obese(ready_made("law_2277", size, 2030)[0]) for size in (None, 0.3, 0)
    )
    assert not kept[: 2024 - 2005].any()
    assert 0 < kept[2024 - 2005] < 0.1 * kept[2027 - 2005]
    assert raised[: 2031 - 2005] == pytest.approx(kept[: 2031 - 2005])
    assert repealed[: 2031 - 2005] == pytest.approx(kept[: 2031 - 2005])
    assert raised[-1] > 1.25 * kept[-1]
    assert repealed[-1] < 1e-4 * kept[-1]
    both = fewer_obese(project(policy("drink_tax"), policy("food_tax"), area="05"))
    assert kept[-1] == pytest.approx(both[-1], rel=1e-4)


def test_editing_the_law_moves_only_its_last_step():
    projection, item = ready_made("law_2277")
    changed = edited(projection.scenario, item, size=0, start=2032)
    assert changed == ready_made("law_2277", 0, 2032)[0].scenario
    assert title(ENGLISH, interventions(changed)[0]) == "Law 2277, repealed from 2032"
    assert {
        step.areas for step in edited(changed, interventions(changed)[0], areas=["05"]).policies
    } == {("05",)}
    for attempt in (
        lambda: edited(projection.scenario, item, start=2025),
        lambda: ready_made("law_2277", start=2024),
    ):
        with pytest.raises(InputError, match="from 2026 on"):
            attempt()
    tuned = catalogue.with_setting(projection.scenario, item, "food_tax.intake", 200)
    assert {(step.kind, step.settings.get("intake")) for step in tuned.policies} == {
        ("drink_tax", None),
        ("food_tax", 200),
    }
    assert [
        row.key for row in catalogue.setting_rows(tuned, interventions(tuned)[0]) if row.changed
    ] == ["food_tax.intake"]
    assert catalogue.with_setting(tuned, item, "food_tax.intake", None) == projection.scenario


def test_an_old_links_levers_are_offered_the_new_policy():
    old = {**LEVER, "preset": "drink_tax.high", "areas": ["05"]}
    scenario = Scenario(levers=[old, LEVER, {**old, "start": 2032}])
    sized, plain = interventions(scenario)
    assert (sized.levers, sized.replaceable, plain.replaceable) == ((0, 2), True, False)
    expected = Scenario(levers=[LEVER], policies=[policy("drink_tax", areas=["05"])])
    assert catalogue.replaced(scenario, sized, 2016) == expected


def test_the_policy_that_replaces_old_levers_starts_no_earlier_than_the_last_survey():
    scenario = Scenario(levers=[{**LEVER, "preset": "drink_tax", "start": 2020}])
    [old] = interventions(scenario)
    starts = [catalogue.replaced(scenario, old, year).policies[0].start for year in (2016, 2023)]
    assert starts == [2020, 2023]


def test_a_start_before_the_last_survey_or_an_unknown_area_is_refused():
    with pytest.raises(InputError, match=r"policies\.0\.start: .* between 2016"):
        run(Scenario(policies=[policy("drink_tax", start=2015)]))
    with pytest.raises(InputError, match=r"policies\.1\.areas: .*Antioquia"):
        run(Scenario(policies=[policy("bmi"), policy("bmi", areas=["Antiokia"])]))


@pytest.mark.parametrize(
    ("dose", "words"),
    [
        (policy("drink_tax"), "Law 2277 has taxed these products since 2023"),
        (policy("drink_tax"), "ages 18 and over only"),
        (policy("drink_tax"), "same effect on weight is assumed in every SES group"),
        (policy("food_tax"), "borrowed from Mexico"),
        ({"kind": "law_2277"}, "No causal evaluation"),
        (policy("school_programme"), "that share is an assumption"),
        (policy("bmi"), "Gains after 2040 are not counted"),
        (policy("bmi", ages=(5, 12)), "reaches nobody"),
        (policy("bmi", zone="rural"), "reaches nobody"),
        (policy("bmi", start=2040), "first shows in 2041"),
    ],
)
def test_the_user_is_told(dose, words):
    assert any(words in notice for notice in run(Scenario(area="19", policies=[dose])).notices)
