"""What a user can choose in the 2016 Colombian model."""

from collections.abc import Iterator
from functools import cache

from obesity_model._datasets.studies import colombia_2016_table
from obesity_model._messages import Message
from obesity_model._studies.levers import lever_settings, timing_settings
from obesity_model._studies.settings import Setting, Unit, year_setting
from obesity_model._vocabulary import CATEGORIES, LAST_YEAR, RATES

FIRST_YEAR = 2005
HEALTHY = ("leisure_activity", "active_transport")
"""Behaviours that a programme spreads. It takes people out of the others."""
BEHAVIOURS = (*HEALTHY, "processed_food", "screen_time")

_DURATIONS = ("years_in_stock", "fertile_years")
_PLACEHOLDER_SHARE = 0.5


def rate_label(rate: str) -> Message:
    return Message(f"common.rate_{rate}")


@cache
def settings() -> tuple[Setting, ...]:
    """The experiment, the paper's inputs, a lever on each rate, and the four behaviours."""
    model = Message("studies.group_model")
    experiments = ("none", *colombia_2016_table("experiments")["experiment"].unique())
    return (
        Setting(
            "experiment",
            "none",
            Message("studies.experiment"),
            model,
            "published",
            "Meisel et al. 2016",
            choices={name: Message(f"studies.experiment_{name}") for name in experiments},
        ),
        year_setting(
            "end_year", 2030, Message("studies.end_year"), model, (FIRST_YEAR + 1, LAST_YEAR)
        ),
        *_inputs(),
        *(each for rate in RATES for each in lever_settings(rate, rate_label(rate), "per_year")),
        *timing_settings(2011, FIRST_YEAR),
        *(each for behaviour in BEHAVIOURS for each in _behaviour(behaviour)),
    )


def _inputs() -> Iterator[Setting]:
    group = Message("studies.group_inputs")
    parameters = colombia_2016_table("parameters").fillna({"source": ""})
    for name, value, status, source in parameters.itertuples(index=False):
        label = rate_label(name) if name in RATES else Message(f"studies.input_{name}")
        unit: Unit = "per_year" if name in RATES else "years" if name in _DURATIONS else "share"
        limits = (10, 120) if name in _DURATIONS else (0, 1)
        yield Setting(name, value, label, group, status, source, unit, limits)


def _behaviour(name: str) -> Iterator[Setting]:
    group = Message(f"studies.behaviour_{name}")
    for category in CATEGORIES:
        label = Message("studies.behaviours_share", category=Message(f"common.category_{category}"))
        yield Setting(
            f"{name}_share_{category}", _PLACEHOLDER_SHARE, label, group, "assumption", unit="share"
        )
    for rate in RATES:
        label = Message("studies.relative_risk", rate=rate_label(rate))
        yield Setting(f"{name}_rr_{rate}", 1.0, label, group, "assumption", "", "ratio", (0.1, 10))
    key = "studies.programme_takes_up" if name in HEALTHY else "studies.programme_gives_up"
    for category in CATEGORIES:
        label = Message(key, category=Message(f"common.category_{category}"))
        yield Setting(
            f"{name}_programme_{category}", 0.0, label, group, "assumption", unit="per_year"
        )
