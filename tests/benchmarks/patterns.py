"""Reading 64 ports on a 2° grid, and `optimize` under both drives: python -m tests.benchmarks.patterns"""

import statistics
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from multiq_cli import optimize
from multiq_cli.readers.patterns.sets import read_patterns
from tests.support.antennas import SAMPLES
from tests.support.patterns import ffd, ffe, ffs


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def reading(writer, above):
    theta, phi = range(0, 181, 2), range(0, 361, 2)
    content = writer(theta, phi, np.random.default_rng(1).normal(size=(len(theta), len(phi), 2, 2)) @ [1, 1j])
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{port}.{writer.__name__}") for port in range(64)]
        for path in paths:
            path.write_text(content)
        ours, theirs = partial(read_patterns, [folder]), lambda: [np.loadtxt(path, skiprows=above) for path in paths]
        ratio = statistics.median(seconds(ours) / seconds(theirs) for _ in range(3))
        tracemalloc.start()
        size, peak = ours().field.nbytes, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    print(
        f".{writer.__name__}: {ratio:.2f} times loadtxt's time (target 1.5), {peak / size:.2f} times the arrays "
        "(target 2)"
    )


if __name__ == "__main__":
    for each in ((ffd, 4), (ffs, 15), (ffe, 7)):
        reading(*each)
    for name, f0 in (
        ("dipoles2_d0.750.s2p", 1e9),
        ("dipoles5_d0.250.s5p", 1e9),
        ("dipoles5_d0.500.s5p", 1e9),
        ("patches16.s16p", 2.4e9),
    ):
        wave, voltage = (seconds(partial(optimize, SAMPLES / name, f0, drive=drive)) for drive in ("wave", "voltage"))
        print(f"optimize {name}: {wave:.0f} s by waves, {wave / voltage:.1f} times that by voltages (target 3)")
