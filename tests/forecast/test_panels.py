"""A quick part of `benchmarks/forecast.py`, on two real panels that the project does not ship."""

from dataclasses import replace

import pandas as pd
import pytest

from obesity_model._datasets.uploads import read_file
from obesity_model._estimation import regression
from obesity_model._estimation.calibration import Calibration
from obesity_model._service.backtest import scores
from obesity_model._service.hindcast import forecasts
from tests.support import ROOT

OUTSIDE = ROOT.parent / "shared/outside"
BRFSS = ("brfss_states_2011_2023.csv",)
WITH_OLDEST = (*BRFSS, "brfss_states_2011_2023_65_and_over.csv")
VIGITEL = ("vigitel_capitals_2006_2018.csv",)

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not OUTSIDE.is_dir(), reason="The outside panels are not here"),
]


@pytest.fixture(scope="module")
def panels(tmp_path_factory):
    path, found = tmp_path_factory.mktemp("panels") / "panel.csv", {}
    for names in (BRFSS, WITH_OLDEST, VIGITEL):
        pd.concat([pd.read_csv(OUTSIDE / name) for name in names]).to_csv(path, index=False)
        found[names] = read_file(path).dataset
    return found


def pooled_scores(panel):
    """Two close waves, two distant, three and many, ending 10, 7, 6 and 5 years before the last."""
    first, last = panel.waves[0], panel.waves[-1]
    tables = []
    for after_first in ((0, 2), (0, 5), (2, 4, 6), range(8)):
        fitted = [first + years for years in after_first]
        later = range(fitted[-1] + 5, last + 1)
        tables.append(forecasts(panel, fitted, later, (25, 54), plain_means=True))
    return scores(pd.concat(tables)).query("measure == 'obese'").set_index("figure")


@pytest.mark.parametrize(
    ("names", "waves"),
    [
        (WITH_OLDEST, range(2011, 2024)),
        (WITH_OLDEST, (2016, 2017)),
        (VIGITEL, (2013, 2018)),
        (VIGITEL, (2012, 2017)),
    ],
)
def test_the_fit_settles_well_within_its_steps(panels, monkeypatch, names, waves):
    monkeypatch.setattr(regression, "_MOST_STEPS", 25)
    monkeypatch.setattr(regression, "_LARGEST_LAST_STEP", regression._TOLERANCE)
    rows = panels[names].surveys
    chosen = rows[rows["year"].isin(waves)].reset_index(drop=True)
    assert max(Calibration(replace(panels[names], surveys=chosen)).fit.dispersions) < 2


@pytest.mark.parametrize("names", [BRFSS, VIGITEL])
def test_forecasts_beat_the_rules_of_thumb_and_keep_their_word(panels, names):
    found = pooled_scores(panels[names])
    assert (found["error"] < found["no_change_error"]).all()
    assert found.at["area", "error"] < found.at["area", "straight_line_error"]
    assert 0.87 <= found.at["area", "coverage"] <= 0.95
    assert found.at["total", "coverage"] >= 0.8
    assert found.at["total", "width"] <= 0.065
