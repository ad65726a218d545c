"""The assumptions and constants behind both methods, for the page that explains them."""

from obesity_model._datasets.assumptions import Assumption, assumptions
from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.paper_layout import GROUP_YEARS
from obesity_model._estimation.noise import DRAWS
from obesity_model._estimation.paper_rates import HIGHEST_RATE, PENALTY
from obesity_model._messages import Language
from obesity_model._model.published import STEPS_PER_YEAR
from obesity_model._service.engines import calibrated_engine
from obesity_model._vocabulary import CATEGORIES, OPEN_AGE

__all__ = ["Assumption", "assumptions", "constants"]


def constants(say: Language) -> dict[str, object]:
    """Figures of the code and the built-in data, written out to fill the page's sentences."""
    dataset = built_in()
    hazards = calibrated_engine(dataset).calibration.hazards.ratios[:, dataset.adults[1]]
    return {
        **dict(zip(("first", "second", "latest"), dataset.waves, strict=True)),
        "unsurveyed": dataset.surveyed_ages[1] + 1,
        "open_age": OPEN_AGE,
        "draws": DRAWS,
        "group_years": GROUP_YEARS,
        **{name: say.number(ratio, 2) for name, ratio in zip(CATEGORIES, hazards, strict=True)},
        "highest_rate": say.percent(HIGHEST_RATE, 0),
        "penalty": PENALTY,
        "steps": STEPS_PER_YEAR,
    }
