"""Far fields on a grid of the sphere: their power, and their values between the samples.

A field (..., T, Φ, 2) holds Eθ and Eφ as rE in peak volts. θ runs evenly from 0 to π with both poles, and φ evenly
around the circle from 0 without its end. Angles are in radians.
"""

from dataclasses import dataclass

import numpy as np

from multiq_cli.theory.arrays import ComplexArray, RealArray

FREE_SPACE = 376.730313
"""In ohms."""

Direction = tuple[float, float]


def angles(rows: int, columns: int) -> tuple[RealArray, RealArray]:
    """θ (T, 1) and φ (Φ,) of a grid."""
    return np.linspace(0, np.pi, rows)[:, None], np.arange(columns) * (2 * np.pi / columns)


def unit_vectors(theta: RealArray | float, phi: RealArray | float) -> RealArray:
    """r̂, θ̂ and φ̂, as (3, ..., 3)."""
    sin, cos, phi = np.broadcast_arrays(np.sin(theta), np.cos(theta), phi)
    flat, zero = np.stack([np.cos(phi), np.sin(phi), 0 * phi], axis=-1), 0 * phi
    up = np.stack([zero, zero, zero + 1], axis=-1)
    return np.array(
        [sin[..., None] * flat + cos[..., None] * up, cos[..., None] * flat - sin[..., None] * up, np.cross(up, flat)]
    )


def overlaps(fields: ComplexArray) -> ComplexArray:
    """Rₚq = ∮ F̄ₚ·Fq dΩ / 2η₀ in watts, of `fields` (P, T, Φ, 2).

    The weights in θ are Clenshaw and Curtis's. The trapezoid rule loses 2.7 % of a beam at the pole on a 10° grid.
    """
    ports, rows, columns, _ = fields.shape
    order = np.arange(0, rows, 2)
    moments = 2 / (1 - order**2.0) * np.where((order == 0) | (order == rows - 1), 1, 2)
    weights = np.cos(angles(rows, 1)[0] * order) @ moments / (rows - 1)
    weights[[0, -1]] /= 2
    total = np.zeros((ports, ports), complex)
    for row, weight in enumerate(weights):
        ring = fields[:, row].reshape(ports, -1).astype(complex)
        total += weight * ring.conj() @ ring.T
    return np.asarray(total * (np.pi / columns / FREE_SPACE))


@dataclass(frozen=True)
class Series:
    """Fields as Fourier series in θ and φ, with θ continued through the poles. `terms` is (..., 2, M, N)."""

    terms: ComplexArray

    @classmethod
    def of(cls, field: ComplexArray) -> "Series":
        """Beyond a pole the field is that at φ + π, with its sign flipped."""
        around = np.fft.fft(np.moveaxis(field, -1, -3), norm="forward")
        opposite = -((-1.0) ** _orders(field.shape[-2])) * around[..., -2:0:-1, :]
        return cls(np.fft.fft(np.concatenate([around, opposite], axis=-2), axis=-2, norm="forward"))

    def on_grid(self, theta: RealArray, phi: RealArray) -> ComplexArray:
        """(..., 2, T, Φ)."""
        return np.asarray(_waves(theta, self.terms.shape[-2]) @ self.terms @ _waves(phi, self.terms.shape[-1]).T)

    def along(self, theta: RealArray, phi: RealArray) -> ComplexArray:
        """(..., 2, N) at pairs of angles (N,)."""
        rows = _waves(theta, self.terms.shape[-2]) @ self.terms
        return np.asarray(np.sum(rows * _waves(phi, self.terms.shape[-1]), axis=-1))

    @property
    def unresolved(self) -> float:
        """The share of the terms' power in the highest tenth of either order. On a fine grid it is nil."""
        m, n = (np.abs(_orders(size)) >= 0.45 * size for size in self.terms.shape[-2:])
        power = np.abs(self.terms) ** 2
        return float(power[..., m[:, None] | n].sum() / power.sum())

    def peak(self, near: Direction, upper: bool) -> Direction:
        """The direction of the largest |E|² of one field. Among equal lobes it is the one nearest to `near`."""
        rows, columns = (min(3 * size, max(size, 192)) for size in self.terms.shape[-2:])
        theta, phi = np.linspace(0, np.pi / 2 if upper else np.pi, rows // (2 + 2 * upper) + 1), angles(2, columns)[1]
        level = intensity(self.on_grid(theta, phi), -3)
        beside = np.pad(level, ((1, 1), (0, 0)))
        tops = (level >= np.maximum(beside[:-2], beside[2:])) & (
            level >= np.maximum(np.roll(level, 1, 1), np.roll(level, -1, 1))
        )
        at = np.argwhere(tops & (level > 0.7 * level.max()))
        towards = unit_vectors(theta[at[:, 0]], phi[at[:, 1]])[0] @ unit_vectors(*near)[0]
        likely = {
            *np.argsort(-level[tuple(at.T)])[:6].tolist(),
            *np.argsort(-towards.round(9), kind="stable")[:2].tolist(),
        }
        lobes = [self._climbed((theta[at[n, 0]], phi[at[n, 1]]), theta[1], theta[-1]) for n in sorted(likely)]
        equal = [place for height, place in lobes if height > 0.999 * max(lobes)[0]]
        return max(equal, key=lambda place: round(float(unit_vectors(*place)[0] @ unit_vectors(*near)[0]), 3))

    def _climbed(self, start: Direction, reach: float, lowest: float) -> tuple[float, Direction]:
        """Zoom in on the tangent plane, which has no trouble at a pole. On a level ridge it stays where it is."""
        offsets = np.array(sorted(np.ndindex(5, 5), key=lambda step: abs(step[0] - 2) + abs(step[1] - 2))) / 2 - 1
        for _ in range(7):
            radial, *tangents = unit_vectors(*start)
            theta, phi = to_angles(radial + reach * offsets @ tangents)
            level = intensity(self.along(theta := np.minimum(theta, lowest), phi), -2)
            best = int(np.argmax(level >= level.max() * (1 - 1e-6)))
            start, reach = (float(theta[best]), float(phi[best])), reach * 0.4
        return float(level[best]), start


def to_angles(vectors: RealArray) -> tuple[RealArray, RealArray]:
    """θ and φ of `vectors` (..., 3)."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.arctan2(np.hypot(x, y), z), np.arctan2(y, x) % (2 * np.pi)


def intensity(field: ComplexArray, axis: int) -> RealArray:
    """4π times the watts in a steradian, where `axis` holds the two components. Over a power, it is a gain."""
    return np.asarray(np.sum(np.abs(field) ** 2, axis=axis) * (2 * np.pi / FREE_SPACE))


def _orders(size: int) -> RealArray:
    return np.asarray(np.fft.fftfreq(size, 1 / size).round())


def _waves(angle: RealArray, size: int) -> ComplexArray:
    """The highest order of an even count belongs to both signs alike."""
    waves = np.exp(1j * np.outer(angle, orders := _orders(size)))
    return np.asarray(np.where(2 * orders == -size, waves.real, waves))
