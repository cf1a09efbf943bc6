"""Cables, fixtures and idle ports, added by scikit-rf or by hand and taken away by multiq."""

import numpy as np
import pytest
import skrf

from multiq_cli import InputError, analyze
from tests.support.antennas import F0, SWEEP, array_admittance, from_admittance, network, random_array, save, series_rlc

FEED = [1, 0.8j, 1.2]


def two_port(f, z0=50.0):
    """A lossy, mismatched cable with a capacitor at the antenna's end, so that its two ends differ."""
    medium = skrf.media.DefinedGammaZ0(
        skrf.Frequency.from_f(f, unit="Hz"), z0_port=z0, z0=60, gamma=0.3 + 2j * np.pi * f / 2e8
    )
    return medium.line(0.25, "m") ** medium.shunt_capacitor(1e-12)


def behind(antenna, port, fixture):
    """The antenna seen through `fixture`, from the wave equations of the two."""
    count = antenna.nports
    outer, inward, outward, inner = (np.tile(np.eye(count) * n, (len(antenna), 1, 1)) + 0j for n in (0, 1, 1, 0))
    for block, (row, column) in zip((outer, inward, outward, inner), ((0, 0), (1, 0), (0, 1), (1, 1)), strict=True):
        block[:, port - 1, port - 1] = fixture.s[:, row, column]
    s = outer + outward @ antenna.s @ np.linalg.solve(np.eye(count) - inner @ antenna.s, inward)
    return network(antenna.f, s, antenna.z0)


def delayed(antenna, delays):
    turn = np.exp(-2j * np.pi * np.outer(antenna.f, delays))
    return network(antenna.f, turn[:, :, None] * antenna.s * turn[:, None, :], antenna.z0)


def assert_same_antenna(result, bare):
    assert (result.q_tarc, result.q_zm, result.tarc_f0) == pytest.approx(
        (bare.q_tarc, bare.q_zm, bare.tarc_f0), rel=1e-4, abs=1e-5
    )


@pytest.mark.parametrize("z0", [50, 75])
@pytest.mark.parametrize(("delays", "typed"), [([1.2e-9] * 3, "1.2ns"), ([1e-9, 0, 3e-9], "1ns,0,3000ps")])
def test_a_delay_is_removed(z0, delays, typed):
    antenna = random_array(3, 1, z0)
    bare, measured = analyze(antenna, F0, FEED), delayed(antenna, delays)
    assert_same_antenna(analyze(measured, F0, FEED, delay=typed), bare)
    assert analyze(measured, F0, FEED).q_tarc != pytest.approx(bare.q_tarc, rel=0.01)


@pytest.mark.parametrize(("count", "port"), [(1, 1), (2, 1), (2, 2), (3, 1), (3, 2), (3, 3)])
def test_a_fixture_on_another_grid_and_reference_is_removed(tmp_path, count, port):
    antenna = random_array(count, 1, 75)
    path = save(two_port(np.linspace(0.5e9, 1.5e9, 173)), tmp_path / "cable.s2p")
    measured = delayed(behind(antenna, port, two_port(SWEEP, 75)), [1e-9] * count)
    result = analyze(measured, F0, FEED[:count], fixture={port: path}, delay=1e-9)
    assert_same_antenna(result, analyze(antenna, F0, FEED[:count]))


@pytest.mark.parametrize(("termination", "siemens"), [("load", 1 / 75), ("open", 0), ("short", 1e12)])
def test_idle_ports_are_terminated_at_the_antennas_plane(termination, siemens):
    y, kept, idle = array_admittance(4, 2)(SWEEP), [2, 0], [1, 3]
    loaded = y[:, idle][:, :, idle] + siemens * np.eye(2)
    reduced = y[:, kept][:, :, kept] - y[:, kept][:, :, idle] @ np.linalg.solve(loaded, y[:, idle][:, :, kept])
    measured = delayed(random_array(4, 2, 75), [2e-9] * 4)
    result = analyze(measured, F0, [1, 0.7], ports="3,1", terminate=termination, delay="2ns")
    assert_same_antenna(result, analyze(from_admittance(SWEEP, reduced), F0, [1, 0.7]))
    assert [port.port for port in result.matching] == [3, 1]


@pytest.mark.parametrize(
    ("fixture", "cause"),
    [
        (two_port(np.linspace(0.9e9, 1.5e9, 50)), "covers 0.9 to 1.5 GHz"),
        (network(SWEEP, two_port(SWEEP).s * [[1, 0], [1, 0]]), "passes nothing one way"),
        (random_array(3, 1), "two ports"),
    ],
    ids=["too narrow", "one path", "three ports"],
)
def test_an_unusable_fixture_is_named(tmp_path, fixture, cause):
    path = save(fixture, tmp_path / f"cable.s{fixture.nports}p")
    with pytest.raises(InputError, match=f"cable.*{cause}"):
        analyze(random_array(2, 1), F0, fixture={1: path})


def test_an_unconnected_port_may_be_left_open():
    s = np.pad(series_rlc(10).s, ((0, 0), (0, 1), (0, 1))) + np.diag([0, 1])
    assert analyze(network(SWEEP, s), F0, ports=[1], terminate="open").q_tarc == pytest.approx(10, rel=1e-5)
