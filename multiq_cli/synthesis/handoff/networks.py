"""A design as networks: the matched antenna as its generators see it, and the circuit alone."""

from collections.abc import Iterator, Sequence

import numpy as np
import skrf

from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.model import Antenna
from multiq_cli.board.board import Board
from multiq_cli.core import Z0
from multiq_cli.core.admittance import admittance_throughout
from multiq_cli.core.arrays import ComplexArray, Mask, RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.core.network import Matching, Wires
from multiq_cli.core.solve import scattering
from multiq_cli.files.networks import network_of
from multiq_cli.settings.feeds import as_text
from multiq_cli.synthesis.design.result import Designed

_SHORT = -1 + 1e-9  # an exact one has no admittance, and could not be analysed


def matched_network(
    result: Designed, built: MatchedAntenna, board: Board, remarks: Sequence[str] = (), with_shorted: bool = True
) -> skrf.Network:
    """S at the generators, on those of the antenna file's own samples at which the parts are known.

    A shorted port reflects all and couples to none, and a port without a generator is left out.
    """
    antenna, live = built.point.antenna, built.excitation.live
    matching = _on_real_lines(built)
    known = _where_known(antenna, board)
    frequency = antenna.frequency[known]
    y = built.excitation.of_live(admittance_throughout(antenna.s[known])).value
    s = _with_shorts(scattering(y, matching, frequency / result.f0_hz), live)

    kept = _has_generator(live, board)
    if with_shorted:
        kept |= ~live
    comments = [f"{antenna.name}, matched by multiq design. Parts from the generator to the antenna:"]
    comments += [*ladders_in_words(result), *remarks]
    comments.append(f"Generator waves: {as_text(complex(*wave) for wave in result.feed)}")
    return network_of("matched", frequency, s[:, kept][:, :, kept], float(matching.r0[0]), [*comments, *result.notes])


def circuit_network(built: MatchedAntenna, board: Board, remarks: Sequence[str]) -> skrf.Network:
    """S of the circuit alone, on the same samples. Its ports are the generators and then all of the antenna's."""
    antenna, live = built.point.antenna, built.excitation.live
    matching = _on_real_lines(built)
    frequency = antenna.frequency[_where_known(antenna, board)]
    s = _with_shorts(_of_both_sides(matching, frequency / built.point.f0), np.tile(live, 2))

    has_generator = _has_generator(live, board)
    kept = np.concatenate([has_generator, np.ones(len(live), bool)])
    sides = [f"the generator of port {port}" for port in np.array(antenna.ports)[has_generator]]
    sides += [f"the antenna's port {port}" for port in antenna.ports]
    comments = [*remarks, *(f"This file's port {number} is for {side}" for number, side in enumerate(sides, 1))]
    return network_of("circuit", frequency, s[:, kept][:, :, kept], float(matching.r0[0]), comments)


def ladders_in_words(result: Designed) -> Iterator[str]:
    """A line of comment for each of the antenna's ports."""
    for line, steps in zip(result.matching, result.steps, strict=True):
        if line.port in result.settings["load"]:
            yield f"Antenna port {line.port}, without a generator: {steps}"
        else:
            yield f"Antenna port {line.port}: {steps if line.r0_ohm else 'shorted'}"


def _on_real_lines(built: MatchedAntenna) -> Matching:
    """The matching without a complex source, since a file has a real reference and no place for one."""
    matching = built.excitation.circuit.matching
    if isinstance(built.settings.z0, complex):
        return Matching(np.full(len(matching.r0), Z0), matching.stages[:-1], matching.is_open)
    return matching


def _where_known(antenna: Antenna, board: Board) -> Mask:
    low, high = board.span
    return (low <= antenna.frequency) & (antenna.frequency <= high)


def _has_generator(live: Mask, board: Board) -> Mask:
    has_generator = np.zeros(len(live), bool)
    has_generator[np.flatnonzero(live)[board.driven]] = True
    return has_generator


def _with_shorts(of_live_ports: ComplexArray, live: Mask) -> ComplexArray:
    """S (N, P, P) with a short on each port that is not `live`."""
    count = len(of_live_ports)
    s = np.tile(_SHORT * np.eye(len(live), dtype=complex), (count, 1, 1))
    s[:, np.outer(live, live)] = of_live_ports.reshape(count, -1)
    return s


def _of_both_sides(matching: Matching, x: RealArray) -> ComplexArray:
    """S (N, 2P, 2P) of the stages at x = f/f₀, with the generators' side first.

    Each wave that can enter or leave on the antenna's side is carried through to the generators in turn.
    """
    ports = len(matching.r0)
    one_at_a_time = np.tile(np.eye(2 * ports), (len(x), 1, 1))
    from_antenna, to_antenna = np.split(one_at_a_time, 2, axis=-1)
    root = np.sqrt(matching.r0)
    voltage = (to_antenna + from_antenna) * root
    current = (to_antenna - from_antenna) / root
    incident, reflected = matching.waves(Wires(Jet((voltage,)), Jet((current,))), x)
    entering = np.concatenate([incident.value, from_antenna], axis=-1)
    leaving = np.concatenate([reflected.value, to_antenna], axis=-1)
    return np.linalg.solve(entering, leaving).mT
