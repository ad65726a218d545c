"""The page in Chromium: moving a slider, against release 1, and a first visit on a slow line.

Run `python -m benchmarks.page` in a git checkout, from which release 1 is unpacked.
"""

import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks._release_1 import release_1
from tests.support import find_chromium, running_server

LEVER = "lever=overweight_to_obese,scale,0.9,start:2027"
TAX = "policy=drink_tax,0.02,start:2027"
EVERYONE = "zone=all&ages=20-110"
ROUNDS, MOVES = 3, 15
SLOW_LINE = {"latency": 150, "downloadThroughput": 200_000, "uploadThroughput": 94_000}
"""1.6 Mbit/s down and 0.75 up, in bytes a second."""
_TAX_SLIDER = "#field-policy-0-size [role=slider]"
_RATE_SLIDER = "[data-rate=overweight_to_obese] [role=slider]"

# From a key press to the frame after both charts are redrawn. Every press is a new scenario, so
# the model runs each time.
_MOVES = """async ([slider, key, count]) => {
    const plots = [...document.querySelectorAll("#results .js-plotly-plot")];
    const frame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    const shapes = () => [...plots[0].querySelectorAll(".trace path")]
        .map((path) => path.getAttribute("d")).join();
    const times = [];
    for (let move = 0; move <= count; move++) {
        const before = shapes();
        const drawn = plots.map((plot) => new Promise((go) => plot.once("plotly_afterplot", go)));
        const start = performance.now();
        document.querySelector(slider)
            .dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
        await Promise.all(drawn).then(frame);
        times.push(performance.now() - start);
        if (shapes() === before) throw Error("The chart did not change");
        await new Promise((resolve) => setTimeout(resolve, 20 + 17 * Math.random()));
    }
    return times.slice(1);
}"""
# Intervals would share the server with the next press, which would count against release 1.
_HOLD_INTERVALS = """() => {
    const send = window.fetch;
    window.fetch = (address, options) =>
        options?.body?.includes("refined.data") ? new Promise(() => {}) : send(address, options);
}"""
_WATCH_FIRST_VISIT = """window.seen = {};
new PerformanceObserver((list) => {
    for (const { element, startTime } of list.getEntries())
        if (element?.matches(".headline")) seen.headline ??= startTime;
}).observe({ type: "largest-contentful-paint", buffered: true });
new MutationObserver(() => {
    const isDrawn = (name) => document.querySelector(`#chart-${name} .point`);
    if (isDrawn("bars") && isDrawn("bubbles")) seen.charts ??= performance.now();
}).observe(document, { childList: true, subtree: true });"""
_TRANSFERRED = "performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)"
_WATCH_REDRAWS = """() => {
    window.redraws = [];
    document.querySelector("#chart-bars .js-plotly-plot")
        .on("plotly_afterplot", () => redraws.push(performance.now()));
}"""


def _new_page(browser: Browser, **network: float) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768}, locale="en-GB")
    page.set_default_timeout(60_000)
    if network:
        session = page.context.new_cdp_session(page)
        session.send("Network.enable")
        session.send("Network.emulateNetworkConditions", {"offline": False, **network})
    return page


def _settle(page: Page) -> None:
    page.wait_for_selector("body[data-state=ready] #results .js-plotly-plot")
    page.wait_for_timeout(300)


def slider_moves(browser: Browser, old_url: str, new_url: str, area: str) -> None:
    """Each release on its own opening view, in turns, so that both meet the same machine."""
    cases = {
        "release 1": (f"{old_url}?{LEVER}", "#field-lever-0-amount [role=slider]", "ArrowLeft"),
        "a rate": (f"{new_url}?{EVERYONE}&{LEVER}", _RATE_SLIDER, "ArrowLeft"),
        "a tax": (
            f"{new_url}?{EVERYONE}&{TAX}",
            _TAX_SLIDER,
            "ArrowRight",
        ),
    }
    pages = {name: _new_page(browser) for name in cases}
    times: dict[str, list[float]] = {name: [] for name in cases}
    for name, page in pages.items():
        page.goto(f"{cases[name][0]}&area={area}")
        _settle(page)
        page.evaluate(_HOLD_INTERVALS)
    for _ in range(ROUNDS):
        for name, page in pages.items():
            page.bring_to_front()
            times[name] += page.evaluate(_MOVES, [*cases[name][1:], MOVES])
            page.wait_for_timeout(600)
    for name, page in pages.items():
        median, slow = np.percentile(times[name], [50, 95])
        ratio = median / np.median(times["release 1"])
        print(f"area {area}, {name}: median {median:.0f} ms, p95 {slow:.0f} ms, ratio {ratio:.2f}")
        page.close()


def delayed_drag(browser: Browser, url: str) -> None:
    """A tax dragged one step at a time, with 100 ms of network delay."""
    page = _new_page(browser, latency=100, downloadThroughput=-1, uploadThroughput=-1)
    page.goto(f"{url}?area=76&{EVERYONE}&{TAX}")
    _settle(page)
    page.locator(_TAX_SLIDER).hover()
    thumb = page.locator(_TAX_SLIDER).bounding_box()
    page.evaluate(_WATCH_REDRAWS)
    page.mouse.down()
    for step in range(50):
        page.mouse.move(thumb["x"] + 8 + 5 * step, thumb["y"] + 8)
        page.wait_for_timeout(10)
    gaps = np.diff(page.evaluate("redraws"))
    page.mouse.up()
    print(f"drag, 100 ms delay: redraws every {np.median(gaps):.0f} ms, at worst {gaps.max():.0f}")
    page.close()


def first_visit(browser: Browser, url: str) -> None:
    """The median of three new browsers at 1.6 Mbit/s. The key figures come with the headline."""
    visits = []
    for _ in range(3):
        page = _new_page(browser, **SLOW_LINE)
        page.add_init_script(_WATCH_FIRST_VISIT)
        page.goto(url)
        _settle(page)
        seen = page.evaluate("seen")
        visits.append(
            [seen["headline"] / 1e3, seen["charts"] / 1e3, page.evaluate(_TRANSFERRED) / 1e6]
        )
        page.close()
    headline, charts, megabytes = np.median(visits, axis=0)
    print(f"at 1.6 Mbit/s: headline {headline:.1f} s, charts {charts:.1f} s, {megabytes:.2f} MB")


def main() -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (logs := folder / "release-1").mkdir()
        old = stack.enter_context(running_server(logs, cwd=stack.enter_context(release_1())))
        new = stack.enter_context(running_server(folder))
        playwright = stack.enter_context(sync_playwright())
        browser = playwright.chromium.launch(executable_path=find_chromium(playwright))
        for area in ("05", "CO"):
            slider_moves(browser, old.url, new.url, area)
        delayed_drag(browser, new.url)
        first_visit(browser, new.url)


if __name__ == "__main__":
    main()
