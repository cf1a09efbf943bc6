"""`shape`, against trying every shape and against the best known."""

import itertools
import re
import time
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import label

from multiq_cli import InputError, Interrupted, analyze, shape, solve
from multiq_cli.progress import listener
from multiq_cli.solvers.shape import search, time_limit
from tests.support.antennas import SAMPLES
from tests.support.cli import multiq, result
from tests.support.shapes import CENTRE, STRIP, port, region, shape_file, surface

pytestmark = pytest.mark.usefixtures("here")


@pytest.fixture
def short(monkeypatch):
    monkeypatch.setattr(search, "_STEPS", 1500)


def metal_of(rows):
    return np.array([[pixel == "#" for pixel in row] for row in rows])


def has_corner_contact(metal):
    a, b, c, d = metal[:-1, :-1], metal[1:, :-1], metal[:-1, 1:], metal[1:, 1:]
    return np.any((a == d) & (b == c) & (a != b))


def larger_q(found):
    return max(found.q_tarc, found.q_rad)


@pytest.mark.slow
def test_the_sample_plate_comes_below_fifty_and_is_confirmed(monkeypatch):
    monkeypatch.setattr(search, "_STEPS", 2000)
    found = shape(SAMPLES / "plate.toml", 1e9, export="best.toml", plot="best.svg")
    assert found.q_bound == pytest.approx(36.2, rel=0.01)
    assert found.q_bound < larger_q(found) <= 50
    assert found.fine_q_rad == pytest.approx(found.q_rad, rel=0.03)
    assert found.fbw_swept == pytest.approx(2 * 0.2 / np.sqrt(1 - 0.2**2) / found.q_tarc, rel=0.02)
    assert not has_corner_contact(metal := metal_of(*found.pixels))
    assert (label(metal)[1], found.warnings) == (1, ())
    again = solve("best.toml", 1e9)
    assert (again.q_tarc, again.q_rad, again.unknowns) == pytest.approx((found.q_tarc, found.q_rad, found.unknowns))
    assert "Surface current" in Path("best.svg").read_text(encoding="utf-8")


