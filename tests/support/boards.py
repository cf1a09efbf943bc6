"""Boards rebuilt in `skrf.Circuit` from a design's listed steps alone, and the problems with a known best answer."""

import shlex

import numpy as np
import skrf
from skrf.circuit import Circuit

from tests.support.antennas import SAMPLES, load, network
from tests.support.parts import two_port

RANGES = "--inductors 0.5nH:40nH --capacitors 0.2pF:30pF"
_WIFI = "--band 2400:2483.5MHz"
_THREE_MODES = "--band 703:733MHz --band 832:862MHz --band 925:960MHz --load 2"
_TWO_BANDS = "--band 824:894MHz+1710:1880MHz --load 2"
_BRIDGED = "--each --ladder 'shunt ?, series ?, bridge ?, series ?'"
_TRACKS = "line 60ps, shunt ?, line 8ps 65ohm, series ?, line 8ps 65ohm, shunt ?"

# The lowest efficiency in dB that 4 to 16 runs of differential evolution found.
PROBLEMS = {
    "pads": ("dipole.s1p --band 700:760MHz+1150:1250MHz --ladder pi", -2.183),
    "tracks": (f"ifa.s1p {_WIFI} --ladder '{_TRACKS}' --pad 0.1pF --via 0.5nH", -0.177),
    "states": (f"ifa.s1p ifa_case.s1p ifa_hand.s1p {_WIFI} --ladder pi", -0.273),
    "stop": ("dipole.s1p --band 902:928MHz --ladder 'series ?, pi' --stop 1200:1300MHz@-20dB", -1.038),
    "aperture": (f"handset.s2p {_TWO_BANDS} --ladder pi", -3.375),
    "switch": (f"handset.s2p {_THREE_MODES} --ladder 'series ?, shunt switch, series ?'", -2.819),
    "tunable": (f"handset.s2p {_THREE_MODES} --ladder 'shunt ?, series 0.8:8pF, shunt ?'", -3.926),
    "bridge": (f"dipoles2_d0.125.s2p --band 995:1005MHz {_BRIDGED}", -0.836),
    "isolation": (f"dipoles2_d0.125.s2p --band 990:1010MHz {_BRIDGED} --min-isolation 15dB", -1.690),
}
OF_ANY_FORM = {
    "aperture, any three parts": (f"handset.s2p {_TWO_BANDS} --parts 3", -3.185),
    "bridge, any three parts": ("dipoles2_d0.125.s2p --band 995:1005MHz --each --decouple --parts 3", -0.367),
}


def arguments(line):
    """The arguments of `design` for a problem, with the samples' paths."""
    return [str(SAMPLES / word) if (SAMPLES / word).is_file() else word for word in shlex.split(f"{line} {RANGES}")]


def impedance(part, f, settings):
    """That of a listed part, with its loss and its stray. An empty pad has a huge one."""
    omega = 2 * np.pi * f
    if part["element"] is None:
        return np.full(len(f), 1e11 + 0j)
    if part["element"] == "R":
        return np.full(len(f), part["value"] + 1e-6 + 0j)
    if part["element"] == "C":
        admittance = omega * part["value"] * (1j + 1 / (settings["capacitor_q"] or np.inf))
        return 1 / admittance + 1j * omega * settings["capacitor_esl"]
    coil = omega * part["value"] * (1j + 1 / (settings["inductor_q"] or np.inf))
    return 1 / (1 / coil + 1j * omega * settings["inductor_cp"])


def step_network(step, f, settings, mode):
    omega = 2 * np.pi * f
    if step["position"] == "block":
        return load(step["name"]).interpolate(skrf.Frequency.from_f(f, unit="Hz"), kind="cubic")
    if step["position"] == "line":
        through = np.exp(-1j * omega * step["value"]) * 10 ** (-step["loss_db"] / 20)
        line = network(f, through[:, None, None] * [[0, 1], [1, 0]], step["impedance_ohm"])
        line.renormalize(50)
        return line

    if step["element"] == "switch":
        contacts = [1 / (1j * omega * settings["switch_coff"])] * len(step["modes"])
        contacts[mode] = settings["switch_ron"]
        throws = zip(step["modes"], contacts, strict=True)
        z = 1 / sum(1 / (impedance(part, f, settings) + contact) for part, contact in throws)
    else:
        z = impedance(step["modes"][mode] if step["modes"] else step, f, settings)
    if step["position"] != "shunt":
        return two_port(f, z, "series")
    return two_port(f, 1 / (1 / (z + 1j * omega * settings["via"]) + 1j * omega * settings["pad"]), "shunt")


