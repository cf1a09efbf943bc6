"""The outputs of many trials at once, with their slopes by the sizes. One adjoint solve serves all parts."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from multiq_cli.board.board import Board
from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.core.solve import waves_for_voltages
from multiq_cli.synthesis.search.branches import Branch, Wiring
from multiq_cli.synthesis.search.kinds import Fitted, Kinds
from multiq_cli.synthesis.search.points import Points
from multiq_cli.synthesis.search.sites import Sites, Trials

LEAST_POWER = 1e-30  # keeps a cost finite where nothing is radiated or coupled
_MOST_TERMS_BY_HAND = 32  # ports times drives, beyond which BLAS multiplies faster


class _Solved(NamedTuple):
    """Trials at all points.

    to_waves:   (P, P, M, B) the generators' waves for one volt on each of the antenna's ports, and its `inverse`.
    to_ends:    where couplings are limited, the voltage (P, M, B) at each port's generator for the same.
    waves:      (P, D, M, B) those that are sent.
    voltages:   (P, D, M, B) on the antenna, and in `radiating` G times them.
    radiated:   (D, M, B) as a power.
    couplings:  the wave (M, B) that leaves each limited port.
    """

    branches: list[Branch]
    to_waves: ComplexArray
    inverse: ComplexArray
    to_ends: list[ComplexArray]
    waves: ComplexArray
    voltages: ComplexArray
    radiating: ComplexArray
    radiated: RealArray
    couplings: list[ComplexArray]

    @property
    def sent(self) -> RealArray:
        return np.asarray(np.sum(np.abs(self.waves) ** 2, axis=0))

    @property
    def outputs(self) -> RealArray:
        """(O, M, B): the cost of each drive, and then each isolation as −ln |S|²."""
        coupled = [wave.real**2 + wave.imag**2 for wave in self.couplings]
        return np.asarray(-np.log(np.maximum([*(self.radiated / self.sent), *coupled], LEAST_POWER)))


class FastPath:
    """A layout's sites at some points. `couplings` are the pairs of a drive and a port whose isolation is limited."""

    def __init__(self, sites: Sites, points: Points, kinds: Kinds, board: Board | None = None) -> None:
        self.sites = sites
        self.points = points
        self.kinds = kinds
        board = board or sites.layout.board
        self._wiring = Wiring(sites, points, board)

        self.ports = len(board.ladders)
        self._is_open = np.isin(np.arange(self.ports), board.loads)
        # A generator's wave is (source·v + i)/2. Without a generator the current stands in for it, and is zero.
        self._alpha = np.where(self._is_open[:, None], 0, points.source / 2)[:, None, :, None]
        self._beta = 0.5
        self._one_volt = np.eye(self.ports, dtype=complex)[:, :, None, None]

        drives = range(points.feeds.shape[1])
        self.couplings: list[tuple[int, int]] = []
        if points.least_isolation is not None:
            self.couplings = [
                (drive, port) for drive in drives for port in board.driven if not points.feeds[port, drive]
            ]
        self._drive_of_output = [*drives, *(drive for drive, _ in self.couplings)]

    @property
    def is_array(self) -> bool:
        """Whether all that is sought is a ladder of any form for each of several ports, which only the antenna ties."""
        rungs = self.sites.rungs
        return len(rungs) > 1 and len(self.sites.free) == sum(map(len, rungs)) and not self.couplings

    @property
    def microseconds_per_point(self) -> float:
        """About how long one step of one trial takes at one point, by a fit to measured times."""
        outputs = int(self.points.feeds.shape[1]) + len(self.couplings)
        places = len(self.sites.layout.board.parts)
        return 0.06 + 0.035 * places * (outputs + self.ports / 3) + 0.09 * self.ports**2 * (self.ports > 2)

    @property
    def numbers_per_point(self) -> int:
        """The size of one trial at one point, by which trials are put into blocks."""
        return self.ports

    def at(self, some: IndexArray) -> "FastPath":
        return FastPath(self.sites, self.points.at(some), self.kinds.at(some))

    def on(self, points: Points) -> "FastPath":
        """The path for the same points with other drives."""
        return FastPath(self.sites, points, self.kinds)

    def fitted(self, trials: Trials) -> Fitted:
        return self.kinds.fitted(self.sites.mountings(trials), trials.kinds)

    def outputs(self, trials: Trials, fitted: Fitted, sizes: RealArray, nominal: RealArray | None = None) -> RealArray:
        """The outputs (O, M, B) with these `sizes` (B, S). A divider is made for the `nominal` ones, if they differ."""
        return self._solved(trials, fitted, sizes, nominal).outputs

    def with_slopes(
        self, trials: Trials, fitted: Fitted, sizes: RealArray, nominal: RealArray | None = None
    ) -> tuple[RealArray, RealArray]:
        """The `outputs`, and their slopes (S, O, M, B) by the sizes."""
        solved = self._solved(trials, fitted, sizes, nominal)
        transposed = solved.inverse.swapaxes(0, 1)
        # A change δa in the waves that the same voltages would need changes an output by Re(adjoint·δa).
        adjoint = _times(transposed, solved.radiating.conj() * (2 / solved.radiated))
        direct = np.zeros((self.ports, len(self._drive_of_output), 1, 1), complex)
        if self.couplings:
            adjoint, direct = self._with_couplings(solved, adjoint, transposed)

        voltages = solved.voltages[:, self._drive_of_output]
        slopes = self._changes(solved.branches, voltages, self._alpha * adjoint + direct, self._beta * adjoint).real
        if self.points.by_voltage:  # to keep the feed's voltages at f₀, the generators' waves follow the parts
            by_waves = 2 * solved.waves.conj() / solved.sent - adjoint
            wave_slopes = self._at_f0.wave_slopes(trials, sizes if nominal is None else nominal)
            slopes = slopes + np.einsum("pdmb,spb->sdmb", by_waves, wave_slopes).real
        return solved.outputs, slopes

    def wave_slopes(self, trials: Trials, sizes: RealArray) -> ComplexArray:
        """For a voltage feed and f₀ as the only point, the slopes (S, P, B) of the generators' waves."""
        solved = self._solved(trials, self.fitted(trials), sizes, None)
        rows = np.tile(np.eye(self.ports, dtype=complex), (len(trials), 1, 1))
        if self._is_open.any():  # the voltages on the open ports move so that their currents stay zero
            from_open = np.moveaxis(solved.to_waves[:, self._is_open, 0], -1, 0)
            rows[..., self._is_open] -= from_open @ np.linalg.inv(from_open[:, self._is_open])
        adjoint = rows.T[:, :, None]
        return self._changes(solved.branches, solved.voltages, self._alpha * adjoint, self._beta * adjoint)[:, :, 0]

    @cached_property
    def _at_f0(self) -> "FastPath":
        return self.at(np.array([-1]))

    def _solved(self, trials: Trials, fitted: Fitted, sizes: RealArray, nominal: RealArray | None) -> _Solved:
        points = self.points
        branches = self._wiring.branches(trials, fitted, sizes)
        v = self._wiring.split(self._one_volt)
        i = self._wiring.split(points.y[..., None])
        for branch in branches:
            branch.outwards(v, i)
        to_waves = np.empty((self.ports, self.ports, len(points), len(trials)), complex)
        for bundle, ports in enumerate(self._wiring.bundles):
            to_waves[ports] = self._alpha[ports] * v[bundle] + self._beta * i[bundle]
        to_ends = [of_port for of_bundle in v for of_port in of_bundle] if self.couplings else []

        waves = points.waves[..., None]
        if points.by_voltage and nominal is not None:
            waves = self._at_f0._solved(trials, self._at_f0.fitted(trials), nominal, None).waves
        elif points.by_voltage:
            at_f0 = np.moveaxis(to_waves[:, :, -1], -1, 0)
            is_open = self._is_open if self._is_open.any() else None
            waves = waves_for_voltages(at_f0, points.feeds[:, 0], is_open).T[:, None, None]

        inverse = _inverse(to_waves)
        voltages = _times(inverse, waves)
        radiating = _times(points.radiating[..., None], voltages)
        radiated = np.maximum(np.sum((radiating.conj() * voltages).real, axis=0), LEAST_POWER)
        couplings = [np.sum(to_ends[port] * voltages[:, drive], axis=0) for drive, port in self.couplings]
        return _Solved(branches, to_waves, inverse, to_ends, waves, voltages, radiating, radiated, couplings)

    def _with_couplings(
        self, solved: _Solved, adjoint: ComplexArray, transposed: ComplexArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """The adjoint (P, O, M, B) of all outputs, and the weight with which the generators' voltages enter them."""
        adjoints = [adjoint]
        direct = np.zeros((self.ports, len(self._drive_of_output), *adjoint.shape[2:]), complex)
        for output, ((_, port), wave) in enumerate(
            zip(self.couplings, solved.couplings, strict=True), adjoint.shape[1]
        ):
            weight = 2 / wave
            adjoints.append(_times(transposed, (solved.to_ends[port] * weight)[:, None]))
            direct[port, output] = -weight
        return np.concatenate(adjoints, axis=1), direct

    def _changes(
        self, branches: list[Branch], voltages: ComplexArray, alpha: ComplexArray, beta: ComplexArray
    ) -> ComplexArray:
        """The slopes (S, O, M, B) of Σ αv + βi at the generators, with the antenna's `voltages` held."""
        split = self._wiring.split
        v = split(voltages)
        i = split(_times(self.points.y[..., None], voltages))
        causes = [branch.outwards(v, i) for branch in branches]
        return self._carried_back(branches, causes, alpha, beta)

    def _carried_back(
        self, branches: list[Branch], causes: list[ComplexArray], alpha: ComplexArray, beta: ComplexArray
    ) -> ComplexArray:
        """The same, from what each branch's own value multiplied on the way out."""
        split = self._wiring.split
        changes = np.zeros((len(self.sites), *beta.shape[1:]), complex)
        row = split(alpha), split(beta)
        for branch, cause in zip(reversed(branches), reversed(causes), strict=True):
            weight = branch.inwards(*row)
            if branch.slopes:
                by_own_value = weight * cause
                for sites, slope in branch.slopes:
                    changes[sites] += by_own_value * slope
        return changes


def _times(matrices: ComplexArray, vectors: ComplexArray) -> ComplexArray:
    """Matrices (P, P, M, B) times vectors (P, D, M, B)."""
    if vectors.shape[0] * vectors.shape[1] > _MOST_TERMS_BY_HAND and vectors.shape[1] > 1:
        left, right = (np.ascontiguousarray(np.moveaxis(each, (0, 1), (2, 3))) for each in (matrices, vectors))
        return np.ascontiguousarray(np.moveaxis(left @ right, (2, 3), (0, 1)))
    product = matrices[:, 0, None] * vectors[0]
    for column in range(1, len(vectors)):
        product += matrices[:, column, None] * vectors[column]
    return np.asarray(product)


def _inverse(matrices: ComplexArray) -> ComplexArray:
    """The inverses of matrices (P, P, M, B). LAPACK spends most of its time on each call where they are tiny."""
    if len(matrices) == 1:
        return 1 / matrices
    if len(matrices) == 2:
        (a, b), (c, d) = matrices
        return np.asarray(np.array([[d, -b], [-c, a]]) * (1 / (a * d - b * c)))
    inverses = np.linalg.inv(np.moveaxis(matrices, (0, 1), (2, 3)))
    return np.ascontiguousarray(np.moveaxis(inverses, (2, 3), (0, 1)))
