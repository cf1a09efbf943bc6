"""A matching network: the stages that lead from the antenna to the generators' lines."""

from dataclasses import dataclass

import numpy as np

from multiq_cli.board.stages import Reactances, Stage, Transformer, Wires
from multiq_cli.core.arrays import ComplexArray, Mask, RealArray
from multiq_cli.core.jet import Jet

AT_F0 = np.array(1.0)

NEGLIGIBLE = 1e-3
"""A part that does less to the reflection than this is no part."""


@dataclass(frozen=True)
class Matching:
    """Lines of real impedance `r0` (..., P), in ohms, and the `stages` that lead from the antenna to them.

    A port that `is_open` (P,) has no line and no generator, so no current flows at the end of its stages.
    """

    r0: RealArray
    stages: tuple[Stage, ...]
    is_open: Mask | None = None

    @classmethod
    def shunt(cls, r0: RealArray, b: RealArray) -> "Matching":
        """The paper's circuit: a line and one shunt susceptance on each port."""
        return cls(r0, (Reactances("shunt", b),))

    @classmethod
    def source(cls, impedance: ComplexArray, stages: tuple[Stage, ...] = ()) -> "Matching":
        """`stages` in front of generators whose `impedance` at f₀ may be complex: 1/z₀ = 1/R₀ + iB."""
        if not impedance.imag.any():
            return cls(impedance.real, stages)
        admittance = 1 / impedance
        return cls(1 / admittance.real, (*stages, Reactances("shunt", admittance.imag)))

    @property
    def susceptances(self) -> list[RealArray]:
        """Those of the ideal shunt parts at f₀, each (..., P), from the antenna outwards."""
        ideal = (stage for stage in self.stages if isinstance(stage, Reactances))
        return [stage.value for stage in ideal if stage.position == "shunt"]

    @property
    def b(self) -> RealArray:
        """The ideal shunt susceptance nearest to the antenna, and zero without one."""
        return next(iter(self.susceptances), np.zeros_like(self.r0))

    @property
    def couples_ports(self) -> bool:
        """Whether a transformer stands first, so that the lines belong to the antenna's modes."""
        return any(isinstance(stage, Transformer) for stage in self.stages)

    @property
    def is_lossless(self) -> bool:
        return all(stage.is_lossless for stage in self.stages)

    def waves(self, at_antenna: Wires, x: RealArray) -> tuple[Jet, Jet]:
        """The incident and the reflected waves on the lines, (v ± R₀i)/2√R₀, each (..., K, P).

        An open port's current stands in for its incident wave, which a feed of zero then sets to zero.
        """
        wires = at_antenna
        for stage in self.stages:
            wires = stage.towards_generators(wires, x)
        root = np.sqrt(self.r0)[..., None, :]
        voltage = wires.voltage.scaled(0.5 / root)
        current = wires.current.scaled(0.5 * root)
        if self.is_open is None:
            return voltage + current, voltage - current
        has_line = np.where(self.is_open, 0.0, 1.0)
        return voltage.scaled(has_line) + current, (voltage - current).scaled(has_line)
