"""A surface at its design frequencies and over a sweep. Each frequency is solved once, when it is first needed."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import skrf

from multiq_cli.core import Z0
from multiq_cli.core.jet import Jet
from multiq_cli.errors import InputError, counted
from multiq_cli.files.networks import network_of
from multiq_cli.files.patterns.sets import Patterns
from multiq_cli.files.source import MAX_BYTES
from multiq_cli.progress import advance, within
from multiq_cli.settings.readable import si
from multiq_cli.settings.units import SPEED_OF_LIGHT
from multiq_cli.solvers.operators.file import Operators
from multiq_cli.solvers.operators.reduction import (
    PortMatrices,
    for_one_watt,
    pattern_bytes,
    pattern_rows,
    reduce_to_ports,
)
from multiq_cli.solvers.surface.interpolation import swept
from multiq_cli.solvers.surface.model import Surface


@dataclass(frozen=True, eq=False)
class Simulation:
    """A `surface` to be solved at each `f0` and over a `sweep`: its first frequency, its last, and their number."""

    name: str
    surface: Surface
    f0: tuple[float, ...]
    sweep: tuple[float, float, int]
    _solved: dict[float, PortMatrices] = field(default_factory=dict, repr=False)

    def at(self, frequency: float, operators: Operators | None = None) -> PortMatrices:
        """The port matrices at a frequency. Passing its `operators` saves their fill."""
        if not self.surface.geometry.gaps:
            raise InputError("the shape has no port. Add a [[port]] with from, to and direction.", file=self.name)
        if frequency not in self._solved:
            with within(si(frequency, "Hz", 4)):
                operators = operators or self.surface.operators(frequency)
                advance("Solving", 0, 1)
                self._solved[frequency] = reduce_to_ports(operators)
        return self._solved[frequency]

    @cached_property
    def network(self) -> skrf.Network:
        """The S-parameters over the sweep."""
        frequency = np.linspace(*self.sweep)
        known = {f0: self._admittance(f0) for f0 in self.f0}
        s = swept(self._admittance, frequency, known, Z0)
        conductivity = self.surface.geometry.conductivity
        metal = f"{conductivity:g} S/m" if conductivity else "a perfect conductor"
        remark = f"multiq solve: {self.name}, {counted(len(self.surface.basis), 'unknown')}, {metal}"
        return network_of(self.name, frequency, s, Z0, [remark])

    @cached_property
    def patterns(self) -> Patterns:
        """Each port's far field at each design frequency."""
        frequency = np.unique(self.f0)
        rows = pattern_rows(2 * self.surface.mesh.radius * frequency[-1] / SPEED_OF_LIGHT)
        if pattern_bytes(len(frequency) * len(self.surface.geometry.gaps), rows) > MAX_BYTES:
            raise InputError("the patterns would pass the limit of 1 GiB. Give fewer --f0, or fewer ports.")
        fields = []
        for f0 in frequency.tolist():
            solved = self.at(f0)
            fields.append(self.surface.far_field(f0, solved.currents @ for_one_watt(solved.y.value), rows))
        return Patterns.computed(self.name, frequency, np.array(fields))

    def _admittance(self, frequency: float) -> Jet:
        return self.surface.admittance(frequency, self.at(frequency))
