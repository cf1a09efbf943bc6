"""Whole processes against the scripts that multiq replaces: python -m tests.benchmarks.speed [ROUNDS]

The two sides of each ratio run in turn, and each counts with its median. It needs Linux or macOS.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parent
MULTIQ = [str(Path(sys.executable).with_name("multiq"))]
BASELINE = [sys.executable, str(HERE / "baseline.py")]
SAMPLES = HERE.parents[1] / "sample_data"


def write_array(path, ports, points):
    """A random array with -70 dB of noise. It is made in a process of its own, to keep this one small."""
    code = f"""
import numpy as np
from tests.support.antennas import random_array
from tests.support.noise import with_noise
clean = random_array({ports}, 1, f=np.linspace(0.8e9, 1.2e9, {points}))
formats = dict.fromkeys(["format_spec_A", "format_spec_B"], "{{:.8e}}")
with_noise(clean, -70, np.random.default_rng(1)).write_touchstone({str(path)!r}, **formats)
"""
    subprocess.run([sys.executable, "-c", code], check=True, cwd=HERE.parents[1])
    return path


def copies(path, count):
    folder = path.with_name(f"{count}-files")
    folder.mkdir()
    return [shutil.copy(path, folder / f"{n:04}{path.suffix}") for n in range(count)]


def measure(command):
    """Seconds, and the peak memory of the largest process."""
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {command[:4]}")
    return time.perf_counter() - start, usage.ru_maxrss


def compare(work, against, ours, theirs, targets, rounds):
    runs = [(measure(ours), measure(theirs)) for _ in range(rounds)]
    for n, (what, target) in enumerate(zip(("time", "memory"), targets, strict=False)):
        mine, other = (statistics.median(run[side][n] for run in runs) for side in (0, 1))
        verdict = "" if mine / other <= target else " (missed)"
        print(f"| {work} | {against} | {what} | {mine / other:.2g}{verdict} | {target} |", flush=True)


def side_by_side(variables):
    """The seconds that two scripts take which each call `analyze` many times, with these environment variables."""
    call = f"import multiq_cli\nfor _ in range(60): multiq_cli.analyze({str(SAMPLES / 'dipoles5_d0.500.s5p')!r}, 1e9)"
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")} | variables
    start = time.perf_counter()
    scripts = [subprocess.Popen([sys.executable, "-c", call], env=environment) for _ in range(2)]
    if any(script.wait() for script in scripts):
        sys.exit("failed: analyze")
    return time.perf_counter() - start


def main(rounds):
    def analyze(path, f0="1GHz"):
        return [*MULTIQ, "analyze", path, "--f0", f0]

    def batch(files):
        return [*MULTIQ, "batch", files[0].parent, "--f0", "1GHz", "--format", "csv"]

    def view(files):
        return [*MULTIQ, "view", files[0].parent, "--band", "980:1020MHz", "--format", "csv"]

    imports = [sys.executable, "-c", "import skrf, scipy.interpolate, click, rich.console"]
    pair, patches = SAMPLES / "dipoles2_d0.750.s2p", SAMPLES / "patches16.s16p"
    quick, spline = [*BASELINE, "quick", "1e9"], [*BASELINE, "spline", "2.4e9", patches]
    print("| Work | Against | Of | Ratio | Target |\n|---|---|---|--:|--:|")
    compare("`analyze`, 2 ports", "the imports alone", analyze(pair), imports, [1], 3 * rounds)
    ratio = statistics.median(side_by_side({}) / side_by_side({"OPENBLAS_NUM_THREADS": "1"}) for _ in range(rounds))
    print(f"| two scripts side by side | the same on one thread | time | {ratio:.2f} | 1.25 |")
    compare("`analyze`, 16 patches", "`spline`", analyze(patches, "2.4GHz"), spline, [0.05], 1)
    with tempfile.TemporaryDirectory() as name:
        large = write_array(Path(name, "large.s64p"), 64, 401)
        compare("`analyze`, 64 ports, 401 points", "`quick`", analyze(large), [*quick, large], [0.8, 1], rounds)
        small = write_array(Path(name, "small.s4p"), 4, 1001)
        few, many = copies(small, 30), copies(small, 300)
        compare("`batch`, 300 files of 4 ports, 1001 points", "`quick`", batch(many), [*quick, *many], [0.85], rounds)
        compare("`batch`, 300 files", "30 files", batch(many), batch(few), [12, 12], 1)
        units = copies(write_array(Path(name, "unit.s1p"), 1, 401), 1000)
        compare("`view`, 1000 files of 1 port, 401 points", "`batch`", view(units), batch(units), [1], rounds)
        compare("`view`, 300 files of 4 ports, 1001 points", "`batch`", view(many), batch(many), [1], rounds)
        short, long = (write_array(Path(name, f"{points}.s4p"), 4, points) for points in (20_001, 200_001))
        compare("`analyze`, 200 001 points", "20 001 points", analyze(long), analyze(short), [12, 12], 1)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
