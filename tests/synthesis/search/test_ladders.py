"""Each search evaluates its candidates in a way of its own. Here those, and their slopes, are held to the one solve."""

from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.opening import opened
from multiq_cli.arrays.optimize.descent import BandProblem, QProblem
from multiq_cli.arrays.optimize.options import OptimizeOptions
from multiq_cli.arrays.optimize.space import feed_space
from multiq_cli.board.board import Board
from multiq_cli.board.components import Loss
from multiq_cli.files.parts.library import read_library
from multiq_cli.files.source import Source
from multiq_cli.synthesis.design.options import DesignOptions
from multiq_cli.synthesis.ladders.descent import Tuner
from multiq_cli.synthesis.ladders.sampling import few_points, sampled
from multiq_cli.synthesis.ladders.stock import Stock
from multiq_cli.synthesis.ladders.trials import EMPTY, Trials
from multiq_cli.synthesis.problem import DesignProblem
from tests.support.antennas import F0, random_array, save
from tests.support.noise import between, in_a_room
from tests.support.parts import VENDORS_GRID, real_part, two_port

BAND = np.linspace(0.96 * F0, 1.04 * F0, 5)
STEP = 1e-4
PROBLEMS = [
    (1, {}),
    (1, {"z0": "30-20j", "rad_eff": 0.8}),
    (2, {"ports": "1"}),
    (3, {"feed": "1,0.5j,-0.7"}),
    (3, {"feed": "1,0,-0.7"}),
    (3, {"feed": "1,0.5j,0", "drive": "wave", "z0": "75+10j"}),
    (3, {"each": True, "ports": "1,3"}),
]


@contextmanager
def matched(network, kind, **options):
    settings = kind(**kind.parse({"f0": F0, **options}))
    with opened(Source.of(network), settings) as antenna:
        yield next(antenna.each_case(settings)), settings


def tuner_for(ports, options, loss):
    with matched(random_array(ports, seed=ports), DesignOptions, band="0.95:1.05GHz", **options) as (ideal, settings):
        problem = DesignProblem.of([ideal.point.antenna], settings)
    return problem, Tuner(sampled(problem, BAND, problem.bare), loss, F0, problem.r0)


def solved_costs(problem, ladders):
    return np.array([-np.log(1 - built.tarc_squared(BAND)) for built in problem.built(Board(tuple(ladders)))])


def central_slopes(function, point):
    steps = STEP * np.eye(point.size).reshape(-1, *point.shape)
    return np.array([(function(point + step) - function(point - step)) / (2 * STEP) for step in steps])


@pytest.mark.parametrize("loss", [Loss(50, None, 200), Loss(40, 2e9, capacitor_esr=2.0)], ids=["Q", "ESR"])
@pytest.mark.parametrize(("ports", "options"), PROBLEMS, ids=str)
def test_the_ladder_recursion_and_its_slopes(ports, options, loss):
    problem, tuner = tuner_for(ports, options, loss)
    rng = np.random.default_rng(0)
    kinds = rng.permuted(np.tile(np.arange(EMPTY + 1), (1, tuner.problem.ports, 1)), axis=2)
    logs = rng.uniform(-1.5, 0.5, kinds.shape)

    def solved(logs):
        return solved_costs(problem, tuner.ladders(Trials(kinds, logs)))

    costs, slopes = tuner.problem.slopes(*tuner.rungs(Trials(kinds, logs)))
    assert costs[0, :, :-1] == pytest.approx(solved(logs), abs=1e-9)
    assert tuner.costs(Trials(kinds, logs))[0, :, :-1] == pytest.approx(solved(logs), abs=1e-9)
    assert slopes[0, ..., :-1] == pytest.approx(central_slopes(solved, logs), abs=1e-6)


@pytest.mark.parametrize(("ports", "options"), PROBLEMS, ids=str)
def test_the_search_among_parts_with_pads(ports, options, tmp_path):
    f = VENDORS_GRID
    pad = two_port(f, 1 / (0.4e-12j * 2 * np.pi * f), "shunt")
    coil = pad ** two_port(f, real_part("L", 8e-9, f), "series")
    capacitor = two_port(f, 0.5e-9j * 2 * np.pi * f, "series") ** two_port(f, real_part("C", 3e-12, f), "shunt")
    library = read_library([Path(save(coil, tmp_path / "l.s2p")), Path(save(capacitor, tmp_path / "c.s2p"))])
    problem, tuner = tuner_for(ports, options, Loss())
    stock = Stock(library, tuner, few_points(problem, tuner.problem), seed=0)
    design = np.random.default_rng(1).permuted(np.tile(np.arange(5), (tuner.problem.ports, 1)), axis=1)
    assert stock.costs(design)[:, :-1] == pytest.approx(solved_costs(problem, stock.ladders(design)), abs=1e-9)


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
