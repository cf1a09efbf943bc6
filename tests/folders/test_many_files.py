"""The table of `check`, and warnings and notes over many files."""

import re
from pathlib import Path

import numpy as np
import pytest

from tests.support.antennas import save, series_rlc
from tests.support.cli import multiq, results

AS_BUILT = ["--match", "none", "--f0", "1GHz", "--band", "0.98:1.02GHz"]


def worst_reflection(q):
    """That of a matched series RLC at 0.98 f0."""
    reactance = q * (1 / 0.98 - 0.98)
    return reactance / np.hypot(2, reactance)


def cells(page, name):
    line = next(line for line in page.splitlines() if name in line)
    return re.split(r"  +", line.strip())


@pytest.fixture
def units(here):
    for q in (5, 10, 20):
        save(series_rlc(q), f"q{q:02}.s1p")
    return ["q05.s1p", "q10.s1p", "q20.s1p"]


@pytest.mark.parametrize(
    ("typed", "limit", "written"),
    [
        ("-10dB", "≤ -10 dB", lambda s: f"{20 * np.log10(s):.2f} dB"),
        ("0.3", "≤ 0.3", lambda s: f"{s:.4f}"),
        ("vswr:2", "≤ 2", lambda s: f"{(1 + s) / (1 - s):.3f}"),
        ("eff:90%", "≥ 90 %", lambda s: f"{100 * (1 - s**2):.2f} %"),
        ("eff:-0.5dB", "≥ -0.5 dB", lambda s: f"{10 * np.log10(1 - s**2):.2f} dB"),
    ],
)
def test_the_table_is_in_the_notation_of_the_limit(units, typed, limit, written):
    page = multiq("check", *units, *AS_BUILT, "--tarc-max", typed, "--max-q", 30, code=1).stdout
    assert cells(page, "limit") == ["limit", "≤ 30", limit]
    assert cells(page, "q20") == ["FAIL", "q20.s1p", "20.00", f"FAIL {written(worst_reflection(20))}"]
    assert cells(page, "q05") == ["pass", "q05.s1p", "5.000", written(worst_reflection(5))]
    assert f"is {written(worst_reflection(20))} and must be" in " ".join(page.split())


def test_json_holds_tarc_itself_in_any_notation(units):
    (check,) = results("check", units[0], *AS_BUILT, "--tarc-max", "-20dB", code=1)[0]["checks"]
    assert (check["limit"], check["value"]) == pytest.approx((0.1, worst_reflection(5)), rel=1e-4)
    assert (check["notation"], "margin -0.04 dB" in check["message"]) == ("dB", True)


def test_each_table_of_a_config_keeps_its_own_limit_and_notation(units):
    tables = [("q05.s1p", "-15dB", 6), ("q10.s1p", "vswr:2", 11)]
    text = '[defaults]\nband = "0.98:1.02GHz"\nf0 = "1GHz"\n'
    text += "".join(f'[[antenna]]\nfiles = "{file}"\ntarc-max = "{tarc}"\nmax-q = {q}\n' for file, tarc, q in tables)
    Path("limits.toml").write_text(text, encoding="utf-8")
    page = multiq("check", "--config", "limits.toml").stdout
    assert cells(page, "limit") == ["limit", "≤ -15 dB", "≤ 2"]
    assert [cells(page, name)[2] for name in ("q05", "q10")] == ["5.000 (≤ 6)", "10.00 (≤ 11)"]


def test_many_limits_get_a_row_each_and_no_number_is_cut(units):
    bands = [f"--band=0.9{n}:1.0{n}GHz" for n in range(1, 7)]
    page = multiq("check", *units, "--f0", "1GHz", "--tarc-max", "-0.1dB", *bands).stdout
    assert len(re.findall(r"pass .* -\d+\.\d\d dB +≤ -0.1 dB\n", page)) == 18
    assert max(map(len, page.splitlines())) <= 80


@pytest.mark.parametrize("command", [["batch"], ["check", "--min-fbw", "1%"]], ids=["batch", "check"])
def test_each_kind_of_warning_is_said_once_with_its_files(units, command):
    arguments = [*command, *units, "--match", "none", "--f0", "1.03GHz"]
    (line,) = (line for line in multiq(*arguments, code=None).stderr.split("Warning ") if "[no-bandwidth]" in line)
    assert [name in line for name in units] == [False, True, True]
    codes = [[warning["code"] for warning in result["warnings"]] for result in results(*arguments, code=None)]
    assert ["no-bandwidth" in each for each in codes] == [False, True, True]


def test_a_note_is_said_once_with_its_files(units):
    told = " ".join(multiq("check", *units, "--f0", "1.1GHz", "--min-fbw", "0.1%").stderr.split())
    assert told.count("only with a matching") == 1
    assert all(name in told for name in units)


def test_the_answer_comes_before_the_other_q_factors(units):
    page = multiq("analyze", units[0]).stdout
    order = [page.index(words) for words in ("Q_TARC", "Bandwidth", "As built", "Shunt", "Q_FBW", "Q_ZM")]
    assert order == sorted(order)
