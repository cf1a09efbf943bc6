import numpy as np
import pytest
from scipy.interpolate import BSpline

from multiq_cli.core.b_splines import BSplines


def knots_of(degree):
    return np.concatenate([np.zeros(degree + 1), [0.1, 0.15, 0.5, 0.51, 0.9], np.ones(degree + 1)])


@pytest.mark.parametrize("degree", [1, 2, 5])
@pytest.mark.parametrize("derivative", [0, 1, 2, 4])
def test_they_are_those_of_scipy_also_just_beyond_the_ends(degree, derivative):
    ours = BSplines(knots_of(degree), degree)
    x = np.linspace(-0.01, 1.01, 60).reshape(20, 3)
    theirs = BSpline(knots_of(degree), np.eye(ours.count), degree)(x, derivative)
    assert ours(x, derivative) == pytest.approx(theirs, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("samples", [50, 5000])
def test_the_design_matrix_is_that_of_scipy_dense_or_sparse(samples):
    splines = BSplines(knots_of(5), 5)
    x = np.linspace(0, 1, samples)
    theirs = BSpline.design_matrix(x, knots_of(5), 5).toarray()
    assert np.allclose(splines.design_matrix(x) @ np.eye(splines.count), theirs, rtol=0, atol=1e-12)
