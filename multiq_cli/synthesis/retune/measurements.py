"""The measurements of one board, and the frequencies at which they are compared."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from multiq_cli.antenna.model import Antenna
from multiq_cli.board.board import Board
from multiq_cli.board.steps.step import Fitting, Free
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import InputError, blaming
from multiq_cli.settings.readable import span
from multiq_cli.synthesis.problem import Span

_REACH = 1.3  # the ratio by which the fit reaches beyond the bands. Further off, the model matters less and holds less
_POINTS_OF_THE_SWEEP = 36
_POINTS_IN_THE_BANDS = 12
_ROUNDING = 1e-9  # of a frequency


@dataclass(frozen=True)
class Measurement:
    """A `sweep` at the connector, with these `parts` on the pads from the connector on, as they were `written`."""

    sweep: Antenna
    parts: tuple[Fitting, ...]
    written: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.sweep.name

    def smooth(self, frequency: RealArray) -> ComplexArray:
        """The reflection (N,) without its noise."""
        return self.sweep.smoother(frequency)[:, 0, 0]

    def at(self, frequency: RealArray) -> ComplexArray:
        """The reflection (N,) as it was measured if these are the sweep's frequencies, and else the smooth one."""
        if np.array_equal(frequency, self.sweep.frequency):
            return self.sweep.s[:, 0, 0]
        return self.smooth(frequency)


def with_pads(board: Board, parts: Sequence[Fitting]) -> Board:
    """The board of one port with its free pads filled. The `parts` count from the connector."""
    remaining = list(parts)
    return board.with_parts([remaining.pop() if isinstance(part, Free) else part for part in board.parts])


def places_of_pads(board: Board) -> list[int]:
    """The places of the free pads among the board's parts, from the connector on."""
    return [place for place, part in enumerate(board.parts) if isinstance(part, Free)][::-1]


def shared_span(measurements: Sequence[Measurement], stated: Board, needed: Span) -> Span:
    """The frequencies at which every sweep, block and soldered part is known. They must hold those `needed`."""
    lows, highs = [], []
    for measurement in measurements:
        low, high = with_pads(stated, measurement.parts).span
        with blaming(measurement.name):
            if low > needed[0] * (1 + _ROUNDING) or high < needed[1] * (1 - _ROUNDING):
                raise InputError(
                    f"its blocks and parts are known from {span(low, high)}, but {span(*needed)} are needed. "
                    "Get wider files."
                )
        lows += [low, measurement.sweep.low]
        highs += [high, measurement.sweep.high]
    return max(lows), min(highs)


def compared_at(bands: Sequence[Span], shared: Span) -> RealArray:
    """The frequencies of the fit: even steps over the sweep around the bands, and more in the bands."""
    low = max(shared[0], min(low for low, _ in bands) / _REACH)
    high = min(shared[1], max(high for _, high in bands) * _REACH)
    in_each = max(2, _POINTS_IN_THE_BANDS // len(bands))
    pieces = [np.linspace(low, high, _POINTS_OF_THE_SWEEP), *(np.linspace(*band, in_each) for band in bands)]
    return np.unique(np.concatenate(pieces))
