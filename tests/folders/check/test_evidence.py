"""A limit passes only if the samples show that it holds, and the page says what it was shown for."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import multiq_cli as mq
from tests.support.antennas import F0, SAMPLES, SWEEP, network, save, series_rlc
from tests.support.cli import multiq
from tests.support.coarse import thinned
from tests.support.noise import with_noise

pytestmark = pytest.mark.usefixtures("here")


def only_check(source, **limits):
    ((check,),) = [result.checks for result in mq.check(source, **limits)]
    return check


def detuned(share, q=10, ohms=50):
    return network(SWEEP, series_rlc(q, ohms, f=SWEEP / (1 + share)).s)


@pytest.mark.parametrize("limit", [{"band": (0.995e9, 1.005e9)}, {"max_q": 50}, {"min_fbw": 0.01}], ids=str)
def test_nothing_passes_in_a_gap(limit):
    check = only_check(series_rlc(5, f=SWEEP[abs(SWEEP - F0) > 2e7]), f0=F0, **limit)
    assert (check.passed, "no samples from" in check.message) == (False, True)


def test_a_bandwidth_counts_only_up_to_a_gap():
    sweep = series_rlc(3, f=SWEEP[(SWEEP < 1.01e9) | (SWEEP > 1.05e9)])  # its band is 13.6 % wide
    assert [only_check(sweep, f0=F0, min_fbw=share).passed for share in (0.06, 0.1)] == [True, False]


@pytest.mark.parametrize("limit", [{"max_q": 20}, {"min_fbw": 0.03}, {"band": (2.315e9, 2.397e9)}], ids=str)
def test_samples_that_miss_the_resonance_show_nothing(limit):
    assert not only_check(SAMPLES / "patches4.s4p", f0=2.35e9, **limit).passed
    check = only_check(thinned("patches4.s4p", 11), f0=2.35e9, **limit)
    assert (check.passed, "Add samples at" in check.message) == (False, True)


def test_few_samples_that_do_show_it_pass_even_a_strict_gate():
    report = mq.check(thinned("dipole.s1p", 11), f0=F0, max_q=5.6, min_fbw=0.07, band=(0.98e9, 1.02e9), strict=True)
    assert report.passed


@pytest.mark.parametrize("seed", range(5))
def test_ordinary_noise_changes_no_verdict(seed):
    noisy = with_noise(series_rlc(10), -40, np.random.default_rng(seed))
    (found,) = mq.check(noisy, f0=F0, band=(0.99e9, 1.01e9))
    level = found.checks[0].value
    assert mq.check(noisy, f0=F0, max_q=1.001 * found.q_tarc, band=(0.99e9, 1.01e9), tarc_max=1.001 * level).passed


def test_a_low_q_of_an_antenna_that_reflects_all_is_no_pass():
    check = only_check(series_rlc(30, 2), f0=F0, match="none", max_q=50)
    assert (check.passed, "of the power is reflected" in check.message) == (False, True)


def test_the_antennas_own_file_is_no_standard():
    name = save(series_rlc(10), "a.s1p")
    assert "the antenna's own sweep" in multiq("analyze", name, "--standard", f"open={name}", code=3).stderr


def test_a_pass_with_an_ideal_match_says_so_and_shows_both_levels():
    run = multiq("check", SAMPLES / "ifa.s1p", "--f0", "2.44GHz", "--band", "2430:2450MHz", "--tarc-max", "-10dB")
    assert re.match(r"PASSED.*ideal match.*as built.*fails", " ".join(run.stdout.split("\n\n")[0].split()))
    assert re.search(r"-39\.\d+ dB.*-3\.\d+ dB", run.stdout)


def test_a_gate_on_the_level_alone_has_no_warnings_about_q():
    noisy = with_noise(series_rlc(3), -30, np.random.default_rng(0))
    assert not mq.check(noisy, f0=F0, match="none", band=(0.99e9, 1.01e9))[0].warnings
    assert mq.check(noisy, f0=F0, match="none", max_q=9)[0].warnings


def test_strict_lets_an_allowed_warning_pass():
    name = save(series_rlc(1), "wide.s1p")
    arguments = ["check", name, "--f0", F0, "--tarc-max", 0.5, "--strict"]
    multiq(*arguments, code=1)
    multiq(*arguments, "--allow", "noisy", "--allow", "band-edge")
    assert "Did you mean band-edge?" in multiq(*arguments, "--allow", "bandedge", code=2).stderr


@pytest.mark.parametrize("options", [[], ["--f0", F0], ["--f0", F0, "--match", "none", "--tarc-max", 0.5]], ids=str)
def test_max_shift_sees_an_antenna_that_was_detuned(options):
    arguments = ["check", save(detuned(0), "a.s1p"), *options, "--baseline", "good.json", "--tolerance", "30%"]
    multiq(*arguments, "--update-baseline")
    multiq(*arguments, "--max-shift", "0.1%")
    save(detuned(0.04), "a.s1p")
    multiq(*arguments, "--max-shift", "5%")
    (found,) = json.loads(multiq(*arguments, "--max-shift", "3%", "--format", "json", code=1).stdout)["results"]
    assert (found["checks"][-1]["name"], found["checks"][-1]["value"]) == ("max-shift", pytest.approx(0.04, abs=0.003))
    assert found["baseline"]["f_low_hz"] < F0 < found["baseline"]["f_high_hz"]


def test_max_shift_needs_a_baseline():
    assert "Add --baseline" in multiq("check", SAMPLES / "ifa.s1p", "--max-shift", "1%", code=2).stderr


def test_the_table_has_before_and_after_with_changed_files_first():
    names = [save(detuned(0), name) for name in ("a.s1p", "b.s1p")]
    multiq("check", *names, "--baseline", "good.json", "--update-baseline")
    save(detuned(0.01, q=9), "b.s1p")
    page = multiq("check", *names, "--baseline", "good.json", "--format", "markdown", "--plot", "p.svg").stdout
    rows = page.partition("Against the baseline")[2]
    assert re.search(r"b\.s1p \| Q \| 10\.00 \| 9\.000 \| \\?-10\.00 %.*Upper edge.*a\.s1p", rows, re.DOTALL)
    assert "band now" in Path("p.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("f0", [["--f0", F0], []], ids=str)
def test_a_released_baseline_of_a_coarse_file_is_compared_with_the_spline(f0):
    name = save(thinned("dipoles2_d0.750.s2p", 11), "coarse.s2p")
    saved = json.loads(multiq("batch", name, *f0, "--smooth", "local", "--format", "json").stdout)
    del saved["results"][0]["interpolation"]
    saved["results"][0]["settings"]["smooth"] = "auto"
    Path("old.json").write_text(json.dumps(saved))
    multiq("check", name, *f0, "--baseline", "old.json", "--tolerance", "0.001%")


def write_study(lengths):
    """HFSS's report of a resonator whose Q is its length."""
    rows = ['"L [mm]","Freq [GHz]","re(S(1,1)) []","im(S(1,1)) []"']
    for length in lengths:
        rows += [
            f"{length},{f / 1e9},{s.real},{s.imag}" for f, s in zip(SWEEP, series_rlc(length).s[:, 0, 0], strict=True)
        ]
    Path("study.csv").write_text("\n".join(rows))


