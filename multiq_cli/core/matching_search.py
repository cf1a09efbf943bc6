"""The best matching in every case, by a numerical search where no closed form gives it."""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from multiq_cli.core import Drive
from multiq_cli.core.arrays import ComplexArray, RealArray, norm
from multiq_cli.core.coupled import coupled
from multiq_cli.core.jet import Jet
from multiq_cli.core.matching import Rule, estimate, match_voltages
from multiq_cli.core.network import Matching
from multiq_cli.core.solve import Circuit

_PERFECT = 1e-16  # of the incident power
_MODES_TO_TRY = 8
_TO_THE_LAST_DIGITS: Any = {"ftol": 1e-16, "gtol": 1e-10, "maxcor": 30, "maxiter": 2000}


def best_matching(
    y: ComplexArray, feed: ComplexArray, drive: Drive, rule: Rule, near: Matching | None = None
) -> Matching:
    """The matching with the lowest TARC for `feed` (P,), on one admittance (P, P) or a stack (N, P, P).

    A search starts from `near` alone where that is given.
    """
    if rule.kind == "coupled":
        return coupled(y)
    if rule.susceptance:
        return rule.with_source(y, feed, lambda loaded, plain: best_matching(loaded, feed, drive, plain, near))
    if drive == "voltage" or rule.kind == "none":
        return match_voltages(y, feed, rule)
    if rule.kind == "per-port" and np.all(feed != 0):
        matching = estimate(y, feed, drive, rule)
        if np.all(_mismatch(y, feed, matching) < _PERFECT):
            return matching

    if y.ndim > 2:
        matchings = [best_matching(one, feed, drive, rule, near) for one in y]
        return Matching.shunt(np.array([each.r0 for each in matchings]), np.array([each.b for each in matchings]))
    waves = feed / norm(feed)
    starts = [near] if near else _starts(y, waves, rule)
    minima = [_nearest_minimum(y, waves, rule, start) for start in starts]
    return min(minima, key=lambda matching: float(_mismatch(y, waves, matching)))


def reflection_with_slopes(y: ComplexArray, a: ComplexArray, matching: Matching) -> tuple[float, RealArray, RealArray]:
    """‖b‖² behind lines and shunts, with its slopes by each port's ln R₀ and B. This is the search's fast path.

    The voltages solve (y + G + iB)v = 2√G·a with G = 1/R₀, and b = √G·v − a. One adjoint solve gives all slopes.
    """
    g = 1 / matching.r0
    root = np.sqrt(g)
    system = y + np.diag(g + 1j * matching.b)
    v = np.linalg.solve(system, 2 * root * a)
    b = root * v - a
    adjoint = np.linalg.solve(system.T, b.conj() * root)
    by_log_r0 = -(b.conj() * root * v + 2 * adjoint * (root * a - g * v)).real
    by_susceptance = 2 * (adjoint * v).imag
    return float(norm(b) ** 2), by_log_r0, by_susceptance


def _mismatch(y: ComplexArray, a: ComplexArray, matching: Matching) -> RealArray:
    return Circuit(a, "wave", matching).solve(Jet((y,))).mismatch.value.real


def _starts(y: ComplexArray, a: ComplexArray, rule: Rule) -> list[Matching]:
    """Matchings of the driven ports alone, with the others on their loads. TARC can have several minima."""
    driven = a != 0
    idle = ~driven
    loaded = y[np.ix_(idle, idle)] + np.diag(1 / rule.reference[idle])
    through_idle = y[np.ix_(driven, idle)] @ np.linalg.solve(loaded, y[np.ix_(idle, driven)])
    seen = y[np.ix_(driven, driven)] - through_idle

    driven_rule = replace(rule, reference=rule.reference[driven])
    guesses = [
        estimate(seen, a[driven], "wave", driven_rule),
        match_voltages(seen, a[driven], driven_rule),
        match_voltages(np.diag(np.diag(seen)), a[driven], driven_rule),
        driven_rule.untuned(),
    ]
    if rule.kind == "shared":  # each minimum lies near one mode of the array
        modes = np.linalg.eigvals(seen)
        modes = modes[np.argsort(modes.imag)]
        for mode in modes[:: max(1, len(modes) // _MODES_TO_TRY)]:
            guesses.append(match_voltages(mode * np.eye(len(seen)), a[driven], driven_rule))

    starts = []
    for guess in guesses:
        r0 = rule.reference.copy()
        r0[driven] = guess.r0
        b = np.zeros(len(a))
        b[driven] = guess.b
        starts.append(Matching.shunt(r0, b))
    return starts


def _nearest_minimum(y: ComplexArray, a: ComplexArray, rule: Rule, start: Matching) -> Matching:
    """The minimum of ‖b‖² that lies downhill of `start`.

    The unknowns are ln R₀ and B of each driven port, or of all together, in units of the line that they start from.
    """
    driven = a != 0
    to_ports = np.eye(len(a))[:, driven]
    if rule.kind == "shared":
        to_ports = to_ports.sum(axis=1, keepdims=True)
    from_ports = to_ports.T / to_ports.sum(axis=0)[:, None]
    count = len(from_ports)

    has_fixed_lines = rule.kind == "tune"
    if has_fixed_lines:
        first_r0 = from_ports @ rule.reference
        limits = np.zeros((count, 2))
    else:
        first_r0 = from_ports @ np.clip(start.r0, *rule.r0_range)
        limits = np.log(np.array(rule.r0_range) / first_r0[:, None])

    def matching_at(unknowns: RealArray) -> Matching:
        r0 = first_r0 * np.exp(unknowns[:count])
        if not has_fixed_lines:
            r0 = np.clip(r0, *rule.r0_range)
        b = unknowns[count:] / first_r0
        return Matching.shunt(np.where(driven, to_ports @ r0, rule.reference), to_ports @ b)

    def cost(unknowns: RealArray) -> tuple[float, RealArray]:
        reflection, by_log_r0, by_susceptance = reflection_with_slopes(y, a, matching_at(unknowns))
        return reflection, np.concatenate([by_log_r0 @ to_ports, by_susceptance @ to_ports / first_r0])

    first = np.concatenate([np.zeros(count), from_ports @ start.b * first_r0])
    bounds = [(low, high) for low, high in limits] + [(None, None)] * count
    best = scipy.optimize.minimize(cost, first, jac=True, method="L-BFGS-B", bounds=bounds, options=_TO_THE_LAST_DIGITS)
    return matching_at(best.x)
