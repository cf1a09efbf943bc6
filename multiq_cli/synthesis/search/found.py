"""What a search for parts gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from multiq_cli.board.board import Board

DECIBELS = 10 / np.log(10)
"""The loss in dB that a cost of 1 stands for."""

AS_GOOD = 0.02 / DECIBELS
"""A part must lower the cost by more than this to be worth fitting."""


@dataclass(frozen=True)
class Found:
    """The `board` to build.

    Where the search chose the form, `by_parts` are the best boards with at most 0, 1, 2 … parts on a port.
    `without` has the best board without each kind of thing that costs more than a part, such as a switch.
    Over a scan range, `for_broadside` is the best board for that one beam.
    """

    board: Board
    by_parts: Sequence[Board] = ()
    without: Mapping[str, Board] = field(default_factory=dict)
    interrupted: bool = False
    for_broadside: Board | None = None
