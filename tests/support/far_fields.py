"""One small antenna whose far field is known in closed form, and that field as each program exports it.

The antenna is an elliptically polarized Hertzian dipole beside the origin, so its pattern has no symmetry to hide a
wrong sign. It is mismatched and lossy, so gain, realized gain and directivity all differ.
"""

import io

import numpy as np

from tests.support.antennas import F0, SWEEP, detuning, from_admittance
from tests.support.patterns import ETA, parts, rows

OHMS = 30.0
EFFICIENCY = 0.8
ACCEPTED = 1 - ((OHMS - 50) / (OHMS + 50)) ** 2
ANTENNA = from_admittance(SWEEP, 1 / (OHMS + 400j * detuning(SWEEP))[:, None, None])
MOMENT = np.array([1, 0.2 - 0.6j, 0.3j]) / np.sqrt(1.49)
PLACE = np.array([0.1, -0.05, 0.15])  # in wavelengths
THETA = np.arange(0, 181, 15)
PHI = np.arange(0, 360, 15)
THROUGH_POLES = np.arange(-180, 181, 15), np.arange(0, 180, 15)

VOLTS_PER_WATT = np.sqrt(ACCEPTED * EFFICIENCY * ETA / (2 * np.pi))
"""Times `dipole`, this gives rE for 1 W incident."""
VOLTS_PER_VOLT = np.sqrt(EFFICIENCY / (2 * OHMS) * ETA / (2 * np.pi))


def dipole(theta=THETA, phi=PHI, moment=MOMENT, place=PLACE):
    """Eθ and Eφ (T, Φ, 2), whose |E|² is the directivity. θ̂ and φ̂ go on smoothly through the poles."""
    theta, phi = np.meshgrid(np.radians(theta), np.radians(phi), indexing="ij")
    outwards = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1)
    around = np.stack([-np.sin(phi), np.cos(phi), 0 * phi], axis=-1)
    down = np.cross(around, outwards)
    phase = np.exp(2j * np.pi * outwards @ place)
    return np.sqrt(1.5) * np.stack([down @ moment, around @ moment], axis=-1) * phase[..., None]


def ludwig3(field, phi=PHI):
    cos = np.cos(np.radians(phi))
    sin = np.sin(np.radians(phi))
    return np.stack([field[..., 0] * cos - field[..., 1] * sin, field[..., 0] * sin + field[..., 1] * cos], axis=-1)


def right_and_left(field):
    return np.stack([field[..., 0] + 1j * field[..., 1], field[..., 0] - 1j * field[..., 1]], axis=-1) / np.sqrt(2)


def decibels(amplitude):
    return 20 * np.log10(np.maximum(np.abs(amplitude), 1e-10))


def _angles(theta, phi):
    return np.meshgrid(theta, phi, indexing="ij")


def _with_phases(field, scale=np.abs):
    first, second = np.moveaxis(field, -1, 0)
    return scale(first), np.angle(first, deg=True), scale(second), np.angle(second, deg=True)


def cst_table(field, quantity="Grlz", unit="dB", names=("Theta", "Phi"), grid=(THETA, PHI)):
    def scale(amplitude):
        if unit.startswith("dB"):
            return decibels(amplitude)
        return np.abs(amplitude) ** (1 if unit else 2)

    components = "".join(f"  Abs({name:5})[{unit:6}]  Phase({name:5})[deg.]" for name in names)
    titles = f"Theta [deg.]  Phi   [deg.]  Abs({quantity:4})[{unit:6}] {components}  Ax.Ratio[dB    ]\n{'-' * 140}\n"
    total = np.linalg.norm(field, axis=-1)
    return titles + rows(*_angles(*grid), scale(total), *_with_phases(field, scale), 0 * total)


