"""From the voltages on the antenna's own ports back to the ports of its file, to which patterns refer."""

from dataclasses import dataclass

import numpy as np

from multiq_cli.core.arrays import ComplexArray, Mask
from multiq_cli.settings.analysis import Settings

_LEAK = 1e-13  # a floating pair leaves its common mode free, and this pins it down


@dataclass(frozen=True)
class Wiring:
    """The whole network at one frequency, on the real part of `z0` (P,). Waves are (v ± z₀i)/2√z₀.

    `s` is at the antenna's planes and `file_s` at the file's. With waves a′ and b′ at the former, the latter have
    a = forward·a′ + backward·b′.
    """

    s: ComplexArray
    file_s: ComplexArray
    z0: ComplexArray
    forward: ComplexArray
    backward: ComplexArray

    def driven(self, ports: tuple[int, ...], measured: Mask, settings: Settings) -> tuple[ComplexArray, ComplexArray]:
        """For one volt on each of the antenna's `ports`: their currents, and the waves into all ports of the file."""
        identity = np.eye(len(self.s))
        reference = self.z0.real.copy()
        root = np.sqrt(reference)[:, None]
        voltage = root * (identity + self.s)
        current = (identity - self.s) / root

        # Each port has one condition on the incident waves. Its row gives the voltage of a driven port, and
        # otherwise what must be zero. A port that was not measured has no incident wave.
        conditions = identity.astype(complex)
        terminals = np.flatnonzero(measured).tolist()
        for first, second in np.array(settings.balanced, int).reshape(-1, 2) - 1:
            voltage[first] -= voltage[second]
            reference[first] += reference[second]
            conditions[second] = current[first] + current[second]
            terminals.remove(second)
        loaded = voltage + reference[:, None] * current
        idle = {"load": loaded, "open": current, "short": voltage}[settings.terminate]
        for port in terminals:
            conditions[port] = voltage[port] if port + 1 in ports else idle[port]

        driven = np.array(ports) - 1
        incident = np.linalg.solve(conditions + _LEAK * identity, identity[:, driven])
        reflected = self.s @ incident
        into_file = self.forward[:, None] * incident + self.backward[:, None] * reflected
        return current[driven] @ incident, into_file

    def terminals(self, waves: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """The voltages and currents at the file's ports, for `waves` (P, M) into them."""
        root = np.sqrt(self.z0.real)[:, None]
        reflected = self.file_s @ waves
        return root * (waves + reflected), (waves - reflected) / root
