"""The best matching in every case, by a numerical search where no closed form gives it."""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from multiq_cli.circuit.matching import Matching
from multiq_cli.circuit.solve import Circuit, Drive
from multiq_cli.matching.coupled import coupled
from multiq_cli.matching.lines import Rule, estimate, match_voltages
from multiq_cli.theory.arrays import ComplexArray, RealArray, norm
from multiq_cli.theory.jet import Jet

_PERFECT = 1e-16  # of the incident power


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
        each = [best_matching(one, feed, drive, rule, near) for one in y]
        return Matching.shunt(np.array([m.r0 for m in each]), np.array([m.b for m in each]))
    a = feed / norm(feed)
    found = [_descend(y, a, rule, start) for start in ([near] if near else _starts(y, a, rule))]
    return min(found, key=lambda matching: float(_mismatch(y, a, matching)))


def _mismatch(y: ComplexArray, a: ComplexArray, matching: Matching) -> RealArray:
    return Circuit(a, "wave", matching).mismatch(Jet((y,))).value.real


def _starts(y: ComplexArray, a: ComplexArray, rule: Rule) -> list[Matching]:
    """Matchings of the driven ports alone, with the others on their loads. TARC can have several minima."""
    driven, idle = a != 0, a == 0
    loads = y[np.ix_(idle, idle)] + np.diag(1 / rule.reference[idle])
    seen = y[np.ix_(driven, driven)] - y[np.ix_(driven, idle)] @ np.linalg.solve(loads, y[np.ix_(idle, driven)])
    own = replace(rule, reference=rule.reference[driven])
    guesses = [
        estimate(seen, a[driven], "wave", own),
        match_voltages(seen, a[driven], own),
        match_voltages(np.diag(np.diag(seen)), a[driven], own),
        own.untuned(),
    ]
    if rule.kind == "shared":  # each minimum lies near one mode of the array
        modes = np.linalg.eigvals(seen)
        modes = modes[np.argsort(modes.imag)][:: max(1, len(modes) // 8)]
        guesses += [match_voltages(mode * np.eye(len(seen)), a[driven], own) for mode in modes]
    starts = []
    for guess in guesses:
        r0, b = rule.reference.copy(), np.zeros(len(a))
        r0[driven], b[driven] = guess.r0, guess.b
        starts.append(Matching.shunt(r0, b))
    return starts


def _descend(y: ComplexArray, a: ComplexArray, rule: Rule, start: Matching) -> Matching:
    """The nearest minimum of ‖b‖² for ‖a‖ = 1, over ln R₀ and B.

    The voltages solve (y + G + iB)v = 2√G·a with G = 1/R₀, and b = √G·v − a. One adjoint solve
    gives the whole gradient.
    """
    driven = a != 0
    spread = driven[:, None].astype(float) if rule.kind == "shared" else np.eye(len(a))[:, driven]
    count = spread.shape[1]
    mean = spread.T / spread.sum(axis=0)[:, None]
    free_line = rule.kind != "tune"
    first_r0 = mean @ (np.clip(start.r0, *rule.r0_range) if free_line else rule.reference)

    def unpack(point: RealArray) -> Matching:
        r0 = first_r0 * np.exp(point[:count])
        r0 = np.clip(r0, *rule.r0_range) if free_line else r0
        return Matching.shunt(np.where(driven, spread @ r0, rule.reference), spread @ (point[count:] / first_r0))

    def cost(point: RealArray) -> tuple[float, RealArray]:
        matching = unpack(point)
        g = 1 / matching.r0
        system = y + np.diag(g + 1j * matching.b)
        v = np.linalg.solve(system, 2 * np.sqrt(g) * a)
        b = np.sqrt(g) * v - a
        adjoint = np.linalg.solve(system.T, b.conj() * np.sqrt(g))
        by_log_r0 = -(b.conj() * np.sqrt(g) * v + 2 * adjoint * (np.sqrt(g) * a - g * v)).real
        by_b = 2 * (adjoint * v).imag
        return float(norm(b) ** 2), np.concatenate([by_log_r0 @ spread, by_b @ spread / first_r0])

    limits = np.log(np.array(rule.r0_range) / first_r0[:, None]) if free_line else np.zeros((count, 2))
    best = minimize(
        cost,
        np.concatenate([np.zeros(count), mean @ start.b * first_r0]),
        jac=True,
        method="L-BFGS-B",
        bounds=[*map(tuple, limits), *[(None, None)] * count],
        options={"ftol": 1e-16, "gtol": 1e-10, "maxcor": 30, "maxiter": 2000},
    )
    return unpack(best.x)
