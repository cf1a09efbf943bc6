"""Patterns saved as solvers save them, and a row of Hertzian dipoles whose figures are known in closed form."""

from pathlib import Path

import numpy as np

from tests.support.antennas import F0, SWEEP, detuning, from_admittance

ETA = 376.730313
RADIATION, HEAT = 40.0, 2.0


def hertzian(count, spacing):
    """Dipoles along z in a row along x, `spacing` wavelengths apart, each with 2 ohms of loss, tuned to F0.

    It gives the network, the mutual radiation resistances, and the field (P, T, Φ, 2) for 1 A on each port.
    """
    kd = 2 * np.pi * spacing * np.abs(np.subtract.outer(range(count), range(count))) + 1e-3 * np.eye(count)
    mutual = 1.5 * RADIATION * (np.sin(kd) / kd + np.cos(kd) / kd**2 - np.sin(kd) / kd**3)
    z = mutual + np.eye(count) * (HEAT + 400j * detuning(SWEEP)[:, None, None])

    def field(theta, phi):
        theta, phi = np.meshgrid(np.radians(theta), np.radians(phi), indexing="ij")
        phases = np.exp(2j * np.pi * spacing * np.multiply.outer(range(count), np.sin(theta) * np.cos(phi)))
        return (np.sqrt(1.5 * RADIATION * ETA / (4 * np.pi)) * np.sin(theta) * phases)[..., None] * [1, 0]

    return from_admittance(SWEEP, np.linalg.inv(z)), mutual, field


def embedded(antenna, field, drive):
    """The fields at F0 for 1 W on 50 ohms with the others loaded, or for 1 V with the others shorted."""
    z = antenna["1ghz"].z[0]
    currents = np.linalg.inv(z) if drive == "voltage" else 20 * np.linalg.inv(z + 50 * np.eye(len(z)))
    return np.tensordot(currents.T, field, 1)


def rows(*columns, mark=" "):
    table = np.column_stack([np.ravel(each) for each in columns])
    return "\n".join(mark.join(f"{value:.7e}" for value in row) for row in table.tolist()) + "\n"


def parts(field):
    return field[..., 0].real, field[..., 0].imag, field[..., 1].real, field[..., 1].imag


def ffd(theta, phi, field):
    ranges = "".join(f"{each[0]} {each[-1]} {len(each)}\n" for each in (theta, phi))
    return f"{ranges}Frequencies 1\nFrequency {F0}\n{rows(*parts(field))}"


def ffs(theta, phi, field, hertz=F0, frame="0 0 0\n0 0 1\n1 0 0", powers="-1\n-1\n0.5"):
    """The field for 1 W, saved for 0.5 W. The `frame` is the position, the z axis and the x axis."""
    head = f"// CST\n3.0\nFarfield\n1\n{frame}\n{powers}\n{hertz}\n\n// counts\n{len(phi)} {len(theta)}\n// rows\n"
    return head + rows(*np.meshgrid(phi, theta, indexing="ij"), *parts(field.swapaxes(0, 1) / np.sqrt(2)))


def ffe(theta, phi, field, keys=""):
    head = (
        f"##File Type: Far field\n\n#Frequency: {F0}\n{keys}#No. of Theta Samples: {len(theta)}\n"
        f"#No. of Phi Samples: {len(phi)}\n"
    )
    titles = '#No. of Header Lines: 1\n# "Theta" "Phi" "Re(Etheta)""Im(Etheta)" "Re(Ephi)" "Im(Ephi)"\n'
    return head + titles + rows(*np.meshgrid(theta, phi), *parts(field.swapaxes(0, 1)))


def write_set(folder, writer, antenna, field, theta=range(0, 181, 10), phi=range(0, 361, 10)):
    Path(folder).mkdir(exist_ok=True)
    fields = embedded(antenna, field(theta, phi), "voltage" if writer is ffe else "wave")
    for port, each in enumerate(fields, 8):  # so that 10 must come after 9
        Path(folder, f"run2_port{port}.{writer.__name__}").write_text(writer(theta, phi, each))
    return folder
