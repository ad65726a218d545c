"""The page itself: which data are in use, and changing them."""

from dataclasses import dataclass, field
from typing import cast

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard.components import Custom, box, button, notice, text
from obesity_model._dashboard.link import Link, uploaded
from obesity_model._dashboard.page import Page, Rendered, Slots
from obesity_model._dashboard.visit import Event, Visit
from obesity_model._dashboard.your_data.guide import TEMPLATE_FORMATS, guide
from obesity_model._dashboard.your_data.moving import moved
from obesity_model._dashboard.your_data.reading import too_large
from obesity_model._exports.dataset_workbook import dataset_workbook, template
from obesity_model._exports.text import file_stem
from obesity_model._figures.wording import ages_text
from obesity_model._messages import InputError
from obesity_model._scenario.link import Pairs, query_string
from obesity_model._service.survey_files import (
    FIELDS,
    Dataset,
    Kind,
    answers_to,
    limits,
    stand_alone,
    unpack,
)

_BROWSER_WORDS = ("drop", "choose", "another", "cancel", "sending", "reading", "fitting", "read")
_BROWSER_PROBLEMS = ("not_sent", "no_room")


@dataclass
class _Waiting(Link):
    """A shared link without its file, kept whole until the file comes."""

    given: Pairs = field(default_factory=list)

    def pairs(self) -> Pairs:
        return self.given


class YourData(Page):
    """The uploader itself is drawn once, and talks to `route.upload` from the browser."""

    def __init__(self, visit: Visit, pairs: Pairs) -> None:
        super().__init__(visit, pairs)
        self.held = uploaded(visit)
        if any(note.key == "page.needs_file" for note in self.link.notices):
            given = [pair for pair in pairs if pair[0] != "table"]
            self.link = _Waiting(self.link.scenario, given=given)

    @property
    def wanted(self) -> str | None:
        """The fingerprint of the data that the link waits for."""
        return dict(self.link.given)["data"] if isinstance(self.link, _Waiting) else None

    def title(self) -> str:
        return self.say("page.section_data")

    def controls(self) -> Slots:
        say = self.say
        heading = box(
            "your-data",
            html.H1(say("your_data.headline"), className="headline"),
            text("lead", say("your_data.lead")),
            self.wanted and notice(say("your_data.waiting"), tone="warning"),
            self.held and self._held(self.held),
        )
        # Drawn once: drawing it again would drop the file under review.
        return {"summary": heading} | (self._uploader() if self.visit.request.opening else {})

    def results(self, *, wait: bool) -> Rendered:
        return Rendered({"results": box("your-data", guide(self.say))})

    def on_use(self, event: Event) -> None:
        """The value is the pack of the file just read."""
        pack = event.read(str)
        self.held = unpack(pack)
        self.visit.request.upload = pack
        self._explore(self.held)
        self.visit.effects["upload"] = pack

    def on_use_held(self, event: Event) -> None:
        if self.held is None:
            raise InputError("uploads.bad_pack")
        self._explore(self.held)

    def on_use_built_in(self, event: Event) -> None:
        self._explore(None)

    def on_forget(self, event: Event) -> None:
        if self.link.dataset:
            self.link = moved(self.link, None)
        self.held = self.visit.effects["upload"] = None
        self.visit.tell("your_data.forgotten")

    def on_template(self, event: Event) -> None:
        kind, _, ending = event.about.partition(".")
        if kind not in FIELDS or ending not in TEMPLATE_FORMATS:
            raise InputError("scenario.invalid")
        name = file_stem(self.say("your_data.template", format=self.say(f"your_data.kind_{kind}")))
        content = template(cast(Kind, kind), "csv" if ending == "csv" else "xlsx", self.say)
        self.visit.download(f"{name}.{ending}", content)

    def on_built_in_workbook(self, event: Event) -> None:
        self.visit.download("colombia.xlsx", dataset_workbook(stand_alone(), self.say))

    def _explore(self, dataset: Dataset | None) -> None:
        if dataset and answers_to(dataset, self.wanted):
            pairs = [pair for pair in self.link.pairs() if pair[0] != "data"]
            self.link = Link.read(self.visit, [*pairs, ("data", dataset.fingerprint)])
        else:
            self.link = moved(self.link, dataset)
        query = query_string([*self.link.pairs(), ("lang", self.say.code)])
        self.visit.effects["navigate"] = f"?{query}"

    def _held(self, dataset: Dataset) -> Component:
        say, in_use = self.say, self.link.dataset is not None
        about = say(
            "your_data.held",
            years=say.listing(map(str, dataset.waves)),
            ages=ages_text(dataset.ages),
            areas=len(dataset.tree.leaves),
        )
        state = say("your_data.in_use" if in_use else "your_data.not_in_use", file=dataset.name)
        return box(
            "slab held",
            box("", html.H2(state), text("small", about)),
            box(
                "actions",
                button(say("your_data.explore"), "use_held", look="primary"),
                in_use and button(say("your_data.use_built_in"), "use_built_in"),
                button(say("your_data.forget"), "forget"),
            ),
        )

    def _uploader(self) -> Slots:
        say, megabytes = self.say, limits.MAX_BYTES // limits.MEGABYTE
        words = {
            word: say(f"your_data.browser_{word}") for word in _BROWSER_WORDS + _BROWSER_PROBLEMS
        }
        words["formats"] = say("your_data.formats", megabytes=megabytes)
        words["too_large"] = say(too_large())
        endings = [*limits.DATA_ENDINGS, ".zip", ".gz"]
        uploader = Custom(
            "Uploader", words=words, mostBytes=limits.MAX_BYTES, endings=endings, wanted=self.wanted
        )
        return {"toolbar": box("your-data", uploader)}
