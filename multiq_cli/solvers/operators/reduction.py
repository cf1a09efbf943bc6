"""Reducing operators to matrices on the ports, with one factorization for all ports and feeds."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.constants import mu_0
from scipy.linalg import LinAlgWarning, lu_factor, lu_solve
from scipy.linalg.lapack import zgecon
from scipy.sparse import csr_array

from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray
from multiq_cli.core.jet import Jet
from multiq_cli.errors import InputError
from multiq_cli.solvers.operators.file import Loss, Operators

_LARGE = 1500  # unknowns
_SINGULAR = 1e-14  # the reciprocal of the condition number
_CONVERGED = 1e-10  # the last step of a refinement, over the currents
_LEAST_SHRINKING = 5  # of each step against the one before

_SPARE_ROWS = 12  # of a pattern, beyond what the antenna's size needs
_WHOLE_DEGREES = (36, 60, 90, 180)  # numbers of steps from pole to pole


@dataclass(frozen=True)
class PortMatrices:
    """An antenna at one frequency, as matrices on its ports.

    `y` is y₀ and ω₀y₀′. For port voltages v with current I, the others give these quadratic forms:
    vᴴ·stored·v = ω₀·IᴴX′I, vᴴ·radiated·v = IᴴRI, and vᴴ·lost·v = IᴴR_loss·I. I itself is `currents`·v.
    """

    y: Jet
    stored: ComplexArray
    radiated: ComplexArray
    lost: ComplexArray
    currents: ComplexArray

    def terminated(self, kept: list[int], load: float | None) -> "PortMatrices":
        """The matrices of the `kept` ports while the others end in `load` siemens, or in shorts for None."""
        y, slope = self.y.terms
        v = _all_voltages(y, kept, load)
        stored, radiated, lost = (v.conj().T @ form @ v for form in (self.stored, self.radiated, self.lost))
        kept_slope = _all_voltages(y.T, kept, load).T @ slope @ v
        return PortMatrices(Jet((y[kept] @ v, kept_slope)), stored, radiated, lost, self.currents @ v)


def _all_voltages(y: ComplexArray, kept: list[int], load: float | None) -> ComplexArray:
    """The voltages (P, K) of all ports, for one volt on each of the `kept` ones."""
    idle = [port for port in range(len(y)) if port not in kept]
    voltages = np.eye(len(y), dtype=complex)[:, kept]
    if load is not None and idle:
        loaded = y[np.ix_(idle, idle)] + load * np.eye(len(idle))
        voltages[idle] = -np.linalg.solve(loaded, y[np.ix_(idle, kept)])
    return voltages


def reduce_to_ports(operators: Operators) -> PortMatrices:
    """The port matrices of operators. With J = (Z + R_loss)⁻¹DP, y₀ = (DP)ᵀJ and y₀′ = −JᵀZ′J.

    The left J comes from the transposed system, so a solver's slightly unsymmetric Z does no harm.
    """
    ports = operators.indexing
    if operators.scaling is not None:
        ports = ports * operators.scaling[:, None]
    loss = operators.r_loss
    right, left = _solutions(operators.z, loss, ports.astype(complex))
    by_slope = 2 * np.pi * operators.frequency * (operators.dz_domega @ right)
    by_loss = np.zeros_like(right) if loss is None else np.asarray(loss @ right)

    def hermitian(applied: ComplexArray) -> ComplexArray:
        form = right.conj().T @ applied
        return np.asarray((form + form.conj().T) / 2)

    return PortMatrices(
        y=Jet((ports.T @ right, -left.T @ by_slope)),
        stored=hermitian(-1j * by_slope),
        radiated=hermitian(operators.z @ right),
        lost=hermitian(by_loss),
        currents=right,
    )


def _solutions(z: ComplexArray, loss: Loss, sources: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """The currents of Z + R_loss and of its transpose."""
    if len(z) > _LARGE:
        solutions = _in_mixed_precision(z, loss, sources)
        if solutions is not None:
            return solutions
    system = _system(z, loss, np.complex128)
    norm = np.linalg.norm(system, np.inf)
    factors = _factors(system)
    reciprocal_condition, _ = zgecon(factors[0], norm)
    if not reciprocal_condition > _SINGULAR:
        raise InputError("Z is singular. Check the mesh for repeated or empty basis functions.")
    return _solved(factors, sources, transposed=False), _solved(factors, sources, transposed=True)


def _in_mixed_precision(z: ComplexArray, loss: Loss, sources: ComplexArray) -> tuple[ComplexArray, ComplexArray] | None:
    """Both solutions from factors in single precision, in half the time and memory, or None if those will not do."""
    factors = _factors(_system(z, loss, np.complex64))
    terms = [z] if loss is None else [z, loss]
    right = _refined(terms, sources, factors, start=np.zeros_like(sources), transposed=False)
    if right is None:
        return None
    left = _refined([term.T for term in terms], sources, factors, start=right, transposed=True)
    if left is None:
        return None
    return right, left


def _system(z: ComplexArray, loss: Loss, precision: type) -> ComplexArray:
    """Z + R_loss, as a new array of this precision."""
    system: Any = np.array(z, precision, order="C")
    if isinstance(loss, csr_array):
        entries = loss.tocoo()
        system[entries.coords] += entries.data
    elif loss is not None:
        system += loss
    return np.asarray(system)


def _factors(system: Any) -> Any:
    """The LU factors of the system's transpose, which LAPACK takes without a copy. They overwrite the system."""
    with warnings.catch_warnings(action="ignore", category=LinAlgWarning):
        return lu_factor(system.T, overwrite_a=True, check_finite=False)


