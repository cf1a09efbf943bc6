import numpy as np
import pytest
import skrf

from multiq_cli.core.admittance import renormalized
from tests.support.antennas import random_array


@pytest.mark.parametrize("definition", ["power", "pseudo", "traveling"])
def test_renormalizing_agrees_with_scikit_rf(definition):
    antenna = random_array(3, 1)
    z0 = np.broadcast_to([40 + 9j, 75 - 20j, 50], antenna.z0.shape).copy()
    s = skrf.network.z2s(antenna.z, z0, s_def=definition)
    assert renormalized(s, z0, 50.0, definition) == pytest.approx(antenna.s, abs=1e-9)
