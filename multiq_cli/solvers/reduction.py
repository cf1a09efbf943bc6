"""Reducing operators to matrices on the ports, with one factorization for all ports and feeds."""

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.constants import mu_0
from scipy.linalg import LinAlgWarning, lu_factor, lu_solve
from scipy.linalg.lapack import zgecon
from scipy.sparse import csr_array

from multiq_cli.errors import InputError
from multiq_cli.readers.operators import Loss, Operators
from multiq_cli.theory.arrays import ComplexArray
from multiq_cli.theory.jet import Jet

REFERENCE = 50.0  # ohms: operators have none of their own

_LARGE = 1500  # unknowns


@dataclass(frozen=True)
class PortMatrices:
    """`y` is y₀ and ω₀y₀′. For port voltages v with current I, the others give these quadratic forms:

    vᴴ·stored·v = ω₀·IᴴX′I, vᴴ·radiated·v = IᴴRI, and vᴴ·lost·v = IᴴR_loss·I. I itself is `currents`·v.
    """

    y: Jet
    stored: ComplexArray
    radiated: ComplexArray
    lost: ComplexArray
    currents: ComplexArray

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
        stored, radiated, lost = (v.conj().T @ form @ v for form in (self.stored, self.radiated, self.lost))
        kept_y = Jet((y[kept] @ v, voltages(y.T).T @ self.y.terms[1] @ v))
        return PortMatrices(kept_y, stored, radiated, lost, self.currents @ v)


def reduce_to_ports(operators: Operators) -> PortMatrices:
    """With J = (Z + R_loss)⁻¹DP: y₀ = (DP)ᵀJ and y₀′ = −JᵀZ′J.

    The left J comes from the transposed system, so a solver's slightly unsymmetric Z does no harm.
    """
    z, loss, omega = operators.z, operators.r_loss, 2 * np.pi * operators.frequency
    ports = operators.indexing * (1 if operators.scaling is None else operators.scaling[:, None])
    right, left = _solutions(z, loss, ports.astype(complex))
    change = omega * (operators.dz_domega @ right)

    def hermitian(applied: ComplexArray) -> ComplexArray:
        form = right.conj().T @ applied
        return np.asarray((form + form.conj().T) / 2)

    lost = hermitian(np.zeros_like(right) if loss is None else np.asarray(loss @ right))
    y = Jet((ports.T @ right, -left.T @ change))
    return PortMatrices(y, hermitian(-1j * change), hermitian(z @ right), lost, right)


def _solutions(z: ComplexArray, loss: Loss, sources: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """The currents of Z + R_loss and of its transpose.

    A large system is first factorized in single precision, in half the time and memory, and refined to double.
    """
    if len(z) > _LARGE and (factors := _factors(z, loss, np.complex64)):
        right = _refined(z, loss, sources, factors, 1)
        left = None if right is None else _refined(z, loss, sources, factors, 0, right)
        if right is not None and left is not None:
            return right, left
    if not (factors := _factors(z, loss, np.complex128)):
        raise InputError("Z is singular. Check the mesh for repeated or empty basis functions.")
    return lu_solve(factors, sources, 1), lu_solve(factors, sources, 0)


def _factors(z: ComplexArray, loss: Loss, precision: type) -> Any:
    """The LU factors of the transposed system, which LAPACK takes without a copy, or None if it is singular."""
    system: Any = np.array(z, precision, order="C")
    if isinstance(loss, csr_array):
        system[loss.tocoo().coords] += loss.tocoo().data
    elif loss is not None:
        system += loss
    size = np.linalg.norm(system, np.inf) if precision is np.complex128 else 0
    with warnings.catch_warnings(action="ignore", category=LinAlgWarning):
        factors = lu_factor(system.T, overwrite_a=True, check_finite=False)
    return factors if precision is np.complex64 or zgecon(factors[0], size)[0] > 1e-14 else None


def _refined(
    z: ComplexArray,
    loss: Loss,
    sources: ComplexArray,
    factors: Any,
    trans: Literal[0, 1],
    start: ComplexArray | None = None,
) -> ComplexArray | None:
    """Iterative refinement, or None where the system is too ill-conditioned for it. `trans` 0 solves the transpose."""
    terms = [each if trans else each.T for each in (z, loss) if each is not None]
    currents, last = 0 * sources if start is None else start, np.inf
    while True:
        residual = sources - sum(np.asarray(each @ currents) for each in terms) if currents.any() else sources
        step = lu_solve(factors, residual.astype(np.complex64), trans, check_finite=False)
        currents = currents + step
        change = np.max(np.abs(step).max(axis=0) / np.abs(currents).max(axis=0))
        if change < 1e-10:
            return np.asarray(currents)
        if not change < last / 5:
            return None
        last = change


def for_one_watt(y: ComplexArray) -> ComplexArray:
    """The port voltages (P, P) while each port in turn is sent 1 W on 50 ohms, and the others are on such loads."""
    return np.asarray(np.sqrt(8 * REFERENCE) * np.linalg.inv(np.eye(len(y)) + REFERENCE * y))


def pattern_rows(wavelengths: float) -> int:
    """The number of θ from pole to pole that resolves an antenna of this diameter, in whole degrees if it can."""
    needed = 2 * np.pi * wavelengths + 12
    return next((steps for steps in (36, 60, 90, 180) if steps >= needed), 2 * round(needed / 2)) + 1


def surface_resistance(frequency: float, conductivity: float | None) -> float:
    """√(ωμ/2σ) in ohms, and zero for a perfect conductor."""
    return float(np.sqrt(np.pi * frequency * mu_0 / conductivity)) if conductivity else 0.0
