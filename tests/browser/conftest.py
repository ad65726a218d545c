import pytest

from tests.browser.visitor import Visitor


@pytest.fixture
def visitor(browser, live_server):
    """Makes visitors, each with a fresh browser profile. A fault that one meets fails the test."""
    made = []

    def make(language="es", width=1366):
        made.append(Visitor(browser, live_server.url, language, width))
        return made[-1]

    yield make
    for user in made:
        user.context.close()
    assert [fault for user in made for fault in user.faults] == []
