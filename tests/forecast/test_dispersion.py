"""The fit finds out when rows are less precise than their n says."""

from dataclasses import replace

import numpy as np
import pytest

from obesity_model import InputError
from obesity_model._estimation import regression
from obesity_model._estimation.calibration import Calibration
from obesity_model._estimation.regression import Fit
from tests.forecast.synthetic import survey

HONEST = survey((2000, 2005, 2010), areas=tuple("abcdefgh"), n=600)


def fit_with_sizes_times(factor):
    return Calibration(replace(HONEST, surveys=HONEST.surveys.assign(n=600 * factor))).fit


@pytest.mark.parametrize("factor", [4, 10_000])
def test_an_inflated_n_is_undone(factor):
    honest, inflated = fit_with_sizes_times(1), fit_with_sizes_times(factor)
    np.testing.assert_allclose(inflated.dispersions, factor, rtol=0.3)
    variances = [fit.level_covariances.diagonal(axis1=1, axis2=2) for fit in (inflated, honest)]
    np.testing.assert_allclose(*variances, rtol=0.35)


def test_rows_are_never_taken_as_better_than_their_n():
    fit = fit_with_sizes_times(0.2)
    assert fit.dispersions == (1, 1)
    assert Fit.from_dict(fit.to_dict()).to_dict() == fit.to_dict()


def test_a_fit_that_has_not_settled_is_refused(monkeypatch):
    monkeypatch.setattr(regression, "_MOST_STEPS", 1)
    with pytest.raises(InputError, match="No smooth set of shares"):
        Calibration(HONEST)
