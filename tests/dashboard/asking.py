"""Ask for a page as the browser does, and read the reply."""

from obesity_model._dashboard.replies import refinement, reply
from obesity_model._dashboard.visit import Event, Request
from obesity_model._messages import ENGLISH


def ask(query="", *events, **request):
    """An event is its name, and optionally what it is about, its value and whether it is live."""
    listed = [dict(zip(Event.model_fields, parts, strict=False)) for parts in events]
    return reply(Request(query=query, events=listed, **request), "/", ENGLISH)


def complete(query="", **request):
    """The second pass: the results with their intervals."""
    return refinement(Request(query=query, **request), "/", ENGLISH)


def components(tree, kind):
    """The properties of every component of a kind."""
    if isinstance(tree, dict) and tree.get("type") == kind and "props" in tree:
        return [tree["props"]]
    parts = tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ()
    return [found for part in parts for found in components(part, kind)]


def problems(answer):
    return [text for tone, text in answer["messages"] if tone == "problem"]
