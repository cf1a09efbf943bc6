"""Phased arrays: a large one from a closed form, and a design's beams rebuilt in scikit-rf from its listed parts."""

import numpy as np
import skrf

from tests.support.antennas import F0, from_admittance
from tests.support.boards import decibels, step_network

SPEED_OF_LIGHT = 299792458


def grid_places(columns, rows, pitch):
    """x and y (P, 2) in metres, along x first."""
    return pitch * np.array([(x, y) for y in range(rows) for x in range(columns)], float)


def short_dipoles(side, f, pitch=0.15):
    """A square of tuned short dipoles along y, with the mutual impedance of Hertzian ones and a little loss."""
    places = grid_places(side, side, pitch)
    offsets = places[:, None] - places
    one = np.eye(len(places))
    distance = np.linalg.norm(offsets, axis=-1) + one
    along = (offsets[..., 1] / distance) ** 2
    x = f[:, None, None] / F0
    kr = 2 * np.pi * f[:, None, None] * distance / SPEED_OF_LIGHT
    mutual = 1.5j * np.exp(-1j * kr) * ((1 - along) / kr + (3 * along - 1) * (1j / kr**2 + 1 / kr**3))
    z = 70 * x**2 * np.where(one, 1, mutual) + one * (1 + 30j + 350j * (x - 1 / x))
    return from_admittance(f, np.linalg.inv(z))


def waves(places, theta, phi, f):
    """Those (..., P) that point the beam at θ and φ, at the frequencies (...)."""
    theta, phi = np.radians([theta, phi])
    path = places @ [np.cos(phi), np.sin(phi)] * np.sin(theta)
    return np.exp(-2j * np.pi * np.multiply.outer(f, path) / SPEED_OF_LIGHT)


def rebuilt_beams(antenna, found, places):
    """The lowest efficiency in dB of each beam of a design, on an antenna that is cut to its band."""
    f, s, settings = antenna.f, antenna.s, found["settings"]
    ladders = [[step_network(step, f, settings, 0) for step in steps] for steps in found["networks"]]
    through = np.tile([[0, 1], [1, 0]], (len(f), 1, 1))
    two_ports = np.array([skrf.network.cascade_list(steps).s if steps else through for steps in ladders])
    forward, back = two_ports[:, :, 1, 0].T, two_ports[:, :, 1, 1].T
    steered_at = f if settings["true_time_delay"] else np.full(len(f), found["f0_hz"])
    sent = np.stack([waves(places, beam["theta_deg"], beam["phi_deg"], steered_at) for beam in found["beams"]], -1)
    arriving = np.linalg.solve(np.eye(len(places)) - back[..., None] * s, forward[..., None] * sent)
    taken = np.sum(np.abs(arriving) ** 2 - np.abs(s @ arriving) ** 2, axis=1)
    return decibels(taken.min(axis=0) / len(places))


def in_band(antenna, low, high, points=41):
    """The antenna over a band, on the generators' 50 Ω."""
    cut = antenna.interpolate(skrf.Frequency.from_f(np.linspace(low, high, points), unit="Hz"), kind="cubic")
    cut.renormalize(50)
    return cut
