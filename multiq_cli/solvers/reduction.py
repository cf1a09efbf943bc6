"""Reducing operators to matrices on the ports, with one factorization for all ports and feeds."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.constants import mu_0
from scipy.linalg import LinAlgWarning, lu_factor, lu_solve
from scipy.linalg.lapack import zgecon

from multiq_cli.errors import InputError
from multiq_cli.readers.operators import Operators
from multiq_cli.theory.arrays import ComplexArray
from multiq_cli.theory.jet import Jet


@dataclass(frozen=True)
class PortMatrices:
    """`y` is y₀ and ω₀y₀′. For port voltages v with current I, the others give these quadratic forms:

    vᴴ·stored·v = ω₀·IᴴX′I, vᴴ·radiated·v = IᴴRI, and vᴴ·lost·v = IᴴR_loss·I.
    """

    y: Jet
    stored: ComplexArray
    radiated: ComplexArray
    lost: ComplexArray

    def terminated(self, kept: list[int], load: float | None) -> "PortMatrices":
        """The matrices of the `kept` ports while the others end in `load` siemens, or in shorts for None."""
        y, ports = self.y.value, len(self.y.value)
        others = [port for port in range(ports) if port not in kept]

        def voltages(y: ComplexArray) -> ComplexArray:
            everywhere = np.eye(ports, dtype=complex)[:, kept]
            if load is not None and others:
                loaded = y[np.ix_(others, others)] + load * np.eye(len(others))
                everywhere[others] = -np.linalg.solve(loaded, y[np.ix_(others, kept)])
            return everywhere

        v = voltages(y)
        forms = (v.conj().T @ form @ v for form in (self.stored, self.radiated, self.lost))
        return PortMatrices(Jet((y[kept] @ v, voltages(y.T).T @ self.y.terms[1] @ v)), *forms)


def reduce_to_ports(operators: Operators) -> PortMatrices:
    """With J = (Z + R_loss)⁻¹DP: y₀ = (DP)ᵀJ and y₀′ = −JᵀZ′J.

    The left J comes from the transposed system, so a solver's slightly unsymmetric Z does no harm.
    """
    z, loss, omega = operators.z, operators.r_loss, 2 * np.pi * operators.frequency
    ports = operators.indexing * (1 if operators.scaling is None else operators.scaling[:, None])
    system = np.asarray(z if loss is None else z + loss, np.complex128)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LinAlgWarning)
        factors = lu_factor(system)
    if not zgecon(factors[0], np.linalg.norm(system, 1))[0] > 1e-14:
        raise InputError("Z is singular. Check the mesh for repeated or empty basis functions.")
    right, left = (lu_solve(factors, ports.astype(complex), trans) for trans in (0, 1))
    change = omega * (operators.dz_domega @ right)

    def hermitian(applied: ComplexArray) -> ComplexArray:
        form = right.conj().T @ applied
        return np.asarray((form + form.conj().T) / 2)

    lost = hermitian(np.zeros_like(right) if loss is None else loss @ right)
    return PortMatrices(Jet((ports.T @ right, -left.T @ change)), hermitian(-1j * change), hermitian(z @ right), lost)


def for_one_watt(y: ComplexArray) -> ComplexArray:
    """The port voltages (P, P) while each port in turn is sent 1 W on 50 ohms, and the others are on such loads."""
    return np.asarray(np.sqrt(8 * 50) * np.linalg.inv(np.eye(len(y)) + 50 * y))


def pattern_rows(wavelengths: float) -> int:
    """The number of θ from pole to pole that resolves an antenna of this diameter, in whole degrees if it can."""
    needed = 2 * np.pi * wavelengths + 12
    return next((steps for steps in (36, 60, 90, 180) if steps >= needed), 2 * round(needed / 2)) + 1


def surface_resistance(frequency: float, conductivity: float | None) -> float:
    """√(ωμ/2σ) in ohms, and zero for a perfect conductor."""
    return float(np.sqrt(np.pi * frequency * mu_0 / conductivity)) if conductivity else 0.0
