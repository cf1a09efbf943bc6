"""Simulating a row of dipoles."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import skrf

from multiq_cli.errors import SettingError
from multiq_cli.output.formats.touchstone import check_ending, touchstone
from multiq_cli.readers.networks import network_of
from multiq_cli.readers.operators import Operators
from multiq_cli.readers.patterns.sets import Patterns
from multiq_cli.readers.source import MAX_BYTES
from multiq_cli.results.records import Result
from multiq_cli.results.report import Report
from multiq_cli.settings.solvers import DipolesOptions
from multiq_cli.settings.units import SPEED_OF_LIGHT, si
from multiq_cli.solvers.reduction import for_one_watt, pattern_rows, surface_resistance
from multiq_cli.solvers.wires import DipoleRow, default_segments
from multiq_cli.studies.study import study_of_none


@dataclass(frozen=True)
class Simulated:
    """A `row` of dipoles, which is solved when its network, operators or patterns are first asked for."""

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
            *[f"Surface resistance {row.surface_resistance:.4g} ohms there"] * bool(row.surface_resistance),
        ]
        return network_of("dipoles", frequency, np.linalg.solve(one + y, one - y), 50.0, remarks)

    @cached_property
    def operators(self) -> Operators:
        """The operators at f0, for `qrad`."""
        return self.row.operators(self.f0)

    @cached_property
    def patterns(self) -> Patterns:
        """Each port's far field at f0 and at up to 13 frequencies of the sweep, for the option `patterns`."""
        row, spread = self.row, np.linspace(*self.sweep[:2], min(13, self.sweep[2])) / self.f0
        places = np.union1d(spread[np.abs(spread - 1) > 1e-3], [1.0]).tolist()
        row.check(places[-1])
        rows, fields = pattern_rows(places[-1] * math.hypot(row.length, row.spacing * (row.count - 1))), []
        if 32 * len(places) * row.count * rows**2 > MAX_BYTES:
            raise SettingError("the patterns would pass the limit of 1 GiB. Lower --count, --spacing or --points.")
        for x in places:
            currents = row.currents(x)
            fields.append(
                row.far_field(x, currents @ for_one_watt(row.indexing.T @ currents), rows).astype(np.complex64)
            )
        return Patterns.computed("dipoles", np.array(places) * self.f0, np.array(fields))


@study_of_none(Simulated)
def dipoles(options: DipolesOptions) -> Report[Result]:
    """Simulate a row of parallel thin-wire dipoles. The record has their `network`, `operators` and `patterns`."""
    sizes = np.array([options.spacing, options.length, options.radius]) @ [options.f0 / SPEED_OF_LIGHT, 1]
    spacing, length, radius = sizes.tolist()
    resistance = surface_resistance(options.f0, options.conductivity)
    row = DipoleRow(options.count, spacing, length, radius, options.segments or default_segments(length), resistance)
    row.check(1 if options.operators and not options.output else max(options.sweep[1] / options.f0, 1))
    made, files = Simulated(row, options.f0, options.sweep), {}
    if options.output:
        check_ending(options.output, row.count)
        files[options.output] = touchstone(options.output, made.network)
    if options.operators:
        files[options.operators] = made.operators.npz()
    if options.export_patterns:
        files[options.export_patterns] = made.patterns.npz()
    return Report("dipoles", files=files, answer=made)
