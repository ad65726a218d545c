"""What surrounds every page: the empty slots, the header and the footer."""

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import Custom, attributes, box, element, slot, text
from obesity_model._dashboard.page import Slots
from obesity_model._dashboard.visit import Visit
from obesity_model._figures.chart import FONT
from obesity_model._messages import LANGUAGES, Language

SECTIONS = {"": "explore", "methods": "methods", "data": "data", "models": "models"}
_CALLBACK_ENDS = ("request", "reply", "refinement", "refined")
_TEAL = "e6f4f5 cde9eb 9fd3d7 6dbbc1 43a3aa 238b93 0b6e75 095c62 074a4f 05393d"
_THEME = {
    "fontFamily": FONT,
    "primaryColor": "teal",
    "defaultRadius": 6,
    "colors": {"teal": [f"#{shade}" for shade in _TEAL.split()]},
    "respectReducedMotion": True,
}


def skeleton() -> Component:
    """The same for every page and visitor: replies fill its slots."""

    def place(tag: str, name: str, look: str = "") -> Component:
        return element(tag, slot(name), id=name, className=look)

    first = [place("Div", name, name) for name in ("summary", "toolbar", "results", "timeline")]
    main = [box("first-screen", *first), place("Div", "below")]
    return dmc.MantineProvider(  # type: ignore[no-any-return]
        [
            place("Header", "header", "masthead"),
            box(
                "columns",
                place("Aside", "panel", "side"),
                box(
                    "sheet",
                    html.Main(main, id="main", tabIndex=-1, disable_n_clicks=True),
                    place("Footer", "footer"),
                ),
            ),
            # The ends of the two callbacks, which assets/scripts/calls.js calls.
            *(Custom("Slot", id=name, data=None) for name in _CALLBACK_ENDS),
        ],
        theme=_THEME,
        forceColorScheme="light",
    )


def page_link(visit: Visit, label: object, path: str, **named: str) -> Component:
    """The browser adds the scenario to its address."""
    return html.A(label, href=visit.prefix + path, **attributes(data_path=path, **named))  # type: ignore[arg-type]


def header(visit: Visit) -> list[Component]:
    """The product's name, and links to its sections and to the other language."""
    say, section = visit.say, visit.request.path.partition("/")[0]
    pages = [
        page_link(
            visit,
            say(f"page.section_{name}"),
            path,
            aria_current="page" if path == section else "false",
        )
        for path, name in SECTIONS.items()
    ]
    other = next(language for language in LANGUAGES.values() if language is not say)
    return [
        html.A(say("page.skip"), href="#main", className="skip"),
        html.Span(say("page.product"), className="brand"),
        html.Nav(pages, **attributes(aria_label=say("page.sections"))),
        html.A(
            other("page.language"),
            href=f"?lang={other.code}",
            lang=other.code,
            className="language",
            **attributes(data_language=other.code),
        ),
    ]


def surroundings(visit: Visit, *, is_upload: bool) -> Slots:
    """The header, and a footer that says what the figures rest on."""
    caution = visit.say("page.footer_upload" if is_upload else "page.footer")
    methods = page_link(visit, visit.say("page.section_methods"), "methods")
    return {"header": header(visit), "footer": text("small", caution, " ", methods)}


def drawer(say: Language, controls: list[Component]) -> Component:
    """The side panel, which on a phone is a sheet over the lower half of the screen."""
    words = {"show": say("page.show_panel"), "hide": say("page.hide_panel")}
    return Custom("Drawer", children=controls, **words)
