"""Each step of a board as SPICE elements. Losses are resistors, which are right at one frequency."""

import math

import numpy as np

from multiq_cli.board.board import Board
from multiq_cli.board.components import LINK, Component, Modelled, Resistor
from multiq_cli.board.equivalents import Pi, Tee, equivalent_of, pi_of, resonator_for, tee_of
from multiq_cli.board.steps.block import Block
from multiq_cli.board.steps.line import Line
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.step import Step, fitted
from multiq_cli.board.steps.switch import Switch
from multiq_cli.board.steps.tunable import Tunable
from multiq_cli.core.jet import Jet
from multiq_cli.synthesis.design.result import Part
from multiq_cli.synthesis.handoff.netlist import GROUND, Netlist

_WITH_SLOPE = 2  # the length of a jet


class StepWriter:
    """Writes steps into a netlist, for one `mode`, with losses and data as they are at `f0` hertz."""

    def __init__(self, netlist: Netlist, board: Board, f0: float, mode: int) -> None:
        self._netlist = netlist
        self._strays = board.strays
        self._f0 = np.array(f0)
        self._mode = mode

    def write(self, step: Step, record: Part, owner: str, node: str) -> str:
        """Write any step but a bridge, from a `node` on the generator's side. It gives the node on the antenna's."""
        if isinstance(step, Tunable):
            step = Lumped(step.position, step.parts[self._mode])
        if isinstance(step, Switch):
            self._switch(step, record, owner, node)
            return node
        if isinstance(step, Lumped) and step.position == "shunt":
            return self._shunt(fitted(step.component), owner, node)

        end = self._netlist.new_node()
        if isinstance(step, Lumped):
            self.between(fitted(step.component) or LINK, owner, node, end)
        elif isinstance(step, Line):
            self._line(step, owner, node, end)
        else:
            assert isinstance(step, Block)
            self._two_port(equivalent_of(step.chain(self._f0, _WITH_SLOPE)), owner, node, end)
        return end

    def between(self, component: Component, owner: str, start: str, end: str) -> None:
        """A part in series, or a bridge."""
        if isinstance(component, Modelled | Resistor):
            self._modelled(component, owner, start, end)
        else:
            self._two_port(pi_of(component.chain("series", self._f0, _WITH_SLOPE, self._strays)), owner, start, end)

    def _shunt(self, component: Component | None, owner: str, node: str) -> str:
        """A part to ground with its pad and via. A vendor's file may hold tracks to either side of it."""
        if component is None:
            self._pad(owner, node)
            return node
        tee = self._as_tee(component)
        middle = self._after(tee.first, owner, node)
        self._pad(owner, middle)
        self._to_ground(component, owner, self._via(owner, middle))
        return self._after(tee.last, owner, middle)

    def _switch(self, switch: Switch, record: Part, owner: str, node: str) -> None:
        self._pad(owner, node)
        common = self._via(owner, node)
        for throw, (part, listed) in enumerate(zip(switch.parts, record.modes or (), strict=True)):
            component = fitted(part)
            is_on = throw == self._mode
            if component is None or not (is_on or self._strays.switch_coff):
                continue
            behind = self._netlist.new_node()
            contact = ("R", self._strays.switch_ron) if is_on else ("C", self._strays.switch_coff)
            self._netlist.in_series(f"{owner}_throw{throw + 1}", common, behind, [contact])
            self._to_ground(component, str(listed.reference), behind)

    def _pad(self, owner: str, node: str) -> None:
        self._netlist.in_parallel(f"pad_{owner}", node, GROUND, [("C", self._strays.pad)])

    def _via(self, owner: str, node: str) -> str:
        """The node behind a via."""
        if not self._strays.via:
            return node
        end = self._netlist.new_node()
        self._netlist.in_series(f"via_{owner}", node, end, [("L", self._strays.via)])
        return end

    def _to_ground(self, component: Component, owner: str, node: str) -> None:
        if isinstance(component, Modelled | Resistor):
            self._modelled(component, owner, node, GROUND)
        else:
            self._admittance(self._as_tee(component).middle, owner, node)

    def _as_tee(self, component: Component) -> Tee:
        return tee_of(component.chain("shunt", self._f0, _WITH_SLOPE, self._strays))

    def _modelled(self, part: Modelled | Resistor, owner: str, start: str, end: str) -> None:
        """A part with its loss in series, which leaves a capacitor a block for DC, and with its own stray."""
        netlist, strays = self._netlist, self._strays
        if isinstance(part, Resistor):
            netlist.in_series(owner, start, end, [("R", part.value), ("L", strays.link_inductance)])
            return
        impedance = complex(part.impedance(self._f0).value)
        if part.element == "L":
            netlist.in_series(owner, start, end, [("L", part.value), ("R", impedance.real)])
            netlist.in_parallel(owner, start, end, [("C", strays.inductor_cp)])
        else:
            farads = -1 / (2 * math.pi * float(self._f0) * impedance.imag)  # its value times 1 + 1/Q²
            netlist.in_series(owner, start, end, [("C", farads), ("R", impedance.real), ("L", strays.capacitor_esl)])

    def _line(self, line: Line, owner: str, start: str, end: str) -> None:
        """A line, with its loss as an attenuator of the same impedance."""
        netlist = self._netlist
        if line.nepers:
            arm = ("R", line.impedance * math.tanh(line.nepers / 2))
            middle = netlist.new_node()
            attenuated = netlist.new_node()
            netlist.in_series(owner, start, middle, [arm])
            netlist.in_series(owner, middle, GROUND, [("R", line.impedance / math.sinh(line.nepers))])
            netlist.in_series(owner, middle, attenuated, [arm])
            start = attenuated
        netlist.line(owner, start, end, line.impedance, line.delay)

    def _two_port(self, circuit: Pi | Tee, owner: str, start: str, end: str) -> None:
        if isinstance(circuit, Pi):
            self._impedance(circuit.middle, owner, start, end)
            self._admittance(circuit.first, owner, start)
            self._admittance(circuit.last, owner, end)
        else:
            middle = self._after(circuit.first, owner, start)
            self._admittance(circuit.middle, owner, middle)
            self._impedance(circuit.last, owner, middle, end)

    def _after(self, impedance: Jet | None, owner: str, node: str) -> str:
        """The node behind an impedance in series, if there is one."""
        if impedance is None:
            return node
        end = self._netlist.new_node()
        self._impedance(impedance, owner, node, end)
        return end

    def _impedance(self, impedance: Jet | None, owner: str, start: str, end: str) -> None:
        if impedance is None:
            self._netlist.in_series(owner, start, end, [])
        else:
            self._netlist.resonator(owner, start, end, resonator_for(impedance, float(self._f0)))

    def _admittance(self, admittance: Jet | None, owner: str, node: str) -> None:
        if admittance is not None:
            self._impedance(admittance.reciprocal(), owner, node, GROUND)
