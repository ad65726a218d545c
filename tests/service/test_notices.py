"""A choice that the data cannot serve is explained."""

import pytest

from obesity_model import InputError, Scenario, run

LEVER = {"rate": "overweight_to_obese", "change": "scale", "value": 0.8, "start": 2027}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"area": "27"}, "no higher-SES group in Chocó, so lower SES is compared with middle"),
        ({"area": "27", "ses_pair": ["higher", "lower"]}, "middle SES is compared with lower"),
        ({"area": "19", "method": "published", "sex": "female"}, "does not split departments"),
        ({"area": "63", "method": "published"}, "copies"),
        ({"area": "63"}, "left out"),
        (
            {"area": "19", "levers": [{**LEVER, "rate": "obese_to_overweight", "ages": [25, 44]}]},
            "Add to it",
        ),
        ({"area": "19", "levers": [{**LEVER, "areas": ["05"]}]}, "reaches nobody"),
        (
            {
                "area": "27",
                "ses_pair": ["lower", "middle"],
                "levers": [{**LEVER, "ses": ["higher"]}],
            },
            "reaches nobody",
        ),
        ({"levers": [{**LEVER, "start": 2040}]}, "first shows in 2041"),
        ({"levers": [{**LEVER, "start": 2007}]}, "what might have been"),
        ({"levers": [{**LEVER, "zone": "rural"}]}, "reaches nobody"),
        ({"area": "19", "levers": [{**LEVER, "ages": [90, 110]}]}, "Start its ages at 85"),
        ({"method": "published", "zone": "all"}, "covers urban people only"),
        ({"method": "published", "ages": [20, 110]}, "so ages 20-59 are shown"),
        ({"ages": [20, 110]}, "65"),
    ],
)
def test_the_notice(fields, words):
    (notice,) = run(Scenario(**fields), intervals=False).notices
    assert words in notice


def test_an_ordinary_scenario_has_none():
    assert run(Scenario(area="Cauca", levers=[LEVER]), intervals=False).notices == []


def test_two_sets_may_not_meet_in_a_region_and_its_department():
    sets = [
        {**LEVER, "change": "set", "value": 0.01, "areas": [area]}
        for area in ("central", "05", "19")
    ]
    assert run(Scenario(levers=sets[1:])).scenario.levers[1].areas == ("19",)
    with pytest.raises(InputError, match="both set"):
        run(Scenario(levers=sets[:2]))


@pytest.mark.parametrize(
    ("kind", "ages", "words"),
    [
        ("school_programme", [20, 40], "only at ages 5-17"),
        ("drink_tax", [5, 15], "only at ages 18+"),
        ("drink_tax", [90, 110], "Start its ages at 85"),
        ("drink_tax", [60, 89], "reaches all of them"),
    ],
)
def test_a_policy_is_told_why_its_ages_cannot_be_served(kind, ages, words):
    policy = {"kind": kind, "start": 2027, "ages": ages}
    assert words in run(Scenario(area="19", policies=[policy]), intervals=False).notices[0]


def test_the_health_table_has_its_limits_and_terms_without_a_policy():
    notices = " ".join(run(Scenario(area="19"), intervals=False).health_notices)
    assert "three quarters" in notices
    assert "non-commercial" in notices
    assert run(Scenario(method="published")).health_notices == []
