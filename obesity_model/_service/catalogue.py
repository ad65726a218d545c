"""The ready-made policies, and what a user is told about those in a scenario."""

from dataclasses import dataclass

from obesity_model._datasets.dataset import Dataset
from obesity_model._messages import Language, Message
from obesity_model._scenario.kinds import LAW, Citation, PolicyKind, PolicySetting, citations, kinds
from obesity_model._scenario.ready_made import packages
from obesity_model._scenario.schema import Policy, Scenario
from obesity_model._service.interventions import (
    CatalogueEntry,
    Intervention,
    added,
    edited,
    entry,
    interventions,
    only,
    removed,
    replaced,
    with_setting,
)
from obesity_model._vocabulary import ADULT_AGE, ALL, AgeRange

__all__ = [
    "LAW",
    "READY_MADE",
    "CatalogueEntry",
    "Citation",
    "Intervention",
    "PolicyKind",
    "PolicySetting",
    "added",
    "citations",
    "edited",
    "entry",
    "interventions",
    "kinds",
    "only",
    "removed",
    "replaced",
    "with_setting",
]

# Those with evidence of their effect come first.
READY_MADE = tuple(
    sorted([*kinds(), *packages()], key=lambda name: max(entry(name).rank, entry("food_tax").rank))
)


def offered(dataset: Dataset, *, with_evidence: bool = False) -> list[str]:
    """The ready-made policies whose people are in the data."""
    return [
        name
        for name in READY_MADE
        if _suits(name, dataset)
        and not (with_evidence and entry(name).evidence in ("user", "illustrative"))
    ]


def _suits(name: str, dataset: Dataset) -> bool:
    def has_ages(ages: AgeRange) -> bool:
        return ages[0] <= dataset.ages[1] and ages[1] >= dataset.ages[0]

    if name == LAW and not (dataset.has_map and dataset.waves[-1] <= _law_step(0).start):
        return False
    if kind := entry(name).kind:
        return has_ages(kind.ages)
    return all(
        has_ages(lever["ages"])
        and (ALL in dataset.sexes or lever.get("sex", ALL) in (ALL, *dataset.sexes))
        and (ALL in dataset.ses_groups or set(lever.get("ses", ())) <= set(dataset.ses_groups))
        for lever in packages()[name].levers
    )


def _law_step(position: int) -> Policy:
    return packages()[LAW].steps[position]


@dataclass(frozen=True)
class SettingRow:
    """One input of an intervention, ready to be shown and changed."""

    key: str
    label: Message
    note: Message
    """Where the value and its range come from."""
    value: float
    changed: bool
    setting: PolicySetting

    @property
    def unit(self) -> Message:
        """The unit of `value`, in words."""
        return Message(f"kinds.unit_{self.setting.unit}")

    @property
    def source(self) -> Citation | None:
        """None if no publication stands behind the value."""
        return None if self.changed else citations().get(self.setting.source)

    @property
    def basis_label(self) -> Message:
        """Whether it was measured in Colombia or elsewhere, assumed, or set by the user."""
        return Message(f"kinds.basis_{'user' if self.changed else self.setting.basis}")


def setting_row(policy: Policy, name: str, *, with_kind: bool = False) -> SettingRow:
    """`with_kind` names the policy in the key and the label, to tell two policies' apart."""
    setting = kinds()[policy.kind].settings[name]
    is_shared = setting.unit in ("kcal_per_kg", "metres")
    key, label = name, Message(f"kinds.setting_{name}")
    if with_kind and not is_shared:
        key = f"{policy.kind}.{name}"
        label = Message("kinds.of_policy", setting=label, policy=entry(policy.kind).title)
    note = Message(f"kinds.note_{name if is_shared else f'{policy.kind}_{name}'}")
    value = policy.settings.get(name, setting.value)
    return SettingRow(key, label, note, value, name in policy.settings, setting)


def setting_rows(scenario: Scenario, intervention: Intervention) -> list[SettingRow]:
    """Every input of its chain. Levers have none."""
    policies = [scenario.policies[position] for position in intervention.sized_by(scenario)]
    rows = (
        setting_row(policy, name, with_kind=len(policies) > 1)
        for policy in policies
        for name in kinds()[policy.kind].settings
    )
    return sorted({row.key: row for row in rows}.values(), key=lambda row: "." not in row.key)


def dose(say: Language, policy: Policy) -> str:
    """A policy's size in its own unit."""
    unit = kinds()[policy.kind].unit
    size = abs(policy.size) * (100 if unit == "price" else 1)
    value = say.plain(float(f"{size:.3g}"))
    if unit == "price":
        return say("common.percent", value=value)
    return say("kinds.dose_more_kcal" if policy.size < 0 else f"kinds.dose_{unit}", value=value)


def title(say: Language, intervention: Intervention) -> str:
    """Its name with its size."""
    policy, listed = intervention.policy, intervention.entry
    if listed is None:
        return say("kinds.lever")
    if policy is None:
        return say(
            "kinds.as_levers" if intervention.replaceable else "kinds.as_named", policy=listed.title
        )
    if intervention.name != LAW:
        return say("kinds.with_dose", policy=listed.title, dose=dose(say, policy))
    standing = _law_step(-1).size
    if policy.size == standing:
        return say("kinds.law_kept")
    if policy.size == 0:
        return say("kinds.law_repealed", year=policy.start)
    key = "kinds.law_raised" if policy.size > standing else "kinds.law_lowered"
    return say(key, dose=dose(say, policy), year=policy.start)


def cautions(scenario: Scenario, intervention: Intervention, dataset: Dataset) -> list[Message]:
    """What must be known to read this intervention's result rightly."""
    policy = intervention.policy
    if policy is None:
        return []
    kind, found = kinds()[policy.kind], []
    if intervention.name == LAW:
        found.append(Message("kinds.law_is_projected"))
    elif kind.unit == "price" and dataset.has_map:
        has_law = any(other.name == LAW for other in interventions(scenario))
        found.append(Message("kinds.tax_on_top_of_law" if has_law else "kinds.tax_in_force"))
    if kind.settings and not dataset.has_map and kind.unit != "z_score":
        found.append(Message("kinds.colombian_inputs"))
    if kind.unit == "z_score":
        found.append(Message("kinds.gain_lasts"))
    elif max((policy.ages or dataset.ages)[0], dataset.ages[0]) < ADULT_AGE:
        found.append(Message("kinds.adults_only", age=ADULT_AGE))
    return found


def equity_caveats(scenario: Scenario) -> list[Message]:
    """Where a finding about who gains more rests on an equal or a borrowed input."""
    keys = []
    for policy in scenario.policies:
        if policy.size and not policy.ses:
            kind = kinds()[policy.kind]
            borrows = kind.response_by_ses and policy.settings.get("ses_gradient") != 0
            keys.append("kinds.equity_borrowed" if borrows else "kinds.equity_equal")
    return [Message(key) for key in dict.fromkeys(keys)]
