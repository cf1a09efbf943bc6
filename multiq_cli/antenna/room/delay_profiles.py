"""How much of each mode of a spline is the antenna's, and how much the room's.

The two answer at different times. The antenna's power dies away at once. A room's echoes begin later, are faint, and
last long. Each such delay profile gives the spline's modes a covariance, so the amplitudes say how likely each pair of
profiles is, and Wiener's filter for that pair says how much to smooth. The filters are averaged by their likelihood.
All entries of S share the room's profile, but each has the antenna's in its own size and length.

Frequency runs from 0 to 1 across the window, so time counts in cells of 1/span. A time and its negative are treated
alike. The axes of the arrays are

    R  the rooms          A  the antennas     K  the antenna's strengths
    M  the modes          C  the coordinates in which a pair of profiles is diagonal
    E  the entries of S   F  the figures that are read from the amplitudes
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray


class _Room(NamedTuple):
    """The time of the first echo, and the mean wait for the others."""

    onset: float
    duration: float


_ROOMS = (
    _Room(0, 5),
    _Room(0, 20),
    _Room(2, 4),
    _Room(3.5, 8),
    _Room(5, 12),
    _Room(6.5, 12),
    _Room(9, 16),
    _Room(13, 20),
)
_RING_DOWNS = np.geomspace(0.1, 1.8, 9)  # τ of a resonance, whose power falls as exp(−t/τ)
_WIDTHS = np.geomspace(0.3, 3, 7)  # σ of a response that is spread by delays, and falls as a Gaussian
_STRENGTHS = np.geomspace(1e-1, 1e10, 23)  # the antenna's power over the room's
_POLYNOMIALS = 4  # the smoothest modes, which are always the antenna's
_MOST_EVIDENCE = 3  # entries of S. The profiles are rough models, so more would only make one room too certain
_TRUST = 0.5  # the power to which the likelihood of an antenna is raised, for the same reason
_FLATTENING_DOUBT = 2  # times what is seen of it
_UNLIKELY = 1e-3
_ENTRIES_TO_JUDGE = 24  # a room by
_NO_POWER = 1e-300


@dataclass(frozen=True)
class Split:
    """The `room`'s part (M, E) of the amplitudes, and the most modes that are left to the antenna in any entry.

    What it gets wrong in some figures that are linear in the amplitudes has the `covariance` (E, figures, figures).
    """

    room: ComplexArray
    covariance: ComplexArray
    freedom: float


class Profiles:
    """Every pair of a room and an antenna, for `modes` (N, M) that are summed over blocks of samples at `x` (N,).

    The modes run from the roughest to the smoothest. `whiteness` is the power of the white noise over the room's, in
    the rough half of them.
    """

    def __init__(self, x: RealArray, modes: RealArray, whiteness: float) -> None:
        count = modes.shape[1]
        self._fitted = slice(count - _POLYNOMIALS)
        turn = 2 * np.pi * (x[:, None] - x)

        def covariances(kernels: list[ComplexArray]) -> RealArray:
            return np.asarray(modes.T @ np.real(kernels) @ modes)

        rooms = covariances([np.exp(-1j * onset * turn) / (1 + 1j * duration * turn) for onset, duration in _ROOMS])
        rough_power = np.diagonal(rooms, axis1=1, axis2=2)[:, : count // 2].mean(axis=1)
        self._rooms = rooms / rough_power[:, None, None] + whiteness * np.eye(count)
        resonances = [1 / (1 + 1j * ring_down * turn) for ring_down in _RING_DOWNS]
        spread = [np.exp(-((width * turn) ** 2) / 2) for width in _WIDTHS]
        antennas = covariances(resonances + spread)
        antennas *= count / np.trace(antennas, axis1=1, axis2=2)[:, None, None]

        # In these coordinates the room's covariance is the identity, and the antenna's is diagonal.
        inner = ..., self._fitted, self._fitted
        whitening = np.linalg.inv(np.linalg.cholesky(self._rooms[inner]))[:, None]
        ratios, axes = np.linalg.eigh(whitening @ antennas[inner] @ whitening.mT)
        self._coordinates = axes.mT @ whitening  # (R, A, C, C)
        self._to_modes = self._rooms[:, None, :, self._fitted] @ self._coordinates.mT  # (R, A, M, C)
        self._shares = 1 / (1 + _STRENGTHS[:, None] * ratios.clip(0)[..., None, :])  # the room's, (R, A, K, C)
        room_volumes = np.linalg.slogdet(self._rooms[inner])[1]
        self._log_determinants = room_volumes[:, None, None] - np.log(self._shares).sum(axis=-1)

    def split(self, amplitudes: ComplexArray, readout: RealArray) -> Split:
        """The likely split of `amplitudes` (M, E), with its error in the figures `readout` (F, M) @ `amplitudes`."""
        entries = amplitudes.shape[1]
        rooms, room_weights = self._likely_rooms(amplitudes[:, :: 1 + entries // _ENTRIES_TO_JUDGE])
        coordinates, room_power, log_likelihood = self._fits(amplitudes, rooms)
        weights = room_weights[:, None, None, None] * _normalized(_TRUST * log_likelihood, axis=(1, 2))  # (R, A, K, E)

        # From here on, one axis runs over the pairs of a room and an antenna that some entry finds likely.
        likely = weights.sum(axis=2).max(axis=-1) > _UNLIKELY
        room_of_pair = rooms[np.nonzero(likely)[0]]
        antenna_of_pair = np.nonzero(likely)[1]
        weights = weights[likely] / weights[likely].sum(axis=(0, 1))
        coordinates = coordinates[likely]
        shares = self._shares[room_of_pair, antenna_of_pair]
        to_modes = self._to_modes[room_of_pair, antenna_of_pair]

        mean_shares = shares.mT @ weights  # (pairs, C, E)
        room = _real_times(to_modes, mean_shares * coordinates).sum(axis=0)
        freedom = len(amplitudes) - mean_shares.sum(axis=(0, 1)).min()

        # The error is what each filter leaves by its own model, and how far the filters disagree.
        to_figures = (readout @ to_modes)[:, None]
        filters = to_figures * shares[:, :, None]  # (pairs, K, F, C)
        unfiltered = readout @ self._rooms[room_of_pair] @ readout.T
        left = unfiltered[:, None] - filters @ to_figures.mT
        by_models = np.tensordot(weights * room_power[likely], left, ((0, 1), (0, 1)))
        disagreement = _real_times(filters, coordinates[:, None]) - readout @ room  # (pairs, K, F, E)
        weighted = (disagreement * np.sqrt(weights)[:, :, None]).reshape(-1, len(readout), entries).T
        covariance = by_models + weighted @ weighted.conj().mT

        # The profiles spread an antenna's fine structure evenly, but a resonance has it all in one place, where the
        # filter flattens it. What the filter would take from its own result shows how much, and is given back.
        to_coordinates = self._coordinates[room_of_pair, antenna_of_pair]
        again = _real_times(to_coordinates, (amplitudes - room)[self._fitted])
        flattened = _real_times(to_modes, mean_shares * again).sum(axis=0)
        doubt = _FLATTENING_DOUBT * (readout @ flattened).T
        covariance += doubt[:, :, None] * doubt.conj()[:, None]
        return Split(room - flattened, covariance, float(freedom))

    def _likely_rooms(self, amplitudes: ComplexArray) -> tuple[IndexArray, RealArray]:
        """The rooms that could have given these amplitudes, and their probabilities."""
        *_, log_likelihood = self._fits(amplitudes, np.arange(len(_ROOMS)))
        peak = log_likelihood.max(axis=(1, 2), keepdims=True)
        by_entry = peak[:, 0, 0] + np.log(np.exp(log_likelihood - peak).sum(axis=(1, 2)))
        evidence = by_entry.mean(axis=1) * min(amplitudes.shape[1], _MOST_EVIDENCE)
        weights = _normalized(evidence, axis=(0,))
        rooms = np.flatnonzero(weights > _UNLIKELY)
        return rooms, weights[rooms]

    def _fits(self, amplitudes: ComplexArray, rooms: IndexArray) -> tuple[ComplexArray, RealArray, RealArray]:
        """The coordinates (R, A, C, E), and the room's likeliest power and the log of its likelihood (R, A, K, E)."""
        coordinates = _real_times(self._coordinates[rooms], amplitudes[self._fitted])
        count = coordinates.shape[2]
        power = self._shares[rooms] @ (coordinates.real**2 + coordinates.imag**2) / count + _NO_POWER
        return coordinates, power, -count * np.log(power) - self._log_determinants[rooms][..., None]


def _normalized(log_weights: RealArray, axis: tuple[int, ...]) -> RealArray:
    weights = np.exp(log_weights - log_weights.max(axis=axis, keepdims=True))
    return np.asarray(weights / weights.sum(axis=axis, keepdims=True))


def _real_times(matrices: RealArray, values: ComplexArray) -> ComplexArray:
    """`matrices @ values`, without making the matrices complex."""
    return np.asarray((matrices @ np.ascontiguousarray(values).view(float)).view(complex))
