"""Choosing the ports that make up the antenna, pairing those of a balanced one, and ending the others."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from skrf.network import connect_s

from multiq_cli.core.admittance import renormalized
from multiq_cli.core.arrays import ComplexArray, Mask, RealArray
from multiq_cli.errors import InputError, Notice, counted, listed

_NOTHING = 1.0001e-10  # −200 dB
_REFLECTION_OF = {"open": 1.0, "short": -1.0}


def measured_ports(s: ComplexArray) -> Mask:
    """Which ports of S (F, P, P) hold data. A one-path VNA pads the others with zeros, or with 0 dB throughout."""
    reflection = np.diagonal(s, axis1=1, axis2=2)
    is_padding = np.all(np.abs(reflection) <= _NOTHING, axis=0)
    for port in np.flatnonzero(np.all(reflection == 1, axis=0)):
        entries_of_one = np.count_nonzero(np.all(s[:, :, port] == 1, axis=0))
        is_padding[port] = entries_of_one > 1  # no passive port returns all and passes all
    if is_padding.all():
        raise InputError("there are no reflection data, only transmission or zeros. Measure S11 too, and save it.")
    return np.asarray(~is_padding)


def padding_notices(measured: Mask) -> list[Notice]:
    """The warning that some ports of the file were not `measured`, if so."""
    if measured.all():
        return []
    return [
        Notice(
            "unmeasured-ports",
            f"The file holds only padding for {listed('port', _numbers(~measured))}, which was not "
            f"measured, so {listed('port', _numbers(measured))} alone can be used. If the antenna "
            "has more ports, measure each pair both ways and use `multiq join`.",
        )
    ]


def check_named(option: str, ports: Iterable[int], measured: Mask) -> None:
    """Refuse `ports`, counted from 1, that the file does not hold. `option` is the one that named them."""
    for port in ports:
        if port > len(measured):
            raise InputError(
                f"{option} names port {port}, but the file has {counted(len(measured), 'port')}. Leave it out."
            )
        if not measured[port - 1]:
            raise InputError(f"{option} names port {port}, which was never measured. Leave it out.")


def chosen_ports(
    measured: Mask, asked: tuple[int, ...] | None, pairs: Sequence[tuple[int, ...]] = ()
) -> tuple[int, ...]:
    """The numbers, from 1, of the ports to keep: those `asked` for in their order, or else all that were `measured`.

    Each of the balanced `pairs` goes by the number of its first port.
    """
    first_of = {second: first for first, second in pairs}
    check_named("--balanced", [*first_of.values(), *first_of], measured)
    if not asked:
        return tuple(port for port in _numbers(measured) if port not in first_of)
    check_named("--ports", asked, measured)
    for port in asked:
        if port in first_of:
            raise InputError(f"--ports names port {port}, but its balanced pair is port {first_of[port]}. Name that.")
    return asked


@dataclass(frozen=True)
class Connections:
    """How the file's ports make the antenna's. Ports count from 1, and indices from 0.

    Each of the balanced `pairs` becomes one port in the place of its first. The `kept` ports are the antenna's, and
    the other `measured` ones are idle, on a `termination` that is `load`, `open` or `short`.
    """

    measured: Mask
    kept: tuple[int, ...]
    pairs: tuple[tuple[int, ...], ...]
    termination: str

    @property
    def kept_indices(self) -> list[int]:
        return [port - 1 for port in self.kept]

    @property
    def used_indices(self) -> list[int]:
        """The file's ports on which the antenna's S depends. One on a load reflects nothing, and so is not used."""
        if self.pairs or self.termination != "load":
            return [port - 1 for port in _numbers(self.measured)]
        return self.kept_indices

    @property
    def idle_indices(self) -> list[int]:
        seconds = [second for _, second in self.pairs]
        return [port - 1 for port in _numbers(self.measured) if port not in (*self.kept, *seconds)]

    def paired(self, s: ComplexArray, reference: RealArray) -> tuple[ComplexArray, RealArray]:
        """S (F, P, P) and its real `reference` (F, P), with each pair as one differential port."""
        for first, second in self.pairs:
            s, reference = _differential(s, reference, first - 1, second - 1)
        return s, reference

    def applied(self, s: ComplexArray, reference: RealArray) -> tuple[ComplexArray, RealArray]:
        """S of the antenna's own ports and its real reference, from those of all ports of the file."""
        s, reference = self.paired(s, reference)
        return self._terminated(s), reference[:, self.kept_indices]

    def _terminated(self, s: ComplexArray) -> ComplexArray:
        if self.termination == "load":
            return _submatrix(s, self.kept_indices)
        s = _submatrix(s, self.kept_indices + self.idle_indices)
        end = np.full((len(s), 1, 1), _REFLECTION_OF[self.termination], complex)
        with warnings.catch_warnings():
            # An open on an open port is singular but harmless, since nothing couples to it.
            warnings.filterwarnings("ignore", "Singular matrix")
            for _ in self.idle_indices:
                s = connect_s(s, s.shape[1] - 1, end, 0)
        return s


def _differential(s: ComplexArray, reference: RealArray, first: int, second: int) -> tuple[ComplexArray, RealArray]:
    """S and its real reference (F, P) with the ports of two indices as a differential one, in the `first` place.

    The common mode is left open, so it carries no current. The `second` place is then empty.
    """
    pair = [first, second]
    shared = reference.copy()
    shared[:, pair] = reference[:, pair].mean(axis=1, keepdims=True)
    to_modes = np.eye(s.shape[1])
    to_modes[np.ix_(pair, pair)] = np.array([[1, -1], [1, 1]]) / np.sqrt(2)
    s = to_modes @ renormalized(s, reference, shared) @ to_modes.T

    # What leaves in the common mode returns from its open end, again and again.
    round_trips = 1 / (1 + 1e-12 - s[:, second, second])
    s = s + s[:, :, [second]] * s[:, [second], :] * round_trips[:, None, None]
    s[:, second, :] = 0
    s[:, :, second] = 0
    shared[:, first] *= 2
    return s, shared


def _submatrix(s: ComplexArray, indices: list[int]) -> ComplexArray:
    """These rows and columns of S (F, P, P). A large sweep is not copied where they are all, in order."""
    if indices == list(range(s.shape[1])):
        return s
    return s[:, indices][:, :, indices]


def _numbers(ports: Mask) -> list[int]:
    return [int(index) + 1 for index in np.flatnonzero(ports)]
