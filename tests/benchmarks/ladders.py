"""How good and how fast `design --band` is: python -m tests.benchmarks.ladders"""

import json
import statistics
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.speed import HERE, MULTIQ, SAMPLES
from tests.support.antennas import SHARED
from tests.support.noise import between
from tests.support.parts import best_of_all, real_part, write_library

TWO_BANDS = "--band 700:760MHz --band 1150:1250MHz"
# The lowest efficiency in dB: bare, and with so many parts a port. From every topology and many starts of SLSQP,
# but for the five dipoles, where that gave -1.212.
BEST_KNOWN = [
    ("dipole.s1p", "--band 800:1200MHz", -4.99, {2: -1.657, 3: -1.322, 4: -1.286}),
    ("dipole.s1p", TWO_BANDS, -10.20, {2: -2.186, 3: -1.959, 4: -1.742}),
    ("dipoles2_d0.750.s2p", "--band 850:1150MHz", -5.14, {3: -1.625}),
    ("dipoles5_d0.500.s5p", "--band 850:1150MHz --feed triangle", -4.27, {3: -1.200}),
    ("dipoles2_d0.125.s2p", "--band 900:1100MHz --each", -4.91, {3: -2.467}),
]
GNSS = SHARED / "field/gnss_l1_l5_antenna_rs_znd.s1p", "--band 1164:1189MHz --band 1559:1606MHz", -3.71, {2: -3.111}


def timed(*command):
    start = time.perf_counter()
    printed = subprocess.run(list(map(str, command)), capture_output=True, check=True, text=True).stdout
    return printed, time.perf_counter() - start


def row(name, options, parts, best=None, *more):
    printed, seconds = timed(
        *MULTIQ, "design", SAMPLES / name, *options.split(), *more, "--parts", parts, "--format", "json"
    )
    reached = json.loads(printed)["results"][0]["efficiency_worst_db"]
    known = "" if best is None else f"{best:.3f}{' (missed)' * bool(reached < best - 0.05)}"
    print(
        f"| `{(SAMPLES / name).name}` | `{options}` | {parts} | {reached:.3f} | {known} | {seconds:.0f} s |", flush=True
    )


def main():
    print("| File | Options | Parts | Reached, dB | Best known | Time |\n|---|---|--:|--:|--:|--:|")
    for name, options, _, best in [*BEST_KNOWN, *[GNSS] * GNSS[0].exists()]:
        for parts, level in best.items():
            row(name, options, parts, level)
    row("dipole.s1p", TWO_BANDS, 6)
    row("patches16.s16p", "--band 2.33:2.47GHz", 2)
    with tempfile.TemporaryDirectory() as folder:
        kit, antenna = write_library(folder, 640), between("dipole.s1p", 0.8e9, 1.2e9, 41)
        print(f"With a library of {len(kit)} parts, against every ladder:")
        best = best_of_all(antenna, [real_part(*part, antenna.f) for part in set(kit.values())])
        row("dipole.s1p", "--band 800:1200MHz", 3, best, "--library", folder)
    ours = [*MULTIQ, "design", SAMPLES / "dipole.s1p", *TWO_BANDS.split(), "--parts", 5, "--format", "json"]
    theirs = [sys.executable, HERE / "baseline_ladders.py", SAMPLES / "dipole.s1p", 5, "700e6:760e6", "1150e6:1250e6"]
    runs = [(timed(*ours), timed(*theirs)) for _ in range(3)]
    ratio = statistics.median(mine[1] / other[1] for mine, other in runs)
    mine, other = json.loads(runs[0][0][0])["results"][0]["efficiency_worst_db"], float(runs[0][1][0])
    print(f"\nFive parts: {mine:.3f} dB against the script's {other:.3f} dB, in {ratio:.2f} of its time (target 0.5).")


if __name__ == "__main__":
    main()
