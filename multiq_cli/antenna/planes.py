"""Moving the reference planes from the instrument to the antenna."""

import numpy as np
import skrf
from scipy.interpolate import make_interp_spline

from multiq_cli.errors import InputError, Notice, blaming, counted
from multiq_cli.readers.networks import read_network
from multiq_cli.readers.source import Source
from multiq_cli.settings.analysis import Fixture, Settings
from multiq_cli.settings.units import span
from multiq_cli.theory.admittance import renormalized
from multiq_cli.theory.arrays import ComplexArray, RealArray


def without_delays(frequency: RealArray, s: ComplexArray, settings: Settings) -> ComplexArray:
    """Remove from each port an ideal line of its reference impedance, by its one-way delay."""
    ports, delay = s.shape[1], np.array(settings.delay)
    if len(delay) not in (1, ports):
        raise InputError(
            f"--delay has {len(delay)} entries, but the file has {counted(ports, 'port')}. "
            "Give one delay for all, or one for each port of the file."
        )
    if not delay.any():
        return s
    turn = np.exp(2j * np.pi * np.outer(frequency, delay))
    return np.asarray(turn[:, :, None] * s * turn[:, None, :])


def without_fixture(
    frequency: RealArray, s: ComplexArray, reference: RealArray, number: int, fixture: Fixture, notices: list[Notice]
) -> ComplexArray:
    """Undo a two-port in front of one port. S (F, P, P) is on the real `reference` (F, P) before and after."""
    port, ports = number - 1, s.shape[1]
    if port >= ports:
        raise InputError(f"--fixture names port {number}, but the file has {counted(ports, 'port')}. Correct it.")
    with blaming(fixture.file):
        through = _sampled(fixture, frequency, notices)
    through = renormalized(through, np.full((len(s), 2), 50.0), reference[:, [port, port]])
    last = np.append(np.delete(np.arange(ports), port), port)  # only the last port is sure to keep its place
    joined, order = (
        skrf.network.connect_s(s[:, last][:, :, last], ports - 1, skrf.network.inv(through), 1),
        np.argsort(last),
    )
    return np.asarray(joined[:, order][:, :, order])


def _sampled(fixture: Fixture, frequency: RealArray, notices: list[Notice]) -> ComplexArray:
    """The fixture's S on 50 ohms at the antenna's frequencies."""
    loaded = read_network(Source(fixture.file, fixture.content))
    network, name = loaded.network, fixture.file
    notices += [Notice(notice.code, f"Fixture {name}: {notice.message}") for notice in loaded.notices]
    if network.nports != 2:
        raise InputError(f"a fixture has two ports, and this has {network.nports}. Give its .s2p file.")
    if network.f[0] > frequency[0] * (1 + 1e-9) or network.f[-1] < frequency[-1] * (1 - 1e-9):
        raise InputError(
            f"the fixture covers {span(network.f[0], network.f[-1])}, but the antenna's sweep is "
            f"{span(frequency[0], frequency[-1])}. Measure the fixture over all of it."
        )
    s = renormalized(network.s, network.z0, 50.0, network.s_def)
    sampled = np.asarray(make_interp_spline(network.f, s, min(5, len(s) - 1))(frequency))
    if np.abs(sampled[:, [0, 1], [1, 0]]).min() < 1e-6:
        raise InputError("the fixture passes nothing one way, so it cannot be undone. Measure S21 and S12.")
    next_sample = np.searchsorted(network.f, frequency * (1 - 1e-9)).clip(1, len(s) - 1)
    between = ~np.isclose(network.f[next_sample], frequency, rtol=1e-9) & (frequency > network.f[0] * (1 + 1e-9))
    if np.any(np.abs(s[next_sample] - s[next_sample - 1])[between] > 0.8):
        notices.append(
            Notice(
                "coarse-grid",
                f"Fixture {name} turns too fast between its samples to be interpolated well. "
                "Measure it at the antenna's frequencies.",
            )
        )
    return sampled
