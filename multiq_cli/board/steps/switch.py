"""A switch to ground, with one throw for each mode."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from multiq_cli.board.chains import Chain
from multiq_cli.board.components import reactive
from multiq_cli.board.steps.lumped import to_ground
from multiq_cli.board.steps.step import Fitting, fitted
from multiq_cli.board.strays import NO_STRAYS, Strays
from multiq_cli.core.arrays import RealArray
from multiq_cli.core.jet import Jet


@dataclass(frozen=True)
class Switch:
    """Throws in parallel, each with its own part to ground.

    The throw of the mode is behind the switch's R_on, and each of the others behind its C_off.
    """

    parts: tuple[Fitting, ...]

    def with_parts(self, parts: Sequence[Fitting]) -> Self:
        return replace(self, parts=tuple(parts))

    def chain(self, frequency: RealArray, length: int = 1, strays: Strays = NO_STRAYS, mode: int = 0) -> Chain:
        return Chain.shunt(to_ground(self._admittance(frequency, length, strays, mode), strays, frequency))

    def highest_voltage(self, frequency: RealArray, strays: Strays, mode: int) -> RealArray:
        """The voltage across the most stressed throw, or on the common pin, for one volt on the line.

        A coil behind a throw that is off can resonate with its C_off.
        """
        via = reactive(strays.via, frequency).value
        on_common_pin = 1 / (1 + via * self._admittance(frequency, 1, strays, mode).value)
        c_off = reactive(strays.switch_coff, frequency).value
        shares = [np.ones(np.shape(frequency))]
        for throw, impedance in self._impedances(frequency, 1, strays).items():
            if throw != mode:
                shares.append(np.abs(1 / (1 + c_off * impedance.value)))
        return np.asarray(np.abs(on_common_pin) * np.max(shares, axis=0))

    def _admittance(self, frequency: RealArray, length: int, strays: Strays, mode: int) -> Jet:
        one = Jet.constant(np.ones(np.shape(frequency)), length)
        c_off = reactive(strays.switch_coff, frequency, length)
        total = one.scaled(0.0)
        for throw, impedance in self._impedances(frequency, length, strays).items():
            if throw == mode:
                total = total + one / (impedance + one.scaled(strays.switch_ron))
            else:
                total = total + c_off / (one + c_off * impedance)
        return total

    def _impedances(self, frequency: RealArray, length: int, strays: Strays) -> dict[int, Jet]:
        """The impedance to ground behind each throw that has a part."""
        impedances = {}
        for throw, part in enumerate(self.parts):
            if component := fitted(part):
                impedances[throw] = component.chain("shunt", frequency, length, strays).c.reciprocal()
        return impedances
