"""Any cut or garbled sweep or efficiency table gives a result or an InputError, and soon."""

import random
import re
import time
from contextlib import suppress

import numpy as np
import pytest

from multiq_cli import InputError
from multiq_cli.files.tables.efficiency import read_efficiency
from tests.support import exports
from tests.support.antennas import series_rlc

F = np.linspace(0.9e9, 1.1e9, 5)
Z = series_rlc(12, 38, F).z[:, 0, 0]
S = exports.reflection(Z)
SWEEPS = {writer.__name__: writer(F, Z) for writer in exports.WRITERS} | {
    "pna": exports.pna_channel(1, F, S) + exports.pna_channel(2, F, S),
    "bare_mdif": exports.mdif_block("state = 1", "# Hz S RI R 50", F, S.real, S.imag),
}
EFFICIENCIES = {
    "cst": exports.cst_curve(F, {"Rad. Efficiency [1] [Magnitude]": 0.9}),
    "hfss": exports.quoted("L [mm]", "Freq [GHz]", "RadiationEfficiency []") + exports.rows(28, F / 1e9, 0.9),
    "chamber": "5\nFrequency\tEfficiency\n" + exports.rows(F, 0.9, mark="\t"),
}
STRAY = [b"", b"0", b"-1", b"nan", b"1e999", b"9" * 5000, b"\n", b"\t", b"\0", b"\xff", "²".encode(), b"END"]
STRAY += [bytes([mark]) for mark in b"\"#!%,;()[]=<'"]
TRIALS = 60
LONG = 100_000
SOON = 2  # seconds of the processor, where a quadratic search takes minutes


def garbled(text, rng):
    """The text cut, or with a word replaced, a byte changed, or a line dropped, doubled or moved."""
    place = rng.randrange(len(text))
    lines = text.splitlines(keepends=True)
    match rng.randrange(6):
        case 0:
            return text[: place + 1]
        case 1:
            return text[:place] + bytes([rng.randrange(256)]) + text[place + 1 :]
        case 2:
            return text[:place] + re.sub(rb"\A[\w.]*", rng.choice(STRAY), text[place:]) + b"\n"
        case 3:
            lines[rng.randrange(len(lines))] = b"\n"
        case 4:
            lines.insert(rng.randrange(len(lines)), rng.choice(lines))
        case 5:
            lines.append(lines.pop(rng.randrange(len(lines))))
    return b"".join(lines)


def damaged_copies(text, trials=TRIALS):
    rng = random.Random(text)
    for _ in range(trials):
        copy = text.encode()
        for _ in range(rng.randint(1, 3)):
            copy = garbled(copy, rng)
        yield copy


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SWEEPS)
def test_a_damaged_sweep_gives_a_finite_network_or_a_refusal(name):
    for n, text in enumerate(damaged_copies(SWEEPS[name])):
        options = [{}, {"variation": "1"}, {}, {"columns": "ghz,r,x"}][n % 4]
        with suppress(InputError):
            found = exports.read(text, **options).network
            assert np.all(np.isfinite(found.s))
            assert np.all(np.diff(found.f, prepend=0) > 0)


@pytest.mark.parametrize("name", EFFICIENCIES)
def test_a_damaged_table_gives_efficiencies_or_a_refusal(tmp_path, name):
    path = tmp_path / "efficiency.txt"
    for text in damaged_copies(EFFICIENCIES[name]):
        path.write_bytes(text)
        with suppress(InputError):
            found = read_efficiency(str(path), "total" if name == "chamber" else "radiation")
            assert all(0 < value <= 1 for value in found.efficiency)


@pytest.mark.parametrize("name", SWEEPS)
def test_a_long_run_of_one_character_is_answered_soon(name):
    text = SWEEPS[name]
    rng = random.Random(name)
    for character in " (1":
        place = rng.randrange(min(len(text), 150))
        start = time.process_time()
        with suppress(InputError):
            exports.read(text[:place] + character * LONG + text[place:])
        assert time.process_time() - start < SOON
