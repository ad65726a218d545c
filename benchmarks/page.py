"""The page in Chromium: a first visit, and moving a lever. `python -m benchmarks.page`."""

import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.hosting import peak_megabytes
from obesity_model._dashboard.explorer.view import TABS
from tests.browser.visitor import Visitor
from tests.support import find_chromium, running_server

LINK = "?area=05&lever=overweight_to_obese,scale,0.8,start:2027"
MOVES = 60

# From the key press to the frame after both charts are redrawn, and then after their intervals.
_MOVE = """async () => {
    const plots = [...document.querySelectorAll(".js-plotly-plot")];
    const drawn = () => Promise.all(
        plots.map((plot) => new Promise((resolve) => plot.once("plotly_afterplot", resolve)))
    ).then(() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve))));
    const last = () => plots[0].data.find((own) => own.name === "With policy").y.at(-1);
    const [before, points] = [last(), drawn()];
    const start = performance.now();
    document.querySelector("#field-lever-0-amount [role=slider]")
        .dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft", bubbles: true }));
    await points;
    const middle = performance.now();
    if (last() >= before) throw new Error("The chart did not change");
    await drawn();
    return [middle - start, performance.now() - start];
}"""
_FIRST_CHARTS = """new MutationObserver((_, watcher) => {
    if (document.querySelectorAll(".js-plotly-plot .scatterlayer .trace").length < 4) return;
    window.firstCharts = performance.now();
    watcher.disconnect();
}).observe(document, { childList: true, subtree: true });"""
_TRANSFERRED = "performance.getEntries().reduce((sum, own) => sum + (own.transferSize ?? 0), 0)"


def first_visit(browser, url: str) -> tuple[float, float]:
    """Seconds to the first charts and megabytes transferred, with an empty browser cache."""
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        page = context.new_page()
        page.add_init_script(_FIRST_CHARTS)
        page.goto(url)
        page.wait_for_selector("body[data-state=ready] .js-plotly-plot")
        return page.evaluate("firstCharts") / 1000, page.evaluate(_TRANSFERRED) / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(playwright))
        started = time.perf_counter()
        with running_server(Path(folder)) as server:
            print(f"ready to serve: {time.perf_counter() - started:.1f} s")
            [worker] = psutil.Process(server.popen.pid).children()
            print(f"first charts, just after starting: {first_visit(browser, server.url)[0]:.2f} s")
            seconds, megabytes = np.median([first_visit(browser, server.url) for _ in range(5)], 0)
            print(f"first charts, median of five new browsers: {seconds:.2f} s, {megabytes:.2f} MB")

            user = Visitor(browser, server.url, "en").open(LINK)
            user.context.unroute_all()
            times = np.array([user.ready().page.evaluate(_MOVE) for _ in range(MOVES)])
            for name, own in zip(("redrawn charts", "their intervals"), times.T, strict=True):
                median, slow = np.percentile(own, [50, 95])
                print(f"lever to {name}: median {median:.0f} ms, p95 {slow:.0f} ms")

            user.open(LINK.replace("05", "CO"))
            for tab in TABS:
                user.click(f"page.tab_{tab}")
            print(f"worker's peak after every view of Colombia: {peak_megabytes(worker):.0f} MB")


if __name__ == "__main__":
    main()
