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

from multiq_cli.errors import SettingError
from multiq_cli.readers.operators import Operators
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.sphere import angles, unit_vectors

MOST_UNKNOWNS = 4000

_SPLINE = BSpline.basis_element(np.arange(-2.0, 3.0))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)


def default_segments(length: float) -> int:
    """Forty to a wavelength, but at least twenty, and even so that the feed sits on a node."""
    return max(20, 2 * math.ceil(20 * length))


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

    def check(self, highest: float = 1.0) -> None:
        """Refuse a geometry that the thin-wire model does not describe up to x = `highest`."""
        step, radii = self.length / self.segments, 4 * self.radius * (1 - 1e-9)
        if self.segments % 2:
            cause = "--segments must be even, so that the feed lies at the centre."
        elif self.count * (self.segments - 1) > MOST_UNKNOWNS:
            cause = f"the model would have more than {MOST_UNKNOWNS} unknowns. Lower --count or --segments."
        elif step < radii:
            cause = "a segment is shorter than four radii, which is no thin wire. Lower --radius or --segments."
        elif step * highest > 0.1 * (1 + 1e-9):
            cause = "a segment is longer than a tenth of the shortest wavelength. Raise --segments, or lower --to."
        elif self.radius * highest > 0.01 * (1 + 1e-9) or self.radius < 1e-7 * self.length:
            cause = "the thin-wire model needs a radius from 1e-7 lengths to 0.01 wavelengths. Change --radius."
        elif self.count > 1 and self.spacing < radii:
            cause = "the wires are closer than four radii, too close for the thin-wire model. Raise --spacing."
        else:
            return
        raise SettingError(cause)

    @property
    def indexing(self) -> RealArray:
        """P (N, count): a gap at the middle node of each wire."""
        nodes = self.segments - 1
        return np.kron(np.eye(self.count), np.eye(nodes)[:, [nodes // 2]])

    def impedance(self, x: float) -> tuple[ComplexArray, ComplexArray]:
        """Z and dZ/dx, (N, N) in ohms."""
        distance, current, charge = self._quadrature
        k = 2 * np.pi * x
        kernel = 1j * mu_0 * c / (4 * np.pi) * np.exp(-1j * k * distance)
        weight = k * current + charge / k
        by_k = current - charge / k**2 - 1j * distance * weight
        return self._spread(np.sum(weight * kernel, axis=-1)), self._spread(2 * np.pi * np.sum(by_k * kernel, axis=-1))

    def loss(self, x: float) -> ComplexArray:
        """R_loss (N, N): the resistance of a length of wire, times the triangles' overlaps."""
        entries = np.zeros((self.count, self.segments + 1))
        entries[0, :2] = np.array([2 / 3, 1 / 6]) * self.length / self.segments / (2 * np.pi * self.radius)
        return self._spread(entries * self.surface_resistance * math.sqrt(x))

    def currents(self, x: float) -> ComplexArray:
        """(N, count) in amperes, for one volt on each port."""
        return np.linalg.solve(self.impedance(x)[0] + self.loss(x), self.indexing)

    def admittance(self, x: float) -> ComplexArray:
        """y₀ (count, count) in siemens."""
        return np.asarray(self.indexing.T @ self.currents(x))

    def far_field(self, x: float, currents: ComplexArray, rows: int) -> ComplexArray:
        """rE (M, T, Φ, 2) of `currents` (N, M), on the grid of `theory.sphere` with so many `rows`."""
        outwards, *across = unit_vectors(*angles(rows, 2 * (rows - 1)))
        step, nodes = self.length / self.segments, self.segments - 1
        along_row = np.exp(
            2j * np.pi * x * outwards[..., :1] * self.spacing * (np.arange(self.count) - (self.count - 1) / 2)
        )
        along_wire = np.exp(2j * np.pi * x * outwards[..., 1:2] * step * (np.arange(nodes) - (nodes - 1) / 2))
        moments = np.array(
            [np.sum((along_row @ own.reshape(self.count, nodes)) * along_wire, axis=-1) for own in currents.T]
        )
        triangle = step * np.sinc(x * step * outwards[..., 1]) ** 2
        return np.asarray(-0.5j * mu_0 * c * x * (moments * triangle)[..., None] * np.stack(across, axis=-1)[..., 1, :])

    def operators(self, f0: float) -> Operators:
        z, by_x = self.impedance(1.0)
        return Operators(
            f0, z, by_x / (2 * np.pi * f0), self.indexing, r_loss=self.loss(1) if self.surface_resistance else None
        )

    @cached_property
    def _quadrature(self) -> tuple[RealArray, RealArray, RealArray]:
        """R, and the weights of the current's and the charge's term, by wire offset, node offset and point."""
        step = self.length / self.segments
        rho = np.hypot(self.spacing * np.arange(self.count), self.radius)[:, None, None, None]
        offset = np.arange(self.segments - 1)[:, None, None]
        ends = np.arcsinh(step * (offset + np.arange(-2, 3)[:, None]) / rho)
        half = np.diff(ends, axis=-2) / 2
        t, dt = ends[..., :-1, :] + half * (1 + _NODES), half * _WEIGHTS
        place = rho * np.sinh(t) / step - offset
        shape = self.count, self.segments - 1, -1
        return (
            (rho * np.cosh(t)).reshape(shape),
            (step * _SPLINE(place) * dt).reshape(shape),
            (_SPLINE(place, 2) / step * dt).reshape(shape),
        )

    def _spread(self, entries: ComplexArray) -> ComplexArray:
        """The block Toeplitz matrix of `entries` (wire offset, node offset)."""
        wire, node = np.divmod(np.arange(self.count * (self.segments - 1)), self.segments - 1)
        return np.asarray(entries[np.abs(wire[:, None] - wire), np.abs(node[:, None] - node)])
