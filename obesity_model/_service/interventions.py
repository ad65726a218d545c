"""A scenario's policies and levers, grouped as a user thinks of them, and edits to each group."""

from dataclasses import dataclass

from obesity_model._messages import InputError, Message
from obesity_model._scenario.kinds import LAW, Citation, PolicyKind, citations, kinds
from obesity_model._scenario.ready_made import law_steps, packages
from obesity_model._scenario.schema import Lever, Policy, Scenario
from obesity_model._vocabulary import AgeRange

_GRADES = ("trials", "modelled", "foreign", "user", "illustrative")


@dataclass(frozen=True)
class CatalogueEntry:
    """A ready-made policy as it is offered."""

    name: str
    evidence: str
    source: Citation | None
    kind: PolicyKind | None
    """The unit and range of its size, or None if it is made of levers."""

    @property
    def title(self) -> Message:
        """Its name, without a size."""
        return Message(f"kinds.name_{self.name}")

    @property
    def about(self) -> Message:
        """What it does, and what the evidence is."""
        return Message(f"kinds.about_{self.name}")

    @property
    def grade(self) -> Message:
        """The strength of its evidence, which is our own judgement."""
        return Message(f"kinds.evidence_{self.evidence}")

    @property
    def rank(self) -> int:
        """0 for the strongest grade of evidence."""
        return _GRADES.index(self.evidence)


def entry(name: str) -> CatalogueEntry:
    """A kind of policy or a package, by name."""
    if kind := kinds().get(name):
        return CatalogueEntry(name, kind.evidence, citations().get(kind.source), kind)
    if (package := packages().get(name)) is None:
        choices = ", ".join([*kinds(), *packages()])
        raise InputError("scenario.not_a_choice", field="policies", choices=choices)
    kind = kinds()[package.steps[0].kind] if package.steps else None
    return CatalogueEntry(name, package.evidence, citations().get(package.source), kind)


@dataclass(frozen=True)
class Intervention:
    """One policy, the steps of the law, a ready-made set of levers, or one other lever."""

    name: str
    policies: tuple[int, ...] = ()
    levers: tuple[int, ...] = ()
    """Positions in the scenario."""
    policy: Policy | None = None
    """The one whose size and dates the user sets: of the law, its last step."""
    ages: AgeRange | None = None
    """Those that it reaches. None for levers that reach all, or a policy that reaches none."""

    @property
    def entry(self) -> CatalogueEntry | None:
        """None for a lever that came from no ready-made policy."""
        return None if self.name == "lever" else entry(self.name)

    @property
    def replaceable(self) -> bool:
        """Whether these are the levers that stood for a policy before it had its own unit."""
        return bool(self.levers) and self.name in kinds()

    def sized_by(self, scenario: Scenario) -> tuple[int, ...]:
        """The positions of the policies that its size applies to."""
        start = self.policy.start if self.policy else None
        return tuple(i for i in self.policies if scenario.policies[i].start == start)


def reached_ages(policy: Policy) -> AgeRange | None:
    """The ages that a policy both targets and can reach, if any."""
    possible = kinds()[policy.kind].ages
    first, last = policy.ages or possible
    first, last = max(first, possible[0]), min(last, possible[1])
    return (first, last) if first <= last else None


def interventions(scenario: Scenario) -> list[Intervention]:
    """Policies first and then levers, each in the scenario's order."""
    policies: dict[object, list[int]] = {}
    # One tax that merely carries the law's name must not be shown as the law.
    named = {(policy.kind, policy.start) for policy in scenario.policies if policy.preset == LAW}
    has_law = all((step.kind, step.start) in named for step in packages()[LAW].steps)
    for position, policy in enumerate(scenario.policies):
        is_step = has_law and policy.preset == LAW and kinds()[policy.kind].unit == "price"
        policies.setdefault(LAW if is_step else position, []).append(position)
    levers: dict[object, list[int]] = {}
    for position, lever in enumerate(scenario.levers):
        levers.setdefault(lever.preset if _preset_name(lever) else position, []).append(position)
    found = []
    for key, positions in policies.items():
        shown = max((scenario.policies[i] for i in positions), key=lambda step: step.start)
        name = LAW if key == LAW else shown.kind
        found.append(Intervention(name, tuple(positions), (), shown, reached_ages(shown)))
    for positions in levers.values():
        first = scenario.levers[positions[0]]
        name = _preset_name(first) or "lever"
        found.append(Intervention(name, (), tuple(positions), None, first.ages))
    return found


