"""The fast path for the same ladder on every port, where a trial costs no solve.

The generators' waves are then (a + b·y)v, with numbers a and b from the one ladder. So y's eigenvectors diagonalize the
whole circuit, and each eigenvalue λ is an antenna of its own, on which a wave w puts the voltage w/(a + b·λ).
"""

from typing import NamedTuple

import numpy as np

from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.progress import advance
from multiq_cli.synthesis.search.fast_path import LEAST_POWER, FastPath
from multiq_cli.synthesis.search.kinds import Fitted, Kinds
from multiq_cli.synthesis.search.points import Points
from multiq_cli.synthesis.search.sites import Sites, Trials

_VOLT_AND_AMPERE = np.eye(2, dtype=complex)[:, None, :, None, None]  # v and i of the two solutions that give a and b


class Eigenmodes(NamedTuple):
    """The antenna at each point in the eigenvectors of its y.

    values:     (M, P) the eigenvalues.
    to_modes:   (M, P, P) turns what is on the ports into what is on the eigenvectors.
    radiating:  (M, P, P) the G for which cᴴGc is the power that the voltages c on the eigenvectors radiate.
    """

    values: ComplexArray
    to_modes: ComplexArray
    radiating: ComplexArray

    @classmethod
    def of(cls, points: Points) -> "Eigenmodes":
        of_points = []
        for point in range(len(points)):
            advance("Finding the array's modes", point, len(points))
            values, vectors = np.linalg.eig(points.y[..., point])
            radiating = np.ascontiguousarray(points.radiating[..., point])
            of_points.append((values, np.linalg.inv(vectors), vectors.conj().T @ radiating @ vectors))
        return cls(*map(np.array, zip(*of_points, strict=True)))


class _Radiated(NamedTuple):
    """The `power` (M, B, D) that trials radiate, from the `voltages` (M, B, D, P) on the eigenvectors.

    `gains` (M, B, P) are the voltages for a wave of 1, and `weights` the conjugates of G times the voltages.
    """

    gains: ComplexArray
    voltages: ComplexArray
    weights: ComplexArray
    power: RealArray


class AlikePath(FastPath):
    """The `sites` are those of one port, and stand for all."""

    def __init__(self, sites: Sites, points: Points, kinds: Kinds, modes: Eigenmodes | None = None) -> None:
        super().__init__(sites, points, kinds)
        self.modes = modes or Eigenmodes.of(points)
        self.ports = len(points.y)
        drives = points.waves
        if points.by_voltage:  # the waves are a·v + b·i, with the a, b and i of f₀
            drives = np.column_stack([points.feeds, points.y[..., -1] @ points.feeds])[..., None]
        self._on_ports = drives[..., 0].T
        self._drives = np.ascontiguousarray((self.modes.to_modes @ np.moveaxis(drives, -1, 0)).mT)

    @property
    def microseconds_per_point(self) -> float:
        drives = int(self.points.feeds.shape[1])
        return 0.1 * len(self.sites) + drives * self.ports * (0.02 + 0.0003 * self.ports)

    @property
    def numbers_per_point(self) -> int:
        return self.ports * int(self.points.feeds.shape[1]) // 8 + 1  # its products gain from larger blocks

    def at(self, some: IndexArray) -> "AlikePath":
        modes = Eigenmodes(*(each[some] for each in self.modes))
        return AlikePath(self.sites, self.points.at(some), self.kinds.at(some), modes)

    def on(self, points: Points) -> "AlikePath":
        return AlikePath(self.sites, points, self.kinds, self.modes)

    def outputs(self, trials: Trials, fitted: Fitted, sizes: RealArray, nominal: RealArray | None = None) -> RealArray:
        ladder, _ = self._ladder(trials, fitted, sizes)
        at_f0 = ladder if nominal is None else self._ladder(trials, fitted, nominal)[0]
        waves, sent = self._waves(at_f0[:, -1])
        return _costs(self._radiated(ladder, waves).power, sent)

    def with_slopes(
        self, trials: Trials, fitted: Fitted, sizes: RealArray, nominal: RealArray | None = None
    ) -> tuple[RealArray, RealArray]:
        ladder, changes = self._ladder(trials, fitted, sizes)
        at_f0, changes_at_f0 = (ladder, changes) if nominal is None else self._ladder(trials, fitted, nominal)
        waves, sent = self._waves(at_f0[:, -1])
        gains, voltages, weights, power = self._radiated(ladder, waves)

        # A voltage changes by −gain·(δa + λ·δb) of itself.
        shrinking = np.stack([gains, gains * self.modes.values[:, None]], axis=-1)
        by_ladder = (weights * voltages) @ shrinking * (2 / power[..., None])
        slopes = np.einsum("mbdk,skmb->sdmb", by_ladder, changes).real
        if self.points.by_voltage:  # to keep the feed's voltages at f₀, the generators' waves follow the parts
            by_radiated = (weights[:, :, 0] * gains) @ self._drives.mT / power
            by_sent = (at_f0[:, -1].T @ self._on_ports).conj() @ self._on_ports.T / sent
            by_waves = 2 * (by_sent - by_radiated)
            slopes = slopes + np.einsum("mbk,skb->smb", by_waves, changes_at_f0[:, :, -1]).real[:, None]
        return _costs(power, sent), slopes

    def _ladder(self, trials: Trials, fitted: Fitted, sizes: RealArray) -> tuple[ComplexArray, ComplexArray]:
        """a and b as (2, M, B), and their slopes (S, 2, M, B) by the sizes."""
        branches = self._wiring.branches(trials, fitted, sizes)
        shape = 1, 2, len(self.points), len(trials)
        volt, ampere = _VOLT_AND_AMPERE
        v, i = [volt], [ampere]
        causes = [branch.outwards(v, i) for branch in branches]
        ladder = np.broadcast_to(self._alpha * v[0] + self._beta * i[0], shape)[0]
        return ladder, self._carried_back(branches, causes, self._alpha, np.full(shape, self._beta + 0j))

    def _waves(self, ladder_at_f0: ComplexArray) -> tuple[ComplexArray, RealArray]:
        """The waves (M, B or 1, D, P) on the eigenvectors, and the power (B or 1, D) that they carry."""
        if not self.points.by_voltage:
            return self._drives[:, None], np.sum(np.abs(self._on_ports) ** 2, axis=1)[None]
        sent = np.sum(np.abs(ladder_at_f0.T @ self._on_ports) ** 2, axis=1, keepdims=True)
        return (ladder_at_f0.T @ self._drives)[:, :, None], sent

    def _radiated(self, ladder: ComplexArray, waves: ComplexArray) -> _Radiated:
        a, b = ladder[..., None]
        gains = 1 / (a + b * self.modes.values[:, None])
        voltages = gains[:, :, None] * waves
        rows = voltages.reshape(len(voltages), -1, self.ports)
        radiating = (rows @ self.modes.radiating.mT).reshape(voltages.shape)
        power = np.maximum(np.vecdot(radiating, voltages).real, LEAST_POWER)
        return _Radiated(gains, voltages, np.conjugate(radiating, out=radiating), power)


def _costs(radiated: RealArray, sent: RealArray) -> RealArray:
    """(D, M, B), from the powers (M, B, D) and (B, D)."""
    return np.moveaxis(-np.log(np.maximum(radiated / sent, LEAST_POWER)), -1, 0)
