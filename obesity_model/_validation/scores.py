"""How the forecasts of `back_test` did, beside simpler predictors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from obesity_model._messages import Message
from obesity_model._validation.comparison import Comparison, verdict
from obesity_model._validation.labels import METHODS, measure_label, predictor_label

RIVALS = ("published", "no_change", "straight_line")
PREDICTORS = ("calibrated", *RIVALS)
DEPARTMENT_PREDICTORS = (*PREDICTORS, "told_the_total")


def mean_errors(forecast: pd.DataFrame) -> dict[str, float]:
    """The mean absolute error of each predictor in the departments' or the national forecast."""
    names = [name for name in DEPARTMENT_PREDICTORS if name in forecast]
    return {name: float((forecast[name] - forecast["observed"]).abs().mean()) for name in names}


def covered(forecast: pd.DataFrame) -> int:
    """How many of the observed figures lie in the calibrated method's interval."""
    return int(forecast["observed"].between(forecast["low"], forecast["high"]).sum())


def sampling_floor(forecast: pd.DataFrame) -> float:
    """The mean absolute error that a perfect forecast would show, from the survey's noise alone."""
    return float(forecast["error"].mean() * np.sqrt(2 / np.pi))


def department_comparisons(forecast: pd.DataFrame) -> Iterator[Comparison]:
    """Our mean error against each rival's, then each department's forecast, in percent."""
    errors = {name: 100 * error for name, error in mean_errors(forecast).items()}
    ours = errors["calibrated"]
    for name in RIVALS:
        item = Message("validation.forecast_beats", other=predictor_label(name))
        yield item, errors[name], ours, verdict(ours < errors[name])
    for item, figure in (
        (Message("validation.forecast_told"), errors["told_the_total"]),
        (Message("validation.forecast_floor"), 100 * sampling_floor(forecast)),
        (
            Message("validation.forecast_bias"),
            100 * (forecast["calibrated"] - forecast["observed"]).mean(),
        ),
    ):
        yield item, np.nan, figure, "reported"
    yield Message("validation.forecast_covered"), len(forecast), covered(forecast), "reported"
    for name, observed, ours in forecast[["name", "observed", "calibrated"]].to_numpy():
        yield Message("validation.forecast_of", area=name), 100 * observed, 100 * ours, "reported"


def national_comparisons(forecast: pd.DataFrame) -> Iterator[Comparison]:
    """Each headline's change by every predictor, then their mean errors, in percentage points."""
    for row in forecast.to_dict("records"):
        change = Message(
            "validation.back_test_change",
            measure=measure_label(row["measure"]),
            ages=row["ages"],
            first=row["from_year"],
            last=row["to_year"],
        )
        observed, low, high = (100 * row[name] for name in ("observed", "low", "high"))
        for name in PREDICTORS:
            item = Message("validation.predicted", change=change, predictor=predictor_label(name))
            yield item, observed, 100 * row[name], "reported"
        item = Message("validation.covered", change=change, low=round(low, 1), high=round(high, 1))
        yield item, observed, 100 * row["calibrated"], verdict(low <= observed <= high)
    errors = mean_errors(forecast)
    for name in PREDICTORS:
        item = Message("validation.back_test_error", predictor=predictor_label(name))
        yield item, np.nan, 100 * errors[name], "reported"
    for method in METHODS:
        item = Message("validation.beats_no_change", predictor=predictor_label(method))
        theirs, ours = 100 * errors["no_change"], 100 * errors[method]
        yield item, theirs, ours, verdict(ours < theirs)


def ratio_comparisons(forecast: pd.DataFrame) -> Iterator[Comparison]:
    """Each sex's forecast passes if its interval holds the survey's ratio."""
    for row in forecast.to_dict("records"):
        figures = {name: round(row[name], 2) for name in ("low", "high", "no_change")}
        item = Message(
            "validation.ratio_forecast", sex=Message(f"common.sex_{row['sex']}"), **figures
        )
        within = row["low"] <= row["observed"] <= row["high"]
        yield item, row["observed"], row["calibrated"], verdict(within)
