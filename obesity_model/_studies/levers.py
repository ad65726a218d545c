"""Settings that describe levers, and their reading as the main model's levers."""

from collections.abc import Iterable, Sequence

import numpy as np

from obesity_model._messages import InputError, Message
from obesity_model._model.levers import LeverSet
from obesity_model._scenario.schema import LONGEST_PHASE_IN, VALUE_RANGES, Lever
from obesity_model._studies.settings import Setting, Unit, Values, year_setting
from obesity_model._vocabulary import LAST_YEAR, Floats, Rate

_NO_CHANGE = {"set": None, "scale": 1.0, "add": 0.0}


def timing_settings(start: int, earliest: int) -> tuple[Setting, ...]:
    """When and how widely a study's levers act: one timing serves them all."""
    group, years = Message("studies.group_timing"), (earliest, LAST_YEAR)
    return (
        year_setting("start", start, Message("studies.start"), group, years),
        Setting(
            "phase_in",
            1.0,
            Message("studies.phase_in"),
            group,
            "assumption",
            unit="years",
            limits=(1, LONGEST_PHASE_IN),
            whole=True,
        ),
        year_setting("end", None, Message("studies.end"), group, years),
        Setting("coverage", 1.0, Message("studies.coverage"), group, "assumption", unit="share"),
    )


def lever_settings(name: str, rate: Message, unit: Unit) -> tuple[Setting, ...]:
    """`NAME_set`, `NAME_scale` and `NAME_add` for one rate. Their defaults change nothing."""
    return tuple(
        Setting(
            f"{name}_{change}",
            default,
            Message(f"studies.lever_{change}", rate=rate),
            Message("studies.group_levers"),
            "assumption",
            unit="ratio" if change == "scale" else unit,
            limits=VALUE_RANGES[change],
        )
        for change, default in _NO_CHANGE.items()
    )


def timed_lever(values: Values, rate: Rate, change: str, value: float) -> Lever:
    """A lever with the start, end, phase-in and coverage that all a study's levers share."""
    timing = {name: values.optional(name) for name in ("start", "phase_in", "end", "coverage")}
    return Lever.model_validate({"rate": rate, "change": change, "value": value, **timing})


def check_years(values: Values) -> None:
    """Refuse levers that end before they start."""
    end, start = values.optional("end"), values.integer("start")
    if end is not None and end < start:
        raise InputError("scenario.reversed_years", field="end", start=start)


def chosen_levers(values: Values, name: str, rate: Rate) -> list[Lever]:
    """The levers that the user moved among `lever_settings(name, ...)`."""
    return [
        timed_lever(values, rate, change, values.number(f"{name}_{change}"))
        for change, default in _NO_CHANGE.items()
        if values.optional(f"{name}_{change}") != default
    ]


def rates_by_year(rates: Sequence[float], levers: Sequence[Lever], years: Iterable[int]) -> Floats:
    """The four rates by year, rate and scenario (baseline, then policy)."""
    policy = LeverSet.of(levers, lambda _: np.array([0.0, 1.0]))
    base = [np.full(2, float(rate)) for rate in rates]
    return np.array([policy.apply(base, year) for year in years])


def idle_scale_notes(values: Values, name: str, rate: float, label: Message) -> list[Message]:
    """A note if the user scales a rate of zero, which does nothing."""
    chosen = values.optional(f"{name}_set")
    idle = not (rate or chosen) and values.number(f"{name}_scale") != 1
    return [Message("studies.note_zero_rate", rate=label)] if idle else []
