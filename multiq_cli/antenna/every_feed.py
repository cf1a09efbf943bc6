"""The figures of a MIMO antenna, which hold for every feed at once, from its S (F, P, P)."""

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.decibels import amplitude_db

_MODE_STARTS = 4
_RANDOM_STARTS = 12
_MOST_STEPS = 300
_RISE = 1e-7  # the share by which a step must raise the power to earn another
_LEAST_COUPLING = 1e-15  # keeps the isolation finite, at 300 dB
_HIGHEST_ECC = 1.001  # more than 1 by more than rounding explains


def tarc_range(s: ComplexArray) -> tuple[RealArray, RealArray]:
    """The worst and the best TARC of any feed: the largest and smallest singular values."""
    values = np.linalg.svd(s, compute_uv=False)
    return values[:, 0], values[:, -1]


def worst_over_phases(s: ComplexArray) -> RealArray:
    """The worst TARC of any feed with equal magnitudes. For two ports it is exact, and for more a search.

    Each step takes the phases of SᴴSa, which never lowers ‖Sa‖. It starts from the strongest modes and at random.
    """
    ports = s.shape[-1]
    reflected_form = s.conj().mT @ s
    waves = _starting_waves(reflected_form)
    worst_squared = np.zeros(len(s))
    unsettled = np.arange(len(s))
    for _ in range(_MOST_STEPS):
        waves = waves + 1e-100  # gives a zero a phase
        waves = waves / np.abs(waves)
        next_waves = reflected_form @ waves
        reached = np.sum(waves.conj() * next_waves, axis=1).real.max(axis=1) / ports
        is_rising = reached > worst_squared[unsettled] * (1 + _RISE)
        worst_squared[unsettled] = reached
        if not is_rising.any():
            break
        waves = next_waves[is_rising]
        reflected_form = reflected_form[is_rising]
        unsettled = unsettled[is_rising]
    return np.asarray(np.sqrt(worst_squared.clip(0)))


def _starting_waves(reflected_form: ComplexArray) -> ComplexArray:
    """Feeds (F, P, starts): the modes that reflect most and, for more than two ports, random phases."""
    frequencies, ports, _ = reflected_form.shape
    modes = np.linalg.eigh(reflected_form).eigenvectors[..., -_MODE_STARTS:]
    if ports <= 2:
        return modes
    turns = np.random.default_rng(0).random((ports, _RANDOM_STARTS))
    random = np.broadcast_to(np.exp(2j * np.pi * turns), (frequencies, ports, _RANDOM_STARTS))
    return np.concatenate([modes, random], axis=-1)


def over_phase(s: ComplexArray, degrees: RealArray) -> RealArray:
    """TARC (N, F) of two ports with equal waves, the second so many `degrees` (N,) ahead."""
    waves = np.array([np.ones_like(degrees), np.exp(1j * np.radians(degrees))])
    return np.asarray(np.linalg.norm(s @ waves, axis=1).T / np.sqrt(2))


def isolation(s: ComplexArray) -> RealArray:
    """The isolation (F, P, P) between each pair of ports in dB. It is infinite on the diagonal."""
    decibels = -amplitude_db(np.abs(s), floor=_LEAST_COUPLING)
    return np.where(np.eye(s.shape[-1], dtype=bool), np.inf, decibels)


def correlation(overlaps: ComplexArray) -> RealArray:
    """The envelope correlation coefficients |Rₚq|²/(Rₚₚ·Rqq), from the overlaps R of the ports' far fields.

    They are NaN where the overlaps are not physical.
    """
    powers = np.diagonal(overlaps, axis1=-2, axis2=-1).real
    powers = np.where(powers > 0, powers, np.nan)
    ecc = np.abs(overlaps) ** 2 / (powers[..., None] * powers[..., None, :])
    return np.where(ecc < _HIGHEST_ECC, np.minimum(ecc, 1), np.nan)
