"""Local searches for a better feed, with the matching chosen afresh for every feed that is tried.

The band jumps where a ripple of TARC touches the limit, so it is a poor function to climb. Here its
edges are unknowns beside the feed: maximize x₊ − x₋, subject to TARC ≤ limit at points between
them. That problem is smooth, and may start from a feed that has no band at all.

A constraint is stated as a margin, which is positive where it holds.
"""

import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
from scipy.optimize import minimize

from multiq_cli.arrays.optimize.space import Bounds, FeedSpace
from multiq_cli.core.arrays import NUDGE, ComplexArray, RealArray, nudged
from multiq_cli.core.solve import Circuit

_Value = TypeVar("_Value")

_LOWEST_Q = 0.1  # keeps the search for a low Q away from a curve that is merely flat at f₀
_TOLERATED_MARGIN = -0.02  # a search that ends further outside a constraint has failed
_UNDEFINED_MARGIN = -1.0
_UNDEFINED_GAIN_MARGIN = -9.0
_MOST_ITERATIONS = 80
_TOLERANCE = 1e-5


class Edges(NamedTuple):
    """The edges of a band, as offsets (f − f₀)/f₀."""

    low: float
    high: float

    @property
    def width(self) -> float:
        return self.high - self.low


class Widened(NamedTuple):
    """A feed with the band that a search found for it. The edges are both zero where it found none."""

    feed: ComplexArray
    edges: Edges


class _Problem(Protocol):
    """The `values` at some unknowns are the objective to lower and then the margins. `slopes` has a row for each."""

    def values(self, unknowns: RealArray, /) -> RealArray: ...
    def slopes(self, unknowns: RealArray, /) -> RealArray: ...


class BandProblem:
    """The widest band in which TARC is below `limit` at so many evenly spaced frequencies, on the data as measured.

    The unknowns are the feed's point and then the two edges, as offsets from f₀ in units of `unit` times f₀.
    """

    def __init__(self, space: FeedSpace, unit: float, limit: float, samples: int) -> None:
        self._space = space
        self._unit = unit
        self._limit = limit
        self._across = np.linspace(0, 1, samples)
        self._admittance = _remembering(space.admittance)
        self._objective_slopes = np.append(np.zeros(len(space.bounds)), [1.0, -1.0])  # of low − high

    def values(self, unknowns: RealArray) -> RealArray:
        """The negative width, the margins of TARC across the band and at f₀, and that of the gain."""
        margins = self._margins(unknowns[None, :-2], *unknowns[-2:])
        return np.append(self._objective_slopes @ unknowns, margins)

    def slopes(self, unknowns: RealArray) -> RealArray:
        point = unknowns[:-2]
        low, high = unknowns[-2:]
        around = self._margins(nudged(point), low, high)
        here = around[-1]
        by_feed = around[:-1] - here
        # One shift of the whole band gives the slopes by both edges, since each sample follows them in proportion.
        by_shift = self._margins(point[None], low + NUDGE, high + NUDGE)[0] - here
        samples = len(self._across)
        by_edges = np.zeros((2, len(here)))
        by_edges[:, :samples] = by_shift[:samples] * [1 - self._across, self._across]
        return np.vstack([self._objective_slopes, np.vstack([by_feed, by_edges]).T / NUDGE])

    def _margins(self, points: RealArray, low: float, high: float) -> RealArray:
        space = self._space
        in_band = 1 + self._unit * (low + (high - low) * self._across)
        x = np.append(in_band, 1.0)
        circuit = space.circuit(points)
        squared = circuit.solve(self._admittance(x), x).tarc_squared(space.efficiency(circuit, x, 1)).value.real
        return _with_gain_margin(_tarc_margin(np.nan_to_num(squared, nan=1.0), self._limit), space, circuit)