def test_a_small_region_gets_the_best_of_all_its_shapes():
    parts = region(4, 3, (2, 2))
    whole, best = surface(*parts), np.inf
    operators, owners = whole.operators(1e9), whole.pixels[whole.basis.halves // 3]
    for bits in itertools.product([False, True], repeat=12):
        metal = np.reshape(bits, (4, 3))
        if metal[1:3, 2].all() and not metal[1:3, 1].all() and not has_corner_contact(metal):
            kept = metal.ravel()[owners].all(axis=1)
            z, slope = (each[np.ix_(kept, kept)] for each in (operators.z, 2e9 * np.pi * operators.dz_domega))
            current = np.linalg.solve(z, operators.indexing[kept, 0])
            y = operators.indexing[kept, 0] @ current
            q_z = abs(-current @ slope @ current + 1j * abs(y.imag)) / (2 * y.real)
            q_rad = ((current.conj() @ slope.imag @ current).real + abs(y.imag)) / (2 * y.real)
            best = min(best, max(q_z, q_rad))
    assert larger_q(shape(shape_file(*parts), 1e9, plot=False)) == pytest.approx(best, rel=1e-3)


def test_the_same_seed_gives_the_same_file_in_the_regions_unit(short):
    name = shape_file("conductivity = 5.8e7", *region(6, 4, (3, 3)), name='a "b".toml')
    Path(name).write_text(Path(name).read_text().replace('"mm"', '"cm"'))
    for export in ("a.toml", "b.toml"):
        assert "Finer mesh" in multiq("shape", name, "--f0=100MHz", "--seed=3", "--export", export).stdout
    written = tomllib.loads(Path("a.toml").read_text())
    assert Path("a.toml").read_text() == Path("b.toml").read_text()
    assert (written["unit"], written["conductivity"], written["port"][0]["to"]) == ("cm", 5.8e7, [0, 10.8, 0])


@pytest.mark.parametrize("options", [{}, {"drive": "wave"}, {"match": "coupled"}], ids=str)
def test_two_ports_keep_their_feed_and_are_matched(options, short):
    found = shape(shape_file(*region(6, 4, (2, 3), (4, 3))), 1e9, "1,0.5", plot=False, **options)
    assert (found.feed, found.tarc_f0 < 0.01) == (((1, 0), (0.5, 0)), True)
    assert found.q_bound < larger_q(found) < 2 * found.q_bound


def test_a_free_feed_leaves_a_bad_start(short):
    name = shape_file(*region(6, 4, (2, 3), (4, 3)))
    kept, freed = (shape(name, 1e9, "1,-1", free_feed=free, export="best.toml", plot=False) for free in (False, True))
    assert larger_q(freed) < 0.95 * larger_q(kept)
    assert solve("best.toml", 1e9, freed.feed).q_tarc == pytest.approx(freed.q_tarc)


def test_a_time_limit_is_said():
    found = result("shape", shape_file(*region(6, 4, (3, 3))), "--f0=1GHz", "--time=0.001s")
    assert "--time cut the search short" in found["notes"][0]


def test_a_time_that_the_set_up_would_outlast_is_refused_with_one_that_will_do(monkeypatch):
    monkeypatch.setattr(time_limit, "_multiply_add", lambda: 1e-5)  # a very slow machine
    name = shape_file(*region(4, 3, (2, 2)))
    refusal = multiq("shape", name, "--f0=1GHz", "--time=5s", code=3).stderr
    advised = re.search(r"--time\s+(\d+min)", refusal)[1]
    assert result("shape", name, "--f0=1GHz", "--time", advised)["q_rad"] > 0


def test_the_search_gets_what_the_set_up_and_the_confirmation_leave(monkeypatch):
    monkeypatch.setattr(time_limit, "_multiply_add", lambda: 2e-10)
    limit = time_limit.TimeLimit(100, started=time.monotonic() - 20)
    assert 84 < limit.for_search(100) < 85
    assert 65 < limit.for_search(1500) < 75  # about 10 s to finish, and 5 s for a finer mesh
    assert limit.for_search(5000) == 25


def test_a_small_region_keeps_its_whole_search_and_its_finer_mesh_and_only_a_gross_overrun_is_refused(monkeypatch):
    monkeypatch.setattr(time_limit, "_multiply_add", lambda: 2e-10)
    limit = time_limit.TimeLimit(5, started=time.monotonic() - 1)
    assert limit.for_search(360) == 5
    assert time_limit.TimeLimit(5, started=time.monotonic() - 60).allows_finer_mesh(360)
    limit.check(1500)  # about 18 s
    with pytest.raises(InputError, match="--time"):
        limit.check(3400)  # about 3 minutes


def test_a_finer_mesh_is_left_out_where_the_time_is_up(monkeypatch):
    monkeypatch.setattr(time_limit, "_FINER", 10**4)
    found = shape(shape_file(*region(4, 3, (2, 2))), 1e9, time="1min", plot=False)
    assert found.fine_unknowns is None
    assert any("--time leaves no room" in notice.message for notice in found.warnings)


def test_ctrl_c_delivers_the_best_so_far():
    def interrupt(task, *_):
        if task.startswith("Cutting"):
            raise KeyboardInterrupt

    token = listener.set(interrupt)
    with pytest.raises(Interrupted) as stop:
        shape(shape_file(*region(6, 4, (3, 3))), 1e9, export="best.toml")
    listener.reset(token)
    assert solve("best.toml", 1e9).q_rad == pytest.approx(stop.value.report[0].q_rad)


@pytest.mark.parametrize(
    ("parts", "arguments", "code", "words"),
    [
        ([STRIP, CENTRE], [], 3, "pixels = "),
        (region(4, 2), [], 3, "no port"),
        ([*region(4, 2), port((0, 3, 0), (0, 10.8, 0), (1, 0, 0))], [], 3, "ends inside a pixel"),
        (region(4, 2, (2, 1)), ["--feed=1,1"], 3, "1 port"),
        (region(4, 2, (2, 1)), ["--export=shape.toml"], 2, "overwritten"),
        (region(4, 2, (2, 1)), ["--export=a.s1p"], 2, ".toml"),
        (region(4, 2, (2, 1), (2, 0)), ["--feed=1,0"], 2, "no zero"),
    ],
)
def test_refusals(parts, arguments, code, words):
    assert words in multiq("shape", shape_file(*parts), "--f0=1GHz", *arguments, code=code).stderr


def test_behind_an_imperfect_match_q_is_that_of_the_sweep(short):
    found = shape(shape_file(*region(6, 4, (3, 3))), 1e9, r0_range="100:1000", plot=False)
    assert found.tarc_f0 > 0.02
    assert found.q_tarc == pytest.approx(analyze(found.network, 1e9, r0_range="100:1000").q_tarc, rel=2e-3)
    assert "imperfect-match" not in [notice.code for notice in found.warnings]
