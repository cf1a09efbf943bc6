"""A folder of sweeps from the model room against the same without it: python -m tests.benchmarks.room [FILES [ROUNDS]]

Each side is a whole `multiq batch` in one process, and counts with the median of its CPU times. A folder of one file
gives the start-up, which the ratio for each file leaves out. It needs Linux or macOS.
"""

import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.support.noise import between, in_a_room

TARGET = 2.5
ECHOES = {"room": -45, "no room": -np.inf}  # dB


def write_folder(folder, files, decibels):
    """Five dipoles, each time in another room. A file's noise does not depend on the level of its echoes."""
    clean = between("dipoles5_d0.500.s5p", 0.75e9, 1.25e9, 401)
    folder.mkdir()
    for seed in range(files):
        in_a_room(clean, np.random.default_rng(seed), decibels).write_touchstone(folder / f"{seed:04}.s5p")
    return folder


def cpu_seconds(folder):
    options = ["--f0", "1GHz", "--feed", "triangle", "--jobs", "1", "--format", "csv"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "multiq_cli", "batch", folder, *options], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def print_row(what, room, no_room):
    verdict = "" if room / no_room <= TARGET else " (missed)"
    print(f"| {what} | {room:.3g} s | {no_room:.3g} s | {room / no_room:.1f}{verdict} | {TARGET} |")


def main(files=100, rounds=3):
    with tempfile.TemporaryDirectory() as name:
        folders = [
            write_folder(Path(name, f"{side} {count}"), count, decibels)
            for count in (files, 1)
            for side, decibels in ECHOES.items()
        ]
        runs = [[cpu_seconds(folder) for folder in folders] for _ in range(rounds)]
    room, no_room, first_room, first_no_room = map(statistics.median, zip(*runs, strict=True))
    print("| CPU time of | In the room | Without it | Ratio | Target |\n|---|--:|--:|--:|--:|")
    print_row(f"`batch`, {files} files", room, no_room)
    print_row("each file after the first", (room - first_room) / (files - 1), (no_room - first_no_room) / (files - 1))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
