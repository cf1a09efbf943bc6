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

MOST_UNKNOWNS = 4000

_SPLINE = BSpline.basis_element(np.arange(-2.0, 3.0))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)


def default_segments(length: float) -> int:
    """Forty to a wavelength, but at least twenty, and even so that the feed sits on a node."""
    return max(20, 2 * math.ceil(20 * length))


@dataclass(frozen=True)
class DipoleRow:
    """Centre-fed dipoles side by side. Lengths are in wavelengths at f₀, and frequencies are x = f/f₀."""

    count: int
    spacing: float
    length: float = 0.5
    radius: float = 0.00125
    segments: int = 20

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

    def admittance(self, x: float) -> ComplexArray:
        """y₀ (count, count) in siemens."""
        ports = self.indexing
        return np.asarray(ports.T @ np.linalg.solve(self.impedance(x)[0], ports))

    def operators(self, f0: float) -> Operators:
        z, by_x = self.impedance(1.0)
        return Operators(f0, z, by_x / (2 * np.pi * f0), self.indexing)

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
