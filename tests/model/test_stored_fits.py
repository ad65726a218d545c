"""If one of these fails, run `obesity-model fit`."""

import numpy as np
import pytest

from obesity_model._datasets.fitted import store, stored_paper_rates, stored_regression
from obesity_model._datasets.paper import paper_tables
from obesity_model._estimation.calibration import one_thread
from obesity_model._estimation.paper_rates import HIGHEST_RATE, PENALTY, paper_rates
from obesity_model._resources import DATA


@pytest.mark.slow
def test_the_stored_regression_is_what_a_fit_gives(calibration):
    fresh = one_thread(calibration.regression.fit)()
    np.testing.assert_allclose(calibration.fit.effects, fresh.effects, atol=1e-4)
    for stored, refitted in zip(
        calibration.fit.standard_deviations, fresh.standard_deviations, strict=True
    ):
        assert stored == pytest.approx(refitted, rel=1e-3)


def test_the_stored_rates_are_what_a_fit_gives():
    units = slice(None, None, 60)
    fresh = paper_rates(paper_tables().shares[..., units])
    np.testing.assert_allclose(stored_paper_rates()[..., units], fresh, atol=1e-5)


def test_no_stored_rate_can_be_improved_on():
    """Refitting every cell takes a minute; checking that each is at a minimum does not."""
    before, after = paper_tables().shares
    stored = stored_paper_rates()[:, :-1]

    def loss(rates):
        t1, t2, t3, t4 = rates
        lean, overweight, obese = before[:, :-1]
        for _ in range(5):
            lean, overweight, obese = (
                (1 - 2 * t1) * lean + t4 * overweight,
                t1 * lean + (1 - 2 * t2 - 2 * t4) * overweight + t3 * obese,
                t2 * overweight + (1 - 2 * t3) * obese,
            )
        misses = np.stack([lean, overweight, obese]) - after[:, 1:]
        return (misses**2).sum(axis=0) + PENALTY * (rates**2).sum(axis=0)

    for nudge in 1e-4 * np.vstack([np.eye(4), -np.eye(4)]):
        moved = np.clip(stored + nudge[:, None, None], 0, HIGHEST_RATE)
        assert (loss(stored) - loss(moved)).max() < 1e-8


def test_storing_the_fits_again_changes_no_file(tmp_path):
    store(stored_regression(), stored_paper_rates(), tmp_path)
    for name in ("calibrated.json", "published.csv"):
        assert (tmp_path / name).read_text() == (DATA / "fitted" / name).read_text()
