"""One load behind known two-ports: what is seen of it, and how it is found again.

A two-port is its S (..., N, 2, 2), with port 1 towards the instrument. Reflections are (..., N), on the same reference.
"""

from collections.abc import Sequence

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray

_ROUNDS = 3


def seen_through(two_port: ComplexArray, load: ComplexArray) -> ComplexArray:
    """The reflection in front of a two-port, S₁₁ + S₁₂S₂₁Γ/(1 − S₂₂Γ)."""
    round_trip = two_port[..., 0, 1] * two_port[..., 1, 0]
    return np.asarray(two_port[..., 0, 0] + round_trip * load / (1 - two_port[..., 1, 1] * load))


def transmitted(two_port: ComplexArray, load: ComplexArray) -> RealArray:
    """The power of the wave that arrives at the load, for a unit wave in front.

    For a reciprocal two-port this is also how much of a small change of the load is seen.
    """
    return np.asarray(np.abs(two_port[..., 1, 0] / (1 - two_port[..., 1, 1] * load)) ** 2)


def load_behind(two_ports: Sequence[ComplexArray], reflections: Sequence[ComplexArray]) -> ComplexArray:
    """The one load that best explains the reflection in front of each two-port, by least squares.

    Each gives the linear equation (S₁₂S₂₁ + S₂₂·e)·Γ = e, with e = reflection − S₁₁. Divided by 1 − S₂₂Γ of the last
    round, its error is that of the reflection. So a two-port that hides the load has little say.
    """
    equations = []
    for two_port, reflection in zip(two_ports, reflections, strict=True):
        echo = reflection - two_port[..., 0, 0]
        s22 = two_port[..., 1, 1]
        equations.append((two_port[..., 0, 1] * two_port[..., 1, 0] + s22 * echo, echo, s22))

    load = np.zeros(1, complex)
    for _ in range(_ROUNDS):
        numerator = denominator = np.zeros(1)
        for factor, echo, s22 in equations:
            weight = 1 / np.abs(1 - s22 * load) ** 2
            numerator = numerator + weight * factor.conj() * echo
            denominator = denominator + weight * np.abs(factor) ** 2
        load = numerator / denominator
    return load
