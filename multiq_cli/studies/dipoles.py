"""The S-parameters of a row of dipoles."""

import numpy as np

from multiq_cli.mom.dipoles import DipoleRow
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.touchstone.writer import check_ending, touchstone
from multiq_cli.units import si

_Z0 = 50.0


def dipole_sweep(row: DipoleRow, x: RealArray) -> ComplexArray:
    """S (F, P, P) on 50 ohms at x = f/f₀."""
    y, one = _Z0 * np.array([row.admittance(each) for each in x]), np.eye(row.count)
    return np.linalg.solve(one + y, one - y)


def dipole_file(name: str, row: DipoleRow, f0: float, sweep: tuple[float, float, int]) -> bytes:
    """A Touchstone file whose header says how it was made. `sweep` is first and last frequency, and points."""
    check_ending(name, row.count)
    frequency = np.linspace(*sweep)
    remarks = [
        f"multiq dipoles: {row.count} parallel centre-fed thin-wire dipole(s), {row.segments} segments each",
        f"In wavelengths at {si(f0, 'Hz')}: length {row.length:g}, radius {row.radius:g}, spacing {row.spacing:g}",
    ]
    return touchstone(name, frequency, dipole_sweep(row, frequency / f0), _Z0, remarks)
