"""A policy as the subject of a sentence, such as "a 20% drink tax"."""

from obesity_model._figures.focus import standing_rate
from obesity_model._figures.wording import lever_amount, scenario_name
from obesity_model._messages import Language
from obesity_model._scenario.schema import Lever, Scenario
from obesity_model._service.catalogue import LAW, Intervention, interventions, title

_LONGEST = 72


def policy_phrase(say: Language, scenario: Scenario) -> str:
    """With doses where they fit, by kind where they do not, and else by number."""
    if scenario.name and scenario.name == scenario_name(say, scenario):
        return f"“{scenario.name}”"
    parts = interventions(scenario)
    whole = say.listing(_with_dose(say, scenario, part) for part in parts)
    if len(parts) == 1 or len(whole) <= _LONGEST:
        return whole
    short = say.listing(dict.fromkeys(_by_kind(say, part) for part in parts))
    return short if len(short) <= _LONGEST else say("finding.several", count=len(parts))


def _with_dose(say: Language, scenario: Scenario, part: Intervention) -> str:
    if part.name == "lever":
        return _lever(say, scenario.levers[part.levers[0]])
    if part.policy is None:
        return f"“{title(say, part)}”"
    size = part.policy.size
    if part.name == LAW and size in (0, standing_rate()):
        key = "finding.law_kept" if size else "finding.law_repealed"
        return say(key, year=part.policy.start)
    dose = say.plain(float(f"{abs(size):.3g}"))
    if part.name in ("drink_tax", "food_tax", LAW):
        dose = say("common.percent", value=say.plain(round(100 * size, 1)))
    if size < 0:
        return say(
            "finding.more_energy" if part.name == "energy" else "finding.more_bmi", dose=dose
        )
    return say(f"finding.dosed_{part.name}", dose=dose)


def _lever(say: Language, lever: Lever) -> str:
    flow = say(f"finding.flow_{lever.rate}")
    if lever.change != "scale":
        return say("finding.lever_other", flow=flow, amount=lever_amount(say, lever))
    amount = lever_amount(say, lever).lstrip("+−")
    return say(
        "finding.lever_more" if lever.value > 1 else "finding.lever_less", flow=flow, amount=amount
    )


def _by_kind(say: Language, part: Intervention) -> str:
    return say(f"finding.kind_{part.name}" if part.policy else "finding.changed_flows")