def test_designs_are_paired_with_the_baseline_by_their_variables_and_named_when_they_fail():
    arguments = ["check", "study.csv", "--f0", F0, "--baseline", "good.json"]
    write_study([5, 10, 20])
    multiq(*arguments, "--update-baseline")
    write_study([20, 5, 10])
    multiq(*arguments)
    write_study([5, 7, 20])
    page = " ".join(multiq(*arguments, "--junit", "r.xml", code=1).stdout.split())
    assert "study.csv, design 2: the design is not in the baseline" in page
    assert "L = 7 mm" in Path("r.xml").read_text()


def test_a_hole_between_a_fine_segment_and_a_coarse_one_is_a_gap():
    sweep = series_rlc(3, f=np.concatenate([np.linspace(900e6, 960e6, 61), np.linspace(1040e6, 1200e6, 16)]))
    assert "no samples from" in only_check(sweep, f0=910e6, match="none", band=(990e6, 1010e6)).message


def test_a_baseline_is_not_met_in_a_gap():
    arguments = ["check", save(series_rlc(5), "a.s1p"), "--f0", F0, "--baseline", "good.json"]
    multiq(*arguments, "--update-baseline")
    save(series_rlc(4.9, f=SWEEP[abs(SWEEP - F0) > 2e7]), "a.s1p")
    assert "no samples from" in multiq(*arguments, code=1).stdout


@pytest.mark.parametrize("size", [0.3, 0.03])
def test_a_coupling_that_turns_fast_does_not_average_out(size):
    s = series_rlc(5).s * 0.5 * np.eye(2)
    s[:, 0, 1] = s[:, 1, 0] = size * np.exp(-1j * np.radians(170) * np.arange(len(SWEEP)))
    assert not only_check(network(SWEEP, s), f0=1.00125e9, min_isolation=3 - 20 * np.log10(size)).passed


def test_a_spike_that_would_break_the_limit_may_be_a_resonance():
    sweep = series_rlc(3)
    sweep.s[82] = 0.5
    checks = [only_check(sweep, f0=F0, match="none", band=(0.98e9, 1.02e9), tarc_max=limit) for limit in (0.3, 0.6)]
    assert ([check.passed for check in checks], "left out at 1.005 GHz" in checks[0].message) == ([False, True], True)


def test_a_line_that_the_samples_alias_gives_no_rational_model():
    f = np.linspace(0.5e9, 1.5e9, 16)
    sweep = network(f, series_rlc(10, 20, f=f).s * np.exp(-4j * np.pi * f * 7e-9)[:, None, None])
    assert not only_check(sweep, f0=F0, max_q=50).passed  # with the line, Q is 56
    assert only_check(sweep, f0=F0, max_q=50, delay=7e-9).value == pytest.approx(10, rel=1e-3)
