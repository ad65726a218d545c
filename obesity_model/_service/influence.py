"""Which input moves the answer most: each in turn at both ends of its range."""

from dataclasses import dataclass, replace

import numpy as np

from obesity_model._datasets.groups import Groups
from obesity_model._messages import Message
from obesity_model._model.shifting import scaled_to
from obesity_model._scenario.kinds import kinds
from obesity_model._service.catalogue import setting_row
from obesity_model._service.disease_rates import disease_rates
from obesity_model._service.dosing import Z_95, Inputs, input_name
from obesity_model._service.health import health_runs
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import Floats, age_label

_SHOWN_AGES = (55, 59)
_NAMED = ("diabetes", "ihd", "stroke")


@dataclass(frozen=True)
class Influence:
    """The answer with one input at the low end of its range, and at the high end."""

    label: Message
    unit: Message
    low_input: float
    high_input: float
    assumed: bool
    """Whether the range is our assumption, and not a published interval."""
    central: float = np.nan
    at_low: float = np.nan
    at_high: float = np.nan


def influences(projection: Projection, outcome: str = "dalys") -> list[Influence]:
    """For the chosen area and sex, largest swing first. Inputs that move nothing are left out.

    `outcome` is a health outcome, whose undiscounted total averted is the answer, or "cases", for
    the fewer people with obesity in the end year. Settings that the user has fixed do not vary.
    """
    varied = _settings(projection) | ({} if outcome == "cases" else _risks(projection))
    # The first column is central. Each input then has two, for its low end and its high end.
    columns = {name: slice(1 + 2 * index, 3 + 2 * index) for index, name in enumerate(varied)}

    def by_column(name: str, central: float, ends: tuple[float, float]) -> Floats:
        values = np.full(1 + 2 * len(varied), central, dtype=float)
        if name in columns:
            values[columns[name]] = ends
        return values

    def settings(kind: str, name: str) -> Floats:
        setting = kinds()[kind].settings[name]
        return by_column(input_name(kind, name), setting.value, setting.range or (0, 0))

    if not (varied and projection.scenario.intervenes):
        return []
    inputs = Inputs(settings, 1 + 2 * len(varied))
    if outcome == "cases":
        central, answers = _cases(projection, inputs)
    else:

        def deviations(disease: str) -> Floats:
            return by_column(f"{disease} risk", 0, (-Z_95, Z_95))

        runs, area = health_runs(projection), projection.area
        position = runs.inputs.outcomes.index(outcome)
        chosen = projection.calibrated.groups.select(sex=projection.sex)
        central = float(runs.central([area])[0][2, position][:, chosen].sum())
        answers = runs.varied(area, inputs, deviations)[position][:, chosen].sum(axis=(0, 1))
    found = [
        replace(influence, central=central, at_low=low, at_high=high)
        for influence, (low, high) in zip(
            varied.values(), answers.reshape(-1, 2).tolist(), strict=True
        )
        if abs(high - low) > 1e-3 * abs(central)
    ]
    return sorted(found, key=lambda influence: -abs(influence.at_high - influence.at_low))


def _cases(projection: Projection, inputs: Inputs) -> tuple[float, Floats]:
    engine, query, area = projection.calibrated, projection.query(), projection.area
    if projection.is_published or not (projection.counted and query.policies):
        return 0.0, np.zeros(inputs.columns - 1)
    baseline, levered, shifted = (
        engine.central([area], run)[0].values for run in (query.baseline, query.unshifted, query)
    )
    counts = (
        levered[:, -len(query.policy_years) :].repeat(inputs.columns, axis=-1).astype(np.float32)
    )
    rough = engine.cells([area], query).pooled_crossing(counts, inputs)[1, -1, 0]
    by_levers, by_policies = ((baseline - levered)[2, -1, 0], (levered - shifted)[2, -1, 0])
    chosen = engine.groups.select(sex=projection.sex)
    answers = (by_levers + scaled_to(by_policies, rough))[chosen].sum(axis=0)
    return float((by_levers + by_policies)[chosen].sum()), answers


def _settings(projection: Projection) -> dict[str, Influence]:
    policies = [policy for policy in projection.scenario.policies if policy.size]
    with_kind, found = len({policy.kind for policy in policies}) > 1, {}
    for policy in policies:
        for name, setting in kinds()[policy.kind].settings.items():
            if setting.range and name not in policy.settings:
                row = setting_row(policy, name, with_kind=with_kind)
                influence = Influence(
                    row.label, row.unit, *setting.range, setting.drawn == "uniform"
                )
                found[input_name(policy.kind, name)] = influence
    return found


def _risks(projection: Projection) -> dict[str, Influence]:
    """A disease's risks move together at all ages. Those at one age stand for them."""
    inputs, found = projection.health_inputs, {}
    rates = disease_rates(inputs, (_SHOWN_AGES,), Groups.crossing())
    ends = np.exp(5 * rates.log_risks(inputs.diseases, lambda _: np.array([-Z_95, Z_95])))
    unit = Message("health.risk_unit", ages=age_label(_SHOWN_AGES))
    for name, (low, high) in zip(inputs.diseases, ends.reshape(-1, 2).tolist(), strict=True):
        label = (
            Message(f"health.risk_of_{name}")
            if name in _NAMED
            else Message("health.added_risk", disease=name)
        )
        found[f"{name} risk"] = Influence(label, unit, round(low, 2), round(high, 2), assumed=False)
    return found
