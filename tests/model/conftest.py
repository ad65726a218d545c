import pytest

from obesity_model._datasets.colombia import built_in
from obesity_model._scenario.schema import Scenario
from obesity_model._service.engines import calibrated_engine
from obesity_model._service.projection import Projection


@pytest.fixture(scope="session")
def calibration():
    return calibrated_engine(built_in()).calibration


@pytest.fixture(scope="session")
def project():
    def make(intervals=False, **fields):
        return Projection(Scenario(**fields), intervals=intervals)

    return make
