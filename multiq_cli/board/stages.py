"""The ladders and the bridges of a board, as stages of a matching network."""

from collections.abc import Sequence
from dataclasses import dataclass

from multiq_cli.board.chains import Chain
from multiq_cli.board.steps.bridge import Bridge
from multiq_cli.board.steps.step import Ladder
from multiq_cli.board.strays import NO_STRAYS, Strays
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.core.network import Wires


@dataclass(frozen=True)
class Ladders:
    """A ladder on each port, in one `mode` of its switches. `f0` is in hertz."""

    ladders: Sequence[Ladder]
    f0: float
    strays: Strays = NO_STRAYS
    mode: int = 0
    is_lossless = False

    def towards_generators(self, wires: Wires, x: RealArray) -> Wires:
        if len({tuple(map(id, ladder)) for ladder in self.ladders}) == 1:  # the very same steps serve all ports
            voltage, current = (each.map(_ports_into_drives) for each in wires)
            ports = len(self.ladders)
            through = self._through(self.ladders[0], voltage, current, x)
            return Wires(*(each.map(lambda term: term.reshape(*term.shape[:-1], -1, ports)) for each in through))
        ends = [
            self._through(ladder, _of_port(wires.voltage, port), _of_port(wires.current, port), x)
            for port, ladder in enumerate(self.ladders)
        ]
        voltages, currents = zip(*ends, strict=True)
        return Wires(Jet.stack(voltages), Jet.stack(currents))

    def _through(self, ladder: Ladder, voltage: Jet, current: Jet, x: RealArray) -> tuple[Jet, Jet]:
        """The voltage and the current (..., K) at the generator's end of one ladder."""
        for step in ladder:
            a, b, c, d = _for_all_drives(step.chain(x * self.f0, len(voltage), self.strays, self.mode), self.f0)
            voltage, current = a * voltage + b * current, c * voltage + d * current
        return voltage, current


@dataclass(frozen=True)
class Across:
    """A bridge between two ports. `f0` is in hertz."""

    bridge: Bridge
    f0: float
    strays: Strays = NO_STRAYS
    is_lossless = False

    def towards_generators(self, wires: Wires, x: RealArray) -> Wires:
        chain = self.bridge.across(x * self.f0, len(wires.voltage), self.strays)
        if chain is None:
            return wires
        a, b, _, d = _for_all_drives(chain, self.f0)
        first, second = (_of_port(wires.voltage, port) for port in self.bridge.ends)
        currents = [_of_port(wires.current, port) for port in range(wires.current.value.shape[-1])]
        currents[self.bridge.ends[0]] += (d * first - second) / b
        currents[self.bridge.ends[1]] += (a * second - first) / b
        return Wires(wires.voltage, Jet.stack(currents))


def _ports_into_drives(term: ComplexArray) -> ComplexArray:
    return term.reshape(*term.shape[:-2], -1)


def _of_port(quantity: Jet, port: int) -> Jet:
    return quantity.map(lambda term: term[..., port])


def _for_all_drives(chain: Chain, f0: float) -> list[Jet]:
    """The entries of a chain matrix as jets by x, with an axis for the drives."""
    return [entry.in_units_of(f0).map(lambda term: term[..., None]) for entry in chain]
