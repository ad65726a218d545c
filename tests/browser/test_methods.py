"""The page "Methods and evidence", in a browser."""

import pytest


@pytest.mark.slow
def test_the_answer_the_diagram_and_the_charts_are_accessible_on_a_phone(visitor):
    user = visitor("es", 390).open("methods?area=05")
    assert user.accessibility_faults() == []
    with user.page.expect_navigation():
        user.page.get_by_role("link", name="Ver la prueba retrospectiva").click()
    assert len(user.ready().plotted("back-test")["Observado"]) == 4
    assert not user.overflows()
    user.click("methods.part_model")
    assert user.page.get_by_role("img", name="Diagrama de niveles y flujos").is_visible()
    assert not user.overflows()
    assert user.accessibility_faults() == []
    assert "Antioquia" in user.click("methods.part_scenario").text("#chart-tornado h2")
