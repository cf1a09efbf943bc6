"""Simulating a row of dipoles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import skrf

from multiq_cli.output.touchstone import check_ending, touchstone
from multiq_cli.readers.networks import network_of
from multiq_cli.readers.operators import Operators
from multiq_cli.results.records import Result
from multiq_cli.results.report import Report
from multiq_cli.settings.solvers import DipolesOptions
from multiq_cli.settings.units import SPEED_OF_LIGHT, si
from multiq_cli.solvers.wires import DipoleRow, default_segments
from multiq_cli.studies.study import study


@dataclass(frozen=True)
class Simulated:
    """A `row` of dipoles, which is solved when its network or its operators are first asked for."""

    row: DipoleRow
    f0: float
    sweep: tuple[float, float, int]

    @cached_property
    def network(self) -> skrf.Network:
        """The S-parameters on 50 ohms."""
        row, frequency = self.row, np.linspace(*self.sweep)
        row.check(max(frequency[-1] / self.f0, 1))
        y, one = 50 * np.array([row.admittance(f / self.f0) for f in frequency]), np.eye(row.count)
        remarks = [
            f"multiq dipoles: {row.count} parallel centre-fed thin-wire dipole(s), {row.segments} segments each",
            f"In wavelengths at {si(self.f0, 'Hz')}: length {row.length:g}, radius {row.radius:g}, "
            f"spacing {row.spacing:g}",
        ]
        return network_of("dipoles", frequency, np.linalg.solve(one + y, one - y), 50.0, remarks)

    @cached_property
    def operators(self) -> Operators:
        """The operators at f0, for `qrad`."""
        return self.row.operators(self.f0)


@study(Simulated)
def dipoles(options: DipolesOptions) -> Report[Result]:
    """Simulate a row of parallel thin-wire dipoles. The record has their `network` and their `operators`."""
    sizes = np.array([options.spacing, options.length, options.radius]) @ [options.f0 / SPEED_OF_LIGHT, 1]
    spacing, length, radius = sizes.tolist()
    row = DipoleRow(options.count, spacing, length, radius, options.segments or default_segments(length))
    row.check(1 if options.operators and not options.output else max(options.sweep[1] / options.f0, 1))
    made, files = Simulated(row, options.f0, options.sweep), {}
    if options.output:
        check_ending(options.output, row.count)
        files[options.output] = touchstone(options.output, made.network)
    if options.operators:
        files[options.operators] = made.operators.npz()
    return Report("dipoles", files=files, made=made)
