"""The fast path of the search, and its slopes, held to the one solve."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from multiq_cli.antenna.opening import opened
from multiq_cli.files.parts.library import read_library
from multiq_cli.files.source import Source
from multiq_cli.settings.tolerance import Tolerance
from multiq_cli.synthesis.design.options import DesignOptions
from multiq_cli.synthesis.layout import layout_of
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.synthesis.search.builds import Builds
from multiq_cli.synthesis.search.buying import Buyer
from multiq_cli.synthesis.search.exploring import Explorer
from multiq_cli.synthesis.search.search import judge_of
from tests.support.antennas import F0, random_array, save
from tests.support.parts import VENDORS_GRID, real_part, two_port

STEP = 1e-5
TWO_MODES = ["0.95:0.97GHz", "1.02:1.05GHz"]
STRAYS = {"pad": "0.2pF", "via": "0.4nH", "inductor_cp": "0.07pF", "capacitor_esl": "0.3nH"}
STEERED = {"grid": "2x2", "spacing": "0.5lambda", "theta": "0:40:20", "phi": "0:90:90"}
PROBLEMS = [
    (1, {"ladder": "line 40ps 70ohm, pi, series 3nH", "z0": "30-20j", "rad_eff": 0.8, "capacitor_esr": 0.5, **STRAYS}),
    (1, {"ladder": "shunt 1:5pF, series 1:5pF, shunt switch, series L?", "band": TWO_MODES, **STRAYS}),
    (2, {"ports": "1", "parts": 3, "stop": "1.1:1.2GHz@-20dB", **STRAYS}),
    (2, {"each": True, "decouple": True, "parts": 2, "min_isolation": 20, "z0": "60+10j"}),
    (3, {"feed": "1,0.5j,-0.7", "ladder": "tee"}),
    (3, {"feed": "1,0,-0.7", "ladder": "series ?, bridge ?, shunt ?"}),
    (3, {"feed": "1,0.5j", "load": 3, "ladder": {1: "pi", 2: "series ?, bridge ?", 3: "shunt ?, bridge ?, series ?"}}),
    (1, {"parts": 3, "inductor_q": "40@2GHz", "capacitor_esr": 2}),
    (3, {"feed": "1,0.5j,-0.7", "parts": 3, **STRAYS}),
    (3, {"feed": "1,0,-0.7", "parts": 2}),
    (4, {"feed": "1,0.5j,0,1", "drive": "wave", "z0": "75+10j", "parts": 2}),
    (3, {"each": True, "ports": "1,3", "parts": 2}),
    (3, {"each": True, "min_isolation": 20, "ladder": "line 20ps, shunt switch, series 1:5pF", "band": TWO_MODES}),
    (3, {"feed": "1,1j,1", "parts": 1, "ladder": {1: "series ?, shunt ?"}}),
    (4, {"parts": 1, "true_time_delay": True, **STEERED, "theta": "10:50:10"}),
    (4, {"alike": True, "parts": 3, "rad_eff": 0.8, "z0": "60+10j", "true_time_delay": True, **STEERED, **STRAYS}),
    (4, {"alike": True, "ladder": "line 20ps, shunt switch, series ?", "band": TWO_MODES, **STEERED}),
    (4, {"alike": True, "ports": "1-3", "feed": "1,0.5j,-0.7", "parts": 2}),
    (3, {"alike": True, "each": True, "ladder": "pi"}),
]


def judged(ports, options, library=()):
    """A problem with two states, and its judge at a few points."""
    settings = DesignOptions(**DesignOptions.parse({"f0": F0, "band": "0.95:1.05GHz", **options}))
    states = []
    for seed in (ports, ports + 10):
        with opened(Source.of(random_array(ports, seed)), settings) as antenna:
            states.append(antenna)
    problem = DesignProblem.of(states, settings)
    layout = layout_of(settings, problem.live_ports, problem.served_ports, library)
    judge = judge_of(problem, layout, settings, library)
    return problem, judge.at(judge.path.points.first_few())


def assert_costs_are_those_of_the_solve(problem, path, trial):
    outputs = path.outputs(trial, path.fitted(trial), trial.sizes)[..., 0]
    for case, built in enumerate(problem.built(path.sites.board(trial))):
        own = path.points.passing[case]
        drive = path.points.drive_of_case[case]
        solution = built.solve(path.points.frequency[own])
        solved = -np.log(1 - built.tarc_squared(path.points.frequency[own]))
        assert outputs[drive, own] == pytest.approx(solved, abs=2e-3)  # values are listed to five digits
        for output, (from_drive, port) in enumerate(path.couplings, path.points.feeds.shape[1]):
            if from_drive == drive:
                coupled = np.abs(solution.reflected.value[:, port]) ** 2
                assert outputs[output, own] == pytest.approx(-np.log(coupled), abs=2e-3)


@pytest.mark.parametrize(("ports", "options"), PROBLEMS, ids=range(len(PROBLEMS)))
def test_costs_and_slopes(ports, options):
    problem, judge = judged(ports, options)
    path = judge.path
    trials = Explorer(judge, np.random.default_rng(0)).random(3, rungs=3)
    for rank in range(len(trials)):
        assert_costs_are_those_of_the_solve(problem, path, trials[[rank]])

    fitted = path.fitted(trials)
    _, slopes = path.with_slopes(trials, fitted, trials.sizes)
    for site, step in enumerate(STEP * np.eye(len(path.sites))):
        above, below = (path.outputs(trials, fitted, trials.sizes + change) for change in (step, -step))
        assert slopes[site] == pytest.approx((above - below) / (2 * STEP), abs=1e-5, rel=1e-5)


@pytest.mark.parametrize(
    "options", [{"ladder": "pi, shunt switch", "band": TWO_MODES}, {"parts": 3}], ids=["pads", "any"]
)
@pytest.mark.parametrize("ports", [1, 3])
def test_parts_with_pads_of_their_own(ports, options, tmp_path):
    f = VENDORS_GRID
    pad = two_port(f, 1 / (0.4e-12j * 2 * np.pi * f), "shunt")
    coil = pad ** two_port(f, real_part("L", 8e-9, f), "series")
    capacitor = two_port(f, 0.5e-9j * 2 * np.pi * f, "series") ** two_port(f, real_part("C", 3e-12, f), "shunt")
    library = read_library([Path(save(coil, tmp_path / "l.s2p")), Path(save(capacitor, tmp_path / "c.s2p"))])
    problem, judge = judged(ports, options | STRAYS, library)
    rng = np.random.default_rng(1)
    trials = Buyer(judge, rng).rounded(Explorer(judge, rng).random(4, rungs=3))
    for rank in range(len(trials)):
        assert_costs_are_those_of_the_solve(problem, judge.path, trials[[rank]])


@pytest.mark.parametrize("objective", ["worst", "mean", "yield"])
def test_a_descent_ends_where_no_size_helps(objective):
    _, judge = judged(
        1, {"ladder": "shunt C?, series L?, shunt C?", "stop": "1.15:1.2GHz@-6dB", "objective": objective}
    )
    rng = np.random.default_rng(0)
    if objective == "yield":
        judge = replace(judge, builds=Builds.drawn(Tolerance(0.05, 0.3e-12, 0.5e-9), sites=3, seed=0).first(20))
    *_, optima = Explorer(judge, rng, effort=0.1).optima(rungs=0)
    nearby = optima[:1].repeated(200)
    nearby.sizes[:] += rng.normal(0, 0.02, nearby.sizes.shape)
    assert judge.merits(nearby).min() > judge.merits(optima[:1])[0] - 0.01