def board_network(found, f, mode=0):
    """S of the board alone: first its generators, and then the antenna's ports."""
    frequency = skrf.Frequency.from_f(f, unit="Hz")
    generators, antenna_ends, inner, bridges = [], [], [], {}

    def named(part):
        part.name = f"part{id(part)}"
        return part

    for line, steps in zip(found["matching"], found["networks"], strict=True):
        first = named(two_port(f, 0 * f, "series"))
        if line["port"] in found["settings"]["load"]:
            inner.append([(Circuit.Open(frequency, f"open{line['port']}"), 0), (first, 0)])
        else:
            generators.append([(Circuit.Port(frequency, f"generator{line['port']}"), 0), (first, 0)])
        node = [(first, 1)]
        for step in steps:
            part = named(step_network(step, f, found["settings"], mode))
            if step["position"] == "bridge":
                is_first_end = step["reference"] not in bridges
                if step["reference"]:
                    node.append((bridges.setdefault(step["reference"], part), 0 if is_first_end else 1))
            else:
                inner.append([*node, (part, 0)])
                node = [(part, 1)]
        last = named(two_port(f, 0 * f, "series"))
        inner.append([*node, (last, 0)])
        antenna_ends.append([(Circuit.Port(frequency, f"antenna{line['port']}"), 0), (last, 1)])
    return Circuit([*generators, *antenna_ends, *inner]).network.s


def rebuilt(antenna, found, mode=0):
    """S at the generators, and the matrices whose quadratic form in their waves is the power into the antenna."""
    s, board = antenna.s, board_network(found, antenna.f, mode)
    outer, inner = slice(-antenna.nports), slice(-antenna.nports, None)
    one = np.eye(antenna.nports)
    arriving = np.linalg.solve(one - board[:, inner, inner] @ s, board[:, inner, outer])
    at_generators = board[:, outer, outer] + board[:, outer, inner] @ s @ arriving
    return at_generators, arriving.conj().mT @ (one - s.conj().mT @ s) @ arriving


def rebuilt_in(path, found, low, high, mode=0):
    """`rebuilt` over a band of the antenna in a file."""
    band = skrf.Frequency.from_f(np.linspace(low, high, 31), unit="Hz")
    return rebuilt(load(path).interpolate(band, kind="cubic"), found, mode)


def assert_figures_are_those_of_the_listed_parts(found, tolerance=0.02):
    """For a design with one generator or with `--each`."""
    generators = [line["port"] for line in found["matching"] if line["r0_ohm"]]
    isolations = []
    for band in found["bands"]:
        s, delivered = rebuilt_in(band["file"], found, band["f_low_hz"], band["f_high_hz"], (band["mode"] or 1) - 1)
        port = generators.index(band["port"]) if band["port"] else 0
        assert abs(band["efficiency_worst_db"] - decibels(delivered[:, port, port].real.min())) < tolerance
        assert abs(10 ** (band["s11_worst_db"] / 20) - np.abs(s[:, port, port]).max()) < tolerance / 10
        isolations += [-2 * decibels(np.abs(np.delete(s[:, :, port], port, axis=1)).max(initial=1e-99))]
    if len(generators) > 1:
        assert abs(found["isolation_db"] - min(isolations)) < tolerance
    for (low, high, _), reached in zip(found["settings"]["stop"], found["stop_db"], strict=True):
        _, delivered = rebuilt_in(found["file"], found, low, high)
        assert abs(reached - decibels(delivered[:, 0, 0].real.max())) < tolerance


def decibels(power):
    return 10 * np.log10(power)
