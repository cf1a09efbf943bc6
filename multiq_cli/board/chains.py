"""The chain matrix, by which every two-port is known to the solve."""

from typing import NamedTuple

import numpy as np

from multiq_cli.core import Position
from multiq_cli.core.jet import Jet


class Chain(NamedTuple):
    """The ABCD matrix: v = a·v′ + b·i′ and i = c·v′ + d·i′, with v′ and i′ on the antenna's side."""

    a: Jet
    b: Jet
    c: Jet
    d: Jet

    @classmethod
    def series(cls, impedance: Jet) -> "Chain":
        one, zero = _one_and_zero(impedance)
        return cls(one, impedance, zero, one)

    @classmethod
    def shunt(cls, admittance: Jet) -> "Chain":
        one, zero = _one_and_zero(admittance)
        return cls(one, zero, admittance, one)

    @classmethod
    def of_impedance(cls, position: Position, impedance: Jet) -> "Chain":
        """One impedance, in series or to ground."""
        if position == "series":
            return cls.series(impedance)
        return cls.shunt(impedance.reciprocal())

    @classmethod
    def of_scattering(cls, s11: Jet, s12: Jet, s21: Jet, s22: Jet, z0: float) -> "Chain":
        """A two-port from its S on `z0` ohms. Its port 1 faces the generator."""
        one, _ = _one_and_zero(s21)
        round_trip = s12 * s21
        factor = s21.scaled(2).reciprocal()
        a = (one + s11) * (one - s22) + round_trip
        b = (one + s11) * (one + s22) - round_trip
        c = (one - s11) * (one - s22) - round_trip
        d = (one - s11) * (one + s22) + round_trip
        return cls(a * factor, (b * factor).scaled(z0), (c * factor).scaled(1 / z0), d * factor)

    def with_branch(self, admittance: Jet) -> "Chain":
        """This two-port as a T, with another `admittance` in its branch to ground."""
        one, _ = _one_and_zero(admittance)
        first_arm = (self.a - one) / self.c
        second_arm = (self.d - one) / self.c
        a = one + first_arm * admittance
        return Chain(a, first_arm + a * second_arm, admittance, one + second_arm * admittance)


def _one_and_zero(like: Jet) -> tuple[Jet, Jet]:
    return Jet.constant(np.array(1.0), len(like)), Jet.constant(np.array(0.0), len(like))
