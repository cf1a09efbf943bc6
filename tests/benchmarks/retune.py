"""What the parts of `retune` give on the true board. Run: python -m tests.benchmarks.retune [BOARDS] [OBJECTIVE]

The true boards are built without multiq's circuit. Their best parts come from differential evolution.
"""

import json
import sys
import time
from dataclasses import dataclass, field

import numpy as np
import skrf
from scipy.optimize import differential_evolution

from multiq_cli import retune
from tests.support.antennas import DATA, SAMPLES
from tests.support.benches import TrueBoard, board_of, chosen_parts, in_band, parts_of

BOARDS = DATA / "retune"
WIFI = (2400e6, 2483.5e6)
OTHER_FORM = {"launch_henries": 0.4e-9, "bend_farads": 0.15e-12, "series_pad_farads": 0.08e-12, "uneven": 0.4}
BUILDS = 40
OBJECTIVE = sys.argv[2] if sys.argv[2:] else None


@dataclass(frozen=True)
class Kind:
    """A family of random boards. `drift` moves the antenna's frequencies by that share between the measurements."""

    name: str
    antenna: str = "ifa.s1p"
    band: tuple = WIFI
    pads: tuple = ("shunt", "series", "shunt")
    noise: float = 0.002
    measurements: int = 2
    drift: float = 0.0
    board: dict = field(default_factory=dict)


KINDS = [
    Kind("another form, coils of Q 35", board=OTHER_FORM | {"inductor_q": 35}),
    Kind("tee, noise of −40 dB", pads=("series", "shunt", "series"), noise=0.01),
    Kind("L, a dipole at 1 GHz", "dipole.s1p", (940e6, 1040e6), ("shunt", "series")),
    Kind("1.5 ns of cable", board={"track": 1.5e-9, "track_ohm": 50.5, "track_nepers": 0.06}),
    Kind("antenna drifts 0.3 %", drift=0.003),
    Kind("another form, 3 measurements", measurements=3, board=OTHER_FORM),
]


def random_board(kind, rng):
    usual = {
        "connector": rng.uniform(0, 0.12e-12),
        "track": rng.uniform(20e-12, 300e-12),
        "track_ohm": rng.uniform(44, 58),
        "track_nepers": rng.uniform(0, 0.025),
        "between": rng.uniform(3e-12, 10e-12),
        "pad": rng.uniform(0.04e-12, 0.2e-12),
        "via": rng.uniform(0.2e-9, 0.7e-9),
    }
    return TrueBoard(pads=kind.pads, **(usual | kind.board))


def part_of(reactance, frequency):
    omega = 2 * np.pi * frequency
    return ("L", reactance / omega) if reactance > 0 else ("C", -1 / (omega * reactance))


def random_parts(kind, rng):
    """Parts that match nothing, as after a first attempt."""
    ohms = [rng.uniform(20, 70) if pad == "series" else rng.uniform(60, 250) for pad in kind.pads]
    return [part_of(rng.choice([-1, 1]) * each, np.mean(kind.band)) for each in ohms]


def off_value(parts, rng):
    return [(part[0], part[1] * rng.uniform(0.98, 1.02)) if part else None for part in parts]


def written(parts):
    units = {"L": "H", "C": "F", "R": "R"}
    return [f"{part[1]:.6g}{units[part[0]]}" if part else "-" for part in parts]


def best_db(board, antenna):
    def loss(angles):
        reactances = 50 * np.tan(angles)
        parts = [part_of(reactance, antenna.f.mean()) for reactance in reactances]
        return -board.efficiency_db(antenna, parts)

    bounds = [(-1.56, 1.56) if pad == "series" else (0.05, np.pi - 0.05) for pad in board.pads]
    return -differential_evolution(loss, bounds, seed=0, maxiter=50, popsize=12, strategy="rand1bin").fun


def judged(board, antenna, band, measurements, best=None):
    """The dB under the best, the share of true builds that reach the promise, its margin, the warnings and the time."""
    ladder = ", ".join(f"{pad} ?" for pad in board.pads)
    start = time.process_time()
    result = retune(measurements, band=band, ladder=ladder, objective=OBJECTIVE, plot=False)
    seconds = time.process_time() - start

    antenna = in_band(antenna, *band)
    parts = chosen_parts(result)
    reached = board.efficiency_db(antenna, parts)
    rng = np.random.default_rng(0)
    builds = np.array([board.efficiency_db(antenna, off_value(parts, rng)) for _ in range(BUILDS)])
    short = max((best_db(board, antenna) if best is None else best) - reached, 0)
    warned = any(notice.code in ("board-misfit", "measurements-alike") for notice in result.warnings)
    return short, np.mean(builds >= result.efficiency_p05_db), reached - result.efficiency_p05_db, warned, seconds


def stored_boards():
    antenna = skrf.Network(SAMPLES / "ifa.s1p")
    for line in (BOARDS / "boards.jsonl").read_text().splitlines():
        case = json.loads(line)
        measurements = [f"{BOARDS}/{each}" for each in case["measurements"]]
        yield judged(board_of(case["board"]), antenna, WIFI, measurements, case["best_db"])


def random_boards(kind, count):
    antenna = skrf.Network(SAMPLES / kind.antenna)
    for seed in range(count):
        rng = np.random.default_rng([seed, KINDS.index(kind)])
        board = random_board(kind, rng)
        soldered = [parts_of(",".join("0R" if pad == "series" else "-" for pad in kind.pads))]
        soldered += [random_parts(kind, rng) for _ in range(kind.measurements - 1)]
        measurements = []
        for index, parts in enumerate(soldered):
            drifted = skrf.Network(f=antenna.f * (1 + kind.drift * index), f_unit="Hz", s=antenna.s, z0=50)
            measurements.append((board.measured(drifted, off_value(parts, rng), kind.noise, index), written(parts)))
        yield judged(board, antenna, kind.band, measurements)


def row(name, outcomes):
    short, kept, margin, warned, seconds = np.array(list(outcomes)).T
    print(
        f"| {name} | {len(short)} | {short.mean():.3f} | {short.max():.3f} | {100 * kept.mean():.0f} % "
        f"| {np.median(margin):.2f} | {warned.sum():.0f} | {seconds.mean():.1f} |",
        flush=True,
    )


if __name__ == "__main__":
    print(
        "| Boards | Count | Under the best, dB | At worst | Builds that reach the promise | Margin, dB | Warned | s |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    row("pi, an inverted-F at 2.44 GHz", stored_boards())
    for each in KINDS:
        row(each.name, random_boards(each, int(sys.argv[1]) if sys.argv[1:] else 5))
