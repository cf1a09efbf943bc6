"""The lowest Q_rad of any current on a surface, after Capek, Gustafsson and Schab (2017)."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse.linalg import LinearOperator, eigsh

from multiq_cli.theory.arrays import ComplexArray, RealArray

_GAP = 1e-5  # of Q, between the bound and the best that its tangents allow


def q_bound(z: ComplexArray, slope: RealArray) -> float:
    """max over ν of the least eigenvalue of (νXₑ + (1 − ν)Xₘ, R), with Xₘ, Xₑ = (`slope` ± X)/2 and `slope` = ωX′.

    That eigenvalue is concave in ν, and its current gives a tangent, so the next ν is where two tangents cross.
    Every ν gives a true bound. It is NaN where some current stores negative energy, as on a large antenna.
    """
    radiation = np.ascontiguousarray(z.real)
    ends, nu, best = [0.0, 1.0], 0.5, np.nan
    tangents: dict[bool, tuple[float, float]] = {}
    for _ in range(30):
        current = _best_current(radiation, (slope + (1 - 2 * nu) * z.imag) / 2)
        if current is None and not tangents:
            break
        if current is None:
            falls = nu > 0.5
        else:
            impedance, stored = current @ z @ current, current @ slope @ current
            magnetic, rise = (stored + impedance.imag) / (2 * impedance.real), -impedance.imag / impedance.real
            falls, best = bool(rise < 0), np.fmax(best, magnetic + nu * rise)
            tangents[falls] = magnetic, rise
        ends[falls], nu = nu, (nu + ends[not falls]) / 2
        if len(tangents) == 2:
            (left, up), (right, down) = tangents[False], tangents[True]
            nu = (right - left) / (up - down)
        if min(start + rise * (nu if len(tangents) == 2 else ends[not falls]) for start, rise in tangents.values()) < (
            best * (1 + _GAP)
        ):
            break
    return float(best)


def _best_current(radiation: RealArray, stored: RealArray) -> RealArray | None:
    """The one that radiates most for its stored energy. R has few large eigenvalues, so Lanczos needs few steps."""
    try:
        factors = cho_factor(stored, check_finite=False)
    except np.linalg.LinAlgError:
        return None
    if (size := len(stored)) == 1:
        return np.ones(1)
    inverse = LinearOperator((size, size), lambda x: cho_solve(factors, x, check_finite=False), dtype=float)
    start = np.random.default_rng(0).normal(size=size)
    return np.asarray(eigsh(radiation, 1, stored, which="LA", v0=start, Minv=inverse, tol=1e-8)[1][:, 0])
