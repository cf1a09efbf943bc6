"""The error of Q_TARC under noise, and the honesty of its error bar: python -m tests.benchmarks.accuracy"""

import sys
from concurrent.futures import ProcessPoolExecutor

from tests.support.noise import trial

CASES = [
    ("dipole.s1p", "1GHz", "uniform"),
    ("dipoles2_d0.750.s2p", "1GHz", "uniform"),
    ("dipoles5_d0.500.s5p", "1GHz", "triangle"),
    ("patches4.s4p", "2.35GHz", "uniform"),
    ("patches16.s16p", "2.4GHz", "uniform"),
    ("dipoles2_d0.125.s2p", "1GHz", "uniform"),
    ("dipoles2_d0.125.s2p", "1GHz", "alternating"),
    ("dipoles5_d0.100.s5p", "1GHz", "triangle"),
    ("dipoles5_d0.167.s5p", "1GHz", "triangle"),
    ("dipoles5_d0.167.s5p", "1GHz", "binomial"),
    ("dipoles5_d0.250.s5p", "1GHz", "triangle"),
]
RUNS = int(sys.argv[1]) if len(sys.argv) > 1 else 200


def row(case):
    name, f0, feed = case
    cells = [f"`{name}`", feed]
    for decibels in (-60, -40):
        found = trial(name, decibels, RUNS, f0=f0, feed=feed)
        cells += [f"{100 * found.error:.2f} %", f"{found.sigma / found.error:.1f}", f"{100 * found.coverage:.0f} %"]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print("| File | Feed | −60 dB: error | σ / error | within 2σ | −40 dB: error | σ / error | within 2σ |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    with ProcessPoolExecutor() as pool:
        for line in pool.map(row, CASES):
            print(line, flush=True)
