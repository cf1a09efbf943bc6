"""How much of each mode of a spline is the antenna's, and how much the room's.

The two answer at different times. The antenna's power dies away at once, as exp(−t/τ). A room's echoes begin later,
are faint, and last long. Each such delay profile gives the spline's modes a covariance, so the amplitudes say how
likely each pair of profiles is, and Wiener's filter for that pair says how much to smooth. The filters are averaged
by their likelihood.

Frequency runs from 0 to 1 across the window, so time counts in cells of 1/span. Everything is real, which treats a
time and its negative alike.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import eigh

from multiq_cli.theory.arrays import RealArray

_RING_DOWNS = np.geomspace(0.1, 1.8, 11)  # the antenna's τ
_ROOMS = (
    (0, 5),
    (0, 20),
    (2, 4),
    (3.5, 8),
    (5, 12),
    (6.5, 12),
    (9, 16),
    (13, 20),
)  # first echo, and mean wait after it
_STRENGTHS = np.geomspace(1e1, 1e10, 28)  # the antenna's power over the room's
_POLYNOMIALS = 4  # the smoothest modes, which are always the antenna's
_MOST_EVIDENCE = 3  # entries of S. The profiles are rough models, so more would only make one of them too certain
_UNLIKELY = 1e-4


@dataclass(frozen=True)
class Split:
    """`room` (modes, modes) takes the room's part out of the amplitudes.

    What it gets wrong has the `covariance` (modes, modes) in a real column of average power.
    """

    room: RealArray
    covariance: RealArray

    @property
    def antenna_freedom(self) -> float:
        """The number of modes that are left to the antenna."""
        return float(len(self.room) - np.trace(self.room))


class Profiles:
    """Every pair of an antenna and a room, for `modes` (N, modes) that are summed over blocks of samples at `x` (N,).

    The modes run from the roughest to the smoothest. `whiteness` is the power of the white noise over the room's, in
    the rough half of them.
    """

    def __init__(self, x: RealArray, modes: RealArray, whiteness: float) -> None:
        count = modes.shape[1]
        self._fitted = slice(count - _POLYNOMIALS)
        lag = x[:, None] - x

        def covariance(start: float, duration: float) -> RealArray:
            kernel = np.exp(-2j * np.pi * start * lag) / (1 + 2j * np.pi * duration * lag)
            return np.asarray(modes.T @ kernel.real @ modes)

        rooms = [covariance(*room) for room in _ROOMS]
        rooms = [room / np.diag(room)[: count // 2].mean() + whiteness * np.eye(count) for room in rooms]
        antennas = [covariance(0, ring_down) for ring_down in _RING_DOWNS]
        antennas = [antenna * count / np.trace(antenna) for antenna in antennas]

        # In these coordinates the room's covariance is the identity, and the antenna's is diagonal.
        pairs = list(product(rooms, antennas))
        inner = self._fitted, self._fitted
        solved = [eigh(antenna[inner], room[inner], check_finite=False) for room, antenna in pairs]
        ratios = np.array([values for values, _ in solved]).clip(0)
        self._coordinates = np.array([vectors.T for _, vectors in solved])
        self._rooms = np.array([room for room, _ in pairs])
        self._to_modes = self._rooms[:, :, self._fitted] @ self._coordinates.mT
        self._room_shares = 1 / (1 + _STRENGTHS[:, None] * ratios[:, None])  # (pairs, strengths, coordinates)
        room_volume = np.linalg.slogdet(self._rooms[:, *inner])[1]
        self._log_determinants = room_volume[:, None] - np.log(self._room_shares).sum(axis=2)

    def split(self, amplitudes: RealArray, entries: int) -> Split:
        """The likely filter for `amplitudes` (modes, columns), which hold so many independent complex `entries`."""
        columns = amplitudes.shape[1]
        triangle = np.asarray(np.linalg.qr(amplitudes.T, mode="r"))
        compact = triangle.T / np.sqrt(columns)  # the same covariance in fewer columns
        coordinates = self._coordinates @ compact[self._fitted]
        power = np.sum(coordinates**2, axis=2)
        room_power = np.mean(self._room_shares * power[:, None], axis=2)

        log_likelihood = -(power.shape[1] * np.log(room_power) + self._log_determinants)
        weights = np.exp(min(entries, _MOST_EVIDENCE) * (log_likelihood - log_likelihood.max()))
        weights /= weights.sum()

        likely = np.argwhere(weights > _UNLIKELY)
        pairs, strengths = likely.T
        weights = weights[pairs, strengths] / weights[pairs, strengths].sum()
        to_modes = self._to_modes[pairs]
        scaled = to_modes * self._room_shares[pairs, strengths][:, None]
        filters = scaled @ self._coordinates[pairs]
        mean_filter = np.tensordot(weights, filters, 1)

        # The error is what each filter leaves by its own model, and how far the filters disagree.
        left = (self._rooms[pairs] - scaled @ to_modes.mT) * room_power[pairs, strengths, None, None]
        disagreement = (filters - mean_filter) @ compact[self._fitted]
        covariance = np.tensordot(weights, left + disagreement @ disagreement.mT, 1)
        return Split(np.pad(mean_filter, ((0, 0), (0, _POLYNOMIALS))), covariance)
