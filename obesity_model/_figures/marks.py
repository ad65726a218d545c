"""Caveats as short marks, each of which opens beside the number that it bears on."""

from dataclasses import dataclass
from functools import partial

from obesity_model._messages import Language
from obesity_model._service.catalogue import equity_caveats
from obesity_model._service.caveats import caveats
from obesity_model._service.health import health_notes
from obesity_model._service.notices import choice_notices, data_notices
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import ALL

_MOSTLY = 0.5


@dataclass(frozen=True)
class Mark:
    """A word or two, and the sentences behind them."""

    label: str
    text: str
    tone: str = ""
    """It is "warning" if the figure should not be relied on without reading it."""


def marks(say: Language, projection: Projection) -> list[Mark]:
    """Every caveat on prevalence and on the gap between groups."""
    return [*level_marks(say, projection), *gradient_marks(say, projection)]


def level_marks(say: Language, projection: Projection) -> tuple[Mark, ...]:
    """What the figures rest on: the method, the sample, and what is assumed."""
    sample, is_borrowed = evidence(say, projection)
    remarks = [say(notice) for notice in data_notices(projection)]
    if not projection.dataset.is_built_in:
        remarks.insert(0, say("finding.from_file", file=projection.dataset.name))
    text = " ".join([sample, *remarks])
    if projection.is_published:
        caution = f"{say('finding.published')} {text}"
        found = [Mark(say("finding.mark_published"), caution, "warning")]
    elif is_borrowed:
        found = [Mark(say("finding.mark_borrowed"), text, "warning")]
    else:
        key = "finding.mark_sample" if projection.dataset.is_built_in else "finding.mark_file"
        found = [Mark(say(key, count=say.people(_respondents(projection))), text)]
    if assumed := caveats(projection):
        label = say("finding.mark_assumptions", count=len(assumed))
        label = say(assumed[0].mark) if len(assumed) == 1 else label
        found.append(Mark(label, " ".join(say(caveat.text) for caveat in assumed)))
    if projection.pair is None:
        found += _choice_marks(say, projection)
    return tuple(found)


def gradient_marks(say: Language, projection: Projection) -> tuple[Mark, ...]:
    """What bears on the comparison of two SES groups."""
    if projection.pair is None:
        return ()
    found = _choice_marks(say, projection)
    if assumed := equity_caveats(projection.scenario):
        found.append(Mark(say("finding.mark_equity"), " ".join(map(say, assumed))))
    return tuple(found)


def health_marks(say: Language, projection: Projection) -> tuple[Mark, ...]:
    """That the disease rates are partly our own estimates, and what is left out."""
    notes = [*map(say, health_notes(projection)), say("health.source")]
    return (Mark(say("finding.mark_estimated"), " ".join(notes)),)


def _choice_marks(say: Language, projection: Projection) -> list[Mark]:
    text = " ".join(say(notice) for notice in choice_notices(projection))
    has_other_pair = projection.pair not in (None, projection.scenario.ses_pair)
    label = say("finding.mark_other_groups" if has_other_pair else "finding.mark_not_as_chosen")
    return [Mark(label, text, "warning")] if text else []


def _respondents(projection: Projection) -> float:
    """Of the chosen area, zone and ages, in all the surveys."""
    count = partial(
        projection.calibrated.direct.respondents, band=projection.ages, zone=projection.zone
    )
    return projection.remembered("respondents", lambda: count(projection.area))


def evidence(say: Language, projection: Projection) -> tuple[str, bool]:
    """How many respondents stand behind the figures, and whether these are mostly borrowed."""
    if projection.is_published:
        return say("finding.published_surveys"), False
    direct, area, tree = projection.calibrated.direct, projection.area, projection.tree
    count = _respondents(projection)
    if not count:
        return say("finding.no_respondents"), True
    text = say("finding.respondents", count=say.people(count))
    weights = direct.local_weights(area, projection.pair)
    if weights is None:
        return text, False
    in_zone = direct.respondents(area, zone=projection.zone) / direct.respondents(area)
    # A weight is signal over signal and noise, and the signal grows with the sample.
    level, gap = (weight * in_zone / (1 - weight + weight * in_zone) for weight in weights)
    parent = tree.parents[area]
    # An area that is the whole of its region has no neighbour there to borrow from.
    in_region = parent != tree.root and len(tree.leaves_of(parent)) > 1
    lender = say("finding.from_region" if in_region else "finding.from_others")
    parts = [
        text,
        say("finding.level_borrowed" if level < _MOSTLY else "finding.level_local", lender=lender),
        say("finding.gap_borrowed", lender=lender) if projection.pair and gap < _MOSTLY else "",
    ]
    by_sex = area, projection.sex, ALL, projection.ages, projection.zone
    if projection.sex != ALL and not direct.points(*by_sex):
        parts.append(say("finding.sexes_borrowed"))
    return " ".join(filter(None, parts)), level < _MOSTLY
