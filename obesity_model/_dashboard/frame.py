"""What surrounds every page: the empty slots, the header and the footer."""

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from obesity_model._dashboard.components import Custom, attributes, box, text
from obesity_model._dashboard.page import Slots
from obesity_model._dashboard.visit import Visit
from obesity_model._figures.chart import FONT
from obesity_model._messages import LANGUAGES, Language

SECTIONS = {"": "explore", "methods": "methods", "data": "data", "models": "models"}
_TEAL = "e6f4f5 cde9eb 9fd3d7 6dbbc1 43a3aa 238b93 0b6e75 095c62 074a4f 05393d"
_THEME = {
    "fontFamily": FONT,
    "primaryColor": "teal",
    "defaultRadius": 6,
    "colors": {"teal": [f"#{shade}" for shade in _TEAL.split()]},
    "respectReducedMotion": True,
}


def skeleton() -> Component:
    def slot(kind: type[Component], name: str) -> Component:
        return kind(id=name, disable_n_clicks=True)

    main = [slot(html.Div, name) for name in ("summary", "toolbar", "results")]
    return dmc.MantineProvider(  # type: ignore[no-any-return]
        [
            slot(html.Header, "header"),
            box(
                "columns",
                slot(html.Aside, "panel"),
                box(
                    "sheet",
                    html.Main(main, id="main", tabIndex=-1, disable_n_clicks=True),
                    slot(html.Footer, "footer"),
                ),
            ),
            *(dcc.Store(id=name) for name in ("request", "reply", "refinement", "refined")),
        ],
        theme=_THEME,
        forceColorScheme="light",
    )


def page_link(visit: Visit, label: object, path: str, **named: str) -> Component:
    """The browser adds the scenario to its address."""
    return html.A(label, href=visit.prefix + path, **attributes(data_path=path, **named))  # type: ignore[arg-type]


def surroundings(visit: Visit, *, own_data: bool) -> Slots:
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
    return {
        "header": [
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
        ],
        "footer": text(
            "small",
            say("page.footer_own" if own_data else "page.footer"),
            " ",
            page_link(visit, say("page.section_methods"), "methods"),
        ),
    }


def drawer(say: Language, controls: list[Component]) -> Component:
    """The side panel, which a phone keeps behind a button."""
    words = {"show": say("page.show_panel"), "hide": say("page.hide_panel")}
    return Custom("Drawer", children=controls, **words)
