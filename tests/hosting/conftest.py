import pytest

from tests.hosting.cluster import RedisServer, running_cluster


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A test that stops one of its processes must start it again, unless it is the last."""
    with running_cluster(tmp_path_factory.mktemp("cluster")) as running:
        yield running


@pytest.fixture
def redis_server(tmp_path):
    with RedisServer(tmp_path) as server:
        yield server
