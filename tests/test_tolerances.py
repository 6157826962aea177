import numpy as np
import pytest


@pytest.mark.parametrize("holder", [float, lambda x: [x], lambda x: {"p": x}, lambda x: np.array([x])])
def test_no_default_absolute_tolerance_swamps_a_relative_one(holder):
    assert holder(2e-20) != pytest.approx(holder(1e-20), rel=1e-3)
    assert holder(2e-20) != pytest.approx(holder(1e-20))
    assert holder(1.0001e-20) == pytest.approx(holder(1e-20), rel=1e-3)
