"""The Q-factors, with the numbers of their equations in the paper. Each is NaN where it does not exist."""

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray, inner, norm, times
from multiq_cli.core.jet import Jet
from multiq_cli.core.solve import Circuit, Solution

# Below this Q², the curvature is rounding error: a resistor has no resonance.
_FLAT = 1e-8
_NO_POWER = 1e-12  # of what is sent


def q_tarc(tarc_squared: Jet) -> RealArray:
    """Q_TARC = √(−ω₀²η″/2) (24), from the exact curvature of 1 − η. It needs η″ < 0 and η > 0."""
    value, _, curvature = tarc_squared.map(np.real).terms
    has_peak = (curvature > 2 * _FLAT) & (value < 1 - _NO_POWER)
    return np.sqrt(np.where(has_peak, curvature / 2, np.nan))


def q_matched(y: Jet, circuit: Circuit) -> RealArray:
    """Q_TARC of a lossless antenna that is matched at f₀ from y and y′ alone: ω₀‖b′‖/‖a‖.

    With lines and shunts, voltage drive has the paper's (ω₀/2)·‖Λy′v‖/‖a‖ (30), with the shunts in y′.
    On a mismatched antenna the error is of first order in the mismatch.
    """
    solution = circuit.solve(Jet(y.terms[:2]))
    return norm(solution.reflected.terms[1]) / norm(solution.incident.value)


def q_zm(y: Jet, v: ComplexArray) -> RealArray:
    """Q_ZM = |ω₀·vᴴy′v + i·|Im vᴴyv|| / (2·Re vᴴyv) (39), after Luomaniemi et al. (2021)."""
    power, change = (inner(v, times(term, v)) for term in y.terms[:2])
    return np.asarray(np.abs(change + 1j * np.abs(power.imag)) / (2 * _positive(power.real)))


def q_rad(stored: RealArray, reactive: RealArray, radiated: RealArray) -> RealArray:
    """Q_rad = (ω₀·IᴴX′I + |IᴴXI|) / (2·IᴴRI) (13), from those three quadratic forms."""
    return (stored + np.abs(reactive)) / (2 * _positive(radiated))


def _positive(power: RealArray) -> RealArray:
    return np.where(power > 0, power, np.nan)


def q_shares(solution: Solution) -> RealArray:
    """Each port's share of Q², |b′ₚ|²/‖b′‖², from the slope of its reflected wave. They add up to 1."""
    slopes = np.abs(solution.reflected.terms[1]) ** 2
    return np.asarray(slopes / _positive(slopes.sum(axis=-1, keepdims=True)))
