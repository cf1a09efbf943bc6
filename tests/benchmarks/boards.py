"""How good and how fast `design` is on a board: python -m tests.benchmarks.boards"""

import json
import sys

from tests.benchmarks.ladders import timed
from tests.benchmarks.speed import HERE, MULTIQ, SAMPLES
from tests.support.boards import OF_ANY_FORM, PROBLEMS, arguments, assert_figures_are_those_of_the_listed_parts

WITHIN_DB = 0.05

# Like the script, this starts Python once for all problems.
ALL_IN_ONE_PROCESS = """
import contextlib, json, os, sys
os.environ["OMP_NUM_THREADS"] = "1"
from multiq_cli.cli.main import main
for arguments in json.loads(sys.argv[1]):
    with contextlib.suppress(SystemExit):
        main(["design", *arguments, "--format", "json"])
"""


def designed(line):
    """The lowest efficiency of a problem, and the seconds of its whole process."""
    printed, seconds = timed(*MULTIQ, "design", *arguments(line), "--format", "json")
    (found,) = json.loads(printed)["results"]
    assert_figures_are_those_of_the_listed_parts(found)
    assert "goal-missed" not in [warning["code"] for warning in found["warnings"]]
    return found["efficiency_worst_db"], seconds


def main():
    printed, script_seconds = timed(sys.executable, HERE / "baseline_boards.py", SAMPLES)
    of_script = {name: f"{float(level):.3f}" for name, level in map(str.split, printed.splitlines())}

    print("| Problem | Reached, dB | Best known | The script | Time |\n|---|--:|--:|--:|--:|")
    total = 0
    for name, (line, best) in (PROBLEMS | OF_ANY_FORM).items():
        reached, seconds = designed(line)
        if name in PROBLEMS:
            total += seconds
        verdict = " (missed)" if reached < best - WITHIN_DB else ""
        print(f"| {name} | {reached:.3f}{verdict} | {best:.3f} | {of_script.get(name, '')} | {seconds:.1f} s |")

    all_arguments = json.dumps([arguments(line) for line, _ in PROBLEMS.values()])
    printed, together = timed(sys.executable, "-c", ALL_IN_ONE_PROCESS, all_arguments)
    assert printed.count('"efficiency_p05_db"') == len(PROBLEMS)
    print(f"\nThe script takes {script_seconds:.0f} s. The target is 0.5 of that, and the goal 0.1.")
    print(f"In one process, the nine take {together:.1f} s, which is {together / script_seconds:.2f}.")
    print(f"As nine commands they take {total:.1f} s, which is {total / script_seconds:.2f}.")


if __name__ == "__main__":
    main()
