"""A ladder as one two-port."""

import numpy as np

from multiq_cli.board.steps.step import Ladder
from multiq_cli.board.strays import NO_STRAYS, Strays
from multiq_cli.core.arrays import ComplexArray, RealArray


def scattering_of(ladder: Ladder, frequency: RealArray, z0: float, strays: Strays = NO_STRAYS) -> ComplexArray:
    """S (..., N, 2, 2) on `z0` ohms, at frequencies (N,) in hertz. Port 1 faces the generator."""
    a = d = np.ones(np.shape(frequency), complex)
    b = c = np.zeros(np.shape(frequency), complex)
    determinant = a
    for step in ladder:
        own_a, own_b, own_c, own_d = (entry.value for entry in step.chain(frequency, 1, strays))
        a, c = own_a * a + own_b * c, own_c * a + own_d * c
        b, d = own_a * b + own_b * d, own_c * b + own_d * d
        determinant = determinant * (own_a * own_d - own_b * own_c)

    b, c = b / z0, c * z0
    total = a + b + c + d
    s = np.empty((*total.shape, 2, 2), complex)
    s[..., 0, 0] = (a + b - c - d) / total
    s[..., 0, 1] = 2 * determinant / total
    s[..., 1, 0] = 2 / total
    s[..., 1, 1] = (d + b - c - a) / total
    return s
