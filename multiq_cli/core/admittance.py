"""From scattering parameters to admittance, and from one reference impedance to another."""

import numpy as np

from multiq_cli.core import Z0, WaveDefinition
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet


def admittance(s: Jet, z0: float) -> Jet:
    """The admittance y = (2(1 + S)⁻¹ − 1)/z₀ with its derivatives, for S (..., P, P) on `z0` ohms."""
    one = Jet.constant(np.eye(s.value.shape[-1]), len(s))
    inverse = np.linalg.inv(one.value + s.value)
    if len(s) == 1:
        return Jet(((2 * inverse - one.value) / z0,))
    inverse_jet = (one + s).undo(one, np.matmul, lambda _, dividend: inverse @ dividend)
    return (inverse_jet.scaled(2) - one).scaled(1 / z0)


def renormalized(
    s: ComplexArray, old: ComplexArray, new: RealArray | float, definition: WaveDefinition = "power"
) -> ComplexArray:
    """S (F, P, P) on the real reference `new`, from S on `old` (F, P), which may be complex.

    It goes through the port voltages and currents, so it takes one solve and holds for opens and
    shorts. scikit-rf goes through Z, with an eigendecomposition at every frequency.
    """
    if np.all(old == new):
        return s
    voltage, current = _terminals(s, old[..., None], definition)
    resistance = np.broadcast_to(new, old.shape)[..., None]
    incident = (voltage + resistance * current) / np.sqrt(resistance)
    reflected = (voltage - resistance * current) / np.sqrt(resistance)
    return np.ascontiguousarray(np.linalg.solve(incident.mT, reflected.mT).mT)


def _terminals(s: ComplexArray, z0: ComplexArray, definition: WaveDefinition) -> tuple[ComplexArray, ComplexArray]:
    """The port voltages and currents (F, P, P), with one column for a unit wave into each port. `z0` is (F, P, 1)."""
    one = np.eye(s.shape[-1])
    if definition == "power":
        voltage = (z0.conj() * one + z0 * s) / np.sqrt(z0.real)
        current = (one - s) / np.sqrt(z0.real)
        return voltage, current
    scale = np.sqrt(z0) if definition == "traveling" else np.abs(z0) / np.sqrt(z0.real)
    return scale * (one + s), scale * (one - s) / z0


def admittance_throughout(s: ComplexArray) -> Jet:
    """y of S on `Z0` along a whole sweep, where one exact short must not spoil the other frequencies."""
    return admittance(Jet((s * (1 - 1e-12),)), Z0)
