"""Moving the reference planes from the instrument to the antenna, which is de-embedding."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy
import skrf

from multiq_cli.core import Z0, WaveDefinition
from multiq_cli.core.admittance import renormalized
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.decibels import amplitude_ratio
from multiq_cli.errors import InputError, counted

_DEGREE = 5
_MOST_LOSS_DB = 200


@dataclass(frozen=True)
class Cables:
    """Lines of the ports' reference impedance, with one entry for all ports of the file or one for each.

    The `delays` are seconds, one way. Each of the `losses` is decibels one way, and the frequency at which that
    holds. It grows as √f from there, and is the same throughout where that frequency is None.
    """

    delays: tuple[float, ...] = (0.0,)
    losses: tuple[tuple[float, float | None], ...] = ()

    @property
    def are_absent(self) -> bool:
        return self.delays == (0,) and not self.losses

    def inverse(self, frequency: RealArray, ports: int) -> ComplexArray:
        """The factors (F, P) or (F, 1) that undo one pass through each cable."""
        losses = self.losses or ((0.0, None),)
        for option, count in (("--delay", len(self.delays)), ("--cable-loss", len(losses))):
            if count not in (1, ports):
                raise InputError(
                    f"{option} has {count} entries, but the file has {counted(ports, 'port')}. "
                    "Give one for all, or one for each port of the file."
                )
        decibels = np.column_stack([loss * np.sqrt(frequency / (at or frequency)) for loss, at in losses])
        if decibels.max() > _MOST_LOSS_DB:
            raise InputError(
                f"--cable-loss comes to {decibels.max():.3g} dB in this sweep. Check its frequency's unit."
            )
        advance = np.exp(2j * np.pi * np.outer(frequency, self.delays))
        return np.asarray(advance * amplitude_ratio(decibels))


@dataclass(frozen=True)
class TwoPort:
    """A network in front of the file's `port`, counted from 1. Its own port 1 faces the instrument.

    `scattering` gives its S (F, 2, 2) on `Z0` at any frequencies.
    """

    port: int
    scattering: Callable[[RealArray], ComplexArray]

    @classmethod
    def through(
        cls, port: int, frequency: RealArray, s: ComplexArray, z0: ComplexArray, waves: WaveDefinition = "power"
    ) -> "TwoPort":
        """The two-port that has S (F, 2, 2) on `z0` (F, 2) at these frequencies."""
        degree = min(_DEGREE, len(frequency) - 1)
        return cls(port, scipy.interpolate.make_interp_spline(frequency, renormalized(s, z0, Z0, waves), degree))

    def s(self, frequency: RealArray, reference: RealArray | float = Z0) -> ComplexArray:
        """S (F, 2, 2), with both ends on the real `reference`, which is one number or (F, 1)."""
        return renormalized(np.asarray(self.scattering(frequency)), np.full((len(frequency), 2), Z0), reference)

    def removed_from(self, frequency: RealArray, s: ComplexArray, reference: RealArray) -> ComplexArray:
        """S (F, P, P) behind this two-port, from `s` in front of it. Both are on the real `reference` (F, P)."""
        ports, index = s.shape[1], self.port - 1
        inverse = skrf.network.inv(self.s(frequency, reference[:, [index]]))

        # In scikit-rf, only the last port is sure to keep its place when a two-port is connected to it.
        as_last = np.append(np.delete(np.arange(ports), index), index)
        behind = skrf.network.connect_s(s[:, as_last][:, :, as_last], ports - 1, inverse, 1)
        restored = np.argsort(as_last)
        return np.asarray(behind[:, restored][:, :, restored])


@dataclass(frozen=True)
class Planes:
    """What lies between the instrument and the antenna, in that order. `error_boxes` come from standards."""

    error_boxes: tuple[TwoPort, ...] = ()
    cables: Cables = Cables()
    fixtures: tuple[TwoPort, ...] = ()

    @property
    def are_moved(self) -> bool:
        return bool(self.error_boxes or self.fixtures) or not self.cables.are_absent

    def at_antenna(self, frequency: RealArray, s: ComplexArray, reference: RealArray) -> ComplexArray:
        """S (F, P, P) at the antenna's planes, from `s` at the file's. Both are on the real `reference` (F, P)."""
        for box in self.error_boxes:
            s = box.removed_from(frequency, s, reference)
        if not self.cables.are_absent:
            inverse = self.cables.inverse(frequency, s.shape[1])
            s = inverse[:, :, None] * s * inverse[:, None, :]
        for fixture in self.fixtures:
            s = fixture.removed_from(frequency, s, reference)
        return s

    def transfer(self, frequency: RealArray, reference: RealArray) -> ComplexArray:
        """For each port, the matrix T (F, P, 2, 2) that gives the waves at the file's plane: (a, b) = T·(a′, b′).

        The wave a′ goes into the antenna and b′ comes out of it. All are on the real `reference` (F, P).
        """
        inverse = self.cables.inverse(frequency, reference.shape[1])
        transfer = np.zeros((*reference.shape, 2, 2), complex)
        transfer[..., 0, 0] = inverse
        transfer[..., 1, 1] = 1 / inverse
        for box in self.error_boxes:
            index = box.port - 1
            transfer[:, index] = _transfer_matrix(box.s(frequency, reference[:, [index]])) @ transfer[:, index]
        for fixture in self.fixtures:
            index = fixture.port - 1
            transfer[:, index] = transfer[:, index] @ _transfer_matrix(fixture.s(frequency, reference[:, [index]]))
        return transfer

    def passage(self, frequency: float, reference: RealArray) -> tuple[ComplexArray, ComplexArray]:
        """The wave (P,) into each port of the file, for a unit wave into the antenna and for one out of it."""
        (transfer,) = self.transfer(np.array([frequency]), reference[None])
        return transfer[:, 0, 0], transfer[:, 0, 1]


def _transfer_matrix(s: ComplexArray) -> ComplexArray:
    """T (F, 2, 2) of a two-port, with (a₁, b₁) = T·(b₂, a₂)."""
    (s11, s12), (s21, s22) = s.transpose(1, 2, 0)
    transfer = np.array([[np.ones_like(s11), -s22], [s11, s12 * s21 - s11 * s22]]) / s21
    return np.asarray(transfer.transpose(2, 0, 1))
