"""Far fields on a grid of the sphere: their power, and their values between the samples.

A field (..., T, Φ, 2) holds Eθ and Eφ as rE in peak volts. θ runs evenly from 0 to π with both poles, and φ evenly
around the circle from 0 without its end. Angles are in radians.
"""

from dataclasses import dataclass

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray

FREE_SPACE = 376.730313
"""The impedance η₀ of free space, in ohms."""

Direction = tuple[float, float]
"""θ and φ."""

_HIGHEST_ORDERS = 0.9  # of the highest order that a grid can hold


def angles(rows: int, columns: int) -> tuple[RealArray, RealArray]:
    """θ (T, 1) and φ (Φ,) of a grid."""
    theta = np.linspace(0, np.pi, rows)
    phi = np.arange(columns) * (2 * np.pi / columns)
    return theta[:, None], phi


def unit_vectors(theta: RealArray | float, phi: RealArray | float) -> RealArray:
    """r̂, θ̂ and φ̂ in Cartesian components, as (3, ..., 3)."""
    theta, phi = np.broadcast_arrays(theta, phi)
    sin = np.sin(theta)[..., None]
    cos = np.cos(theta)[..., None]
    horizontal = np.stack([np.cos(phi), np.sin(phi), np.zeros(phi.shape)], axis=-1)
    up = np.array([0.0, 0.0, 1.0])
    return np.array([sin * horizontal + cos * up, cos * horizontal - sin * up, np.cross(up, horizontal)])


def to_angles(vectors: RealArray) -> tuple[RealArray, RealArray]:
    """θ and φ of `vectors` (..., 3)."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.arctan2(np.hypot(x, y), z), np.arctan2(y, x) % (2 * np.pi)


def intensity(field: ComplexArray, axis: int) -> RealArray:
    """4π times the watts in a steradian, where `axis` holds the two components. Over a power, it is a gain."""
    return np.asarray(np.sum(np.abs(field) ** 2, axis=axis) * (2 * np.pi / FREE_SPACE))


def field_of_gain(amplitudes: ComplexArray) -> ComplexArray:
    """rE for 1 W, from amplitudes whose squared magnitudes add up to the gain."""
    return np.asarray(amplitudes * np.sqrt(FREE_SPACE / (2 * np.pi)))


def overlaps(fields: ComplexArray, upper_half: bool = False) -> ComplexArray:
    """Rₚq = ∮ F̄ₚ·Fq dΩ / 2η₀ in watts, of `fields` (P, T, Φ, 2), over the sphere or down to its horizon."""
    ports, rows, columns, _ = fields.shape
    weights = _theta_weights(rows)
    if upper_half:
        weights = weights[: rows // 2 + 1]
        weights[-1] /= 2
    total = np.zeros((ports, ports), complex)
    for row, weight in enumerate(weights):
        ring = fields[:, row].reshape(ports, -1).astype(complex)
        total += weight * ring.conj() @ ring.T
    return np.asarray(total * (np.pi / columns / FREE_SPACE))


def _theta_weights(rows: int) -> RealArray:
    """Clenshaw and Curtis's weights for ∫ f·sin θ dθ. The trapezoid rule loses 2.7 % of a polar beam at 10° steps."""
    orders = np.arange(0, rows, 2)
    moments = 4 / (1 - orders**2.0)
    moments[(orders == 0) | (orders == rows - 1)] /= 2
    theta, _ = angles(rows, 1)
    weights = np.cos(theta * orders) @ moments / (rows - 1)
    weights[[0, -1]] /= 2
    return np.asarray(weights)


