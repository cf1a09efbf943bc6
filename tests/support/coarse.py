"""The sample antennas as a solver's few frequencies would give them, against their whole sweeps."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

import multiq_cli as mq
from tests.support.antennas import SAMPLES, load, network

ANTENNAS = {
    "dipole.s1p": 1e9,
    "ifa.s1p": 2.44e9,
    "ifa_hand.s1p": 2.44e9,
    "handset.s2p": 1.27e9,
    "dipoles2_d0.125.s2p": 1e9,
    "dipoles2_d0.750.s2p": 1e9,
    "dipoles5_d0.100.s5p": 1e9,
    "dipoles5_d0.167.s5p": 1e9,
    "dipoles5_d0.250.s5p": 1e9,
    "dipoles5_d0.500.s5p": 1e9,
    "patches4.s4p": 2.35e9,
    "patches16.s16p": 2.4e9,
}


class Thinned(NamedTuple):
    truth: mq.Result
    found: mq.Result

    @property
    def error(self):
        return abs((self.found.q_tarc or 0) / self.truth.q_tarc - 1)

    @property
    def is_within_two_sigmas(self):
        return self.error * self.truth.q_tarc <= 2 * (self.found.q_tarc_sigma or 0)

    @property
    def warns(self):
        return any(notice.code == "coarse-grid" for notice in self.found.warnings)


def thinned(name, count, decimals=6, more=()):
    """So many frequencies across the whole sweep, and `more`."""
    whole = load(SAMPLES / name)
    kept = np.linspace(0, len(whole.f) - 1, count).round().astype(int)
    frequency = np.union1d(whole.f[kept], more)
    return at(name, frequency, decimals)


def narrow(name, decimals):
    """Five frequencies within 2 % of f₀."""
    return at(name, ANTENNAS[name] * np.linspace(0.98, 1.02, 5), decimals)


def at(name, frequency, decimals):
    whole = load(SAMPLES / name)
    s = make_interp_spline(whole.f, whole.s, k=7)(frequency)
    return network(frequency, s.round(decimals))


def trials(count, names=ANTENNAS, **options):
    for name in names:
        for feed in ("uniform", "alternating")[: 1 if name.endswith(".s1p") else 2]:
            common = {"f0": ANTENNAS[name], "feed": feed, "plot": False}
            yield Thinned(mq.analyze(SAMPLES / name, **common), mq.analyze(thinned(name, count), **common, **options))