def _solved(factors: Any, sources: ComplexArray, transposed: bool) -> ComplexArray:
    """The solution of the system, or of its transpose, from the `factors` of the transpose."""
    return np.asarray(lu_solve(factors, sources, trans=0 if transposed else 1, check_finite=False))


def _refined(
    terms: list[Any], sources: ComplexArray, factors: Any, start: ComplexArray, transposed: bool
) -> ComplexArray | None:
    """The solution for the sum of the `terms` by iterative refinement, or None where that is too ill-conditioned."""
    currents = start
    last_change = np.inf
    while True:
        residual = sources
        if currents.any():
            residual = sources - sum(np.asarray(term @ currents) for term in terms)
        step = _solved(factors, residual.astype(np.complex64), transposed)
        currents = currents + step
        change = np.max(np.abs(step).max(axis=0) / np.abs(currents).max(axis=0))
        if change < _CONVERGED:
            return currents
        if not change < last_change / _LEAST_SHRINKING:
            return None
        last_change = change


def for_one_watt(y: ComplexArray) -> ComplexArray:
    """The port voltages (P, P) while each port in turn is sent 1 W on 50 ohms, and the others are on such loads."""
    return np.asarray(np.sqrt(8 * Z0) * np.linalg.inv(np.eye(len(y)) + Z0 * y))


def pattern_rows(wavelengths: float) -> int:
    """The number of θ from pole to pole that resolves an antenna of this diameter, in whole degrees if it can."""
    needed = 2 * np.pi * wavelengths + _SPARE_ROWS
    for steps in _WHOLE_DEGREES:
        if steps >= needed:
            return steps + 1
    return 2 * round(needed / 2) + 1


def pattern_bytes(patterns: int, rows: int) -> int:
    """The size of so many `patterns`: two components in single precision, at twice as many φ as θ."""
    return patterns * 2 * np.dtype(np.complex64).itemsize * 2 * rows**2


def surface_resistance(frequency: float, conductivity: float | None) -> float:
    """The surface resistance √(ωμ/2σ) in ohms, which is zero for a perfect conductor."""
    if not conductivity:
        return 0.0
    return float(np.sqrt(np.pi * frequency * mu_0 / conductivity))
