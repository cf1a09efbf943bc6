"""Libraries of model parts, and ladders rebuilt in scikit-rf from a parts list alone."""

from itertools import product
from pathlib import Path

import numpy as np
import skrf

from tests.support.antennas import network, save

VENDORS_GRID = np.geomspace(1e8, 6e9, 121)


def two_port(f, z, position):
    through = 100 / (100 + z) if position == "series" else 2 * z / (2 * z + 50)
    back = 1 - through if position == "series" else through - 1
    return network(f, np.transpose([[back, through], [through, back]], (2, 0, 1)))


def real_part(element, value, f):
    """Z with skin loss and a self-resonance."""
    omega = 2 * np.pi * f
    if element == "C":
        return 1 / (1j * omega * value) + 0.25 + 0.3e-9j * omega
    return 1 / (1 / (1j * omega * value + 1.6e8 * value * np.sqrt(f / 1e9)) + 0.06e-12j * omega)


def write_library(folder, count, f=VENDORS_GRID):
    """So many parts, saved in both forms. It gives each one's element and value by its name."""
    kit = {}
    for n, size in enumerate(np.geomspace(0.4, 40, count)):
        element, unit, scale = [("L", "N", 1e-9), ("C", "R", 1e-12)][n % 2]
        form = "shunt" if n % 3 == 0 else "series"
        name = f"X{element}0402{chr(97 + n % 7)}_{size:.1f}_{form}".replace(".", unit)
        kit[name] = element, float(f"{round(size, 1) * scale:.3g}")
        save(two_port(f, real_part(*kit[name], f), form), Path(folder, element, f"{name}.s2p"))
    return kit


def with_q(part, f, inductor_q=50, capacitor_q=200):
    size = 2 * np.pi * f * part["value"]
    return size * (1j + 1 / inductor_q) if part["element"] == "L" else 1 / (size * (1j + 1 / capacitor_q))


def cascaded(antenna, networks, impedance=with_q):
    """S at the generators, and the matrices whose quadratic form in their waves is the power into the antenna."""
    f, one, s = antenna.f, np.eye(antenna.nports), antenna.s
    sections = [
        skrf.network.cascade_list(
            [two_port(f, 0 * f, "series"), *(two_port(f, impedance(part, f), part["position"]) for part in parts)]
        )
        for parts in networks
    ]
    s11, s12, s21, s22 = (
        np.stack([each.s[:, m, n] for each in sections], axis=1)[:, None] * one for m, n in product((0, 1), repeat=2)
    )
    arriving = np.linalg.solve(one - s22 @ s, s21)
    return s11 + s12 @ s @ arriving, arriving.conj().mT @ (one - s.conj().mT @ s) @ arriving


def efficiency(antenna, networks, waves, impedance=with_q):
    waves = np.divide(waves, np.linalg.norm(waves))
    return (cascaded(antenna, networks, impedance)[1] @ waves @ waves.conj()).real


def best_of_all(antenna, impedances):
    """The lowest efficiency in dB of the best of all ladders of up to three parts (M, F), on one port."""
    y, parts = 50 * antenna.y[:, 0, 0], np.divide(impedances, 50)
    z, shunt = np.vstack([parts, 0 * parts, 0 * parts[:1]]), np.vstack([0 * parts, 1 / parts, 0 * parts[:1]])
    best = 0.0
    for first, other in zip(z, shunt, strict=True):
        v, i = 1 + first * y, y + other
        v, i = v + z * i, i + shunt * v
        pairs = np.indices((len(z), len(z))).reshape(2, -1)
        for n in (0, -1, slice(None)):  # the band's edges rule most of them out
            a, b = pairs
            reached = 4 * y.real[n] / abs(v[a, n] * (1 + shunt[b, n]) + i[a, n] * (1 + z[b, n])) ** 2
            reached = reached if reached.ndim == 1 else reached.min(axis=1)
            pairs = pairs[:, reached > best]
        best = reached.max(initial=best)
    return 10 * np.log10(best)
