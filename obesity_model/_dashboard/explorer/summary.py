"""The top of the page: the finding, the key figures, who gains, and the caveats as marks."""

import itertools
from collections.abc import Sequence

from dash.development.base_component import Component

from obesity_model._dashboard.components import Custom, box, element, mark, note, term, text
from obesity_model._figures.equity import equity
from obesity_model._figures.finding import headline, key_figures
from obesity_model._figures.keys import KeyFigure
from obesity_model._figures.marks import Mark
from obesity_model._messages import Language
from obesity_model._service.projection import Projection

_HEALTH = ("diabetes", "deaths")
_ROOM_FOR_MARKS = 40
"""In letters."""


def summary(
    say: Language, projection: Projection, category: str, year: int | None, *, hurried: bool
) -> Component:
    """`year` is None for the end year. If `hurried`, the browser keeps its last gains in health."""
    figures = key_figures(say, projection, category, year, with_gains=not hurried)
    cards = {figure.name: _key_figure(say, figure) for figure in figures}
    gains = [cards.pop(name) for name in _HEALTH if name in cards]
    verdict = equity(say, projection, category, year)
    return box(
        "finding",
        element("H1", headline(say, projection, category, year), className="headline"),
        box("keys", *cards.values(), Custom("Lagging", id="gains", lags=hurried, children=gains)),
        text(f"who-gains {verdict.tone}", verdict.text),
    )


def _marks(caveats: Sequence[Mark]) -> Component:
    """Warnings first. Those that do not fit on the card open together, from a count."""
    ordered = sorted(caveats, key=lambda caveat: not caveat.tone)
    lengths = itertools.accumulate(len(caveat.label) + 3 for caveat in ordered)
    fitting = max(1, sum(length <= _ROOM_FOR_MARKS for length in lengths))
    marks = [mark(caveat.label, caveat.text, tone=caveat.tone) for caveat in ordered[:fitting]]
    if rest := ordered[fitting:]:
        notes = (element("Span", element("B", f"{more.label}. "), more.text) for more in rest)
        name = ", ".join(more.label for more in rest)
        marks.append(note(f"+{len(rest)}", *notes, look=f"mark {rest[0].tone}", name=name))
    return box("marks", *marks)


def _key_figure(say: Language, figure: KeyFigure) -> Component:
    return box(
        f"key {figure.tone}",
        term(say, figure.label, figure.explanation),
        text("key-value", figure.value),
        text("key-interval", figure.interval),
        text("key-detail", figure.detail),
        _marks(figure.marks),
        id=f"key-{figure.name}",
    )
