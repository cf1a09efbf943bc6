"""The parts of a board."""

from collections.abc import Sequence

from multiq_cli.circuit.components import Measured
from multiq_cli.errors import InputError
from multiq_cli.settings.design import DesignOptions
from multiq_cli.synthesis.found import Found
from multiq_cli.synthesis.layout import Layout
from multiq_cli.synthesis.problem import DesignProblem


def best_board(problem: DesignProblem, layout: Layout, options: DesignOptions, library: Sequence[Measured]) -> Found:
    """A board without free parts, as it is."""
    if layout.board.has_free_parts:
        raise InputError("a board with free pads cannot be searched. Give every part.")
    return Found(layout.board)
