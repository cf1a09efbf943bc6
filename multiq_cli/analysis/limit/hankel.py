"""The Hankel operator and the Hilbert transform of functions that vanish outside some frequency bands.

Frequency x is in units of the bands' centre. A function is given for x > 0, and its value at −x is the conjugate.
Such a function jumps at each edge, so the nodes and the poles of the basis crowd towards the edges.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray

Span = tuple[float, float]
"""The lower and upper edge of a band, in hertz."""

# The cost grows with the cube of all poles, so many bands get fewer each.
_POLES_IN_ALL = 96
_MOST_POLES = 48
_FEWEST_POLES = 24
_NODES_PER_POLE = 8

# Within a band, ln x goes as tanh t. The nodes reach further in t than the poles, to hold all of each basis function.
_REACH_OF_POLES = 7.0
_REACH_OF_NODES = 15.0


class _Points(NamedTuple):
    """Values of x (N,), as their band's `middle` and an `offset`, so that close points keep their distance's digits."""

    middle: RealArray
    offset: RealArray

    @classmethod
    def at(cls, middles: RealArray, log_offsets: RealArray) -> "_Points":
        """The points x = `middles` (B, 1) times exp(`log_offsets` (B, n))."""
        offsets = middles * np.expm1(log_offsets)
        return cls(np.repeat(middles, offsets.shape[1]), offsets.ravel())

    @property
    def x(self) -> RealArray:
        return self.middle + self.offset

    def minus(self, other: "_Points") -> RealArray:
        """The differences (N, M) of each point and each of the `other`."""
        differences = np.subtract.outer(self.offset, other.offset)
        differences += np.subtract.outer(self.middle, other.middle)
        return differences


class BandGrid:
    """Nodes at `frequency` (N,) in hertz, with the operators on functions that are given there.

    The `bands` are separate and in rising order.
    """

    def __init__(self, bands: Sequence[Span]) -> None:
        centre = math.sqrt(bands[0][0] * bands[-1][1])
        low, high = np.array(bands).T[..., None]
        middles = np.sqrt(low * high) / centre
        half_widths = np.log(high / low) / 2
        poles = min(max(_POLES_IN_ALL // len(bands), _FEWEST_POLES), _MOST_POLES)

        nodes, self._weights = _nodes(middles, half_widths, _NODES_PER_POLE * poles)
        self.frequency: RealArray = nodes.x * centre
        self._hilbert = _hilbert_matrix(nodes, self._weights, middles, half_widths)
        self._basis = _basis(nodes, middles, half_widths, poles)

    def minimum_phase(self, size: RealArray) -> ComplexArray:
        """The minimum-phase function (N,) whose magnitude is `size` (N,) in the bands, and 1 outside."""
        return np.asarray(size * np.exp(-1j * (self._hilbert @ np.log(size))))

    def hankel_norm(self, values: ComplexArray) -> float:
        """How near a stable function can come to `values` (N,), at the worst of all frequencies (Nehari's theorem)."""
        # The matrix is 2·Re(Φ·diag(w·values)·Φᵀ). It costs least as two real products with their own transposes.
        weighted = self._basis * np.sqrt(2 * self._weights * values)
        real = np.ascontiguousarray(weighted.real)
        imaginary = np.ascontiguousarray(weighted.imag)
        eigenvalues = np.linalg.eigvalsh(real @ real.T - imaginary @ imaginary.T)
        return float(np.abs(eigenvalues).max())


def _nodes(middles: RealArray, half_widths: RealArray, count: int) -> tuple[_Points, RealArray]:
    """The nodes and weights (N,) of the tanh-sinh rule. The bands' `half_widths` (B, 1) are in ln x."""
    end = math.asinh(_REACH_OF_NODES)
    u, step = np.linspace(-end, end, count, retstep=True)
    t = np.sinh(u)
    nodes = _Points.at(middles, half_widths * np.tanh(t))
    steps_in_log = half_widths * np.cosh(u) / np.cosh(t) ** 2 * step
    return nodes, nodes.x * steps_in_log.ravel()


def _basis(nodes: _Points, middles: RealArray, half_widths: RealArray, count: int) -> ComplexArray:
    """Kautz's orthonormal functions at p = ix, as rows: two for each pole a with its conjugate.

    Each band has `count` poles, on an arc from edge to edge through the left half plane.
    """
    end = math.asinh(_REACH_OF_POLES)
    t = np.sinh(np.linspace(-end, end, count))
    angle = np.arctan(np.minimum(1, 1 / half_widths))
    arc = half_widths * np.tanh(t + 1j * angle)  # a = i·middle·exp(arc)
    sizes = _Points.at(middles, arc.real)
    size = sizes.x[:, None]
    damping = 2 * size * np.sin(arc.imag).reshape(-1, 1)  # −2·Re a

    p = 1j * nodes.x
    denominator = sizes.minus(nodes) * (size + nodes.x) + damping * p  # (p − a)(p − ā)
    all_pass = denominator.conj() / denominator
    common = np.sqrt(damping / np.pi) / denominator
    common[1:] *= np.cumprod(all_pass[:-1], axis=0)
    return np.concatenate([common * p, common * size])


def _hilbert_matrix(nodes: _Points, weights: RealArray, middles: RealArray, half_widths: RealArray) -> RealArray:
    """The matrix (N, N) of the Hilbert transform of an even function. It is exact for a constant in a node's band."""
    x = nodes.x
    distance = nodes.minus(nodes)
    distance[::2, ::2] = np.inf  # taking every other node steps over the pole
    distance[1::2, 1::2] = np.inf
    matrix = 2 / distance
    matrix += 1 / np.add.outer(x, x)
    matrix *= weights / np.pi

    count = len(x) // len(middles)
    for band, (middle, half_width) in enumerate(zip(middles, half_widths, strict=True)):
        own = np.arange(band * count, (band + 1) * count)
        edges = _Points.at(middle, half_width * np.array([[-1, 1]]))
        ratio = np.abs(nodes.minus(edges)[own]) / np.add.outer(x[own], edges.x)
        exact = np.log(ratio[:, 0] / ratio[:, 1]) / np.pi
        matrix[own, own] += exact - matrix[own, own[0] : own[-1] + 1].sum(axis=1)
    return np.asarray(matrix)
