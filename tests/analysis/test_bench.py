"""What a bench really has, and numbers that must not mislead."""

import json
import os
import shlex
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from multiq_cli import analyze, design, info
from tests.support.antennas import (
    F0,
    PAIR,
    SWEEP,
    codes,
    detuning,
    from_admittance,
    network,
    random_array,
    save,
    series_rlc,
)
from tests.support.cli import COMMAND, ENVIRONMENT, multiq, process, result, results
from tests.support.noise import with_noise

pytestmark = pytest.mark.usefixtures("here")


@pytest.mark.parametrize("loss", ["1.1dB", "2.2dB@4GHz"])
def test_a_cable_is_removed_by_its_length_and_loss(loss):
    one_way = 10 ** (-1.1 * np.sqrt(SWEEP / F0) / 20) * np.exp(-2j * np.pi * SWEEP * 0.3 / (0.66 * 299792458))
    behind = network(SWEEP, series_rlc(12, 65).s * one_way[:, None, None] ** 2)
    found = analyze(behind, F0, delay="30cm@0.66", cable_loss=loss)
    assert (found.q_tarc, *found.active_impedance_ohm[0]) == pytest.approx((12, 65, 0), abs=1e-3)


def test_a_balanced_pair_is_one_port_without_a_common_current():
    antenna = random_array(3, 2)
    pairing = np.array([[0, 1, 0], [-1, 0, 1]])  # port 2, and then the pair in the place of port 3
    alone = from_admittance(SWEEP, np.linalg.inv(pairing @ antenna.z @ pairing.T))
    found = analyze(antenna, F0, "1,2j", balanced="3,1")
    assert found.q_tarc == pytest.approx(analyze(alone, F0, "1,2j").q_tarc, rel=1e-4)
    lines = analyze(antenna, F0, balanced=(3, 1), match="none").matching
    assert [(port.port, port.r0_ohm) for port in lines] == [(2, 50), (3, 100)]


def test_a_complex_source_is_a_resistor_beside_a_capacitor():
    chip = 1 / (1 / 1500 + 5e-3j * SWEEP / F0)
    z = 22 + 200j * SWEEP / F0
    tag, z0 = from_admittance(SWEEP, (1 / z)[:, None, None]), 1 / (1 / 1500 + 5e-3j)
    expected = np.abs((z - chip.conj()) / (z + chip))
    found = analyze(tag, F0, z0=z0, match="none", tarc_max=0.3)
    assert found.tarc_f0 == pytest.approx(expected[80], rel=1e-4)
    assert np.interp([found.f_low_hz, found.f_high_hz], SWEEP, expected) == pytest.approx([0.3, 0.3], abs=2e-3)
    designed = design(series_rlc(10, 30), F0, z0=z0)
    assert designed.network["1ghz"].z[0, 0, 0] == pytest.approx(z0.conjugate(), rel=1e-3)


def test_the_antenna_as_built_stands_beside_the_matched_one():
    antenna, waves = random_array(3, 1), np.array([1, 1j, -1])
    reflected = antenna.s[80] @ waves
    built = analyze(antenna, F0, waves, match="none", drive="wave", tarc_max=0.6)
    active = 50 * (waves + reflected) / (waves - reflected)
    assert [complex(*pair) for pair in built.active_impedance_ohm] == pytest.approx(active, rel=1e-4)
    matched = analyze(antenna, F0, waves, tarc_max=0.6)
    assert matched.built_tarc_f0 == pytest.approx(np.linalg.norm(reflected) / np.sqrt(3), rel=1e-4)
    assert matched.built_fbw == built.fbw_swept > 0
    assert analyze(antenna, F0, "1,0,1").active_impedance_ohm[1] is None


def test_a_band_that_is_wider_as_built_is_called_so_and_has_no_trifling_part():
    y = 1 / (50 + 500j * detuning(SWEEP)) + 0.1j * detuning(SWEEP)
    assert analyze(series_rlc(10, 50.001), F0).matching[0].element is None
    assert design(series_rlc(10, 50.001), F0).networks == ((),)
    assert [len(parts) for parts in design(series_rlc(10, 50.001), 1.01e9).networks] in ([1], [2])
    page = multiq("analyze", save(from_admittance(SWEEP, y[:, None, None], 62), "a.s1p"), "--f0", "1GHz").stdout
    assert "As built, the antenna is wider" in " ".join(page.split())


def test_a_band_that_leaves_the_sweep_has_a_least_width():
    wide = save(series_rlc(0.5), "wide.s1p")
    assert result("check", wide, "--f0", "1GHz", "--min-fbw", "39%")["fbw_at_least"] == pytest.approx(0.4)
    page = multiq("analyze", wide, "--f0", "1GHz").stdout
    assert ("at least 40 %" in page, "Bandwidth from Q  81.6 %" in page) == (True, True)  # 2Γ/(Q√(1 − Γ²))


@pytest.mark.parametrize(
    "command", ["analyze", "tarc", "bandwidth --levels 0.2", "design", "batch", "check --max-q 99"]
)
def test_each_f0_gives_its_results_in_the_order_given(command):
    arguments = [*command.split(), PAIR, "--f0", "1.1GHz", "--f0", "1GHz", "--feed", "1,1", "--feed", "1,-1"]
    found = [(each["f0_hz"], each["feed_name"]) for each in results(*arguments)]
    assert found == [(f0, feed) for f0 in (1.1e9, 1e9) for feed in ("1,1", "1,-1")]
    assert "1.1 GHz" in multiq(*arguments).stdout


