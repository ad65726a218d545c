"""The back-test, from the service to the command and the page's card."""

import io
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from obesity_model import Scenario, run
from obesity_model._cli.main import main
from obesity_model._dashboard.backtest import backtest_card
from obesity_model._datasets.dataset import tidy
from obesity_model._datasets.uploads import read_file
from obesity_model._messages import ENGLISH, SPANISH
from obesity_model._service.backtest import back_test, scores
from obesity_model._service.hindcast import forecasts
from tests.forecast.synthetic import survey

WAVES = (2000, 2004, 2008, 2012)
STEADY = survey(WAVES)
ADULTS = (20, 59)


def written(dataset, path):
    rows = dataset.surveys
    ages = rows["age_from"].astype(str) + "-" + rows["age_to"].astype(str)
    rows[["area", "year", "ses", "overweight", "obese", "n"]].assign(age_group=ages).to_csv(
        path, index=False
    )
    return str(path)


def card_text(say, dataset):
    card = backtest_card(say, dataset)
    return json.dumps(card, default=lambda part: part.to_plotly_json(), ensure_ascii=False)


@pytest.fixture(scope="module")
def steady():
    return back_test(STEADY)


@pytest.fixture(scope="module")
def steady_file(tmp_path_factory):
    return written(STEADY, tmp_path_factory.mktemp("backtest") / "steady.csv")


def test_each_wave_in_turn_is_the_last_one_known(steady):
    pairs = set(zip(steady.forecasts["last_wave"], steady.forecasts["year"], strict=True))
    assert pairs == {(2004, 2008), (2004, 2012), (2008, 2012)}
    by_area = steady.scores.set_index(["measure", "figure"]).loc["obese", "area"]
    assert by_area["forecasts"] == 9
    assert by_area["error"] < by_area["no_change_error"] / 2
    assert by_area["coverage"] == 1


def test_later_waves_never_reach_the_forecast(steady):
    rows = STEADY.surveys.copy()
    rows.loc[rows["year"] > 2004, ["not_overweight", "overweight", "obese"]] = 0.2, 0.3, 0.5
    changed = forecasts(replace(STEADY, surveys=rows), WAVES[:2], WAVES[2:], ADULTS)
    usual = steady.forecasts.query("last_wave == 2004")
    columns = ["forecast", "forecast_low", "forecast_high", "no_change", "straight_line"]
    np.testing.assert_array_equal(changed[columns], usual[columns])
    assert not changed.query("figure == 'area'")["covered"].any()


def test_the_survey_and_the_rules_of_thumb_are_what_the_rows_say(steady):
    obese = STEADY.surveys.query("area == 'b'").groupby("year")["obese"].mean()
    found = steady.forecasts.set_index(["last_wave", "year", "measure", "area", "figure"])
    found = found.sort_index().loc[2004, 2012, "obese", "b", "area"]
    assert found["surveyed"] == pytest.approx(obese[2012])
    assert found["no_change"] == pytest.approx(obese[2004])
    assert found["straight_line"] == pytest.approx(3 * obese[2004] - 2 * obese[2000])
    # Eight rows of 2,000 independent respondents.
    binomial = np.sqrt(obese[2012] * (1 - obese[2012]) / 16_000)
    assert found["standard_error"] == pytest.approx(binomial, rel=0.15)


def test_the_forecast_is_the_one_that_a_user_would_have_got(tmp_path, steady_file):
    early = replace(STEADY, surveys=STEADY.surveys.query("year <= 2004"))
    table = run(Scenario(end_year=2012), data=written(early, tmp_path / "early.csv")).prevalence
    shown = table.query("year == 2012 and ages == '20-59' and ses == 'all'").iloc[0]
    tested = forecasts(read_file(Path(steady_file)).dataset, WAVES[:2], [2012], ADULTS)
    tested = tested.query("measure == 'obese' and figure == 'total'").iloc[0]
    for end in ("", "_low", "_high"):
        assert tested[f"forecast{end}"] == pytest.approx(shown[f"obese{end}"], abs=1e-5)


