"""Simulating a row of dipoles."""

from multiq_cli.analysis.result import Result
from multiq_cli.files.touchstone.writer import check_ending, touchstone
from multiq_cli.report.report import Report
from multiq_cli.settings.units import SPEED_OF_LIGHT
from multiq_cli.solvers.dipoles.options import DipolesOptions
from multiq_cli.solvers.dipoles.result import Simulated
from multiq_cli.solvers.dipoles.wires import DipoleRow, default_segments
from multiq_cli.solvers.operators.reduction import surface_resistance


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
