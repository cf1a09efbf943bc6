"""The curves that the figure of a design shows."""

from collections.abc import Iterator, Sequence

import numpy as np

from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.circuit.board import Board
from multiq_cli.results.designs import Response
from multiq_cli.settings.design import DesignOptions
from multiq_cli.synthesis.problem import DesignProblem, Span
from multiq_cli.synthesis.result import without_parts
from multiq_cli.synthesis.tolerance import efficiencies_of_builds
from multiq_cli.theory.arrays import RealArray

_POINTS_OF_A_CURVE = 241
_POINTS_IN_THE_BANDS = 40
_POINTS_OF_A_LOCUS = 61
_MARGIN = 0.25  # of the bands' span, to each side
_MARGIN_OF_ONE_FREQUENCY = 0.02
_SPREAD = (0.05, 0.95)


def responses(problem: DesignProblem, board: Board, options: DesignOptions) -> Iterator[Response]:
    """The response in each case, bare and matched."""
    frequency = _frequencies_to_show(problem)
    everywhere = np.ones((len(problem.cases), len(frequency)), bool)
    builds = efficiencies_of_builds(problem, board, frequency, everywhere, options.part_tolerance, options.seed, 0.1)
    lower, upper = np.quantile(builds, _SPREAD, axis=0).tolist()
    circuits = zip(problem.cases, problem.built(without_parts(board)), problem.built(board), strict=True)
    for index, (case, bare, built) in enumerate(circuits):
        yield Response(
            name=case.ideal.feed_name if case.port is None else f"port {case.port}",
            bands=case.bands,
            frequency_hz=frequency.tolist(),
            bare=(1 - bare.tarc_squared(frequency)).tolist(),
            matched=(1 - built.tarc_squared(frequency)).tolist(),
            spread=(lower[index], upper[index]),
            bare_loci=_loci(bare, case.bands),
            loci=_loci(built, case.bands),
        )


def _frequencies_to_show(problem: DesignProblem) -> RealArray:
    antennas = [state.antenna for state in problem.states]
    low = min(low for low, _ in problem.bands)
    high = max(high for _, high in problem.bands)
    margin = _MARGIN * (high - low) if high > low else _MARGIN_OF_ONE_FREQUENCY * high
    start = max(low - margin, *(antenna.low for antenna in antennas))
    stop = min(high + margin, *(antenna.high for antenna in antennas))
    even = np.linspace(start, stop, _POINTS_OF_A_CURVE)
    return np.union1d(even, problem.grid(_POINTS_IN_THE_BANDS))


def _loci(built: MatchedAntenna, bands: Sequence[Span]) -> list[list[complex]]:
    """The active reflection of each driven port along each band."""
    is_driven = built.excitation.circuit.feed != 0
    loci = []
    for low, high in bands:
        solution = built.solve(np.linspace(low, high, _POINTS_OF_A_LOCUS))
        reflections = solution.reflected.value / solution.incident.value
        loci += reflections.T[is_driven].tolist()
    return loci
