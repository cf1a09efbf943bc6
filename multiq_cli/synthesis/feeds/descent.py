"""Local searches for a better feed, with the matching chosen afresh for every feed that is tried.

The band jumps where a ripple of TARC touches the limit, so it is a poor function to climb. Here its
edges are unknowns beside the feed: maximize x₊ − x₋, subject to TARC ≤ limit at points between
them. That problem is smooth, and may start from a feed that has no band at all.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from scipy.optimize import minimize

from multiq_cli.circuit.solve import Circuit, Drive
from multiq_cli.matching.lines import Rule, estimate
from multiq_cli.theory.arrays import NUDGE, ComplexArray, RealArray, nudged
from multiq_cli.theory.jet import Jet

_Value = TypeVar("_Value")
_Function = Callable[[RealArray], RealArray]
_Bounds = list[tuple[float | None, float | None]]

_LOWEST_Q = 0.1  # keeps the search for a low Q away from a curve that is merely flat at f₀


@dataclass(frozen=True)
class FeedSpace:
    """Feeds whose magnitudes lie between `lowest` and `highest` (P,), as points (ln |feed|, arg feed).

    `at_f0` is y with its derivatives, and `along` gives y at any x = f/f₀ in `span`. `efficiency` gives η_rad of
    circuits there, as a jet of some length. `spare` is the logarithm of their gain over the least that is allowed.
    """

    at_f0: Jet
    along: Callable[[RealArray], Jet]
    efficiency: Callable[[Circuit, RealArray, int], Jet | None]
    spare: Callable[[Circuit], RealArray] | None
    span: tuple[float, float]
    drive: Drive
    rule: Rule
    lowest: RealArray
    highest: RealArray

    def point(self, feed: ComplexArray) -> RealArray:
        """The allowed point nearest to `feed`."""
        size = np.abs(feed) * self.highest.max() / np.abs(feed).max()
        return np.concatenate([np.log(np.clip(size, self.lowest, self.highest)), np.angle(feed)])

    def feed(self, point: RealArray) -> ComplexArray:
        ports = len(self.lowest)
        return np.asarray(np.exp(point[..., :ports] + 1j * point[..., ports : 2 * ports]))

    def widen(
        self, start: ComplexArray, edges: tuple[float, float], limit: float, points: int
    ) -> tuple[ComplexArray, tuple[float, float]]:
        """A feed near `start` with a wider band, and its edges as offsets from x = 1, judged at so many points."""
        unit = edges[1] - edges[0]
        share, along = np.linspace(0, 1, points), _remembering(self.along)

        def room(stack: RealArray, low: float, high: float) -> RealArray:
            x, circuit = np.append(1 + unit * (low + (high - low) * share), 1.0), self._circuit(stack)
            squared = circuit.solve(along(x), x).tarc_squared(self.efficiency(circuit, x, 1)).value.real
            return self._with_gain(np.log(2 / (1 + np.nan_to_num(squared, nan=1.0) / limit**2)), circuit)

        def slopes(unknown: RealArray) -> RealArray:
            point, (low, high) = unknown[:-2], unknown[-2:]
            values, by_edges = room(nudged(point), low, high), np.zeros((2, points + 1 + bool(self.spare)))
            shifted = room(point[None], low + NUDGE, high + NUDGE)[0] - values[-1]
            by_edges[:, :points] = shifted[:points] * [1 - share, share]
            return np.asarray(np.vstack([values[:-1] - values[-1], by_edges]).T / NUDGE)

        gradient = np.append(np.zeros(2 * len(start)), [1.0, -1.0])
        found = _minimize(
            lambda unknown: np.append(gradient @ unknown, room(unknown[None, :-2], *unknown[-2:])),
            lambda unknown: np.vstack([gradient, slopes(unknown)]),
            np.append(self.point(start), np.array(edges) / unit),
            [*self._bounds(), ((self.span[0] - 1) / unit, 0), (0, (self.span[1] - 1) / unit)],
        )
        holds = np.all(np.isfinite(found)) and room(found[None, :-2], found[-2], found[-1]).min() > -0.02
        return (self.feed(found), (unit * found[-2], unit * found[-1])) if holds else (start, (0.0, 0.0))

    def lower_q(self, start: ComplexArray, limit: float) -> ComplexArray:
        """A feed near `start` with a lower Q_TARC, whose TARC at f₀ is below `limit`."""

        def measures(stack: RealArray) -> RealArray:
            circuit = self._circuit(stack)
            squared = circuit.solve(self.at_f0).tarc_squared(self.efficiency(circuit, np.ones(1), 3))
            value, size = squared.value.real, np.arcsinh(squared.terms[2].real / 2)
            rooms = np.hstack([size, np.log(2 / (1 + value / limit**2)), size - _LOWEST_Q**2])
            return self._with_gain(np.nan_to_num(rooms, nan=-1.0), circuit).T

        def slopes(point: RealArray) -> RealArray:
            values = measures(nudged(point))
            return np.asarray((values[:, :-1] - values[:, -1:]) / NUDGE)

        found = _minimize(lambda point: measures(point[None])[:, 0], slopes, self.point(start), self._bounds())
        return self.feed(found) if np.all(np.isfinite(found)) else start

    def _circuit(self, points: RealArray) -> Circuit:
        """Its arrays are (B, 1, P), which leaves an axis for the frequency."""
        feed = self.feed(points[:, None])
        return Circuit(feed, self.drive, estimate(self.at_f0.value, feed, self.drive, self.rule))

    def _with_gain(self, rooms: RealArray, circuit: Circuit) -> RealArray:
        return np.column_stack([rooms, np.nan_to_num(self.spare(circuit), nan=-9.0)]) if self.spare else rooms

    def _bounds(self) -> _Bounds:
        sizes = zip(np.log(self.lowest).tolist(), np.log(self.highest).tolist(), strict=True)
        return [*sizes, *[(None, None)] * len(self.lowest)]


def _minimize(values: _Function, slopes: _Function, start: RealArray, bounds: _Bounds) -> RealArray:
    """Lower the first of the `values` while the others stay positive. Each point is evaluated once."""
    values, slopes = _remembering(values), _remembering(slopes)
    problem: dict[str, Any] = {
        "fun": lambda point: values(point)[0],
        "jac": lambda point: slopes(point)[0].copy(),
        "constraints": {"type": "ineq", "fun": lambda at: values(at)[1:], "jac": lambda at: slopes(at)[1:]},
    }
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")  # by a rounding error, in SciPy 1.15
        found = minimize(x0=start, method="SLSQP", bounds=bounds, tol=1e-5, options={"maxiter": 80}, **problem)
    return np.asarray(found.x)


def _remembering(function: Callable[[RealArray], _Value]) -> Callable[[RealArray], _Value]:
    by_bytes = lru_cache(maxsize=1)(lambda point: function(np.frombuffer(point)))
    return lambda point: by_bytes(point.tobytes())
