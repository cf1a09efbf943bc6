"""From the voltages on the antenna's own ports back to the ports of its file, to which patterns refer."""

from dataclasses import dataclass

import numpy as np

from multiq_cli.settings.analysis import Settings
from multiq_cli.theory.arrays import ComplexArray, Mask


@dataclass(frozen=True)
class Wiring:
    """The whole network at one frequency, on the real part of `z0` (P,).

    `s` is at the antenna's planes and `file_s` at the file's. With waves a′ and b′ at the former, the latter have
    a = forward·a′ + backward·b′.
    """

    s: ComplexArray
    file_s: ComplexArray
    z0: ComplexArray
    forward: ComplexArray
    backward: ComplexArray

    def driven(self, ports: tuple[int, ...], measured: Mask, settings: Settings) -> tuple[ComplexArray, ComplexArray]:
        """For one volt on each of the antenna's `ports`: their currents, and the waves into all ports of the file.

        Waves are (v + z₀i)/2√z₀.
        """
        root, one = np.sqrt(self.z0.real)[:, None], np.eye(len(self.s))
        v, i, reference = root * (one + self.s), (one - self.s) / root, self.z0.real.copy()
        ends = one.astype(complex)
        for first, second in np.array(settings.balanced, int).reshape(-1, 2) - 1:
            v[first], reference[first] = v[first] - v[second], reference[first] + reference[second]
            ends[second] = i[first] + i[second]
        idle = {"load": v + reference[:, None] * i, "open": i, "short": v}[settings.terminate]
        for port in np.flatnonzero(measured).tolist():
            if port + 1 not in (second for _, second in settings.balanced):
                ends[port] = v[port] if port + 1 in ports else idle[port]
        kept = np.array(ports) - 1
        incident = np.linalg.solve(ends + 1e-13 * one, one[:, kept])  # a floating pair leaves its common mode free
        return i[kept] @ incident, self.forward[:, None] * incident + self.backward[:, None] * (self.s @ incident)

    def terminals(self, waves: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """The voltages and currents at the file's ports, for `waves` (P, M) into them."""
        root, reflected = np.sqrt(self.z0.real)[:, None], self.file_s @ waves
        return root * (waves + reflected), (waves - reflected) / root
