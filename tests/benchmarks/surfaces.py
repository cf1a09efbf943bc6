"""The surface solver's time and memory, and the search for a shape: python -m tests.benchmarks.surfaces"""

import statistics
import tempfile
import time
import tracemalloc
from contextlib import chdir
from functools import partial

import numpy as np
from scipy.linalg import lu_factor

from multiq_cli import shape
from multiq_cli.files.source import Source
from multiq_cli.solvers.geometry.shape_file import read_geometry
from multiq_cli.solvers.surface.model import Surface
from multiq_cli.solvers.surface.simulation import Simulation
from tests.benchmarks.patterns import seconds
from tests.support.antennas import SAMPLES
from tests.support.shapes import port, region, shape_file, sphere

REGIONS = {
    "one port": ([(8, 7)], "1"),
    "two ports on one edge": ([(4, 7), (12, 7)], "1,1"),
    "on opposite edges": ([(8, 7), (8, 0)], "1,1"),
    "the same, out of phase": ([(8, 7), (8, 0)], "1,-1"),
}


def simulation(name, f0):
    """Nothing is kept from an earlier one, so meshing and the near pairs count too."""
    surface = Surface.of(read_geometry(Source(str(name))), f0, f0)
    return Simulation("benchmark", surface, (f0,), (0.8 * f0, 1.2 * f0, 81))


def solver(title, name, f0):
    size = len(simulation(name, f0).surface.basis)
    matrix = np.random.default_rng(0).normal(size=(size, 2 * size)).view(complex)
    pairs = [(seconds(lambda: simulation(name, f0).at(f0)), seconds(partial(lu_factor, matrix))) for _ in range(5)]
    ratio, one = statistics.median(ours / lu for ours, lu in pairs), statistics.median(ours for ours, _ in pairs)
    sweep = seconds(lambda: simulation(name, f0).network) / one
    tracemalloc.start()
    simulation(name, f0).at(f0)
    memory = tracemalloc.get_traced_memory()[1] / matrix.nbytes
    tracemalloc.stop()
    print(
        f"{title}, {size} unknowns, {one:.1f} s: {ratio:.2f} LU (target 5, goal 1.5), {memory:.1f} times Z's memory "
        f"(target 5); a sweep costs {sweep:.1f} frequencies (target 15)"
    )


def sphere_with_a_port():
    mesh = sphere("ball.obj", 100, 1400)
    start, end, apex = 1000 * read_geometry(Source(shape_file(mesh))).triangles[0]
    across = np.cross(end - start, np.cross(end - start, apex - start))
    return shape_file(mesh, port(start.tolist(), end.tolist(), across.tolist()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        solver("Four patches", SAMPLES / "patches4.toml", 2.35e9)
        solver("A sphere of uneven triangles", sphere_with_a_port(), 1e9)
        for title, (places, feed) in REGIONS.items():
            name, start = shape_file(*region(16, 8, *places)), time.perf_counter()
            found = [shape(name, 1e9, feed, seed=seed, plot=False) for seed in range(3)]
            values = ", ".join(f"{max(each.q_tarc, each.q_rad):.1f}" for each in found)
            print(f"shape, {title}: {values} with three seeds, in {(time.perf_counter() - start) / 3:.0f} s each")
