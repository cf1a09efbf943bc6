"""What `dipoles` gives: a row that is solved when it is asked for."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import skrf

import multiq_cli
from multiq_cli.core import Z0
from multiq_cli.errors import SettingError
from multiq_cli.files.networks import network_of
from multiq_cli.files.patterns.sets import Patterns
from multiq_cli.files.source import MAX_BYTES
from multiq_cli.settings.readable import si
from multiq_cli.solvers.dipoles.wires import DipoleRow
from multiq_cli.solvers.operators.file import Operators
from multiq_cli.solvers.operators.reduction import for_one_watt, pattern_bytes, pattern_rows

_MOST_PATTERN_FREQUENCIES = 13  # besides f0
_AT_F0 = 1e-3  # of f0: a frequency this close gets no pattern of its own


@dataclass(frozen=True)
class Simulated:
    """A `row` of dipoles, which is solved when its network, operators or patterns are first asked for."""

    row: DipoleRow
    f0: float
    sweep: tuple[float, float, int]

    def plot(self, ax: Any = None) -> Any:
        """The figure of the row's network, as `info` draws it."""
        return multiq_cli.plot(self.network, ax)

    @cached_property
    def network(self) -> skrf.Network:
        """The S-parameters on 50 ohms."""
        row = self.row
        frequency = np.linspace(*self.sweep)
        row.check(max(frequency[-1] / self.f0, 1))
        y = Z0 * np.array([row.admittance(f / self.f0) for f in frequency])
        one = np.eye(row.count)
        remarks = [
            f"multiq dipoles: {row.count} parallel centre-fed thin-wire dipole(s), {row.segments} segments each",
            f"In wavelengths at {si(self.f0, 'Hz')}: length {row.length:g}, radius {row.radius:g}, "
            f"spacing {row.spacing:g}",
        ]
        if row.surface_resistance:
            remarks.append(f"Surface resistance {row.surface_resistance:.4g} ohms there")
        return network_of("dipoles", frequency, np.linalg.solve(one + y, one - y), Z0, remarks)

    @cached_property
    def operators(self) -> Operators:
        """The operators at f0, for `qrad`."""
        return self.row.operators(self.f0)

    @cached_property
    def patterns(self) -> Patterns:
        """Each port's far field at f0 and at up to 13 frequencies of the sweep, for the option `patterns`."""
        row = self.row
        start, stop, points = self.sweep
        spread = np.linspace(start, stop, min(_MOST_PATTERN_FREQUENCIES, points)) / self.f0
        places = np.union1d(spread[np.abs(spread - 1) > _AT_F0], [1.0]).tolist()
        row.check(places[-1])
        rows = pattern_rows(places[-1] * math.hypot(row.length, row.spacing * (row.count - 1)))
        if pattern_bytes(len(places) * row.count, rows) > MAX_BYTES:
            raise SettingError("the patterns would pass the limit of 1 GiB. Lower --count, --spacing or --points.")
        fields = []
        for x in places:
            per_volt = row.currents(x)
            per_watt = per_volt @ for_one_watt(row.indexing.T @ per_volt)
            fields.append(row.far_field(x, per_watt, rows).astype(np.complex64))
        return Patterns.computed("dipoles", np.array(places) * self.f0, np.array(fields))
