"""Reading patterns in each format, and `optimize` under both drives: python -m tests.benchmarks.patterns"""

import statistics
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from multiq_cli import optimize
from multiq_cli.files.patterns.reading import read_patterns
from tests.support import far_fields as far
from tests.support.antennas import SAMPLES
from tests.support.patterns import ffd, ffe, ffs

ARRAYS = {
    "dipoles2_d0.750.s2p": 1e9,
    "dipoles5_d0.250.s5p": 1e9,
    "dipoles5_d0.500.s5p": 1e9,
    "patches16.s16p": 2.4e9,
}


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def peak_bytes(work):
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def many_ports(folder, writer, header_lines):
    """64 ports on a 2° grid, against `numpy.loadtxt` on the same rows."""
    theta, phi = range(0, 181, 2), range(0, 361, 2)
    content = writer(theta, phi, np.random.default_rng(1).normal(size=(len(theta), len(phi), 2, 2)) @ [1, 1j])
    paths = [Path(folder, f"{port}.{writer.__name__}") for port in range(64)]
    for path in paths:
        path.write_text(content)
    ours = partial(read_patterns, [folder])

    def theirs():
        return [np.loadtxt(path, skiprows=header_lines) for path in paths]

    slower = statistics.median(seconds(ours) / seconds(theirs) for _ in range(3))
    larger = peak_bytes(ours) / ours().field.nbytes
    print(
        f".{writer.__name__}: {slower:.2f} times loadtxt's time (target 1.5), {larger:.2f} times the arrays (target 2)"
    )


def one_table(folder, step):
    """One port in each format of table, on a grid of `step` degrees."""
    grid = np.arange(0, 180.1, step), np.arange(0, 360, step)
    through_poles = np.arange(-180, 180.1, step), np.arange(0, 180, step)
    field = far.dipole(*grid)
    contents = {
        "HFSS": far.hfss_table(field, grid=grid),
        "CST": far.cst_table(field, grid=grid),
        "GRASP": far.grasp(field, grid=grid),
        "Satimo": far.chamber(far.dipole(*through_poles), grid=through_poles),
    }
    for name, content in contents.items():
        path = Path(folder, name)
        path.write_text(content)
        read = partial(read_patterns, [str(path)])
        size = f"{len(content) / 1e6:.1f} MB"
        print(f"{name} in steps of {step}°, {size}: {seconds(read):.2f} s, {peak_bytes(read) / 1e6:.0f} MB of memory")


if __name__ == "__main__":
    for writer, header_lines in ((ffd, 4), (ffs, 15), (ffe, 7)):
        with tempfile.TemporaryDirectory() as folder:
            many_ports(folder, writer, header_lines)
    for step in (2, 0.5):
        with tempfile.TemporaryDirectory() as folder:
            one_table(folder, step)
    for name, f0 in ARRAYS.items():
        wave, voltage = (seconds(partial(optimize, SAMPLES / name, f0, drive=drive)) for drive in ("wave", "voltage"))
        print(f"optimize {name}: {wave:.0f} s by waves, {wave / voltage:.1f} times that by voltages (target 3)")