def test_a_total_beside_its_parts_counts_nobody_twice(steady):
    rows = STEADY.surveys
    total = rows.query("year == 2012 and area == 'a'").assign(area="total", obese=0.0)
    doubled = replace(STEADY, surveys=tidy("surveys", pd.concat([rows, total])))
    found = forecasts(doubled, WAVES[:3], [2012], ADULTS)
    usual = steady.forecasts.query("last_wave == 2008")
    np.testing.assert_array_equal(found["surveyed"], usual["surveyed"])


def test_no_change_speaks_of_the_ages_that_the_later_wave_covers():
    rows = STEADY.surveys.query("year < 2012 or age_from >= 40").reset_index(drop=True)
    total = forecasts(replace(STEADY, surveys=rows), WAVES[:3], [2012], ADULTS)
    total = total.query("measure == 'obese' and figure == 'total'").iloc[0]
    assert (total["age_from"], total["age_to"]) == (40, 59)
    then = rows.query("year == 2008 and age_from >= 40")["obese"].mean()
    assert total["no_change"] == pytest.approx(then)


def test_an_area_that_joins_late_is_forecast_but_not_scored():
    rows = STEADY.surveys.query("year == 2012 or area != 'c'").reset_index(drop=True)
    table = forecasts(replace(STEADY, surveys=rows), WAVES[:3], [2012], ADULTS)
    assert table.query("area == 'c'")["forecast"].between(0.1, 0.8).all()
    assert scores(table).query("figure == 'area'")["forecasts"].tolist() == [2, 2]


def test_the_command_prints_scores_and_says_what_they_mean(steady_file, capsys):
    assert main(["backtest", steady_file, "--years-ahead", "8", "--ages", "30-49"]) == 0
    printed = capsys.readouterr()
    table = pd.read_csv(io.StringIO(printed.out)).query("measure == 'obese'")
    assert table[["figure", "forecasts"]].to_numpy().tolist() == [
        ["total", 1],
        ["area", 3],
        ["ses_gap", 1],
    ]
    assert (
        "up to 2004, and forecast obesity at ages 30–49 in the later ones, 8 years" in printed.err
    )
    assert f"missed by {100 * table['error'].iloc[1]:.1f}" in printed.err


@pytest.mark.slow
def test_with_no_file_the_command_forecasts_the_2015_survey(capsys):
    assert main(["backtest", "--table", "forecasts", "--format", "json", "--lang", "es"]) == 0
    printed = capsys.readouterr()
    table = pd.DataFrame(json.loads(printed.out))
    assert set(zip(table["last_wave"], table["year"], strict=True)) == {(2010, 2016)}
    by_area = scores(table).set_index(["measure", "figure"]).loc["obese", "area"]
    assert by_area["forecasts"] == 33
    assert by_area["error"] < min(by_area["no_change_error"], by_area["straight_line_error"])
    assert "Por territorio" in printed.err


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        (["--years-ahead", "20-30"], "these numbers of years: 4, 8"),
        (["--years-ahead", "9-5"], "smallest first"),
        (["--years-ahead", "soon"], "such as 5 or 5-13"),
        (["--ages", "70+"], "At ages 70+"),
        (["--ages", "50-30"], "ages: "),
    ],
)
def test_a_request_that_cannot_be_met_says_why(steady_file, capsys, flags, reason):
    assert main(["backtest", steady_file, *flags]) == 2
    printed = capsys.readouterr()
    assert reason in printed.err
    assert not printed.out


def test_two_waves_are_too_few(tmp_path, capsys):
    two = survey(WAVES[:2])
    assert backtest_card(ENGLISH, two) is None
    assert main(["backtest", written(two, tmp_path / "two.csv")]) == 2
    assert "needs three waves" in capsys.readouterr().err


def test_the_card_refits_at_three_origins_at_most():
    yearly = survey(range(2000, 2007), areas=("a",))
    shown = card_text(ENGLISH, yearly)
    assert "up to 2001, 2003 and 2005 in turn" in shown
    assert "For the whole population" in shown
    assert "2001, 2003 y 2005" in card_text(SPANISH, yearly)


def test_the_card_warns_when_a_trend_turned():
    rows = pd.concat(
        [survey((2000, 2005), slope=0.06).surveys, survey((2012,), slope=-0.03).surveys]
    )
    turned = card_text(ENGLISH, replace(STEADY, surveys=tidy("surveys", rows)))
    assert "no better than assuming no change" in turned
    assert "too narrow" in turned
    assert "notice" not in card_text(ENGLISH, STEADY)
