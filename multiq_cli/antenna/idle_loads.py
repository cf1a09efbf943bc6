"""The power that the loads take on ports that `--ports` leaves out."""

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet


def idle_heat(to_idle: ComplexArray, reference: RealArray, s: ComplexArray, z0: float) -> ComplexArray:
    """H (F, P, P), such that waves a on `z0` ohms at the driven ports burn aᴴHa in the idle loads.

    `to_idle` (F, idle ports, P) is the transmission from the driven ports on their own `reference` (F, P), and `s`
    the antenna's S on `z0`. Unlike the conductance that it stands for, H has no poles, so it can be smoothed.
    """
    one = np.eye(s.shape[1])
    ratio = np.sqrt(reference / z0)[..., None]
    to_own_reference = ((one + s) / ratio + (one - s) * ratio) / 2
    leaving = to_idle @ to_own_reference
    return np.asarray(leaving.conj().mT @ leaving)


def idle_conductance(heat: Jet, y: Jet, z0: float) -> Jet:
    """The part of the antenna's conductance that is due to the idle loads: kᴴHk, with a = kv."""
    one = Jet.constant(np.eye(y.value.shape[-1]), len(y))
    to_waves = (one + y.scaled(z0)).scaled(0.5 / np.sqrt(z0))
    adjoint = to_waves.map(lambda term: term.conj().mT)
    return adjoint.product(heat.product(to_waves, np.matmul), np.matmul)
