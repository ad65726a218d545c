"""A person at a browser, who notices console errors and requests to other hosts."""

import time
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe

from obesity_model._messages import LANGUAGES, SPANISH
from obesity_model._scenario.link import from_pairs, query_pairs
from tests.support import PATIENCE_SECONDS

LOCALES = {"es": "es-CO", "en": "en-GB"}
_SETTLED = """async () => {
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 30)));
    return document.body.dataset.state === "ready" && !document.querySelector("[data-drawing]");
}"""

_GO = """(query) => {
    history.pushState(history.state, "", query);
    dispatchEvent(new PopStateEvent("popstate", { state: history.state }));
}"""


class Visitor:
    """Each action waits until the page has settled, and returns the visitor."""

    def __init__(self, browser, url, language="es", width=1366):
        self.url, self.say, self.faults = url, LANGUAGES.get(language, SPANISH), []
        viewport = {"width": width, "height": 768 if width > 700 else 844}
        self.context = browser.new_context(
            locale=LOCALES.get(language, language), viewport=viewport
        )
        self.context.set_default_timeout(1000 * PATIENCE_SECONDS)
        origin = "/".join(url.split("/")[:3])
        self.context.route(lambda address: not address.startswith(origin), self._refuse)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))

    def _refuse(self, route):
        self.faults.append(f"Outside request: {route.request.url}")
        route.abort()

    def open(self, address=""):
        self.page.goto(address if address.startswith("http") else self.url + address)
        return self.ready()

    def go(self, query):
        """Another address of the same page, as Forward would show it, which spares a reload."""
        self.page.evaluate(_GO, query)
        return self.ready()

    @property
    def scenario(self):
        """The one in the address bar."""
        return from_pairs(query_pairs(self.page.url.partition("?")[2]))[0]

    def slider(self, rate):
        """The thumb of one of the four rates."""
        return self.page.locator(f"[data-rate={rate}]").get_by_role("slider")

    def ready(self):
        """Wait until the results, intervals included, are drawn."""
        return self.until(lambda: self.page.evaluate(_SETTLED))

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            assert time.monotonic() < deadline, f"Gave up waiting, with the faults {self.faults}"
            self.page.wait_for_timeout(20)
        return self

    def click(self, key, **values):
        """The button with this message."""
        name = self.say(key, **values)
        self.page.get_by_role("button", name=name, exact=True).first.click()
        return self.ready()

    def choose(self, label_key, option, typed=None):
        box = self.page.get_by_role("textbox", name=self.say(label_key), exact=True).first
        box.click()
        if typed:
            box.fill(typed)
        self.page.get_by_role("option", name=option, exact=True).click()
        return self.ready()

    def enter(self, label_key, text):
        box = self.page.get_by_role("textbox", name=self.say(label_key), exact=True).first
        box.fill(text)
        box.press("Enter")
        return self.ready()

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    def plotted(self, chart):
        """Each named trace's values, as Plotly holds them."""
        traces = self.page.locator(f"#chart-{chart} .js-plotly-plot").evaluate(
            "plot => plot.data.map(t => [t.name, t.orientation === 'h' ? t.x : t.y])"
        )
        return {name: values for name, values in traces if name}

    def download(self, locator):
        """The file's name and bytes."""
        with self.page.expect_download() as waiting:
            locator.click()
        return waiting.value.suggested_filename, Path(waiting.value.path()).read_bytes()

    def accessibility_faults(self, within=None):
        """axe's serious findings on the page, or within a selector, which is quicker."""
        options = {"resultTypes": ["violations"]}
        found = Axe().run(self.page, within, options).response["violations"]
        return [
            (fault["id"], [node["html"] for node in fault["nodes"][:3]])
            for fault in found
            if fault["impact"] in ("serious", "critical")
        ]

    def overflows(self):
        """Whether the page scrolls sideways."""
        return self.page.evaluate("document.documentElement.scrollWidth > innerWidth")
