"""What the brief and the workbook say about each policy: its scope, evidence, chain and inputs."""

from collections.abc import Sequence
from dataclasses import dataclass

from obesity_model._figures.wording import lever_scope, lever_text, policy_name
from obesity_model._messages import Language
from obesity_model._scenario.schema import Lever
from obesity_model._service.catalogue import (
    Citation,
    Intervention,
    SettingRow,
    entry,
    interventions,
    setting_rows,
    title,
)
from obesity_model._service.chains import ChainLine, chains
from obesity_model._service.notices import lever_notices, policy_notices
from obesity_model._service.projection import Projection

_MOST_AREAS = 4
_UNBACKED = ("user", "illustrative")


@dataclass(frozen=True)
class PolicyAccount:
    """A policy, a ready-made set of levers, or all the user's other levers, in words."""

    name: str
    grade: str
    rank: int
    """0 for the strongest grade of evidence."""
    is_backed: bool = False
    """Whether a publication stands behind its size."""
    scope: str = ""
    about: str = ""
    sources: tuple[Citation, ...] = ()
    chains: tuple[ChainLine, ...] = ()
    settings: tuple[SettingRow, ...] = ()
    levers: tuple[tuple[int, str], ...] = ()
    """Each with its number in the scenario."""


def policy_accounts(say: Language, projection: Projection) -> list[PolicyAccount]:
    """In the order of the page's cards."""
    parts = interventions(projection.scenario)
    accounts = [_account(say, projection, part) for part in parts if part.entry]
    if loose := [position for part in parts if not part.entry for position in part.levers]:
        accounts.append(_of_levers(say, projection, say("brief.loose_levers"), loose))
    return accounts


def _account(say: Language, projection: Projection, part: Intervention) -> PolicyAccount:
    assert part.entry
    if part.policy is None:
        # A stored set of levers may have been edited, so the catalogue cannot speak for it.
        return _of_levers(say, projection, title(say, part), list(part.levers))
    listed, lines = part.entry, tuple(chains(say, projection, part))
    settings = tuple(setting_rows(projection.scenario, part))
    cited = [listed.source, *(row.source for row in settings)]
    cited += [source for line in lines for step in line.steps for source in step.sources]
    first_start = min(projection.scenario.policies[position].start for position in part.policies)
    whole_span = part.policy.model_copy(update={"start": first_start})
    scope = lever_scope(say, whole_span, projection.tree)
    return PolicyAccount(
        title(say, part),
        say(listed.grade),
        listed.rank,
        listed.evidence not in _UNBACKED,
        scope[0].upper() + scope[1:],
        say(listed.about),
        tuple(dict.fromkeys(source for source in cited if source)),
        lines,
        settings,
    )


def _of_levers(
    say: Language, projection: Projection, name: str, positions: list[int]
) -> PolicyAccount:
    levers, illustrative = projection.scenario.levers, entry("experiment_both")
    lines = tuple((at + 1, _lever_line(say, projection, levers[at])) for at in positions)
    return PolicyAccount(name, say(illustrative.grade), illustrative.rank, levers=lines)


def _lever_line(say: Language, projection: Projection, lever: Lever) -> str:
    if lever.areas and len(lever.areas) > _MOST_AREAS:
        lever = lever.model_copy(update={"areas": (say("brief.areas", count=len(lever.areas)),)})
    return lever_text(say, lever, projection.tree)


def policy_cautions(say: Language, runs: Sequence[Projection]) -> list[str]:
    """Each notice once, after the policies or levers that it is about."""
    names: dict[str, list[str]] = {}
    for run in runs:
        for part in interventions(run.scenario):
            if part.entry:
                for notice in policy_notices(run, part):
                    names.setdefault(say(notice), []).append(say(part.entry.title))
    shared: dict[str, list[str]] = {}
    for text, about in names.items():
        shared.setdefault(", ".join(dict.fromkeys(about)), []).append(text)
    lines = [f"{subject}. {' '.join(texts)}" for subject, texts in shared.items()]
    for run in runs:
        name = f"{policy_name(say, run)}. " if runs[1:] else ""
        lines += [name + line for line in _lever_cautions(say, run)]
    return lines


def _lever_cautions(say: Language, projection: Projection) -> list[str]:
    numbers: dict[str, list[str]] = {}
    for found in lever_notices(projection):
        numbers.setdefault(say(found.message), []).append(str(found.position + 1))
    lines = []
    for text, about in numbers.items():
        key = "brief.about_levers" if len(about) > 1 else "data.about_lever"
        lines.append(say(key, number=say.listing(about), notice=text))
    return lines
