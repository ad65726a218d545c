"""A pytest plugin that starts the longest files first, so that two workers finish together.

A file runs whole on one worker, to share its fixtures. If a long one came last, the other worker
would stand idle until it ended.
"""

from collections import Counter

# Rough seconds for a test: only the order matters.
_WITH_BROWSER, _SLOW, _QUICK = 15, 1, 0.02


def pytest_collection_modifyitems(config, items):
    if not hasattr(config, "workerinput"):
        return
    seconds = Counter()
    for item in items:
        if "browser" in item.fixturenames:
            seconds[item.path] += _WITH_BROWSER
        else:
            seconds[item.path] += _SLOW if item.get_closest_marker("slow") else _QUICK
    items.sort(key=lambda item: -seconds[item.path])
