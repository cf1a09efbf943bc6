#!/usr/bin/env python3
"""The nine boards as a user would script them: a nodal solve, and four runs of differential evolution on each.

baseline_boards.py SAMPLE_FOLDER

Inductors have Q 50 and capacitors Q 200. It prints each problem's name and its worst efficiency in dB.
"""

import sys
from pathlib import Path

import numpy as np
import skrf
from scipy.interpolate import CubicSpline
from scipy.optimize import differential_evolution

R0 = 50
LINK = 1e-4  # ohms
EMPTY = 1e10
NO_PART = 0.05  # an unknown within this of zero
PENALTY = 2  # for each dB by which a limit is missed


class Circuit:
    """The nodal admittances (trials, frequencies) of a circuit, which is built from the antenna's ports outwards."""

    def __init__(self, antenna, omega):
        self.antenna = antenna
        self.omega = omega
        self.nodes = antenna.shape[-1]
        self.ends = list(range(self.nodes))
        self.entries = [(row, column, antenna[:, row, column]) for row in self.ends for column in self.ends]

    def part(self, unknown, nothing):
        """The impedance for unknowns from -1 to 1: capacitors below zero, inductors above it, and nothing between."""
        unknown = unknown[:, None]
        size = (np.abs(unknown) - NO_PART) / (1 - NO_PART)
        coil = self.omega * 0.5e-9 * 80**size * (1j + 1 / 50)
        capacitor = self.capacitor(0.2e-12 * 150**size)
        return np.where(size < 0, nothing, np.where(unknown > 0, coil, capacitor))

    def capacitor(self, farads):
        return 1 / (self.omega * farads * (1j + 1 / 200))

    def shunt(self, port, y):
        self.entries.append((self.ends[port], self.ends[port], y))

    def series(self, port, own, mutual=None):
        self.between(self.ends[port], self.nodes, own, mutual)
        self.ends[port] = self.nodes
        self.nodes += 1

    def between(self, first, second, own, mutual=None):
        mutual = -own if mutual is None else mutual
        self.entries += [(first, first, own), (second, second, own), (first, second, mutual), (second, first, mutual)]

    def line(self, delay, ohms=R0):
        angle = self.omega * delay
        self.series(0, 1 / (1j * ohms * np.tan(angle)), -1 / (1j * ohms * np.sin(angle)))

    def shunt_pad(self, port, unknown, pad=0, via=0):
        self.shunt(port, 1 / (self.part(unknown, EMPTY) + 1j * self.omega * via) + 1j * self.omega * pad)

    def series_pad(self, port, unknown):
        self.series(port, 1 / self.part(unknown, LINK))

    def solve(self, trials, generators):
        """The efficiency in dB (trials, frequencies, drives), and the voltages at the generators for one volt."""
        y = np.zeros((trials, len(self.omega), self.nodes, self.nodes), complex)
        for row, column, value in self.entries:
            y[..., row, column] += value
        ends = self.ends[:generators]
        y[..., ends, ends] += 1 / R0
        v = np.linalg.solve(y, np.eye(self.nodes)[None, None, :, ends] / R0)
        on_antenna = v[..., : len(self.ends), :]
        power = np.sum(on_antenna.conj() * (self.antenna @ on_antenna), axis=-2).real
        return 10 * np.log10(np.maximum(4 * R0 * power, 1e-30)), v[..., ends, :]


def pi(circuit, unknowns, mode):
    circuit.shunt_pad(0, unknowns[0])
    circuit.series_pad(0, unknowns[1])
    circuit.shunt_pad(0, unknowns[2])


def tracks(circuit, unknowns, mode):
    circuit.shunt_pad(0, unknowns[0], 0.1e-12, 0.5e-9)
    circuit.line(8e-12, 65)
    circuit.series_pad(0, unknowns[1])
    circuit.line(8e-12, 65)
    circuit.shunt_pad(0, unknowns[2], 0.1e-12, 0.5e-9)
    circuit.line(60e-12)


def four_pads(circuit, unknowns, mode):
    pi(circuit, unknowns, mode)
    circuit.series_pad(0, unknowns[3])


def aperture(circuit, unknowns, mode):
    pi(circuit, unknowns, mode)
    circuit.shunt_pad(1, unknowns[3])


