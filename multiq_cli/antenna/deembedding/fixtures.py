"""A measured two-port or a given step as a fixture, and whether it can be removed from a sweep."""

from functools import partial

import numpy as np

from multiq_cli.antenna.deembedding.planes import TwoPort
from multiq_cli.board.cascade import scattering_of
from multiq_cli.board.components import Loss
from multiq_cli.core import Z0
from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import InputError, Notice, blaming
from multiq_cli.files.parts.steps import StepReader
from multiq_cli.files.sweep import Loaded
from multiq_cli.settings.fixtures import GivenStep
from multiq_cli.settings.readable import si, span

_ROUNDING = 1e-9  # of a frequency
_LEAST_TRANSMISSION = 1e-6
_WIDEST_STEP = 0.8  # of an entry of S, between two samples that must be interpolated


def fixture_of(loaded: Loaded, port: int, frequency: RealArray) -> tuple[TwoPort, list[Notice]]:
    """The fixture in front of `port`, with the warnings that it earns at the antenna's `frequency`."""
    network = loaded.network
    with blaming(loaded.name):
        if network.nports != 2:
            raise InputError(f"a fixture has two ports, and this has {network.nports}. Give its .s2p file.")
        _check_span(network.f, frequency)
        fixture = TwoPort.through(port, network.f, network.s, network.z0, network.s_def)
        _check_transmission(fixture, loaded, frequency)

    notices = [Notice(notice.code, f"Fixture {loaded.name}: {notice.message}") for notice in loaded.notices]
    if _is_too_coarse(fixture, network.f, frequency):
        notices.append(
            Notice(
                "coarse-grid",
                f"Fixture {loaded.name} turns too fast between its samples to be interpolated well. "
                "Measure it at the antenna's frequencies.",
            )
        )
    return fixture, notices


def fixture_of_step(step: GivenStep, port: int, frequency: RealArray) -> TwoPort:
    """A track or an ideal part in front of `port`."""
    ladder = (StepReader(Loss()).step(step),)
    fixture = TwoPort(port, partial(scattering_of, ladder, z0=Z0))
    passes = np.abs(fixture.s(frequency)[:, 1, 0]) >= _LEAST_TRANSMISSION
    if not passes.all():
        raise InputError(
            f"a step of --fixture passes nothing at {si(frequency[~passes][0], 'Hz')}, so it cannot be undone. "
            "Check its value and its unit."
        )
    return fixture


def _check_span(own: RealArray, needed: RealArray) -> None:
    if own[0] > needed[0] * (1 + _ROUNDING) or own[-1] < needed[-1] * (1 - _ROUNDING):
        raise InputError(
            f"the fixture covers {span(own[0], own[-1])}, but the antenna's sweep is "
            f"{span(needed[0], needed[-1])}. Measure the fixture over all of it."
        )


def _check_transmission(fixture: TwoPort, loaded: Loaded, frequency: RealArray) -> None:
    both_ways = fixture.s(frequency)[:, [0, 1], [1, 0]]
    if np.abs(both_ways).min() < _LEAST_TRANSMISSION:
        raise InputError(
            "the fixture passes nothing one way, so it cannot be undone. Measure it both ways, or complete a cable "
            "with `multiq join --symmetric`."
        )
    s21 = loaded.network.s[:, 1, 0]
    is_real = np.abs(s21.imag).max() < 1e-9
    varies = np.ptp(s21.real) > 1e-9  # that of an ideal attenuator is real too, but constant
    if is_real and varies:
        raise InputError("the fixture has no phase, so it cannot be undone. Export complex data, or use --cable-loss.")


def _is_too_coarse(fixture: TwoPort, own: RealArray, needed: RealArray) -> bool:
    """Whether a `needed` frequency lies between two of the fixture's `own` that differ too much to interpolate."""
    above = np.searchsorted(own, needed * (1 - _ROUNDING)).clip(1, len(own) - 1)
    is_sampled = np.isclose(own[above], needed, rtol=_ROUNDING) | (needed <= own[0] * (1 + _ROUNDING))
    above = above[~is_sampled]
    steps = np.diff(fixture.s(own), axis=0)
    return bool(np.any(np.abs(steps[above - 1]) > _WIDEST_STEP))