def _preset_name(lever: Lever) -> str | None:
    """Stored links may add a level, as in "drink_tax.high"."""
    name = (lever.preset or "").partition(".")[0]
    return name if name != LAW and (name in kinds() or name in packages()) else None


def added(scenario: Scenario, name: str, start: int, size: float | None = None) -> Scenario:
    """With a ready-made policy. For the law, `size` is its rate from `start` on; 0 repeals it."""
    kind = entry(name).kind
    if kind is None:
        levers = [{**fields, "start": start, "preset": name} for fields in packages()[name].levers]
        return scenario.replace(levers=(*scenario.levers, *levers))
    if size is None:
        size = kind.example if kind.default is None else kind.default
    if name != LAW:
        policy = {"kind": name, "size": size, "start": start}
        return scenario.replace(policies=(*scenario.policies, policy))
    others = [policy for policy in scenario.policies if policy.preset != LAW]
    return scenario.replace(policies=(*others, *law_steps(start, size)))


def edited(scenario: Scenario, intervention: Intervention, **fields: object) -> Scenario:
    """With fields changed in each of its parts. The law's past keeps its sizes and dates."""
    policies, levers = list(scenario.policies), list(scenario.levers)
    for position in intervention.levers:
        levers[position] = levers[position].replace(**fields)
    last = intervention.sized_by(scenario)
    if intervention.name == LAW and fields.get("phase_in", 1) != 1:
        raise InputError("kinds.law_has_steps", field="phase_in")
    for position in last:
        policies[position] = policies[position].replace(**fields)
    past = [position for position in intervention.policies if position not in last]
    target = {name: value for name, value in fields.items() if name not in ("size", "start", "end")}
    latest = max((policies[position].start for position in past), default=0)
    for position in past:
        year, step = policies[last[0]].start, policies[position].replace(**target)
        if year <= latest:
            raise InputError("kinds.law_changes_later", field="start", first=latest + 1)
        moved = "start" in fields and step.start == latest
        policies[position] = step.replace(end=year - 1) if moved else step
    return scenario.replace(policies=policies, levers=levers)


def with_setting(
    scenario: Scenario, intervention: Intervention, key: str, value: float | None
) -> Scenario:
    """With one setting changed, or restored by None. A key may name its kind: "food_tax.intake"."""
    kind, _, name = key.rpartition(".")
    policies = list(scenario.policies)
    for position in intervention.policies:
        policy = policies[position]
        if kind in ("", policy.kind):
            settings = {**policy.settings, name: value}
            given = {name: value for name, value in settings.items() if value is not None}
            policies[position] = policy.replace(settings=given)
    return scenario.replace(policies=policies)


def only(scenario: Scenario, intervention: Intervention) -> Scenario:
    """Without any other policy or lever."""
    return scenario.replace(
        policies=[scenario.policies[position] for position in intervention.policies],
        levers=[scenario.levers[position] for position in intervention.levers],
    )


def removed(scenario: Scenario, intervention: Intervention) -> Scenario:
    """With every other policy and lever."""
    policies, levers = enumerate(scenario.policies), enumerate(scenario.levers)
    return scenario.replace(
        policies=[policy for i, policy in policies if i not in intervention.policies],
        levers=[lever for i, lever in levers if i not in intervention.levers],
    )


def replaced(scenario: Scenario, intervention: Intervention, last_survey: int) -> Scenario:
    """With `replaceable` levers swapped for the policy itself, in the same areas.

    It starts when they did, or in the year of the last survey, before which no policy may.
    """
    levers = [scenario.levers[position] for position in intervention.levers]
    start = max(min(lever.start for lever in levers), last_survey)
    swapped = added(removed(scenario, intervention), intervention.name, start)
    *others, policy = swapped.policies
    return swapped.replace(policies=[*others, policy.replace(areas=levers[0].areas)])
