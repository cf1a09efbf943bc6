"""The descents of `optimize` evaluate feeds in a way of their own. Here that is held to the one solve."""

from contextlib import contextmanager

import numpy as np
import pytest

from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.opening import opened
from multiq_cli.arrays.optimize.descent import BandProblem, QProblem
from multiq_cli.arrays.optimize.options import OptimizeOptions
from multiq_cli.arrays.optimize.space import feed_space
from multiq_cli.files.source import Source
from tests.support.antennas import F0, random_array
from tests.support.noise import between, in_a_room

STEP = 1e-4


@contextmanager
def matched(network, kind, **options):
    settings = kind(**kind.parse({"f0": F0, **options}))
    with opened(Source.of(network), settings) as antenna:
        yield next(antenna.each_case(settings)), settings


def central_slopes(function, point):
    steps = STEP * np.eye(point.size).reshape(-1, *point.shape)
    return np.array([(function(point + step) - function(point - step)) / (2 * STEP) for step in steps])


def margin(tarc_squared, limit):
    return np.log(2 / (1 + tarc_squared / limit**2))


def pair_in_a_room():
    return in_a_room(between("dipoles2_d0.125.s2p", 0.75 * F0, 1.25 * F0, 401), np.random.default_rng(3))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"drive": "wave"},
        {"match": "shared", "rad_eff": 0.9},
        {"match": "tune", "z0": "40+15j"},
        {"match": "coupled"},
    ],
    ids=str,
)
@pytest.mark.parametrize("network", [lambda: random_array(3, seed=1), pair_in_a_room], ids=["clean", "room"])
def test_the_feed_descents_and_their_slopes(network, options):
    with matched(network(), OptimizeOptions, **options) as (start, goal):
        space = feed_space(start, goal, reach=0.1)
    ports = len(start.excitation.feed)
    point = np.random.default_rng(2).uniform(-0.4, 0, 2 * ports)

    def fed(point):
        return MatchedAntenna.matched(start.point, space.feed(point), "", start.settings)

    def band_values(unknowns):
        low, high = unknowns[-2:]
        x = np.append(1 + 0.05 * np.linspace(low, high, 4), 1)
        return np.append(low - high, margin(fed(unknowns[:-2]).tarc_squared(x * F0), 0.3))

    def q_values(point):
        antenna = fed(point)
        return np.array([np.arcsinh(antenna.parabola.q**2), margin(antenna.tarc_f0**2, 0.15)])

    band, unknowns = BandProblem(space, unit=0.05, limit=0.3, samples=4), np.append(point, [-0.4, 0.6])
    assert band.values(unknowns) == pytest.approx(band_values(unknowns), abs=1e-5)
    assert band.slopes(unknowns) == pytest.approx(central_slopes(band_values, unknowns).T, abs=2e-3)
    lowest_q = QProblem(space, limit=0.15)
    assert lowest_q.values(point)[:2] == pytest.approx(q_values(point), abs=1e-8)
    assert lowest_q.slopes(point)[:2] == pytest.approx(central_slopes(q_values, point).T, abs=1e-3)
