"""The components of a far field in other bases than θ and φ. Time goes as e^(+iωt), and angles are in radians."""

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray

_TO_CIRCULAR = np.array([[1, 1j], [1, -1j]]) / np.sqrt(2)


def to_circular(field: ComplexArray) -> ComplexArray:
    """The right-hand and left-hand parts (..., 2), (Eθ ± i·Eφ)/√2, of a field (..., 2)."""
    return np.asarray(field @ _TO_CIRCULAR.T)


def from_circular(parts: ComplexArray) -> ComplexArray:
    """The two linear components (..., 2) of the right-hand and left-hand `parts` (..., 2)."""
    return np.asarray(parts @ _TO_CIRCULAR.conj())


def from_ludwig3(parts: ComplexArray, phi: RealArray) -> ComplexArray:
    """Eθ and Eφ (N, 2), from the `parts` (N, 2) of Ludwig's third definition, which point along x and y at the pole."""
    along_x, along_y = parts.T
    e_theta = along_x * np.cos(phi) + along_y * np.sin(phi)
    e_phi = along_y * np.cos(phi) - along_x * np.sin(phi)
    return np.column_stack([e_theta, e_phi])


def axial_ratio(right_share: float) -> float:
    """The major over the minor axis of the ellipse, from the right-hand share of the power. A line has ∞."""
    right = np.sqrt(right_share)
    left = np.sqrt(1 - right_share)
    if right == left:
        return np.inf
    return float((right + left) / abs(right - left))