@dataclass(frozen=True)
class Series:
    """Fields as Fourier series in θ and φ, with θ continued through the poles. `terms` is (..., 2, M, N)."""

    terms: ComplexArray

    @classmethod
    def of(cls, field: ComplexArray) -> "Series":
        """The series through the samples of a field. Beyond a pole the field is that at φ + π, negated."""
        rings = np.fft.fft(np.moveaxis(field, -1, -3), norm="forward")
        half_turn = (-1.0) ** _orders(field.shape[-2])
        beyond_pole = -half_turn * rings[..., -2:0:-1, :]
        return cls(np.fft.fft(np.concatenate([rings, beyond_pole], axis=-2), axis=-2, norm="forward"))

    def on_grid(self, theta: RealArray, phi: RealArray) -> ComplexArray:
        """The field (..., 2, T, Φ) at every pair of a θ and a φ."""
        theta_orders, phi_orders = self.terms.shape[-2:]
        return np.asarray(_harmonics(theta, theta_orders) @ self.terms @ _harmonics(phi, phi_orders).T)

    def along(self, theta: RealArray, phi: RealArray) -> ComplexArray:
        """The field (..., 2, N) in N directions."""
        theta_orders, phi_orders = self.terms.shape[-2:]
        rings = _harmonics(theta, theta_orders) @ self.terms
        return np.asarray(np.sum(rings * _harmonics(phi, phi_orders), axis=-1))

    @property
    def unresolved(self) -> float:
        """The share of the terms' power in the highest tenth of either order. On a fine grid it is nil."""
        high_in_theta, high_in_phi = (
            np.abs(_orders(size)) >= _HIGHEST_ORDERS * size / 2 for size in self.terms.shape[-2:]
        )
        power = np.abs(self.terms) ** 2
        return float(power[..., high_in_theta[:, None] | high_in_phi].sum() / power.sum())


def in_global_axes(field: ComplexArray, axes: RealArray) -> ComplexArray:
    """A field (T, Φ, 2) whose angles refer to the unit vectors x, y and z in the rows of `axes`, on the same grid."""
    series = Series.of(field)
    theta, phi = angles(*field.shape[:2])
    turned = np.empty_like(field)
    for row, ring in enumerate(theta):
        outwards, *tangents = unit_vectors(ring, phi) @ axes.T
        own_angles = to_angles(outwards)
        _, own_theta, own_phi = unit_vectors(*own_angles)
        e_theta, e_phi = series.along(*own_angles)
        cartesian = e_theta[:, None] * own_theta + e_phi[:, None] * own_phi
        turned[row] = np.sum(cartesian * np.array(tangents), axis=-1).T
    return turned


def mirrored(field: ComplexArray) -> ComplexArray:
    """A field (T, Φ, 2) with its image in a perfect ground below the horizon: Eθ is even there, and Eφ odd."""
    horizon = len(field) // 2
    image = field[horizon - 1 :: -1] * np.array([1, -1], np.float32)
    return np.concatenate([field[: horizon + 1], image])


def extrapolated(field: ComplexArray) -> ComplexArray:
    """A field (T, Φ, 2) whose upper half goes on below the horizon with the same value and slope.

    That keeps its series from ringing above the horizon. The values below it have no other meaning.
    """
    horizon = len(field) // 2
    depth = np.linspace(0, np.pi / 2, horizon + 1)[1:, None, None]
    fading = np.cos(depth) ** 2
    below = 2 * field[horizon] * fading - field[horizon - 1 :: -1]
    return np.concatenate([field[: horizon + 1], below.astype(field.dtype)])


def horizon_roughness(field: ComplexArray) -> float:
    """How sharply Eθ of a field (T, Φ, 2) bends just above the horizon: its fourth difference, over the peak.

    Over a ground that conducts well, Eθ falls to zero within a degree or two, which wide steps cannot follow.
    """
    horizon = len(field) // 2
    rings = field[horizon::-1, :, 0][:5]
    return float(np.abs(np.diff(rings, 4, axis=0)).max(initial=0) / np.abs(field).max())


def _orders(size: int) -> RealArray:
    """The orders of the terms that an FFT of so many samples gives."""
    return np.asarray(np.fft.fftfreq(size, 1 / size).round())


def _harmonics(angle: RealArray, size: int) -> ComplexArray:
    """e^(i·order·angle), as (angles, orders). The highest order of an even count belongs to both signs alike."""
    orders = _orders(size)
    harmonics = np.exp(1j * np.outer(angle, orders))
    return np.asarray(np.where(2 * orders == -size, harmonics.real, harmonics))
