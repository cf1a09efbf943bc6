"""Time and memory to read each program's sweep, at two sizes: python -m tests.benchmarks.reading [POINTS]"""

import sys
import time
import tracemalloc

import numpy as np

from tests.support import exports
from tests.support.antennas import detuning


def touchstone(f, z):
    s = exports.reflection(z)
    return "# Hz S RI R 50\n" + exports.rows(f, s.real, s.imag, mark=" ")


def measure(writer, points):
    """The processor's seconds, and the peak of memory in megabytes."""
    f = np.linspace(0.8e9, 1.2e9, points)
    content = writer(f, 38 * (1 + 12j * detuning(f))).encode()
    start = time.process_time()
    exports.read(content)
    seconds = time.process_time() - start
    tracemalloc.start()
    exports.read(content)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds, peak / 1e6


def main(points):
    print(f"| Format | {points} points | {10 * points} points |\n|---|--:|--:|")
    for writer in (touchstone, *exports.WRITERS):
        cells = ["{:.3f} s, {:.1f} MB".format(*measure(writer, count)) for count in (points, 10 * points)]
        print(f"| {writer.__name__} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