def hfss_table(field, leading=(("Freq [GHz]", 1),), grid=(THETA, PHI)):
    """A report in millivolts. The `leading` columns are pairs of a title and its one value."""
    theta, phi = _angles(*grid)
    titles = [title for title, _ in leading] + ["Phi [deg]", "Theta [deg]"]
    titles += [f"{part}(rE{component}) [mV]" for component in ("Theta", "Phi") for part in ("re", "im")]
    constants = [np.full(theta.shape, value) for _, value in leading]
    return '"' + '","'.join(titles) + '"\n' + rows(*constants, phi, theta, *parts(1000 * field), mark=",")


def hfss_polar_table(field, function="mag", unit="V"):
    theta, phi = _angles(THETA, PHI)
    titles = "".join(f",{function}(rE{name})[{unit}],ang_deg(rE{name})[deg]" for name in ("Theta", "Phi"))
    scale = decibels if function == "dB" else np.abs
    return f"Phi[deg],Theta[deg]{titles}\n" + rows(phi, theta, *_with_phases(field, scale), mark=",")


def hfss_traces(field):
    """A report with a column for each trace, whose titles end in their φ."""
    titles = ["Theta [deg]"]
    columns = [THETA]
    for name, values in zip(("re(rETheta)", "im(rETheta)", "re(rEPhi)", "im(rEPhi)"), parts(field), strict=True):
        titles += [f"{name} [V] - Freq='1GHz' Phi='{phi}deg'" for phi in PHI]
        columns += list(values.T)
    return '"' + '","'.join(titles) + '"\n' + rows(*columns, mark=",")


def grasp(field, components=1, grid=(THETA, PHI), is_conical=False):
    swept, fixed = grid[::-1] if is_conical else grid
    cuts = field if is_conical else field.swapaxes(0, 1)
    text = ""
    for angle, cut in zip(fixed, cuts, strict=True):
        text += f"Field data in cuts\n {swept[0]:E} {swept[1] - swept[0]:E} {len(swept)} {angle:E} "
        text += f"{components} {2 if is_conical else 1} 2\n{rows(*parts(cut))}"
    return text


def chamber(field, hertz=None, grid=THROUGH_POLES):
    """With `hertz` the frequency is a column, and otherwise a line above the titles."""
    theta, phi = np.radians(_angles(*grid)).round(5)
    titles = "Phi\tTheta\tE(Phi). Real part\tE(Phi). Imaginary part\tE(Theta). Real part\tE(Theta). Imaginary part"
    columns = [phi, theta, *parts(field[..., ::-1]), decibels(np.linalg.norm(field, axis=-1))]
    if hertz is None:
        return f"2\nFrequency=1000(MHz)\n\n{titles}\tGain . dB\n" + rows(*columns, mark="\t")
    tables = [rows(np.full(theta.shape, each), *columns, mark="\t") for each in hertz]
    return f"3\nFrequency\t{titles}\tGain . dB\n" + "".join(tables)


def nec_head(environment="FREE SPACE", comment="a dipole"):
    amperes = 1 / OHMS
    source = " ".join(f"{value:.4E}" for value in (1, 0, amperes, 0, OHMS, 0, amperes, 0, amperes / 2))
    return (
        f" NUMERICAL ELECTROMAGNETICS CODE\n ---- COMMENTS ----\n {comment}\n ---- STRUCTURE SPECIFICATION ----\n"
        f" FREQUENCY : 1.0000E+03 MHz\n ---- ANTENNA ENVIRONMENT ----\n {environment}\n"
        f" ---- ANTENNA INPUT PARAMETERS ----\n TAG SEG\n 1 6 {source}\n\n"
    )


def nec_pattern(field, theta=THETA):
    table = np.column_stack([np.ravel(column) for column in (*_angles(theta, PHI), *_with_phases(field))])
    line = "{:8.2f} {:8.2f} 0.00 0.00 0.00 0.0000 0.00 RIGHT {:.4E} {:8.2f} {:.4E} {:8.2f}\n"
    return " ---- RADIATION PATTERNS ----\n THETA PHI\n" + "".join(line.format(*row) for row in table) + "\n"


def npz(field):
    content = io.BytesIO()
    np.savez(content, frequency_hz=[F0], theta_deg=THETA, phi_deg=PHI, z0=50, field=[[field]])
    return content.getvalue()
