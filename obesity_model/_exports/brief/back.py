"""The second page: the policy and its evidence, assumptions, limits, sources and the link."""

from collections.abc import Sequence
from functools import partial
from urllib.parse import urlsplit

from reportlab.platypus import Flowable

from obesity_model._exports import notes
from obesity_model._exports.brief import look
from obesity_model._exports.brief.front import estimate_cell
from obesity_model._exports.brief.look import HALF, WIDTH, gap, shortened, words
from obesity_model._figures.table import Kind
from obesity_model._figures.wording import interval_note
from obesity_model._messages import Language
from obesity_model._service.counts import Counts
from obesity_model._service.estimate import Estimate
from obesity_model._service.notices import lever_notices
from obesity_model._service.projection import Projection

_ROOM = look.HEIGHT - 8
_BETWEEN = 14
_NAME_WIDTH = 165
_MOST_NOTICES = 3
_MOST_YEARS = 6


def back_page(say: Language, projection: Projection, address: str) -> list[Flowable]:
    """With as much as fits. The table goes first, then the terms, then the policy's detail."""
    parts, idle = notes.policy_parts(say, projection), _idle_levers(say, projection)
    method, end = _method(say, projection), _end(say, projection, address)
    figures = _figures(say, projection)
    terms = [*_listed(say("brief.terms"), notes.terms(say, projection)), gap(_BETWEEN)]

    def policy(most_levers: int, *, described: bool) -> list[Flowable]:
        if not parts:
            return []
        rows = [_part(say, part, most_levers, described=described) for part in parts]
        table = look.ruled(rows, [_NAME_WIDTH, 12, WIDTH - _NAME_WIDTH - 12], 4 if described else 2)
        return [look.heading(say("brief.policy")), table, *idle, gap(_BETWEEN)]

    longest = max((len(part.levers) for part in parts), default=0)
    whole = policy(longest, described=True)
    page = [*whole, *figures, *method, *terms, *end]
    if look.height(page) > _ROOM:
        page = [*whole, *method, *terms, *end]
    trims = [(most, True) for most in range(longest, min(longest, 4) - 1, -1)]
    for most, described in [*trims, *((most, False) for most in range(longest, -1, -1))]:
        if look.height(page) <= _ROOM:
            break
        page = [*policy(most, described=described), *method, *end]
    return [gap(look.HEIGHT - _ROOM), *page]


def _part(say: Language, part: notes.Part, most_levers: int, *, described: bool) -> list[object]:
    strength = words(part.strength, "backed" if part.backed else "unbacked")
    scope = [words(part.scope, "muted")] if part.scope else []
    name = [words(part.name, "strong"), *scope]
    detail: list[Flowable] = []
    (name if described else detail).append(strength)
    if described and part.about:
        detail.append(words(part.about))
    detail += [look.numbered(*own) for own in part.levers[:most_levers]]
    if len(part.levers) > most_levers:
        detail.append(
            words(say("brief.more_levers", count=len(part.levers) - most_levers), "muted")
        )
    if part.source:
        cited = f"{say('page.source')} {part.source.text}"
        detail.append(look.linked(cited, part.source.url, "small"))
    return [name, "", detail]


def _idle_levers(say: Language, projection: Projection) -> list[Flowable]:
    """Each notice once, with the levers that it is about."""
    numbers: dict[str, list[str]] = {}
    for own in lever_notices(projection):
        numbers.setdefault(say(own.message), []).append(str(own.position + 1))
    lines = []
    for notice, own_numbers in list(numbers.items())[:_MOST_NOTICES]:
        key = "brief.about_levers" if len(own_numbers) > 1 else "data.about_lever"
        lines.append(words(say(key, number=say.listing(own_numbers), notice=notice), "small"))
    if len(numbers) > _MOST_NOTICES:
        lines.append(words(say("brief.more_notices"), "small"))
    return [gap(6), look.callout(lines, "warning")] if lines else []


def _listed(title: str, items: Sequence[str], width: float = WIDTH) -> list[Flowable]:
    bullets = look.spaced([words(own, "bullet") for own in items], 2.5)
    return [look.heading(title, width), gap(5), *bullets]


def _method(say: Language, projection: Projection) -> list[Flowable]:
    columns = look.side_by_side(
        _listed(say("brief.assumptions"), notes.assumptions(say, projection), HALF),
        _listed(say("brief.limits"), notes.limits(say, projection), HALF),
    )
    return [columns, gap(_BETWEEN)]


def _figures(say: Language, projection: Projection) -> list[Flowable]:
    """The two charts as numbers, for this year and round ones after it."""
    outcome, sex, end = projection.chosen, projection.sex, projection.scenario.end_year
    share = partial(Counts.share, category="obese", sex=sex)
    measures = [("obesity", share)]
    if projection.pair:
        measures.append(("ratio", partial(Counts.ratio, sex=sex, pair=projection.pair)))
    columns: list[tuple[str, Kind, Estimate]] = [
        (
            f"{say(f'charts.measure_{name}')}, {say(f'common.{side}').lower()}",
            "ratio" if name == "ratio" else "percent",
            outcome.side(side, figure),
        )
        for name, figure in measures
        for side in projection.sides
    ]
    if not projection.scenario.levers and projection.counted:
        cases = outcome.side("baseline", partial(Counts.cases, category="obese", sex=sex))
        columns.insert(1, (say("brief.cases"), "people", cases))
    rounds = [year for year in projection.years.tolist() if year % 5 == 0]
    ahead = [year for year in rounds if year > projection.this_year]
    years = sorted({projection.dataset.waves[-1], projection.this_year, *ahead, end})
    rows = [[words(say("common.year"), "muted"), *(words(own[0], "column") for own in columns)]]
    for year in years[-_MOST_YEARS:]:
        at = projection.index(year), 0
        cells = (estimate_cell(say, kind, estimate[at]) for _, kind, estimate in columns)
        rows.append([words(str(year)), *cells])
    table = look.ruled(rows, [36, *[(WIDTH - 36) / len(columns)] * len(columns)], 2)
    note = words(interval_note(say, projection, "brackets"), "note")
    return [look.heading(say("brief.figures")), gap(2), table, gap(3), note, gap(_BETWEEN)]


def _end(say: Language, projection: Projection, address: str) -> list[Flowable]:
    cited = [look.linked(own.text, own.url, "small") for own in notes.sources(say, projection)]
    areas = [
        projection.area,
        *(own for lever in projection.scenario.levers for own in lever.areas or ()),
    ]
    names = [projection.scenario.name, projection.dataset.name]
    names += [projection.tree.names[area] for area in areas]
    if look.LACKING in look.printable(" ".join(names)):
        cited.append(words(say("brief.lacking", mark=look.LACKING), "muted"))
    site = shortened(urlsplit(address).netloc.rpartition("@")[2], 60)
    link = [
        look.linked(say("brief.link", site=site), address, "subheading"),
        words(notes.link_note(say, projection), "small"),
    ]
    return [
        look.heading(say("brief.sources")),
        gap(5),
        words(notes.respondents(say, projection)),
        gap(4),
        *look.spaced(cited, 2),
        gap(10),
        look.callout(link, "plain"),
    ]
