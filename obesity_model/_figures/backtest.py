"""A back-test's findings on obesity, as sentences and a table."""

from typing import Any

from obesity_model._figures.table import Column, Table
from obesity_model._figures.wording import age_words
from obesity_model._messages import Language
from obesity_model._service.backtest import BackTest

_ERRORS = ("error", "no_change_error", "straight_line_error", "survey_noise")
_LOW_COVERAGE = 0.75


def method(say: Language, test: BackTest) -> str:
    """What was fitted, and what was forecast."""
    origins, (first, last) = say.listing(map(str, test.origins)), test.years_ahead
    reach = "one" if last == 1 else "same" if first == last else "range"
    return say(
        "backtest.method",
        origins=say("backtest.in_turn", years=origins) if len(test.origins) > 1 else origins,
        ages=age_words(say, test.ages),
        ahead=say(f"backtest.ahead_{reach}", first=first, last=last),
    )


def verdict(say: Language, test: BackTest) -> str:
    """The error and the coverage by area or, with a single area, of the whole population."""
    score = _main_score(test)
    return say(
        f"backtest.verdict_{score['figure']}",
        error=say.points(score["error"], signed=False),
        no_change=say.points(score["no_change_error"], signed=False),
        **_hits(say, score),
    )


def warnings(say: Language, test: BackTest) -> list[str]:
    """The ways in which the forecasts fell short, if any."""
    score = _main_score(test)
    failings = {
        "backtest.no_better": score["error"] >= score["no_change_error"],
        "backtest.too_narrow": score["coverage"] < _LOW_COVERAGE,
    }
    return [say(key) for key, holds in failings.items() if holds]


def score_table(say: Language, test: BackTest) -> Table:
    """One row for each kind of figure."""
    columns = [
        Column(say("backtest.column_figure")),
        *(Column(say(f"backtest.column_{name}"), "error") for name in _ERRORS),
        Column(say("backtest.column_coverage")),
    ]
    rows = [
        [
            say(f"backtest.figure_{figure}"),
            *(score[name] for name in _ERRORS),
            say("backtest.out_of", **_hits(say, score)),
        ]
        for figure, score in _obesity_scores(test).items()
    ]
    return Table(columns, rows)


def _obesity_scores(test: BackTest) -> dict[str, dict[Any, Any]]:
    scores = test.scores.to_dict("records")
    return {score["figure"]: score for score in scores if score["measure"] == "obese"}


def _main_score(test: BackTest) -> dict[Any, Any]:
    scores = _obesity_scores(test)
    return scores.get("area") or scores["total"]


def _hits(say: Language, score: dict[Any, Any]) -> dict[str, str]:
    count = score["forecasts"]
    return {"covered": say.number(score["coverage"] * count), "count": say.number(count)}
