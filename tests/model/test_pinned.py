import pandas as pd
import pytest

from tests.model import pinned


@pytest.mark.slow
def test_the_default_projection_is_the_pinned_one():
    wanted = pd.read_csv(pinned.FILE, dtype={"area": str})
    pd.testing.assert_frame_equal(pinned.projected(), wanted, check_dtype=False, atol=3e-5, rtol=0)
