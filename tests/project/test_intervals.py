"""An interval that is called 90% holds 90% of the draws."""

import numpy as np
import pytest

from obesity_model import Scenario, run
from obesity_model._service.estimate import Estimate
from obesity_model._service.projection import Projection


def test_an_interval_leaves_out_five_percent_of_a_distribution_on_each_side():
    uniform = np.random.default_rng(90).random((4000, 100))
    estimate = Estimate.of(np.full((4000, 1), 0.5), uniform)
    assert estimate.low.mean() == pytest.approx(0.05, abs=0.002)
    assert estimate.high.mean() == pytest.approx(0.95, abs=0.002)


@pytest.mark.slow
def test_a_tables_interval_holds_ninety_percent_of_the_models_draws():
    scenario = Scenario(area="05", end_year=2030)
    table = run(scenario).prevalence
    rows = table.query("scenario == 'baseline' and sex == 'all' and ses == 'all'")
    rows = rows[rows["ages"] == "20-59"]
    drawn = Projection(scenario).outcome().baseline.drawn.share("obese")[:, 0]
    below = (drawn < rows[["obese_low"]].to_numpy()).mean()
    above = (drawn > rows[["obese_high"]].to_numpy()).mean()
    assert (below, above) == pytest.approx((0.05, 0.05), abs=0.011)