def test_no_other_repeated_option_is_dropped_in_silence():
    assert "the last, '0.3'" in multiq("analyze", PAIR, "--tarc-max", 0.1, "--tarc-max", 0.3).stderr


def test_info_and_analyze_judge_alike():
    y = 1 / (50 + 500j * detuning(SWEEP)) + 0.19j * detuning(SWEEP)
    double = from_admittance(SWEEP, y[:, None, None])
    assert "prediction-off" in codes(analyze(double, F0)) & codes(info(double, F0))
    assert info(double, F0).good_enough is False
    assert "not passive" in info(network(SWEEP, 1.2 * series_rlc(50, 1).s), F0).verdict


def test_check_says_when_only_a_new_matching_passes():
    command = ["check", save(series_rlc(10), "a.s1p"), "--f0", "1.05GHz", "--band", "1.045:1.055GHz"]
    assert "--match none" in multiq(*command).stderr
    assert multiq(*command, "--match", "per-port").stderr == multiq("check", "a.s1p", "--min-fbw", "1%").stderr == ""
    multiq(*command, "--match", "none", code=1)


def test_a_baseline_is_updated_and_keeps_the_files_that_were_not_named():
    Path("c.toml").write_text('[defaults]\nbaseline = "b.json"\n[[antenna]]\nfiles = "*.s1p"\nf0 = ["1GHz", "1.01GHz"]')
    for name in "xyz":
        save(series_rlc(10), f"{name}.s1p")
    assert "--update-baseline" in multiq("check", "--config", "c.toml", code=3).stderr
    multiq("check", "--config", "c.toml", "--update-baseline")
    save(series_rlc(12), "x.s1p")
    Path("z.s1p").unlink()
    multiq("check", "x.s1p", "--config", "c.toml", code=1)
    multiq("check", "x.s1p", "--config", "c.toml", "--update-baseline")
    assert len(results("check", "--config", "c.toml")) == 4
    before = Path("b.json").read_bytes()
    Path("y.s1p").write_text("")
    multiq("check", "--config", "c.toml", "--update-baseline", code=3)
    assert Path("b.json").read_bytes() == before


def test_a_failure_within_the_noise_is_called_so():
    def measured(q, seed):
        return save(with_noise(series_rlc(q), -40, np.random.default_rng(seed)), "a.s1p")

    command = ["check", "a.s1p", "--f0", "1GHz", "--baseline", "b.json", "--tolerance", 0]
    multiq("analyze", measured(10, 1), "--f0", "1GHz", "-o", "b.json")
    for q, excused in ((10.1, True), (13, False)):
        measured(q, 1)
        assert ("within the noise" in " ".join(multiq(*command, code=1).stdout.split())) is excused


def test_junit_cases_have_names_of_their_own_and_a_time():
    bands = ["--band", "0.99:1.01GHz", "--band", "0.8:0.9GHz"] * 2
    multiq("check", PAIR, "missing", "gone*", "--f0", "1GHz", *bands, "--junit", "r.xml", code=3)
    cases = list(ElementTree.parse("r.xml").iter("testcase"))
    assert len({(case.get("classname"), case.get("name")) for case in cases}) == len(cases) == 6
    assert sum(float(case.get("time")) for case in cases) > 0


def test_redirected_output_is_utf_8_or_plain_under_a_code_page():
    name, page = save(series_rlc(10), "天线.s1p"), {"PYTHONIOENCODING": "cp1252"}
    assert "天线" in process("analyze", name, "--format", "csv", env=page).stdout.decode()
    assert "50.00 Ω" in process("analyze", name, "--format", "markdown", env=page).stdout.decode()


def test_results_are_printed_when_their_file_is_locked(monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "replace", locked)
    run = multiq("analyze", PAIR, "--f0", "1GHz", "-o", "out.json", code=3)
    assert json.loads(run.stdout)["results"][0]["q_tarc"] == pytest.approx(9.28, rel=2e-3)


def test_the_advice_on_a_shorted_or_absorbing_port_works():
    (shorted,) = result("analyze", PAIR, "--f0", "1GHz", "--feed", "2,0")["warnings"]
    advice = shlex.split(shorted["message"].partition("wave, or ")[2].removesuffix(".").replace(" with", ""))
    assert not result("analyze", PAIR, "--f0", "1GHz", *advice)["warnings"]
    close = ["analyze", PAIR.with_name("dipoles2_d0.125.s2p"), "--f0", "1GHz", "--feed", "1,1j"]
    assert "or --drive wave." in multiq(*close).stderr
    assert "absorbing-port" not in codes(result(*close, "--drive", "wave"))
    assert "--drive wave" not in multiq(*close, "--drive", "wave", "--match", "none").stderr


def test_warnings_are_wrapped_to_a_terminal_with_their_units():
    pty = pytest.importorskip("pty", reason="Windows has no termios, and so no terminal for a test to read")
    reader, writer = pty.openpty()
    command = [*COMMAND, "analyze", save(series_rlc(0.5), "a.s1p"), "--f0", "1GHz"]
    subprocess.run(command, env=ENVIRONMENT | {"COLUMNS": "31"}, stderr=writer, stdout=subprocess.DEVNULL, check=True)
    lines = os.read(reader, 9999).decode().splitlines()
    os.close(reader), os.close(writer)
    assert (max(map(len, lines)) <= 31, any("1.2 GHz" in line for line in lines)) == (True, True)
