"""Moving the reference planes from the instrument to the antenna."""

import numpy as np
import skrf
from scipy.interpolate import make_interp_spline

from multiq_cli.errors import InputError, Notice, blaming, counted
from multiq_cli.readers.networks import read_network
from multiq_cli.readers.source import Source
from multiq_cli.settings.analysis import Fixture, Settings
from multiq_cli.settings.reading import Reading
from multiq_cli.settings.units import span
from multiq_cli.theory.admittance import renormalized
from multiq_cli.theory.arrays import ComplexArray, RealArray


def without_cables(frequency: RealArray, s: ComplexArray, settings: Settings, has_phase: bool) -> ComplexArray:
    """Remove from each port a line of its reference impedance, whose loss in dB grows as √f."""
    if settings.delay == (0,) and not settings.cable_loss:
        return s
    turn = _cables(frequency, s.shape[1], settings, has_phase)
    return np.asarray(turn[:, :, None] * s * turn[:, None, :])


def passage(frequency: float, reference: RealArray, settings: Settings) -> tuple[ComplexArray, ComplexArray]:
    """The wave into each port of the file, for a unit wave into the antenna and for one out of it."""
    at, forward = np.array([frequency]), np.ones(len(reference), complex)
    backward, turn = 0 * forward, _cables(at, len(reference), settings, True)[0]
    for number, fixture in settings.fixture:
        through = renormalized(_sampled(fixture, at, settings, []), np.full((1, 2), 50.0), reference[number - 1])[0]
        forward[number - 1], backward[number - 1] = 1 / through[1, 0], -through[1, 1] / through[1, 0]
    return turn * forward, turn * backward


def _cables(frequency: RealArray, ports: int, settings: Settings, has_phase: bool) -> ComplexArray:
    """What undoes each cable one way, (F, P) or (F, 1)."""
    losses = settings.cable_loss or ((0.0, None),)
    for option, count in (("--delay", len(settings.delay)), ("--cable-loss", len(losses))):
        if count not in (1, ports):
            raise InputError(
                f"{option} has {count} entries, but the file has {counted(ports, 'port')}. "
                "Give one for all, or one for each port of the file."
            )
    decibels = np.column_stack([loss * np.sqrt(frequency / (at or frequency)) for loss, at in losses])
    if decibels.max() > 200:
        raise InputError(f"--cable-loss comes to {decibels.max():.3g} dB in this sweep. Check its frequency's unit.")
    return np.asarray(np.exp(2j * np.pi * np.outer(frequency, settings.delay) * has_phase) * 10 ** (decibels / 20))


def without_fixtures(
    frequency: RealArray, s: ComplexArray, reference: RealArray, settings: Settings, notices: list[Notice]
) -> ComplexArray:
    """Undo the two-port in front of each port. S (F, P, P) is on the real `reference` (F, P) before and after."""
    for number, fixture in settings.fixture:
        if number > (ports := s.shape[1]):
            raise InputError(f"--fixture names port {number}, but the file has {counted(ports, 'port')}. Correct it.")
        with blaming(fixture.file):
            through = _sampled(fixture, frequency, settings, notices)
        port = number - 1
        through = renormalized(through, np.full((len(s), 2), 50.0), reference[:, [port, port]])
        last = np.append(np.delete(np.arange(ports), port), port)  # only the last port is sure to keep its place
        s = skrf.network.connect_s(s[:, last][:, :, last], ports - 1, skrf.network.inv(through), 1)
        s = s[:, np.argsort(last)][:, :, np.argsort(last)]
    return s


def _sampled(fixture: Fixture, frequency: RealArray, settings: Settings, notices: list[Notice]) -> ComplexArray:
    """The fixture's S on 50 ohms at the antenna's frequencies."""
    loaded = read_network(Source(fixture.file, fixture.content), Reading(wave_def=settings.wave_def))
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
        raise InputError(
            "the fixture passes nothing one way, so it cannot be undone. Measure it both ways, or complete a cable "
            "with `multiq join --symmetric`."
        )
    if np.abs(network.s[:, 1, 0].imag).max() < 1e-9 < np.ptp(network.s[:, 1, 0].real):
        raise InputError("the fixture has no phase, so it cannot be undone. Export complex data, or use --cable-loss.")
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
