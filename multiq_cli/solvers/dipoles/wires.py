"""A row of parallel thin-wire dipoles, solved by Galerkin's method with triangle functions.

    Zₘₙ = (iη/4π) ∬ (k·TₘTₙ − Tₘ′Tₙ′/k) · e^{−ikR}/R dz dz′,    R² = (z − z′)² + d² + a²

for wires of radius a that are d apart. Two triangles of width Δ correlate to a cubic B-spline,
so each entry is one integral over u = z − z′, and depends on m − n and d alone. The substitution
u = √(d² + a²)·sinh t turns du/R into dt, which removes the peak of the kernel.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.constants import c, mu_0
from scipy.interpolate import BSpline

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import SettingError
from multiq_cli.files.patterns.sphere import angles, unit_vectors
from multiq_cli.solvers.operators.file import Operators
from multiq_cli.threads import threads_for

MOST_UNKNOWNS = 4000

_SEGMENTS_PER_WAVELENGTH = 40
_FEWEST_SEGMENTS = 20

# Where the thin-wire model holds.
_LEAST_RADII = 4  # in the length of a segment, and between two wires
_LONGEST_SEGMENT = 0.1  # wavelengths
_LARGEST_RADIUS = 0.01  # wavelengths
_SMALLEST_RADIUS = 1e-7  # of the length
_ROUNDING = 1e-9

_OVERLAPS = np.array([2 / 3, 1 / 6])  # of a triangle with itself and with its neighbour, in segments
_KNOTS = np.arange(-2.0, 3.0)
_SPLINE = BSpline.basis_element(_KNOTS)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)


def default_segments(length: float) -> int:
    """The number of segments for a wire of this `length` in wavelengths. It is even, so that the feed is on a node."""
    return max(_FEWEST_SEGMENTS, 2 * math.ceil(_SEGMENTS_PER_WAVELENGTH / 2 * length))


@dataclass(frozen=True)
class DipoleRow:
    """Centre-fed dipoles side by side. Lengths are in wavelengths at f₀, and frequencies are x = f/f₀.

    The wires lie along y, in a row along x about the origin. `surface_resistance` is in ohms, at f₀.
    """

    count: int
    spacing: float
    length: float = 0.5
    radius: float = 0.00125
    segments: int = 20
    surface_resistance: float = 0.0

    @property
    def step(self) -> float:
        """The length of a segment."""
        return self.length / self.segments

    @property
    def nodes(self) -> int:
        """The number of triangle functions on each wire."""
        return self.segments - 1

    def check(self, highest: float = 1.0) -> None:
        """Refuse a geometry that the thin-wire model does not describe up to x = `highest`."""
        least_distance = _LEAST_RADII * self.radius * (1 - _ROUNDING)
        x = highest * (1 - _ROUNDING)
        if self.segments % 2:
            cause = "--segments must be even, so that the feed lies at the centre."
        elif self.count * self.nodes > MOST_UNKNOWNS:
            cause = f"the model would have more than {MOST_UNKNOWNS} unknowns. Lower --count or --segments."
        elif self.step < least_distance:
            cause = "a segment is shorter than four radii, which is no thin wire. Lower --radius or --segments."
        elif self.step * x > _LONGEST_SEGMENT:
            cause = "a segment is longer than a tenth of the shortest wavelength. Raise --segments, or lower --to."
        elif self.radius * x > _LARGEST_RADIUS or self.radius < _SMALLEST_RADIUS * self.length:
            cause = "the thin-wire model needs a radius from 1e-7 lengths to 0.01 wavelengths. Change --radius."
        elif self.count > 1 and self.spacing < least_distance:
            cause = "the wires are closer than four radii, too close for the thin-wire model. Raise --spacing."
        else:
            return
        raise SettingError(cause)

    @property
    def indexing(self) -> RealArray:
        """The port matrix P (N, count), with a gap at the middle node of each wire."""
        middle = np.eye(self.nodes)[:, [self.nodes // 2]]
        return np.kron(np.eye(self.count), middle)

    def impedance(self, x: float) -> tuple[ComplexArray, ComplexArray]:
        """Z and dZ/dx, (N, N) in ohms."""
        distance, current, charge = self._quadrature
        k = 2 * np.pi * x
        kernel = 1j * mu_0 * c / (4 * np.pi) * np.exp(-1j * k * distance)
        weight = k * current + charge / k
        by_k = current - charge / k**2 - 1j * distance * weight
        z = np.sum(weight * kernel, axis=-1)
        by_x = 2 * np.pi * np.sum(by_k * kernel, axis=-1)
        return self._toeplitz(z), self._toeplitz(by_x)

    def loss(self, x: float) -> ComplexArray:
        """R_loss (N, N): the resistance of a length of wire, times the triangles' overlaps."""
        entries = np.zeros((self.count, self.segments + 1))
        entries[0, :2] = _OVERLAPS * self.step / (2 * np.pi * self.radius)
        return self._toeplitz(entries * self.surface_resistance * math.sqrt(x))

    def currents(self, x: float) -> ComplexArray:
        """The currents (N, count) in amperes, for one volt on each port."""
        z, _ = self.impedance(x)
        with threads_for(len(z)):
            return np.linalg.solve(z + self.loss(x), self.indexing)

    def admittance(self, x: float) -> ComplexArray:
        """y₀ (count, count) in siemens."""
        return np.asarray(self.indexing.T @ self.currents(x))

    def far_field(self, x: float, currents: ComplexArray, rows: int) -> ComplexArray:
        """The far field rE (M, T, Φ, 2) of `currents` (N, M), on the grid of `theory.sphere` with so many `rows`."""
        outwards, *across = unit_vectors(*angles(rows, 2 * (rows - 1)))
        k = 2 * np.pi * x
        along_row = np.exp(1j * k * outwards[..., :1] * self.spacing * _centred(self.count))
        along_wire = np.exp(1j * k * outwards[..., 1:2] * self.step * _centred(self.nodes))
        array_factors = []
        for current in currents.T:
            by_node = along_row @ current.reshape(self.count, self.nodes)
            array_factors.append(np.sum(by_node * along_wire, axis=-1))
        element_factor = self.step * np.sinc(x * self.step * outwards[..., 1]) ** 2
        moments = np.array(array_factors) * element_factor
        polarization = np.stack(across, axis=-1)[..., 1, :]
        return np.asarray(-0.5j * mu_0 * c * x * moments[..., None] * polarization)

    def operators(self, f0: float) -> Operators:
        """The operators at f₀, which is given in hertz."""
        z, by_x = self.impedance(1.0)
        loss = self.loss(1.0) if self.surface_resistance else None
        return Operators(f0, z, by_x / (2 * np.pi * f0), self.indexing, r_loss=loss)

    @cached_property
    def _quadrature(self) -> tuple[RealArray, RealArray, RealArray]:
        """R, and the weights of the current's and the charge's term, by wire offset, node offset and point."""
        step = self.step
        rho = np.hypot(self.spacing * np.arange(self.count), self.radius)[:, None, None, None]
        offset = np.arange(self.nodes)[:, None, None]
        ends = np.arcsinh(step * (offset + _KNOTS[:, None]) / rho)
        half_widths = np.diff(ends, axis=-2) / 2
        t = ends[..., :-1, :] + half_widths * (1 + _NODES)
        dt = half_widths * _WEIGHTS
        place = rho * np.sinh(t) / step - offset
        distance = rho * np.cosh(t)
        current = step * _SPLINE(place) * dt
        charge = _SPLINE(place, 2) / step * dt
        shape = self.count, self.nodes, -1
        return distance.reshape(shape), current.reshape(shape), charge.reshape(shape)

    def _toeplitz(self, entries: ComplexArray) -> ComplexArray:
        """The block Toeplitz matrix of `entries` (wire offset, node offset)."""
        wire, node = np.divmod(np.arange(self.count * self.nodes), self.nodes)
        return np.asarray(entries[np.abs(wire[:, None] - wire), np.abs(node[:, None] - node)])


def _centred(count: int) -> RealArray:
    """So many places one step apart, about zero."""
    return np.arange(count) - (count - 1) / 2
