"""Design studies: python -m tests.benchmarks.studies [accuracy] [promise] [speed] [one_file] [scale]

The first two need ../shared/families. Times are CPU times of whole processes with one worker, on Linux or macOS.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import multiq_cli as mq
from tests.support.antennas import SHARED, load
from tests.support.cli import COMMAND, ENVIRONMENT
from tests.support.studies import hfss_report, write_family

FAMILIES = SHARED / "families"
BAND = "2.40:2.43GHz"
PATCH = """unit = "mm"
cell = 8
plate = [
    {{from = [-45, -45, 0], to = [45, 45, 0]}},
    {{from = [-{half}, -29, 3], to = [{half}, 29, 3]}},
    {{from = [-{feed}, -1, 0], to = [-{feed}, 1, 3]}},
]
port = [{{from = [-{feed}, -1, 1.5], to = [-{feed}, 1, 1.5], direction = [0, 0, 1]}}]
"""
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


def row(what, measured, target, at_least=False):
    is_met = measured >= target if at_least else measured <= target
    print(f"| {what} | {measured:.3g}{'' if is_met else ' (missed)'} | {target} |", flush=True)


def accuracy(folder):
    """Each design of the `_between` folders against its prediction, at its own dip and for the row at 1 GHz too."""
    for family, f0 in (("patch", None), ("row", None), ("row", 1e9)):
        errors, stated, q_errors = [], [], []
        for line in (FAMILIES / f"{family}_between/designs.jsonl").read_text().splitlines():
            design = json.loads(line)
            path = FAMILIES / f"{family}_between" / design["file"]
            export = folder / f"predicted{path.suffix}"
            predicted = mq.explore(FAMILIES / family, f0=f0, at=design["variables"], export=export).answer.predicted
            true, found, result = load(path), load(export), mq.analyze(path, f0=f0, plot=False)
            near = true.f[np.abs(true.f / result.f0_hz - 1) <= 0.1]
            errors.append(np.abs(found.s[np.isin(found.f, near)] - true.s[np.isin(true.f, near)]).max())
            stated.append(predicted.s_error)
            q_errors.append(abs(mq.analyze(export, f0=result.f0_hz, plot=False).q_tarc / result.q_tarc - 1))
        name = f"`{family}` at {'1 GHz' if f0 else 'its dip'}"
        row(f"{name}, the worst error of S", max(errors), 0.03)
        row(f"{name}, the median error of Q in %", 100 * np.median(q_errors), 1.5)
        row(f"{name}, `s_error`", max(stated), 0.05)
        row(f"{name}, the share of errors under twice that", np.mean(errors < 2 * np.array(stated)), 0.75, True)


def promise(folder):
    predicted = mq.explore(FAMILIES / "patch", band=BAND).answer.predicted
    shape = folder / "patch.toml"
    shape.write_text(PATCH.format(half=predicted.variables["L"] / 2, feed=predicted.variables["feed"]))
    measure(
        "solve",
        shape,
        "--f0",
        "2.415GHz",
        "--from",
        "2.4GHz",
        "--to",
        "2.43GHz",
        "--points",
        4,
        "--export",
        folder / "solved.s1p",
    )
    solved = np.abs(load(folder / "solved.s1p").s).max()
    row(f"the proposed patch: {predicted.value:.4f} promised, {solved:.4f} solved", abs(predicted.value - solved), 0.03)


def measure(*arguments):
    """CPU seconds, and the peak memory. A small process starts the command, whose peak would else include ours."""
    command = [sys.executable, "-c", LAUNCHER, *COMMAND, *map(str, arguments)]
    return np.array(subprocess.check_output(command, env=ENVIRONMENT).split(), float)


def least(rounds, *arguments):
    return np.min([measure(*arguments, "--jobs", 1, "--format", "csv") for _ in range(rounds)], axis=0)


def grid(lengths, feeds):
    return [
        {"L": round(L, 4), "feed": round(feed, 4)}
        for L in np.linspace(52, 64, lengths)
        for feed in np.linspace(6, 14, feeds)
    ]


def speed(folder):
    for count, designs in ((25, grid(5, 5)), (250, grid(25, 10))):
        files = write_family(folder / str(count), designs)
        batch = least(2, "batch", files)
        for options in ([], ["--band", BAND]):
            ratios = least(2, "explore", files, *options) / batch
            row(f"`{' '.join(['explore', *options[:1]])}` on {count} files against `batch`, time", ratios[0], 2)
        row("the same, memory", ratios[1], 2)


def one_file(folder):
    designs = grid(40, 25)
    for kind, has_phase in (("complex", True), ("dB", False)):
        (folder / kind).mkdir()
        for number, design in enumerate(designs):
            hfss_report(folder / kind / f"{number}.csv", [design], has_phase)
        view = least(1, "view", folder / kind / "*.csv", "--band", BAND)
        report = hfss_report(folder / f"{kind}.csv", designs, has_phase)
        for command in ("view", "explore"):
            seconds, _ = least(1, command, report, "--band", BAND) / view
            row(f"`{command}` on 1000 {kind} designs in one file against `view` on 1000 files, time", seconds, 1)


def scale(folder):
    small, large = (hfss_report(folder / f"{n}.csv", grid(n, 25), has_phase=True) for n in (40, 400))
    seconds, memory = least(1, "explore", large, "--band", BAND) / least(1, "explore", small, "--band", BAND)
    row("`explore` on 10 000 designs in one file against 1000, time", seconds, 12)
    row("the same, memory", memory, 12)


if __name__ == "__main__":
    print("| What | Measured | Target |\n|---|--:|--:|")
    for part in (accuracy, promise, speed, one_file, scale):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch))
