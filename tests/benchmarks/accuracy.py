"""The error of Q_TARC with few samples, noise and echoes, and the honesty of its error bar.

python -m tests.benchmarks.accuracy [RUNS], where 0 runs leave only the table of few samples.
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from multiq_cli.settings.units import frequency
from tests.support.coarse import trials
from tests.support.noise import ROOM_CASES, echo_trial, end_trial, rms, room_trial, trial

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


def echo_row(case):
    name, f0, feed = case
    found = echo_trial(name, frequency(f0), RUNS // 2, feed=feed)
    errors = f"{found.local_error:.0%} | {found.error:.1%}"
    shares = f"{found.coverage:.0%} | {found.warned:.0%}"
    return f"| `{name}` | {feed} | {errors} | {shares} | {found.derippled_error:.2%} |".replace("%", " %")


def room_row(case):
    name, f0, feed = case
    found = room_trial(name, f0, RUNS // 2, feed=feed)
    local_error = rms([(result.q_tarc_local or 0) / found.truth - 1 for result in found.results])
    cells = f"{local_error:.0%} | {found.error:.2%} | {found.sigma / found.error:.1f} | {found.coverage:.0%}"
    return f"| `{name}` | {feed} | {cells} |".replace("%", " %")


def end_row(case):
    name, f0, feed = case
    found = [
        end_trial(name, frequency(f0), side, decibels, RUNS, feed=feed) for decibels in (-60, -40) for side in (1, -1)
    ]
    return f"| `{name}` | {' | '.join(f'{100 * each.coverage:.0f} %' for each in found)} |"


def coarse_row(count):
    found, splines = list(trials(count)), list(trials(count, smooth="local"))
    cells = [str(count)]
    for each in (splines, found):
        errors = np.array([trial.error for trial in each])
        cells += [f"{100 * np.median(errors):.2g} %", f"{np.sum(errors > 0.02)} of {len(errors)}"]
    cells.append(f"{100 * np.mean([trial.is_within_two_sigmas for trial in found]):.0f} %")
    cells.append(str(sum(trial.error > 0.05 and not trial.warns for trial in found)))
    cells.append(str(sum(trial.error < 0.001 and trial.warns for trial in found)))
    return f"| {' | '.join(cells)} |"


def few_samples():
    print("| Frequencies | Spline: median | over 2 % | Median | Over 2 % | Within 2σ | Missed | Warned in vain |")
    print("|--:|--:|--:|--:|--:|--:|--:|--:|")
    print(*map(coarse_row, (9, 11, 15, 21)), sep="\n")


if __name__ == "__main__":
    few_samples()
    if not RUNS:
        sys.exit()
    print()
    print("| File | Feed | −60 dB: error | σ / error | within 2σ | −40 dB: error | σ / error | within 2σ |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    with ProcessPoolExecutor() as pool:
        print(*pool.map(row, CASES), sep="\n")
        print("\n| File | −60 dB: first | last | −40 dB: first | last |\n|---|--:|--:|--:|--:|")
        print(*pool.map(end_row, CASES[:3]), sep="\n")
        print("\n| File | Feed | Error as measured | Error | σ / error | Within 2σ |\n|---|---|--:|--:|--:|--:|")
        print(*pool.map(room_row, ROOM_CASES), sep="\n")
        print("\n| File | Feed | Error as measured | Error | Within 2σ | Warned | Error with `--deripple` |")
        print("|---|---|--:|--:|--:|--:|--:|")
        print(*pool.map(echo_row, [*CASES[:4], CASES[5], CASES[10]]), sep="\n")
