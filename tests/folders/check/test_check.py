"""A circuit with Q = 10 has a band of 4.082 %, from 979.8 to 1020.6 MHz."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.support.antennas import PAIR, ROOT, SAMPLES, SWEEP, network, save, series_rlc
from tests.support.cli import envelope, multiq, result, results
from tests.support.systems import with_slashes


@pytest.fixture(autouse=True)
def _antenna_and_baseline(here):
    save(series_rlc(10), "a.s1p")
    multiq("analyze", "a.s1p", "--f0", "1GHz", "-o", "base.json")


def failed(*arguments):
    return [
        check["name"]
        for each in results("check", *arguments, code=1)
        for check in each["checks"]
        if not check["passed"]
    ]


@pytest.mark.parametrize(
    ("option", "kept", "broken", "value"),
    [
        ("--max-q", "10.01", "9.99", 10),
        ("--min-fbw", "4.08%", "0.0409", 0.4 / 10 / np.sqrt(0.96)),
        ("--band", "980:1020MHz", "0.99GHz:1.021GHz", 0.2035),
    ],
)
def test_each_limit_passes_just_inside_and_fails_just_outside(option, kept, broken, value):
    assert result("check", "a.s1p", option, kept)["checks"][0]["margin"] > 0
    (check,) = result("check", "a.s1p", option, broken, code=1)["checks"]
    assert (check["name"], check["passed"], check["value"]) == (option[2:], False, pytest.approx(value, rel=1e-3))
    assert check["margin"] == pytest.approx(-abs(value / check["limit"] - 1), abs=1e-3)


def test_a_failure_says_the_value_the_limit_and_the_margin():
    for options in ([], ["--format", "markdown"], ["-o", "out.csv"]):
        assert (
            "Q is 10.00 and must be at most 8.000: margin -25 %"
            in multiq("check", "a.s1p", "--max-q", 8, *options, code=1).output
        )


@pytest.mark.parametrize(
    ("q", "tolerance", "code"),
    [(10.15, [], 0), (5, [], 0), (10.25, [], 1), (10.25, ["--tolerance", "3%"], 0), (10, ["--tolerance", "0"], 0)],
)
def test_a_baseline_allows_any_gain_and_a_small_loss(q, tolerance, code):
    save(series_rlc(q), "a.s1p")
    checks = result("check", "./a.s1p", "--f0", "1GHz", "--baseline", "base.json", *tolerance, code=code)["checks"]
    assert [(check["name"], check["passed"]) for check in checks] == [
        ("baseline-q", not code),
        ("baseline-fbw", not code),
    ]


@pytest.mark.parametrize(
    "other",
    [
        "--f0 1.001GHz",
        "--drive wave",
        "--match tune",
        "--tarc-max 0.3",
        "--rad-eff 0.99",
        "--delay 1ps",
        "--smooth none",
        "--r0-range 10:99",
        "--z0 60",
        "--z0 50+9j",
        "--cable-loss 0.01dB",
        "--conjugate",
        "--deripple",
    ],
)
def test_a_baseline_with_other_settings_fails(other):
    options = other.split() + ["--f0", "1GHz"] * ("--f0" not in other)
    (check,) = result("check", "a.s1p", "--baseline", "base.json", *options, code=1)["checks"]
    assert f"other settings ({other.split()[0]})" in check["message"]


def test_a_baseline_knows_feeds_by_their_numbers():
    multiq("batch", PAIR, "--f0", "1GHz", "--feed", "uniform", "--feed", "1,-1", "-o", "pair.json")
    common = [PAIR, "--f0", "1GHz", "--baseline", "pair.json"]
    assert len(results("check", *common, "--feed", "alternating", "--feed", "2,2")) == 2
    assert failed(*common, "--feed", "1,0.9") == ["baseline"]


def test_what_cannot_be_shown_to_hold_fails():
    save(series_rlc(10), "other/a.s1p")
    save(series_rlc(0.5), "wide.s1p")
    multiq("analyze", "wide.s1p", "--f0", "1GHz", "-o", "wide.json")
    assert failed("other", "--f0", "1GHz", "--baseline", "base.json") == ["baseline"]
    assert failed("a.s1p", "--band", "0.99GHz:1.3GHz", "--tarc-max", 0.999) == ["band"]
    assert failed("wide.s1p", "--f0", "1GHz", "--min-fbw", "41%", "--strict") == ["min-fbw", "strict"]
    assert failed("wide.s1p", "--f0", "1GHz", "--baseline", "wide.json") == ["baseline-fbw"]
    assert failed("a.s1p", "--f0", "1.15GHz", "--match", "none", "--max-q", 99) == ["max-q"]


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ("a.s1p", 2),
        ("a.s1p --tolerance 1%", 2),
        ("--max-q 20", 2),
        ("empty --max-q 20", 3),
        ("a.s1p missing.s1p --max-q 5", 3),
        ("a.s1p --max-q nan", 2),
        ("a.s1p --min-fbw 4", 2),
    ],
)
def test_nothing_to_check_is_never_a_pass(arguments, code):
    Path("empty").mkdir()
    assert "Error" in multiq("check", *arguments.split(), code=code).stderr


@pytest.mark.parametrize(
    "damage",
    [("{", "<"), ('"schema": 1', '"schema": 2'), ('"q_tarc"', '"q"'), ('"f0_hz": 1000000000.0', '"f0_hz": NaN')],
)
def test_a_damaged_baseline_is_an_input_error(damage):
    Path("base.json").write_text(Path("base.json").read_text().replace(*damage))
    assert envelope("check", "a.s1p", "--baseline", "base.json", code=3)["errors"][0]["file"] == "base.json"


CONFIG = """
[defaults]
max-q = 11
[[antenna]]
files = "low/*.s1p"
[[antenna]]
files = ["high"]
max_q = 21
f0 = 1e9
feed = "feed.txt"
"""


@pytest.fixture
def repository():
    save(series_rlc(10), "repo/low/a.s1p")
    save(series_rlc(20), "repo/high/b.s1p")
    Path("repo/feed.txt").write_text("3")
    (path := Path("repo/antennas.toml")).write_text(CONFIG)
    return path


def test_a_config_gives_each_pattern_its_limits_and_the_command_line_overrules_it(repository):
    found = results("check", "--config", repository)
    assert [(with_slashes(each["file"]), each["checks"][0]["limit"], each["feed"]) for each in found] == [
        ("repo/low/a.s1p", 11, [[1, 0]]),
        ("repo/high/b.s1p", 21, [[3, 0]]),
    ]
    assert failed("--config", repository, "--max-q", 15) == ["max-q"]
    assert result("check", "repo/high", "--config", repository)["checks"][0]["limit"] == 21


@pytest.mark.parametrize(
    ("change", "code", "message"),
    [
        (("max_q", "max-qq"), 2, "unknown key 'max-qq'. Did you mean max-q?"),
        (("[defaults]", "[default]"), 2, "unknown key 'default'"),
        (("max-q = 11", ""), 2, "no limit for low/*.s1p"),
        (("max-q = 11", 'strict = "false"'), 2, "true or false"),
        (("1e9", '"fast"'), 2, "[[antenna]] 2: f0"),
        (("low/", "lost/"), 3, "no Touchstone files"),
        (("]]", "]"), 3, "not valid TOML"),
    ],
)
def test_a_wrong_config_never_passes(repository, change, code, message):
    repository.write_text(CONFIG.replace(*change))
    assert message in multiq("check", "--config", repository, code=code).stderr


def test_a_file_that_the_config_does_not_cover_is_an_error(repository):
    repository.write_text(CONFIG.replace("[defaults]\nmax-q = 11", "").replace('.s1p"', '.s1p"\nstrict = true'))
    assert "no pattern" in multiq("check", "a.s1p", "--config", repository, code=3).stderr


def test_what_users_stored_with_the_first_release_still_opens():
    shutil.copytree(ROOT / "tests/stored", "stored")
    shutil.copy(SAMPLES / "dipoles2_d0.750.s2p", "stored")
    found = results("check", "--config", "stored/config-1.toml")
    saved = json.loads(Path("stored/baseline-1.json").read_text())["results"]
    assert [len(each["checks"]) for each in found] == [6] * len(saved)
    assert result("qrad", "stored/operators-1.npz")["q_tarc"] == pytest.approx(5.49941, rel=0.03)  # NEC-2's


def test_a_stored_baseline_with_both_kinds_of_q_still_opens():
    shutil.copy(ROOT / "tests/stored/baseline-2.json", ".")
    shutil.copy(PAIR, ".")
    found = result("check", PAIR.name, "--f0", "1GHz", "--baseline", "baseline-2.json")
    assert {check["name"]: check["passed"] for check in found["checks"]} == {"baseline-q": True, "baseline-fbw": True}


def test_a_stored_baseline_of_designs_and_a_config_for_a_scan_range_still_open():
    shutil.copytree(ROOT / "tests/stored", "stored")
    Path("stored/patches").mkdir()
    for name in ("patch_11.s1p", "patch_12.s1p"):
        shutil.copy(SAMPLES / "patch_sweep" / name, "stored/patches")
    shutil.copy(SAMPLES / "dipoles5_d0.500.s5p", "stored")
    found = results("check", "--config", "stored/config-2.toml")
    of_a_patch = ["baseline-q", "baseline-fbw", "max-shift", "strict"]
    assert [[check["name"] for check in each["checks"]] for each in found] == [of_a_patch] * 2 + [["band", "strict"]]


def test_an_array_that_fails_as_built_gets_a_note_whose_advice_shows_it():
    limit = ["--f0", "1GHz", "--feed", "binomial", "--tarc-max", 0.5, "--min-fbw", "9%"]
    command = ["check", SAMPLES / "dipoles5_d0.250.s5p", *limit]
    found = result(*command)
    (note,) = found["notes"]
    assert found["built_fbw"] < 0.09 < found["fbw_swept"]

    advice = note.removesuffix(".").partition(" add ")[2].split()
    as_built = result(*command, *advice, code=1)
    assert as_built["fbw_swept"] == pytest.approx(found["built_fbw"])


def test_no_repeated_limit_is_dropped():
    assert failed("a.s1p", "--band", "0.8GHz:0.9GHz", "--band", "0.99GHz:1.01GHz") == ["band"]
    assert "more than once" in multiq("check", "a.s1p", "--max-q", 1, "--max-q", 100, code=2).stderr


def test_a_dip_that_has_moved_out_of_the_baselines_band_fails():
    multiq("analyze", "a.s1p", "-o", "dip.json")
    save(network(SWEEP * 1.3, series_rlc(10).s), "a.s1p")
    assert failed("a.s1p", "--baseline", "dip.json") == ["baseline"]


def test_a_file_that_is_gone_since_the_baseline_is_an_error():
    for name in ("exports/x.s1p", "exports/y.s1p"):
        save(series_rlc(10), name)
    multiq("batch", "exports", "-o", "exports.json")
    Path("exports/y.s1p").unlink()
    assert [
        with_slashes(error["file"])
        for error in envelope("check", "exports", "--baseline", "exports.json", code=3)["errors"]
    ] == ["exports/y.s1p"]
    assert len(results("check", "exports/x.s1p", "--baseline", "exports.json")) == 1