def switch(circuit, unknowns, mode):
    circuit.shunt_pad(1, unknowns[0])
    circuit.series_pad(0, unknowns[1])
    for throw in range(3):
        contact = 1 if throw == mode else 1 / (1j * circuit.omega * 0.15e-12)
        circuit.shunt(0, 1 / (contact + circuit.part(unknowns[3 + throw], EMPTY)))
    circuit.series_pad(0, unknowns[2])


def tunable(circuit, unknowns, mode):
    circuit.shunt_pad(1, unknowns[0])
    circuit.shunt_pad(0, unknowns[1])
    farads = 0.8e-12 * 10 ** ((unknowns[3 + mode, :, None] + 1) / 2)
    circuit.series(0, 1 / circuit.capacitor(farads))
    circuit.shunt_pad(0, unknowns[2])


def bridge(circuit, unknowns, mode):
    for port in (0, 1):
        circuit.series_pad(port, unknowns[port])
    circuit.between(*circuit.ends, 1 / circuit.part(unknowns[2], EMPTY))
    for port in (0, 1):
        circuit.series_pad(port, unknowns[3 + port])
        circuit.shunt_pad(port, unknowns[5 + port])


def sampled(path, bands, points):
    """The antenna's admittance, and ω, over bands in MHz."""
    network = skrf.Network()
    network.read_touchstone(str(path))
    f = np.concatenate([np.linspace(low, high, points) for low, high in bands]) * 1e6
    return skrf.network.s2y(CubicSpline(network.f, network.s)(f), network.z0[0]), 2 * np.pi * f


def best(paths, modes, build, size, generators=1, stop=None, isolation=None):
    points = 13 if len(modes) == 1 else 7
    cases = [(sampled(path, bands, points), mode) for path in paths for mode, bands in enumerate(modes)]
    stopped = sampled(paths[0], [stop[:2]], points) if stop else None

    def solved(antenna, unknowns, mode):
        circuit = Circuit(*antenna)
        build(circuit, unknowns, mode)
        return circuit.solve(unknowns.shape[1], generators)

    def cost(unknowns):
        unknowns = unknowns.reshape(size, -1)
        solutions = [solved(antenna, unknowns, mode) for antenna, mode in cases]
        loss = np.max([-efficiency.min(axis=(1, 2)) for efficiency, _ in solutions], axis=0)
        excess = 0
        if stop:
            excess = solved(stopped, unknowns, 0)[0].max(axis=(1, 2)) - stop[2]
        if isolation:
            excess = 20 * np.log10(2 * np.abs(solutions[0][1][..., 0, 1]).max(axis=1)) + isolation
        return loss + PENALTY * np.maximum(excess, 0)

    options = {"popsize": 25, "tol": 1e-4, "maxiter": 60 * size, "vectorized": True, "updating": "deferred"}
    runs = [differential_evolution(cost, [(-1, 1)] * size, seed=seed, polish=False, **options) for seed in range(4)]
    return -min(run.fun for run in runs)


def main(folder):
    dipole, pair, handset = ([Path(folder, name)] for name in ("dipole.s1p", "dipoles2_d0.125.s2p", "handset.s2p"))
    states = [Path(folder, name) for name in ("ifa.s1p", "ifa_case.s1p", "ifa_hand.s1p")]
    wifi = [[(2400, 2483.5)]]
    three_modes = [[(703, 733)], [(832, 862)], [(925, 960)]]
    print("pads", best(dipole, [[(700, 760), (1150, 1250)]], pi, 3))
    print("tracks", best(states[:1], wifi, tracks, 3))
    print("states", best(states, wifi, pi, 3))
    print("stop", best(dipole, [[(902, 928)]], four_pads, 4, stop=(1200, 1300, -20)))
    print("aperture", best(handset, [[(824, 894), (1710, 1880)]], aperture, 4))
    print("switch", best(handset, three_modes, switch, 6))
    print("tunable", best(handset, three_modes, tunable, 6))
    print("bridge", best(pair, [[(995, 1005)]], bridge, 7, generators=2))
    print("isolation", best(pair, [[(990, 1010)]], bridge, 7, generators=2, isolation=15))


if __name__ == "__main__":
    main(*sys.argv[1:])
