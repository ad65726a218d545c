"""Read the page as a browser would."""

import re

from obesity_model._scenario.link import LONGEST_LINK
from tests.dashboard.asking import components
from tests.hosting.tab import callback_body
from tests.support import http

PLOTLY = "/assets/vendor/plotly.min.js"


def linked_files(page):
    return re.findall(r'<(?:script|link)\b[^>]*\b(?:src|href)="(?!data:)([^"]+)"', page)


def assert_works(server):
    """The page, its files, its first answer and the API. Returns the web server's name."""
    page = http.get(server.url + "?name=".ljust(LONGEST_LINK + 1, "x"))
    files = linked_files(page.text)
    assert any("/assets/" in path for path in files)
    assert all(http.get(server.url + path[1:]).ok for path in files)
    assert http.get(server.url + "_dash-layout").json()["props"]
    opening = callback_body("reply", query="area=05", opening=True, redraw=True)
    reply = http.post(server.url + "_dash-update-component", json=opening).json()
    assert components(reply, "Chart")
    table = http.post(server.url + "api/v1/run?table=ratio", json={"version": 1, "area": "05"})
    assert table.text.splitlines()[1].startswith("05,baseline,2005,")
    return page.headers["Server"]
