"""Fixtures for every folder. `tests/support.py` has their parts."""

import pytest
from hypothesis import settings

from tests.support import find_chromium, running_server

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def dashboard():
    """The whole application in this process, under the prefix "/"."""
    from obesity_model._hosting.server import create_app
    from obesity_model._hosting.settings import Settings

    return create_app(Settings())


@pytest.fixture
def client(dashboard):
    return dashboard.server.test_client()


@pytest.fixture(scope="session")
def live_server(tmp_path_factory):
    """`obesity-model serve`, with its `url` and its `output`."""
    with running_server(tmp_path_factory.mktemp("server")) as server:
        yield server


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=find_chromium(playwright))
        yield chromium
        chromium.close()