class QProblem:
    """The antenna's own lowest Q_TARC, with TARC at f₀ as measured below `limit`. The unknowns are the feed's point."""

    def __init__(self, space: FeedSpace, limit: float) -> None:
        self._space = space
        self._limit = limit

    def values(self, point: RealArray) -> RealArray:
        """arsinh Q², and the margins of TARC, of Q and of the gain."""
        return self._values_of_many(point[None])[:, 0]

    def slopes(self, point: RealArray) -> RealArray:
        around = self._values_of_many(nudged(point))
        return np.asarray((around[:, :-1] - around[:, -1:]) / NUDGE)

    def _values_of_many(self, points: RealArray) -> RealArray:
        """A column for each feed."""
        space = self._space
        circuit = space.circuit(points)
        rad_eff = space.efficiency(circuit, np.ones(1), 3)
        as_measured = circuit.solve(space.at_f0).tarc_squared(rad_eff)
        own = as_measured
        if space.own_at_f0 is not space.at_f0:
            own = space.circuit(points, space.own_at_f0).solve(space.own_at_f0).tarc_squared(rad_eff)
        q_squared = own.terms[2].real / 2
        objective = np.arcsinh(q_squared)  # like a logarithm, but defined where the curve bends downwards
        columns = np.hstack([objective, _tarc_margin(as_measured.value.real, self._limit), objective - _LOWEST_Q**2])
        return _with_gain_margin(np.nan_to_num(columns, nan=_UNDEFINED_MARGIN), space, circuit).T


def widen(space: FeedSpace, start: ComplexArray, edges: Edges, limit: float, samples: int) -> Widened:
    """A feed near `start` with a wider band than its `edges`, in which TARC is below `limit` at so many frequencies."""
    unit = edges.width
    problem = BandProblem(space, unit, limit, samples)
    lowest_x, highest_x = space.span
    edge_bounds: Bounds = [((lowest_x - 1) / unit, 0), (0, (highest_x - 1) / unit)]
    first = np.append(space.point(start), np.array(edges) / unit)
    found = _minimize(problem, first, space.bounds + edge_bounds)
    if np.all(np.isfinite(found)) and problem.values(found)[1:].min() > _TOLERATED_MARGIN:
        low, high = unit * found[-2:]
        return Widened(space.feed(found[:-2]), Edges(low, high))
    return Widened(start, Edges(0.0, 0.0))


def lower_q(space: FeedSpace, start: ComplexArray, limit: float) -> ComplexArray:
    """A feed near `start` with a lower Q_TARC, whose TARC at f₀ is below `limit`."""
    found = _minimize(QProblem(space, limit), space.point(start), space.bounds)
    return space.feed(found) if np.all(np.isfinite(found)) else start


def _tarc_margin(tarc_squared: RealArray, limit: float) -> RealArray:
    """A margin that is zero at the limit, and changes gently both far above it and at a perfect match."""
    return np.log(2 / (1 + tarc_squared / limit**2))


def _with_gain_margin(margins: RealArray, space: FeedSpace, circuit: Circuit) -> RealArray:
    """The margins (B, M), with one more column if the gain must be kept."""
    if space.gain_margin is None:
        return margins
    return np.column_stack([margins, np.nan_to_num(space.gain_margin(circuit), nan=_UNDEFINED_GAIN_MARGIN)])


def _minimize(problem: _Problem, start: RealArray, bounds: Bounds) -> RealArray:
    """Lower the objective while the margins stay positive. Each point is evaluated once."""
    values = _remembering(problem.values)
    slopes = _remembering(problem.slopes)
    constraints = {
        "type": "ineq",
        "fun": lambda point: values(point)[1:],
        "jac": lambda point: slopes(point)[1:],
    }
    arguments: dict[str, Any] = {
        "fun": lambda point: values(point)[0],
        "jac": lambda point: slopes(point)[0].copy(),
        "constraints": constraints,
        "options": {"maxiter": _MOST_ITERATIONS},
    }
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")  # by a rounding error, in SciPy 1.15
        found = minimize(x0=start, method="SLSQP", bounds=bounds, tol=_TOLERANCE, **arguments)
    return np.asarray(found.x)


def _remembering(function: Callable[[RealArray], _Value]) -> Callable[[RealArray], _Value]:
    """The function of a vector, with its last result cached."""

    @lru_cache(maxsize=1)
    def of_bytes(vector: bytes) -> _Value:
        return function(np.frombuffer(vector))

    return lambda vector: of_bytes(vector.tobytes())
