"""Coupled generators, whose admittance y₀ᴴ matches every feed at once."""

import numpy as np

from multiq_cli.circuit.matching import AT_F0, Matching, Stage, Transformer
from multiq_cli.circuit.solve import Drive, wave_matrices
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.jet import Jet


def conductances(y: ComplexArray) -> RealArray:
    """The eigenvalues of g₀, rising. All are above zero where the data show that every mode radiates."""
    return np.linalg.eigvalsh((y + y.mT).real / 2)


def coupled(y: ComplexArray) -> Matching:
    """With y₀ = g₀ + i·b₀, the real T has Tᵀg₀T = 1 and Tᵀb₀T = diag λ. Behind it, mode k gets a shunt part of −λₖ.

    A mode that gives out power gets a generator for the size of its conductance.
    """
    symmetric = (y + y.mT) / 2
    values, vectors = np.linalg.eigh(symmetric.real)
    root = np.sqrt(np.maximum(np.abs(values), 1e-15 * np.abs(values).max(axis=-1, keepdims=True)))[..., None, :]
    above, below = (vectors * root) @ vectors.mT, (vectors / root) @ vectors.mT
    susceptance, turn = np.linalg.eigh(below @ symmetric.imag @ below)
    transformer = Transformer(turn.mT @ above, turn.mT @ below, turn)
    return Matching(np.ones_like(susceptance), (Stage("shunt", -susceptance),), transformer)


def admittances(matching: Matching) -> tuple[RealArray, RealArray]:
    """The generators' conductance and the parts' susceptance at f₀, as the ports see them, in siemens."""
    assert matching.transformer
    to_modes = matching.transformer.voltages
    return to_modes.T @ to_modes, to_modes.T @ (matching.b[:, None] * to_modes)


def modes(y: Jet, matching: Matching, drive: Drive) -> tuple[RealArray, ComplexArray]:
    """The modes' Q-factors, rising, and their feeds as rows: from the singular values of (ω₀/2)·G^−½y′G^−½."""
    incident, reflected = wave_matrices(Jet(y.terms[:2]), matching, AT_F0)
    to_voltages = np.linalg.inv(incident.value)
    _, q, waves = np.linalg.svd(reflected.terms[1] @ to_voltages)
    feeds = waves.conj() if drive == "wave" else waves.conj() @ to_voltages.T
    largest = np.take_along_axis(feeds, np.abs(feeds).round(9).argmax(axis=1)[:, None], axis=1)
    return q[::-1], (feeds / largest)[::-1]
