"""Simulating a row of dipoles."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import skrf

from multiq_cli.analysis.result import Result
from multiq_cli.api.functions import study_of_none
from multiq_cli.errors import SettingError
from multiq_cli.files.networks import network_of
from multiq_cli.files.patterns.sets import Patterns
from multiq_cli.files.source import MAX_BYTES
from multiq_cli.files.touchstone.writer import check_ending, touchstone
from multiq_cli.report.report import Report
from multiq_cli.report.shown import Shown
from multiq_cli.settings.units import SPEED_OF_LIGHT, si
from multiq_cli.solvers.dipoles.wires import DipoleRow, default_segments
from multiq_cli.solvers.operators.file import Operators
from multiq_cli.solvers.operators.reduction import (
    REFERENCE,
    for_one_watt,
    pattern_bytes,
    pattern_rows,
    surface_resistance,
)
from multiq_cli.solvers.solve.options import DipolesOptions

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
        return Shown.presenter("plot")(self, ax)

    @cached_property
    def network(self) -> skrf.Network:
        """The S-parameters on 50 ohms."""
        row = self.row
        frequency = np.linspace(*self.sweep)
        row.check(max(frequency[-1] / self.f0, 1))
        y = REFERENCE * np.array([row.admittance(f / self.f0) for f in frequency])
        one = np.eye(row.count)
        remarks = [
            f"multiq dipoles: {row.count} parallel centre-fed thin-wire dipole(s), {row.segments} segments each",
            f"In wavelengths at {si(self.f0, 'Hz')}: length {row.length:g}, radius {row.radius:g}, "
            f"spacing {row.spacing:g}",
        ]
        if row.surface_resistance:
            remarks.append(f"Surface resistance {row.surface_resistance:.4g} ohms there")
        return network_of("dipoles", frequency, np.linalg.solve(one + y, one - y), REFERENCE, remarks)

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


@study_of_none(Simulated)
def dipoles(options: DipolesOptions) -> Report[Result]:
    """Simulate a row of parallel thin-wire dipoles. The record has their `network`, `operators` and `patterns`."""
    row = _row_of(options)
    if options.operators and not options.output:
        row.check()
    else:
        row.check(max(options.sweep[1] / options.f0, 1))
    made = Simulated(row, options.f0, options.sweep)
    files = {}
    if options.output:
        check_ending(options.output, row.count)
        files[options.output] = touchstone(options.output, made.network)
    if options.operators:
        files[options.operators] = made.operators.npz()
    if options.export_patterns:
        files[options.export_patterns] = made.patterns.npz()
    return Report("dipoles", files=files, answer=made)


def _row_of(options: DipolesOptions) -> DipoleRow:
    def in_wavelengths(size: tuple[float, float]) -> float:
        metres, wavelengths = size
        return metres * options.f0 / SPEED_OF_LIGHT + wavelengths

    length = in_wavelengths(options.length)
    return DipoleRow(
        count=options.count,
        spacing=in_wavelengths(options.spacing),
        length=length,
        radius=in_wavelengths(options.radius),
        segments=options.segments or default_segments(length),
        surface_resistance=surface_resistance(options.f0, options.conductivity),
    )
