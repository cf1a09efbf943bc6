"""What the analyser will show with given parts on the learned board, and how well that has worked so far."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from multiq_cli.antenna.deembedding.embedding import load_behind, seen_through
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.board.board import Board
from multiq_cli.board.cascade import scattering_of
from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.progress import advance
from multiq_cli.synthesis.problem import DesignProblem, Span
from multiq_cli.synthesis.retune.fit import learned
from multiq_cli.synthesis.retune.learned import KnownBoard
from multiq_cli.synthesis.retune.measurements import with_pads

_FEWEST_TO_LEAVE_ONE_OUT = 3


@dataclass(frozen=True)
class Prediction:
    """The parts of the `chosen` board on the one that was measured, at the plane of the measurements.

    Unlike the efficiency of a new build, it has all that the instrument sees, and parts that stay are as found.
    """

    known: KnownBoard
    problem: DesignProblem
    chosen: Board

    @cached_property
    def board(self) -> Board:
        if self.known.fit is None:
            return self.chosen
        model = self.known.fit.comparison.model
        return model.refitted(model.values(self.known.fit.point), self.chosen)

    @cached_property
    def built(self) -> MatchedAntenna:
        (built,) = self.problem.built(self.board)
        return built

    def s11(self, frequency: RealArray) -> ComplexArray:
        solution = self.built.solve(frequency)
        return np.asarray(solution.reflected.value / solution.incident.value)[:, 0]

    def highest(self, band: Span) -> float:
        """The highest |S11|² in a band."""
        reflection_alone = replace(self.built, settings=self.built.settings.but(ignore_loss=True))
        return reflection_alone.highest(*band)[0] ** 2

    def sigma(self, frequency: RealArray, of: Callable[[ComplexArray], Any] = np.asarray) -> RealArray:
        """The RMS error (N,) to expect in S11, or in a function `of` it such as its size.

        It comes from the board, from the new parts' tolerance, and from the next sweep itself.
        """
        assert self.known.fit
        assert self.known.possible
        errors = of(self.known.possible.reflections(self.problem, self.chosen, frequency)) - of(self.s11(frequency))
        return np.asarray(np.sqrt(np.mean(np.abs(errors) ** 2, axis=0) + self.known.fit.error**2))


def left_out_errors(known: KnownBoard, frequency: RealArray) -> Iterator[float | None]:
    """For each measurement, the RMS error of its complex S11 as the others alone predict it."""
    count = len(known.measurements)
    for index, measurement in enumerate(known.measurements):
        if known.fit is None or count < _FEWEST_TO_LEAVE_ONE_OUT:
            yield None
            continue
        advance("Predicting each from the others", index, count)
        fit = learned(known.fit.comparison.without(index))[0]
        model = fit.comparison.model
        others = [each.smooth(frequency) for each in known.measurements if each is not measurement]
        antenna = load_behind(model.two_ports(fit.point, frequency), others)
        board = model.refitted(model.values(fit.point), with_pads(known.stated, measurement.parts))
        predicted = seen_through(scattering_of(board.ladders[0], frequency, Z0, board.strays), antenna)
        yield float(np.sqrt(np.mean(np.abs(predicted - measurement.smooth(frequency)) ** 2)))
