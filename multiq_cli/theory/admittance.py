"""From scattering parameters to admittance, and from one reference impedance to another."""

from typing import Literal

import numpy as np

from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.jet import Jet

WaveDefinition = Literal["power", "pseudo", "traveling"]


def admittance(s: Jet, z0: float) -> Jet:
    """y = (2A − 1)/z₀ with A = (1 + S)⁻¹, and its derivatives, for S (..., P, P) on `z0` ohms."""
    one = Jet.constant(np.eye(s.value.shape[-1]), len(s))
    inverse = np.linalg.inv(one.value + s.value)
    if len(s) == 1:
        return Jet(((2 * inverse - one.value) / z0,))
    a = (one + s).undo(one, np.matmul, lambda _, rest: inverse @ rest)
    return (a.scaled(2) - one).scaled(1 / z0)


def renormalized(
    s: ComplexArray, old: ComplexArray, new: RealArray | float, definition: WaveDefinition = "power"
) -> ComplexArray:
    """S (F, P, P) on the real reference `new`, from S on `old` (F, P), which may be complex.

    It goes through the port voltages and currents, so it takes one solve and holds for opens and
    shorts. scikit-rf goes through Z, with an eigendecomposition at every frequency.
    """
    if np.all(old == new):
        return s
    z, r = old[..., None], np.broadcast_to(new, old.shape)[..., None]
    one = np.eye(s.shape[-1])
    if definition == "power":
        voltage, current = (z.conj() * one + z * s) / np.sqrt(z.real), (one - s) / np.sqrt(z.real)
    else:
        scale = np.sqrt(z) if definition == "traveling" else np.abs(z) / np.sqrt(z.real)
        voltage, current = scale * (one + s), scale * (one - s) / z
    incident, reflected = (voltage + r * current) / np.sqrt(r), (voltage - r * current) / np.sqrt(r)
    return np.ascontiguousarray(np.linalg.solve(incident.mT, reflected.mT).mT)
