"""Choosing the ports that make up the antenna."""

import warnings

import numpy as np
from skrf.network import connect_s

from multiq_cli.errors import InputError, Notice, counted, listed
from multiq_cli.settings.analysis import Settings
from multiq_cli.theory.admittance import renormalized
from multiq_cli.theory.arrays import ComplexArray, Mask, RealArray

_NOTHING = 1.0001e-10  # -200 dB


def measured_ports(s: ComplexArray, notices: list[Notice]) -> Mask:
    """The ports that hold data. A one-path VNA pads the others with zeros, or with 0 dB throughout."""
    reflection = np.diagonal(s, axis1=1, axis2=2)
    missing = np.all(np.abs(reflection) <= _NOTHING, axis=0)
    for port in np.flatnonzero(np.all(reflection == 1, axis=0)):  # no passive port returns all and passes all
        missing[port] = np.count_nonzero(np.all(s[:, :, port] == 1, axis=0)) > 1
    if missing.all():
        raise InputError("there are no reflection data, only transmission or zeros. Measure S11 too, and save it.")
    if missing.any():
        notices.append(
            Notice(
                "unmeasured-ports",
                f"The file holds only padding for {listed('port', np.flatnonzero(missing) + 1)}, which was not "
                f"measured, so {listed('port', np.flatnonzero(~missing) + 1)} alone can be used. If the antenna "
                "has more ports, measure each pair both ways and use `multiq join`.",
            )
        )
    return np.asarray(~missing)


def chosen_ports(settings: Settings, measured: Mask) -> tuple[int, ...]:
    """The numbers, from 1, of the ports to keep, in the order in which the feed lists them."""
    paired = {second: first for first, second in settings.balanced}
    for option, named in (("--balanced", [*paired.values(), *paired]), ("--ports", settings.ports or ())):
        for port in named:
            if port > len(measured):
                raise InputError(
                    f"{option} names port {port}, but the file has {counted(len(measured), 'port')}. Leave it out."
                )
            if not measured[port - 1]:
                raise InputError(f"{option} names port {port}, which was never measured. Leave it out.")
            if option == "--ports" and port in paired:
                raise InputError(f"--ports names port {port}, but its balanced pair is port {paired[port]}. Name that.")
    return settings.ports or tuple(port for port in (np.flatnonzero(measured) + 1).tolist() if port not in paired)


def balanced(s: ComplexArray, reference: RealArray, first: int, second: int) -> tuple[ComplexArray, RealArray]:
    """S and its real reference (F, P) with two ports, from 0, as a differential one in the place of the `first`.

    The common mode is left open, so it carries no current. The `second` place is then empty.
    """
    pair, even = [first, second], reference.copy()
    even[:, pair] = reference[:, pair].mean(axis=1, keepdims=True)
    modes = np.eye(s.shape[1])
    modes[np.ix_(pair, pair)] = np.array([[1, -1], [1, 1]]) / np.sqrt(2)
    s = modes @ renormalized(s, reference, even) @ modes.T
    s = s + s[:, :, [second]] * s[:, [second], :] / (1 + 1e-12 - s[:, second, second])[:, None, None]
    s[:, second, :] = s[:, :, second] = 0
    even[:, first] *= 2
    return s, even


def terminated(s: ComplexArray, ports: tuple[int, ...], measured: Mask, termination: str) -> ComplexArray:
    """S of `ports`, with the other measured ones on their real reference impedance, open or shorted."""
    kept = [port - 1 for port in ports]
    others = [port for port in np.flatnonzero(measured).tolist() if port not in kept and termination != "load"]
    if (order := kept + others) != list(range(len(measured))):
        s = s[:, order][:, :, order]
    end = np.full((len(s), 1, 1), 1.0 if termination == "open" else -1.0, complex)
    with warnings.catch_warnings():  # an open on an open port is singular but harmless, since nothing couples to it
        warnings.filterwarnings("ignore", "Singular matrix")
        for _ in others:
            s = connect_s(s, s.shape[1] - 1, end, 0)
    return s
