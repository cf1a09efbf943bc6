"""The lowest Q_rad of any current on a surface, after Capek, Gustafsson and Schab (2017)."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse.linalg import LinearOperator, eigsh

from multiq_cli.core.arrays import ComplexArray, RealArray

_GAP = 1e-5  # of Q, between the bound and the best that its tangents allow
_MOST_STEPS = 30


class _Tangent(NamedTuple):
    """The Q of one current against ν: its `magnetic` Q at ν = 0, and the `rise` from there to its electric Q."""

    magnetic: float
    rise: float

    def at(self, nu: float) -> float:
        return self.magnetic + nu * self.rise


def q_bound(z: ComplexArray, slope: RealArray) -> float:
    """The bound on Q_rad for an impedance matrix `z` = R + iX, whose `slope` is ωX′.

    It is the maximum over ν of the least eigenvalue of (νXₑ + (1 − ν)Xₘ, R), with Xₘ, Xₑ = (ωX′ ± X)/2.
    That eigenvalue is concave in ν, and its current gives a tangent, so the next ν is where two tangents cross.
    Every ν gives a true bound. It is NaN where some current stores negative energy, as on a large antenna.
    """
    radiation = np.ascontiguousarray(z.real)
    low, nu, high = 0.0, 0.5, 1.0
    rising = falling = None
    best = np.nan
    for _ in range(_MOST_STEPS):
        current = _best_current(radiation, (slope + (1 - 2 * nu) * z.imag) / 2)
        if current is None:
            is_past_peak = nu > 0.5
        else:
            tangent = _tangent(current, z, slope)
            best = np.fmax(best, tangent.at(nu))
            is_past_peak = tangent.rise < 0
            if is_past_peak:
                falling = tangent
            else:
                rising = tangent
        known = [each for each in (rising, falling) if each]
        if not known:
            break
        if is_past_peak:
            high = nu
        else:
            low = nu
        if rising and falling:
            nu = (falling.magnetic - rising.magnetic) / (rising.rise - falling.rise)
            ceiling = rising.at(nu)
        else:
            nu = (low + high) / 2
            ceiling = known[0].at(low if is_past_peak else high)
        if ceiling < best * (1 + _GAP):
            break
    return float(best)


def _tangent(current: RealArray, z: ComplexArray, slope: RealArray) -> _Tangent:
    power = current @ z @ current
    stored = current @ slope @ current
    return _Tangent(magnetic=(stored + power.imag) / (2 * power.real), rise=-power.imag / power.real)


def _best_current(radiation: RealArray, stored: RealArray) -> RealArray | None:
    """The current that radiates most for its stored energy, or None if some current stores a negative one.

    R has few large eigenvalues, so Lanczos needs few steps.
    """
    try:
        factors = cho_factor(stored, check_finite=False)
    except np.linalg.LinAlgError:
        return None
    size = len(stored)
    if size == 1:
        return np.ones(1)
    inverse = LinearOperator((size, size), lambda x: cho_solve(factors, x, check_finite=False), dtype=float)
    start = np.random.default_rng(0).normal(size=size)
    _, currents = eigsh(radiation, 1, stored, which="LA", v0=start, Minv=inverse, tol=1e-8)
    return np.asarray(currents[:, 0])
