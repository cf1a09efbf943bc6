"""The noise trial: a reference antenna, resampled, with seeded white noise on every entry of S."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline

from multiq_cli import analyze
from tests.support.antennas import codes, network, sample_network

ROOM_CASES = [
    ("dipole.s1p", 1e9, "uniform"),
    ("dipoles2_d0.750.s2p", 1e9, "uniform"),
    ("dipoles2_d0.125.s2p", 1e9, "alternating"),
    ("dipoles5_d0.500.s5p", 1e9, "triangle"),
    ("dipoles5_d0.167.s5p", 1e9, "triangle"),
    ("patches4.s4p", 2.35e9, "uniform"),
]


@dataclass(frozen=True)
class Trial:
    """RMS error and mean sigma as shares of Q, and the share of runs within two sigmas of the truth."""

    error: float
    sigma: float
    coverage: float
    results: list
    truth: float


def resampled(name, points=None):
    return between(name, *sample_network(name).f[[0, -1]], points or (1601 if name == "patches4.s4p" else 201))


def between(name, low, high, points):
    clean, f = sample_network(name), np.linspace(low, high, points)
    return network(f, make_interp_spline(clean.f, clean.s, 5)(f), clean.z0[0, 0].real)


def with_noise(clean, decibels, rng):
    """Complex Gaussian noise whose RMS magnitude is `decibels`."""
    noise = rng.normal(size=(*clean.s.shape, 2)) @ [1, 1j] * 10 ** (decibels / 20) / np.sqrt(2)
    return network(clean.f, clean.s + noise, clean.z0[0, 0].real)


def trial(name, decibels, runs, **options):
    return _trial(resampled(name), decibels, runs, plot=False, **options)


def end_trial(name, f0, side, decibels, runs, **options):
    """With f0 on the first sample if `side` is 1, and on the last if it is -1."""
    return _trial(between(name, *sorted([f0, f0 * (1 + side / 4)]), 201), decibels, runs, f0=f0, plot=False, **options)


def _trial(clean, decibels, runs, **options):
    rng = np.random.default_rng(2026)
    return _scored(clean, [with_noise(clean, decibels, rng) for _ in range(runs)], **options)


def _scored(clean, sweeps, **options):
    truth = analyze(clean, **options).q_tarc
    results = [analyze(sweep, **options) for sweep in sweeps]
    error = np.array([(result.q_tarc or 0) / truth - 1 for result in results])
    sigma = np.array([(result.q_tarc_sigma or 0) / truth for result in results])
    return Trial(rms(error), sigma.mean(), np.mean(abs(error) <= 2 * sigma), results, truth)


def with_echoes(clean, rng, decibels=-40, delays=(20e-9, 60e-9)):
    """One echo on each port, of random delay and phase."""
    ports = clean.nports
    turns = np.outer(clean.f, rng.uniform(*delays, ports)) + rng.random(ports)
    echoes = 10 ** (decibels / 20) * np.exp(-2j * np.pi * turns)
    return network(clean.f, clean.s + echoes[..., None] * np.eye(ports), clean.z0[0, 0].real)


@dataclass(frozen=True)
class EchoTrial:
    """RMS errors of Q by default, from the slope as measured, and with --deripple.

    `coverage` is the share of runs within two sigmas, and `warned` that of the slopes over 3 % off that warn.
    """

    error: float
    local_error: float
    derippled_error: float
    coverage: float
    warned: float


def echo_trial(name, f0, runs, noise=-60, **options):
    """One echo on each port, in a sweep of 500 MHz."""
    clean, rng = between(name, f0 - 250e6, f0 + 250e6, 401), np.random.default_rng(2026)
    truth, rows = analyze(clean, f0, plot=False, **options).q_tarc, []
    for _ in range(runs):
        antenna = with_noise(with_echoes(clean, rng), noise, rng)
        kept, removed = (analyze(antenna, f0, plot=False, deripple=each, **options) for each in (False, True))
        figures = kept.q_tarc, kept.q_tarc_local, removed.q_tarc, kept.q_tarc_sigma
        rows.append([*((figure or 0) / truth for figure in figures), "ripple" in codes(kept)])
    q, local, derippled, sigma, warned = np.array(rows).T
    is_off = abs(local - 1) > 0.03
    return EchoTrial(
        error=rms(q - 1),
        local_error=rms(local - 1),
        derippled_error=rms(derippled - 1),
        coverage=np.mean(abs(q - 1) <= 2 * sigma),
        warned=warned[is_off].mean() if is_off.any() else 1,
    )


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def room_trial(name, f0, runs, span=500e6, points=401, **options):
    """A reference antenna in so many model rooms."""
    clean, rng = between(name, f0 - span / 2, f0 + span / 2, points), np.random.default_rng(2026)
    return _scored(clean, [in_a_room(clean, rng) for _ in range(runs)], f0=f0, plot=False, **options)


def in_a_room(clean, rng, decibels=-45, noise=-65, first=13e-9, mean=20e-9, count=60):
    """Echoes that come `first` seconds late plus an exponential draw, each with a random symmetric matrix of sizes."""
    delays = first + rng.exponential(mean, count)
    sizes = rng.normal(size=(count, clean.nports, clean.nports, 2)) @ [1, 1j]
    sizes = sizes + sizes.swapaxes(1, 2)
    sizes *= 10 ** (decibels / 20) / np.linalg.norm(sizes, axis=0)
    clutter = np.tensordot(np.exp(-2j * np.pi * np.outer(clean.f, delays)), sizes, 1)
    return with_noise(network(clean.f, clean.s + clutter, clean.z0[0, 0].real), noise, rng)
