"""From a request to its reply."""

import json
from collections.abc import Callable
from datetime import date
from typing import Any

from obesity_model._dashboard.explorer.page import Explorer
from obesity_model._dashboard.frame import surroundings
from obesity_model._dashboard.methods.page import MethodsPage
from obesity_model._dashboard.models.pages import MODEL_PAGES
from obesity_model._dashboard.page import Page
from obesity_model._dashboard.visit import Request, Visit
from obesity_model._dashboard.your_data.page import YourData
from obesity_model._messages import LANGUAGES, InputError, Language
from obesity_model._scenario.link import LONGEST_LINK, Pairs, query_pairs, query_string
from obesity_model._service.cache import shared

PAGES: dict[str, Callable[[Visit, Pairs], Page]] = {
    "": Explorer,
    "methods": MethodsPage,
    "data": YourData,
    **MODEL_PAGES,
}
_BROWSER_WORDS = (
    "working",
    "refining",
    "offline",
    "retry",
    "close",
    "copied",
    "not_stored",
    "sideways",
)


class _IncompleteError(Exception):
    """Carries results out of the cache's computation, so that they are not stored."""


def reply(request: Request, prefix: str, preferred: Language) -> dict[str, Any]:
    """The page after the request's events, with whatever results are quick to make."""
    page = opened(request, prefix, preferred)
    visit, link = page.visit, page.link
    # A link that was not understood stays in the address bar until the user changes something.
    keeps_address = bool(link.notices) and not request.events
    if request.opening:
        for notice in link.notices:
            visit.tell(notice, "problem")
    query = _query(page)
    for event in request.events:
        try:
            link.notices.clear()
            page.handle(event)
            if len(changed := _query(page)) > LONGEST_LINK:
                raise InputError("page.too_much")
            query = changed
            for notice in link.notices:
                visit.tell(notice, "problem")
        except InputError as error:
            visit.refuse(error)
            page = type(page)(visit, _without_language(query_pairs(query)))
            link = page.link
    refused = any(tone == "problem" for tone, _ in visit.messages)
    redraw = request.redraw or refused or not all(event.live for event in request.events)
    results = _results(page, wait=False)
    answer = {
        "query": request.query if keeps_address else query,
        "carried": _carried(page, keeps_address),
        "title": f"{page.title()} · {visit.say('page.product')}",
        "messages": visit.messages,
        "effects": visit.effects,
        "controls": _as_data(page.controls()) if redraw else None,
        **results,
    }
    if request.opening:
        answer["surroundings"] = _as_data(surroundings(visit, is_upload=link.dataset is not None))
        answer["language"] = visit.say.code
        answer["words"] = {name: visit.say(f"page.browser_{name}") for name in _BROWSER_WORDS}
    return answer


def refinement(request: Request, prefix: str, preferred: Language) -> dict[str, Any]:
    """The same results, complete."""
    return _results(opened(request, prefix, preferred), wait=True)


def opened(request: Request, prefix: str, preferred: Language) -> Page:
    """The page at the request's address, in the address's language or else the preferred one."""
    try:
        pairs, problem = query_pairs(request.query), None
    except InputError as error:
        pairs, problem = [], error.message
    visit = Visit(LANGUAGES.get(dict(pairs).get("lang", ""), preferred), prefix, request)
    page = PAGES.get(request.path, Explorer)(visit, _without_language(pairs))
    page.link.notices += [problem] if problem else []
    if request.path not in PAGES and request.opening:
        visit.tell("page.not_found", "problem")
    return page


def _without_language(pairs: Pairs) -> Pairs:
    return [pair for pair in pairs if pair[0] != "lang"]


def _query(page: Page) -> str:
    tables = (("table", name) for name in sorted(page.tables))
    return query_string([*page.link.pairs(), *page.pairs(), *tables, ("lang", page.say.code)])


def _carried(page: Page, as_given: bool) -> str:
    """The query for links to other pages. One that waits for its file goes on whole."""
    pairs = page.link.pairs()
    if as_given and any(notice.key == "page.needs_file" for notice in page.link.notices):
        given = _without_language(query_pairs(page.visit.request.query))
        pairs = [pair for pair in given if pair[0] != "table" and not page.owns(pair[0])]
    return query_string([*pairs, ("lang", page.say.code)])


def _results(page: Page, *, wait: bool) -> dict[str, Any]:
    def complete() -> Any:
        results = page.results(wait=wait)
        if not results.complete:
            raise _IncompleteError(results)
        return _as_data(results.slots)

    request, dataset = page.visit.request, page.link.dataset
    setting = [page.visit.prefix, request.narrow, dataset and dataset.name, date.today().year]
    try:
        slots = shared(
            ["page", type(page).__name__, request.path, _query(page), *setting], complete
        )
    except _IncompleteError as partial:
        [results] = partial.args
        return {"results": _as_data(results.slots), "complete": False, "hurried": results.hurried}
    return {"results": slots, "complete": True, "hurried": False}


def _as_data(slots: object) -> Any:
    return json.loads(json.dumps(slots, default=lambda component: component.to_plotly_json()))
