"""From the steps that a user wrote to those of a circuit, with the blocks and the library's parts that they name."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from multiq_cli.board.components import Loss, Measured, Modelled, Resistor
from multiq_cli.board.steps.block import Block
from multiq_cli.board.steps.line import Line
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.step import Fitting, Free, Step
from multiq_cli.board.steps.switch import Switch
from multiq_cli.board.steps.tunable import Tunable
from multiq_cli.core import Z0
from multiq_cli.core.admittance import renormalized
from multiq_cli.errors import InputError, blaming, counted, quoted
from multiq_cli.files.networks import read_network
from multiq_cli.files.source import Source
from multiq_cli.settings import steps as stated

_DEGREE = 3
_LEAST_TRANSMISSION = 1e-12


@dataclass(frozen=True)
class StepReader:
    """Makes steps for so many `modes`. Parts that are given by value have this `loss`."""

    loss: Loss
    library: Sequence[Measured] = ()
    modes: int = 1

    def step(self, step: stated.StatedStep) -> Step:
        """Any step but a bridge, which needs its other end."""
        if isinstance(step, stated.PartStep):
            return Lumped(step.position, self.part(step.part))
        if isinstance(step, stated.LineStep):
            return Line(step.delay, step.impedance, step.nepers)
        if isinstance(step, stated.BlockStep):
            return read_block(Source.of(step.file))
        if isinstance(step, stated.SwitchStep):
            return Switch(tuple(map(self.part, step.throws)) or (Free(),) * self.modes)
        if isinstance(step, stated.TunableStep):
            settings = tuple(Modelled("C", farads, self.loss) for farads in step.settings)
            return Tunable(step.position, settings or (Free(("C",), False, step.farads),) * self.modes)
        raise TypeError(f"{step} is no step of one ladder")

    def part(self, part: stated.StatedPart) -> Fitting:
        if part is None:
            return None
        if isinstance(part, stated.Wanted):
            return Free((part.element,), is_optional=False) if part.element else Free()
        if isinstance(part, stated.Named):
            return self._from_library(part.name)
        if any(named.name == part.text for named in self.library):  # a name may look like a value, as 5nH does
            return self._from_library(part.text)
        if part.element == "R":
            return Resistor(part.value)
        return Modelled(part.element, part.value, self.loss)

    def _from_library(self, name: str) -> Measured:
        by_name = {part.name: part for part in self.library}
        if name in by_name:
            return by_name[name]
        alike = difflib.get_close_matches(name, by_name, n=1, cutoff=0)
        advice = f"Did you mean {quoted(alike[0], 80)}?" if alike else "Give its folder with --library."
        raise InputError(f"the library has no part {quoted(name, 80)}. {advice}")


def read_block(source: Source) -> Block:
    """The two-port in a file, as a step."""
    network = read_network(source).network
    with blaming(source.name):
        if network.nports != 2:
            raise InputError(f"a block has two ports, and this has {counted(network.nports, 'port')}. Give an .s2p.")
        s = renormalized(network.s, network.z0, Z0, network.s_def)
        if np.abs(s[:, [0, 1], [1, 0]]).max(axis=0).min() < _LEAST_TRANSMISSION:
            raise InputError(
                "the block passes nothing one way. Measure it both ways, or complete it with `multiq join --symmetric`."
            )
    spline = scipy.interpolate.make_interp_spline(network.f, s.reshape(-1, 4), k=min(_DEGREE, len(s) - 1))
    return Block(source.name, (float(network.f[0]), float(network.f[-1])), spline)
