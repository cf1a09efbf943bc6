"""The fast path for one port on many drawn boards, each of which is a further case with points of its own."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from multiq_cli.board.board import Board
from multiq_cli.board.cascade import scattering_of
from multiq_cli.board.components import Modelled, Resistor
from multiq_cli.board.steps.block import Block
from multiq_cli.board.steps.step import Fitting, Step
from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.synthesis.problem import DrawnBoards
from multiq_cli.synthesis.search.fast_path import FastPath
from multiq_cli.synthesis.search.kinds import FIRST_FIXED, Fitted
from multiq_cli.synthesis.search.points import Points
from multiq_cli.synthesis.search.sites import Trials

_LEAST_CONDUCTANCE = 1e-6  # of an antenna's admittance, which keeps the slopes of a drawn one finite
_LINK, _COIL, _CAPACITOR, _FROM_A_FILE = range(4)  # which stray a part has


class DrawnPath(FastPath):
    """The points of a `nominal` path, and then those in its bands again on each of the first `count` drawn boards.

    `case` (M,) is 0 on the nominal board, which alone has the limits, and counts the others from 1.
    """

    def __init__(self, nominal: FastPath, boards: DrawnBoards, count: int) -> None:
        points, sites = nominal.points, nominal.sites
        in_bands = np.flatnonzero(points.passing[0])
        self._nominal_points = len(points)
        self._shape = count, len(in_bands)
        self._origin = self._joined(np.arange(len(points)), in_bands)
        self.case: IndexArray = self._joined(0, 1 + np.arange(count)[:, None])

        drawn, y = boards.first(count, points.frequency[in_bands])
        board = self._board(sites.layout.board, points.frequency, drawn, points.frequency[in_bands])
        super().__init__(sites, self._points(points, in_bands, sites.shop.sizes.r0 * y), nominal.kinds, board)

        usual, r0 = sites.layout.board.strays, sites.shop.sizes.r0
        i_omega = 2j * np.pi * self.points.frequency
        self._more_in_series, self._more_across = np.zeros((2, _FROM_A_FILE + 1, len(self.points)), complex)
        self._more_in_series[_LINK] = i_omega * (np.ravel(board.strays.link_inductance) - usual.link_inductance) / r0
        self._more_in_series[_CAPACITOR] = i_omega * (np.ravel(board.strays.capacitor_esl) - usual.capacitor_esl) / r0
        self._more_across[_COIL] = i_omega * (np.ravel(board.strays.inductor_cp) - usual.inductor_cp) * r0
        kinds = range(FIRST_FIXED + len(sites.fixed))
        self._stray_of_kind = np.array([_stray_of(sites.part(kind, 0.0)) for kind in kinds])

    def fitted(self, trials: Trials) -> Fitted:
        """The terms of the nominal board at each point, with what that point's own board has more of each stray."""
        sign, own, rest, across, arms = super().fitted(trials)
        stray, origin = self._stray_of_kind[trials.kinds.T], self._origin
        return Fitted(
            sign=sign,
            own=own[:, origin],
            rest=rest[:, origin] + self._more_in_series[stray].mT,
            across=(0 if across is None else across[:, origin]) + self._more_across[stray].mT,
            arms=None if arms is None else (arms[0][:, origin], arms[1][:, origin]),
        )

    def _joined(self, nominal: Any, drawn: Any, each: tuple[int, ...] = ()) -> Any:
        """A value of the shape `each` at all points, from the nominal board's and the drawn ones' (count, N)."""
        first = np.broadcast_to(nominal, (self._nominal_points, *each))
        others = np.broadcast_to(drawn, (*self._shape, *each))
        return np.concatenate([first, others.reshape(-1, *each)])

    def _points(self, nominal: Points, in_bands: IndexArray, y: ComplexArray) -> Points:
        """The points, with the drawn antennas `y` (count, N). Each radiates the same share of what it accepts."""
        radiated_share = nominal.radiating[0, 0, in_bands].real / nominal.y[0, 0, in_bands].real
        radiating = radiated_share * np.maximum(y.real, _LEAST_CONDUCTANCE * np.abs(y))
        cases = np.arange(1 + len(y))
        repeated = nominal.at(self._origin)
        return replace(
            repeated,
            y=self._joined(nominal.y[0, 0], y)[None, None],
            radiating=self._joined(nominal.radiating[0, 0], radiating)[None, None],
            passing=repeated.passing & (self.case == cases[:, None]),
            drive_of_case=np.zeros_like(cases),
        )

    def _board(self, nominal: Board, frequency: RealArray, drawn: Board, in_bands: RealArray) -> Board:
        """One board for all points: the pads, a block for all that lies before each, and strays (M, 1)."""
        blocks = []
        for own, others in zip(_runs(nominal), _runs(drawn), strict=True):
            s = self._joined(scattering_of(own, frequency, Z0), scattering_of(others, in_bands, Z0), each=(2, 2))
            blocks.append(_tabled(s.reshape(-1, 4)))
        pads = [step for step in nominal.ladders[0] if step.parts]
        steps: list[Step] = [blocks[0]]
        for pad, block in zip(pads, blocks[1:], strict=True):
            steps += [pad, block]

        strays = {}
        for name in ("pad", "via", "inductor_cp", "capacitor_esl", "link_inductance"):
            strays[name] = self._joined(getattr(nominal.strays, name), getattr(drawn.strays, name))[:, None]
        return Board((tuple(steps),), strays=replace(nominal.strays, **strays))


def _runs(board: Board) -> Sequence[tuple[Step, ...]]:
    """The steps without parts that lie before the first pad, between each two, and after the last."""
    runs: list[tuple[Step, ...]] = [()]
    for step in board.ladders[0]:
        if step.parts:
            runs.append(())
        else:
            runs[-1] += (step,)
    return runs


def _tabled(s: ComplexArray) -> Block:
    """A two-port that is known only at the path's points, by its S (M, 4)."""
    return Block("drawn", (0.0, np.inf), lambda frequency, order: s)


def _stray_of(part: Fitting) -> int:
    if part is None or isinstance(part, Resistor):
        return _LINK
    if isinstance(part, Modelled):
        return _COIL if part.element == "L" else _CAPACITOR
    return _FROM_A_FILE
