"""The noise trial: a reference antenna, resampled, with seeded white noise on every entry of S."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline

from multiq_cli import analyze
from tests.support.antennas import network, sample_network


@dataclass(frozen=True)
class Trial:
    """RMS error and mean sigma as shares of Q, and the share of runs within two sigmas of the truth."""

    error: float
    sigma: float
    coverage: float
    results: list


def resampled(name, points=None):
    clean = sample_network(name)
    f = np.linspace(clean.f[0], clean.f[-1], points or (1601 if name == "patches4.s4p" else 201))
    return network(f, make_interp_spline(clean.f, clean.s, 5)(f), clean.z0[0, 0].real)


def with_noise(clean, decibels, rng):
    """Complex Gaussian noise whose RMS magnitude is `decibels`."""
    noise = rng.normal(size=(*clean.s.shape, 2)) @ [1, 1j] * 10 ** (decibels / 20) / np.sqrt(2)
    return network(clean.f, clean.s + noise, clean.z0[0, 0].real)


def trial(name, decibels, runs, **options):
    clean, rng = resampled(name), np.random.default_rng(2026)
    truth = analyze(clean, **options).q_tarc
    results = [analyze(with_noise(clean, decibels, rng), **options) for _ in range(runs)]
    error = np.array([(result.q_tarc or 0) / truth - 1 for result in results])
    sigma = np.array([(result.q_tarc_sigma or 0) / truth for result in results])
    return Trial(np.sqrt(np.mean(error**2)), sigma.mean(), np.mean(abs(error) <= 2 * sigma), results)
