"""How good and how fast `design` is over a scan range: python -m tests.benchmarks.arrays"""

import json
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.speed import MULTIQ, SAMPLES
from tests.support.antennas import SHARED, load, save
from tests.support.arrays import grid_places, in_band, rebuilt_beams, short_dipoles

WITHIN_DB = 0.05
AGREES_DB = 0.02
MOST_MEGABYTES = 2000

FIVE = SAMPLES / "dipoles5_d0.500.s5p", "--band 950:1050MHz --grid 5x1 --spacing 0.1499m --theta -60:60:15"
TILE = (
    SHARED / "field/mwa_tile_xpol_16port_from_currents.s16p",
    "--band 140:160MHz --grid 4x4 --spacing 1.1m --theta 0:45:15 --phi 0:90:45",
)
PATCHES = SAMPLES / "patches16.s16p", "--band 2.33:2.47GHz --grid 4x4 --spacing 62.46mm --theta 0:45:15 --phi 0:90:45"
LARGE = "--band 950:1050MHz --grid 16x16 --spacing 0.15m --theta 5:50:5 --phi 0:90:22.5"


def measured(*command):
    """What a command prints, with its seconds of CPU time and its megabytes."""
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return printed, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def row(path, options, more, most_seconds, best=None, antenna=None):
    printed, seconds, megabytes = measured(*MULTIQ, "design", path, *options.split(), *more.split(), "--format", "json")
    (found,) = json.loads(printed)["results"]
    (band,) = found["bands"]
    places = grid_places(*found["settings"]["grid"], found["settings"]["spacing"][0][0])
    antenna = antenna or in_band(load(path), band["f_low_hz"], band["f_high_hz"])
    reported = [beam["efficiency_worst_db"] for beam in found["beams"]]
    apart = np.abs(rebuilt_beams(antenna, found, places) - reported).max()

    reached = found["efficiency_worst_db"]
    is_good = best is None or reached > best - WITHIN_DB
    is_met = is_good and apart < AGREES_DB and seconds < most_seconds and megabytes < MOST_MEGABYTES
    known = "" if best is None else f"{best:.3f}"
    cells = [f"`{path.name}`", len(reported), f"`{more}`", f"{reached:.3f}", known, f"{apart:.3f}"]
    cells += [f"{seconds:.1f} s", f"{megabytes:.0f} MB" + ("" if is_met else " (missed)")]
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def large():
    with tempfile.TemporaryDirectory() as folder:
        path = save(short_dipoles(16, np.linspace(0.9e9, 1.1e9, 21)), Path(folder) / "dipoles256.s256p")
        row(path, LARGE, "--alike --parts 2", 60, antenna=short_dipoles(16, np.linspace(0.95e9, 1.05e9, 21)))


def main():
    print("| File | Beams | Options | Reached, dB | Best known | Off the rebuilt, dB | CPU time | Memory |")
    print("|---|--:|---|--:|--:|--:|--:|--:|")
    for array, best in ((FIVE, {2: -1.003, 3: -0.966}), (TILE, {2: -1.767, 3: -1.483})):
        if array[0].exists():
            for parts, level in best.items():
                row(*array, f"--alike --parts {parts}", 10, level)
            row(*array, "--parts 3", 60)
    row(*PATCHES, "--parts 3", 60)
    large()


if __name__ == "__main__":
    main()
