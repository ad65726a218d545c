"""From the ready-made policies to a choice, a price and a dose, in the browser."""

import pytest

pytestmark = pytest.mark.slow


def test_a_policy_is_chosen_priced_and_sized(visitor):
    user = visitor("en").open("?area=95&zone=all&ages=20-110&policy=energy,30,start:2027")
    page, say = user.page, user.say
    user.click("views.tab_compare").click("views.compare_all")
    page.get_by_role("button", name=say("charts.decision_in_lower")).click()
    best = page.locator(".decision tbody th").first.inner_text()
    assert f"“{best.partition(' (')[0]}” does most for the poorer group" in user.text(".leaders")

    user.click("views.listed", count=6).click("views.open_named", name="Sugary-drink tax (20%)")
    assert [policy.kind for policy in user.scenario.policies] == ["drink_tax"]
    assert "30\u00a0kcal" in user.text(".decision")

    user.click("views.tab_health").enter("views.cost_per_year", "5000")
    assert user.scenario.cost_per_year == 5e9
    assert "Over the threshold" in user.text("#value-price")

    user.click("views.tab_compare").click("views.part_goal")
    user.choose("views.goal", say("views.goal_cases")).enter("views.target", "300").click(
        "views.seek"
    )
    assert "Applied in the panel" in user.text(".answer")
    assert "300 fewer adults" in user.text("h1")
