"""The matched antenna as a network of its own, as its generators see it."""

from collections.abc import Iterator

import numpy as np
import skrf

from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.antenna.model import admittance_throughout
from multiq_cli.circuit.board import Board
from multiq_cli.circuit.matching import Matching
from multiq_cli.circuit.solve import scattering
from multiq_cli.readers.networks import network_of
from multiq_cli.results.designs import Designed
from multiq_cli.settings.feeds import as_text
from multiq_cli.synthesis.problem import USUAL_Z0

_SHORT = -1 + 1e-9  # an exact one has no admittance, and could not be analysed


def matched_network(result: Designed, built: MatchedAntenna, board: Board) -> skrf.Network:
    """S at the generators, on those of the antenna file's own samples at which the parts are known.

    A shorted port reflects all and couples to none, and a port without a generator is left out.
    """
    antenna, excitation = built.point.antenna, built.excitation
    matching = excitation.circuit.matching
    if isinstance(built.settings.z0, complex):  # a file has a real reference, and no place for the source
        matching = Matching(np.full(len(matching.r0), USUAL_Z0), matching.stages[:-1], matching.is_open)

    low, high = board.span
    known = (low <= antenna.frequency) & (antenna.frequency <= high)
    frequency = antenna.frequency[known]
    y = excitation.of_live(admittance_throughout(antenna.s[known])).value
    of_live_ports = scattering(y, matching, frequency / result.f0_hz)

    s = np.tile(_SHORT * np.eye(len(excitation.live), dtype=complex), (len(frequency), 1, 1))
    s[:, np.outer(excitation.live, excitation.live)] = of_live_ports.reshape(len(frequency), -1)
    kept = np.delete(np.arange(len(excitation.live)), np.flatnonzero(excitation.live)[list(board.loads)])
    return network_of("matched", frequency, s[:, kept][:, :, kept], float(matching.r0[0]), list(_comments(result)))


def _comments(result: Designed) -> Iterator[str]:
    yield f"{result.file}, matched by multiq design. Parts from the generator to the antenna:"
    for line, steps in zip(result.matching, result.steps, strict=True):
        yield f"Antenna port {line.port}: {steps}"
    yield f"Generator waves: {as_text(complex(*wave) for wave in result.feed)}"
    yield from result.notes
