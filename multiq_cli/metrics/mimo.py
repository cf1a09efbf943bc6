"""What holds for every feed at once, from S (F, P, P)."""

import numpy as np

from multiq_cli.theory.arrays import ComplexArray, RealArray

_STARTS = 12


def tarc_range(s: ComplexArray) -> tuple[RealArray, RealArray]:
    """The worst and the best TARC of any feed: the largest and smallest singular values."""
    values = np.linalg.svd(s, compute_uv=False)
    return values[:, 0], values[:, -1]


def worst_over_phases(s: ComplexArray) -> RealArray:
    """The worst TARC at equal magnitudes. For two ports the first start is exact; for more it is a search.

    Each step takes the phases of SᴴSa, which never lowers ‖Sa‖. It starts from the strongest modes and at random.
    """
    power, ports = s.conj().mT @ s, s.shape[-1]
    random = np.exp(2j * np.pi * np.random.default_rng(0).random((ports, _STARTS * (ports > 2))))
    waves = np.concatenate(
        [np.linalg.eigh(power)[1][..., -4:], np.broadcast_to(random, (len(s), *random.shape))], axis=-1
    )
    worst, open_ = np.zeros(len(s)), np.arange(len(s))
    for _ in range(300):
        waves = (waves + 1e-100) / np.abs(waves + 1e-100)
        pushed = power @ waves
        reached = np.sum(waves.conj() * pushed, axis=1).real.max(axis=1) / ports
        rising = reached > worst[open_] * (1 + 1e-7)
        worst[open_] = reached
        if not rising.any():
            break
        waves, power, open_ = pushed[rising], power[rising], open_[rising]
    return np.asarray(np.sqrt(worst.clip(0)))


def over_phase(s: ComplexArray, degrees: RealArray) -> RealArray:
    """TARC (N, F) of two ports with equal waves, the second so many `degrees` ahead."""
    waves = np.array([degrees**0, np.exp(1j * np.radians(degrees))])
    return np.asarray(np.linalg.norm(s @ waves, axis=1).T / np.sqrt(2))


def isolation(s: ComplexArray) -> RealArray:
    """In dB between each pair, and infinite on the diagonal."""
    return np.asarray(-20 * np.log10(np.maximum(np.abs(s), 1e-15)) + np.where(np.eye(s.shape[-1]), np.inf, 0))


def correlation(radiated: ComplexArray) -> RealArray:
    """ECCₚq = |Rₚq|² / (Rₚₚ·Rqq), from the overlaps R of the ports' fields. It is NaN where they are not physical."""
    own = np.diagonal(radiated, axis1=-2, axis2=-1).real
    own = np.where(own > 0, own, np.nan)
    ecc = np.abs(radiated) ** 2 / (own[..., None] * own[..., None, :])
    return np.where(ecc < 1.001, np.minimum(ecc, 1), np.nan)
