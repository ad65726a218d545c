"""What a user can choose in the Chilean method."""

from functools import cache

import numpy as np

from obesity_model._datasets.studies import ENS_VERSIONS, chile_transitions
from obesity_model._messages import InputError, Message
from obesity_model._studies.chile_model import Prior
from obesity_model._studies.settings import Setting, Values, year_setting
from obesity_model._vocabulary import ALL, SEXES, AgeRange

_MOVES = ("increase", "decrease", "remain")
_PAPER = "Ávalos et al. 2021"
_YEARS = (1900, 2100)


@cache
def settings() -> tuple[Setting, ...]:
    """The surveys, their years, the number of scenarios, and a prior for each sex, age and move."""
    data, fit = Message("studies.group_surveys"), Message("studies.group_fit")
    priors = [
        Setting(
            f"{sex}_{ages}_{move}_{statistic}",
            default,
            Message(f"studies.prior_{statistic}", move=Message(f"studies.move_{move}")),
            Message("studies.group_prior", sex=Message(f"common.sex_{sex}"), ages=ages),
            # The figures are published, but as the paper's results: using them as priors is ours.
            "reconstruction",
            _PAPER,
            "per_year",
            (lowest, 1),
        )
        for sex, ages, move, _, mean, sd in chile_transitions().itertuples(index=False)
        for statistic, default, lowest in (("mean", mean, 0), ("sd", sd, 0.001))
    ]
    return (
        Setting(
            "surveys",
            "chile",
            Message("studies.surveys"),
            data,
            "published",
            "ENS (MINSAL); ENSIN (Meisel et al. 2020)",
            choices={name: Message(f"studies.surveys_{name}") for name in ("chile", "colombia")},
        ),
        Setting(
            "version_2010",
            "main",
            Message("studies.tabulation"),
            data,
            "published",
            "ENS (MINSAL)",
            choices={name: Message(f"studies.tabulation_{name}") for name in ENS_VERSIONS},
        ),
        year_setting("first_year", None, Message("studies.first_year"), data, _YEARS),
        year_setting("second_year", None, Message("studies.second_year"), data, _YEARS),
        year_setting("forecast_year", None, Message("studies.forecast_year"), data, _YEARS),
        Setting(
            "oldest_age",
            None,
            Message("studies.oldest_age"),
            data,
            "assumption",
            unit="years",
            limits=(24, 120),
            whole=True,
        ),
        Setting(
            "scenarios",
            255.0,
            Message("studies.scenarios"),
            fit,
            "reconstruction",
            _PAPER,
            "count",
            (2, 500),
            whole=True,
        ),
        *priors,
    )


def prior(values: Values, sex: str, ranges: tuple[AgeRange, ...]) -> Prior:
    """A range that spans several of the paper's, or both sexes, takes their plain mean."""
    paper = chile_transitions().drop_duplicates("age_range")
    labels, starts = paper["age_range"].to_numpy(), paper["age_from"].to_numpy()
    spans = np.searchsorted(starts, ranges, side="right") - 1
    sexes = SEXES if sex == ALL else (sex,)
    pooled = [
        np.mean([_entered(values, s, ages) for s in sexes for ages in labels[first : last + 1]], 0)
        for first, last in spans
    ]
    return Prior(*np.stack(pooled, axis=-1))


def _entered(values: Values, sex: str, ages: str) -> tuple[list[float], list[float]]:
    means, sds = (
        [values.number(f"{sex}_{ages}_{move}_{statistic}") for move in _MOVES]
        for statistic in ("mean", "sd")
    )
    if not sum(means):
        raise InputError("studies.prior_empty", field=f"{sex}_{ages}_remain_mean")
    return [mean / sum(means) for mean in means], sds
