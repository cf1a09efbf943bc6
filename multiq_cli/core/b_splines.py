"""B-splines in NumPy. SciPy has them too, but importing its module takes longer than a whole analysis."""

from math import factorial, perm
from typing import Any

import numpy as np
import scipy

from multiq_cli.core.arrays import IndexArray, RealArray

_MOST_DENSE_ROWS = 2000


class BSplines:
    """All B-splines of one `degree` on `knots` whose ends repeat, each as a polynomial on each interval."""

    def __init__(self, knots: RealArray, degree: int) -> None:
        self.count = len(knots) - degree - 1
        self._degree = degree
        self._starts = knots[degree : self.count]
        terms = [_at_the_knots(knots, degree, power) / factorial(power) for power in range(degree + 1)]
        self._polynomials = np.stack(terms, axis=1)  # by interval, power and spline

    def __call__(self, x: RealArray | float, derivative: int = 0) -> RealArray:
        """The value or a derivative of each spline at `x` (...), as (..., count)."""
        values, columns = self._nonzero(np.ravel(x), derivative)
        rows = np.zeros((len(values), self.count))
        rows[np.arange(len(values))[:, None], columns] = values
        return rows.reshape(*np.shape(x), self.count)

    def design_matrix(self, x: RealArray) -> Any:
        """The values at `x` (N,) as a matrix (N, count), which is sparse if it is long."""
        if len(x) <= _MOST_DENSE_ROWS:
            return self(x)
        values, columns = self._nonzero(x, 0)
        row_starts = np.arange(len(x) + 1) * (self._degree + 1)
        return scipy.sparse.csr_array((values.ravel(), columns.ravel(), row_starts), (len(x), self.count))

    def _nonzero(self, x: RealArray, derivative: int) -> tuple[RealArray, IndexArray]:
        """The degree + 1 splines that are not zero at each x, and their numbers."""
        interval = np.searchsorted(self._starts[1:], x, side="right")
        offset = (x - self._starts[interval])[:, None]
        values = np.zeros((len(x), self._degree + 1))
        for power in range(self._degree, derivative - 1, -1):
            values = values * offset + perm(power, derivative) * self._polynomials[interval, power]
        return values, interval[:, None] + np.arange(self._degree + 1)


def _at_the_knots(knots: RealArray, degree: int, derivative: int) -> RealArray:
    """A derivative of each interval's degree + 1 splines at its start, by the recursion of Cox and de Boor."""
    start = np.arange(degree, len(knots) - degree - 1)[:, None]
    x = knots[start]
    values = np.ones_like(x)
    for order in range(1, degree + 1):
        left = knots[start + np.arange(1 - order, 1)]
        right = knots[start + np.arange(1, order + 1)]
        share = values / (right - left)
        values = np.zeros((len(x), order + 1))
        if order > degree - derivative:
            values[:, :-1] -= order * share
            values[:, 1:] += order * share
        else:
            values[:, :-1] += (right - x) * share
            values[:, 1:] += (x - left) * share
    return values
