"""Coupled generators, whose admittance y₀ᴴ matches every feed at once."""

import numpy as np

from multiq_cli.core import Drive
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.core.network import AT_F0, Matching, Reactances, Transformer
from multiq_cli.core.solve import wave_matrices

_WEAKEST_MODE = 1e-15  # of the strongest one's conductance


def conductances(y: ComplexArray) -> RealArray:
    """The eigenvalues of g₀, rising. All are above zero where the data show that every mode radiates."""
    return np.linalg.eigvalsh((y + y.mT).real / 2)


def coupled(y: ComplexArray) -> Matching:
    """The matching that leaves no reflection at f₀, whatever the feed.

    With y₀ = g₀ + i·b₀, a real transformer T has Tᵀg₀T = 1 and Tᵀb₀T = diag λ. Behind it, mode k gets a shunt part
    of −λₖ, and a rotation takes the modes back to the ports. A mode that gives out power gets a generator for the
    size of its conductance.
    """
    symmetric = (y + y.mT) / 2
    values, vectors = np.linalg.eigh(symmetric.real)
    sizes = np.abs(values)
    sizes = np.maximum(sizes, _WEAKEST_MODE * sizes.max(axis=-1, keepdims=True))
    roots = np.sqrt(sizes)[..., None, :]
    root_of_g = (vectors * roots) @ vectors.mT
    inverse_root = (vectors / roots) @ vectors.mT

    susceptance, rotation = np.linalg.eigh(inverse_root @ symmetric.imag @ inverse_root)
    to_modes = Transformer(rotation.mT @ root_of_g, rotation.mT @ inverse_root)
    to_ports = Transformer(rotation, rotation)
    return Matching(np.ones_like(susceptance), (to_modes, Reactances("shunt", -susceptance), to_ports))


def admittances(matching: Matching) -> tuple[RealArray, RealArray]:
    """The generators' conductance and the parts' susceptance at f₀, as the ports see them, in siemens."""
    to_modes = matching.stages[0]
    assert isinstance(to_modes, Transformer)
    turns = to_modes.voltages
    return turns.T @ turns, turns.T @ (matching.b[:, None] * turns)


def modes(y: Jet, matching: Matching, drive: Drive) -> tuple[RealArray, ComplexArray]:
    """The modes' Q-factors, rising, and their feeds as rows: from the singular values of (ω₀/2)·G^−½y′G^−½."""
    incident, reflected = wave_matrices(Jet(y.terms[:2]), matching, AT_F0)
    to_voltages = np.linalg.inv(incident.value)
    _, q, waves = np.linalg.svd(reflected.terms[1] @ to_voltages)
    feeds = waves.conj()
    if drive == "voltage":
        feeds = feeds @ to_voltages.T

    strongest_ports = np.abs(feeds).round(9).argmax(axis=1)
    feeds = feeds / feeds[np.arange(len(feeds)), strongest_ports][:, None]
    return q[::-1], feeds[::-1]
