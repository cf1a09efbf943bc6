"""Standards behind a fixture that scikit-rf builds, and the antenna that must come out from behind it."""

from pathlib import Path

import numpy as np
import pytest
import skrf

from multiq_cli import InputError, SettingError, analyze
from tests.support.antennas import F0, SWEEP, codes, network, random_array, save, series_rlc
from tests.support.cli import multiq, result
from tests.support.noise import with_noise

pytestmark = pytest.mark.usefixtures("here")
IDEAL = {"open": 1, "short": -1, "load": 0}
ANTENNA = series_rlc(12, 38)


def line(delay=0.83e-9, ohms=50, f=SWEEP, z0=50):
    """A line that loses 0.5 dB at 1 GHz by the skin effect, which turns the phase as much as it attenuates."""
    skin = 0.5 / 8.686 * np.sqrt(f / F0) * (1 + 1j)
    frequency = skrf.Frequency.from_f(f, unit="Hz")
    return skrf.media.DefinedGammaZ0(frequency, z0_port=z0, z0=ohms, gamma=skin + 2j * np.pi * f * delay).line(1, "m")


def mismatched(delay=0.83e-9, z0=50):
    """A line of the wrong impedance with a pad's capacitance at its end."""
    medium = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f(SWEEP, unit="Hz"), z0=z0)
    return line(delay, 1.3 * z0, z0=z0) ** medium.shunt_capacitor(0.8e-12)


def ended(fixture, kind):
    return fixture ** network(fixture.f, np.full((len(fixture), 1, 1), IDEAL[kind]), fixture.z0[0, 0])


def standards(fixture, kinds=IDEAL, folder="."):
    return {kind: save(ended(fixture, kind), f"{folder}/{kind}.s1p") for kind in kinds}


def assert_bare(found, tolerance=1e-3):
    assert (found.q_tarc, complex(*found.active_impedance_ohm[0])) == pytest.approx((12, 38), rel=tolerance)


@pytest.mark.parametrize("kind", ["open", "short"])
def test_one_standard_removes_a_matched_line(kind):
    found = analyze(line() ** ANTENNA, F0, standard=standards(line(), [kind]))
    assert_bare(found)
    assert not found.warnings
    assert "835 ps and a loss of 0.50 dB at 1 GHz" in found.notes[0]  # the skin effect adds 4.6 ps of group delay


def test_info_says_what_was_removed():
    command = ["info", save(line() ** ANTENNA, "a.s1p"), "--standard", f"open={standards(line())['open']}"]
    assert "835 ps" in multiq(*command).stdout


def test_the_noise_of_one_standard_stays_out_of_q():
    noisy = save(with_noise(ended(line(), "open"), -35, np.random.default_rng(1)), "open.s1p")
    found = analyze(line() ** ANTENNA, F0, standard={"open": noisy})
    assert_bare(found, 3e-3)
    assert not found.warnings


def test_the_phase_is_followed_across_wide_steps():
    f = np.concatenate([np.linspace(0.5e9, 0.85e9, 4), np.linspace(0.9e9, 1.1e9, 81)])
    cable = line(9e-9, f=f)
    assert_bare(analyze(cable ** series_rlc(12, 38, f), F0, standard=standards(cable, ["open"])))


def test_three_standards_remove_a_mismatched_fixture():
    found = analyze(mismatched() ** ANTENNA, F0, standard=standards(mismatched()))
    assert_bare(found)
    assert not found.warnings


def test_noisy_standards_correct_as_scikit_rfs_calibration_does():
    random = np.random.default_rng(2)
    measured = {kind: with_noise(ended(mismatched(), kind), -40, random) for kind in IDEAL}
    ideals = [network(SWEEP, np.full((len(SWEEP), 1, 1), reflection)) for reflection in IDEAL.values()]
    sweep = mismatched() ** ANTENNA
    corrected = skrf.calibration.OnePort(list(measured.values()), ideals).apply_cal(sweep)
    found = analyze(sweep, F0, standard={kind: save(each, f"{kind}.s1p") for kind, each in measured.items()})
    expected = analyze(corrected, F0)
    assert (found.q_tarc, found.fbw_swept) == pytest.approx((expected.q_tarc, expected.fbw_swept), rel=1e-4)


def test_a_standard_may_have_another_reference_or_padding():
    files = standards(mismatched())
    on_75 = ended(mismatched(), "short")
    on_75.renormalize(75)
    files["short"] = save(on_75, "short.s1p")
    files["open"] = save(network(SWEEP, np.pad(ended(mismatched(), "open").s, ((0, 0), (0, 1), (0, 1)))), "open.s2p")
    assert_bare(analyze(mismatched() ** ANTENNA, F0, standard=files))


def test_the_standards_share_the_files_time_convention():
    files = {kind: save(network(SWEEP, ended(mismatched(), kind).s.conj()), f"{kind}.s1p") for kind in IDEAL}
    measured = network(SWEEP, (mismatched() ** ANTENNA).s.conj())
    assert_bare(analyze(measured, F0, standard=files, conjugate=True))


def test_a_delay_and_a_fixture_continue_from_the_standards():
    track = skrf.media.DefinedGammaZ0(ANTENNA.frequency, gamma=2j * np.pi * SWEEP * 0.1e-9).line(1, "m")
    measured = mismatched() ** track ** mismatched(0.2e-9) ** ANTENNA
    fixture = {1: save(mismatched(0.2e-9), "pads.s2p")}
    assert_bare(analyze(measured, F0, standard=standards(mismatched()), delay="0.1ns", fixture=fixture))


@pytest.mark.parametrize("delay", [0.3e-9, 0.83e-9, 1.4e-9, 7.7e-9])
def test_the_couplings_keep_their_sign(delay):
    antenna, first, second = random_array(2, 1, 75), line(0.5e-9, 75, z0=75), mismatched(delay, 75)
    files = {1: standards(first, ["short"], "1"), 2: standards(second, folder="2")}
    found = analyze(first**antenna ** second.flipped(), F0, "1,0.8j", standard=files)
    bare = analyze(antenna, F0, "1,0.8j")
    assert found.q_tarc == pytest.approx(bare.q_tarc, rel=1e-4)
    assert np.array(found.active_impedance_ohm) == pytest.approx(np.array(bare.active_impedance_ohm), rel=1e-4)
    assert "doubtful-standard" not in codes(found)


def test_the_standards_of_all_ports_may_share_a_file():
    antenna, first, second = random_array(2, 1), line(0.5e-9), line(1.2e-9)
    opens = ended(first, "open").s * np.diag([1, 0]) + ended(second, "open").s * np.diag([0, 1])
    save(network(SWEEP, opens + 0.01 * np.eye(2)[::-1]), "opens.s2p")
    found = analyze(first**antenna**second, F0, standard=["open=opens.s2p", "2:open=opens.s2p"])
    assert found.q_tarc == pytest.approx(analyze(antenna, F0).q_tarc, rel=1e-4)


def test_a_port_without_standards_is_named():
    found = analyze(line() ** random_array(2, 1), F0, standard=standards(line(), ["open"]))
    assert "No standard was given for port 2" in found.notes[-1]


@pytest.mark.parametrize(
    ("fixture", "given", "cause"),
    [
        (line(), {"open": "short"}, "phase of a short"),
        (line(), {"short": "open"}, "phase of an open"),
        (mismatched(), {"open": "short", "short": "open", "load": "load"}, "phase of a short"),
        (line(3e-9, 56), {"open": "open"}, "give all three"),
    ],
    ids=["short as open", "open as short", "swapped", "mismatched line"],
)
def test_a_doubtful_standard_is_named(fixture, given, cause):
    files = standards(fixture)
    found = analyze(fixture**ANTENNA, F0, standard={kind: files[true] for kind, true in given.items()})
    assert cause in {warning.code: warning.message for warning in found.warnings}["doubtful-standard"]


@pytest.mark.parametrize(
    ("typed", "error", "cause"),
    [
        ("open=open.s1p short=short.s1p", SettingError, "port 1 lacks the load"),
        ("open=open.s1p 2:load=load.s1p", SettingError, "port 2 lacks the open and the short"),
        ("open=open.s1p 1:OPEN=short.s1p", SettingError, "its open twice"),
        ("thru=open.s1p", SettingError, "is no standard"),
        ("0:open=open.s1p", SettingError, "is no standard"),
        ("open.s1p", SettingError, "is no standard"),
        ("open=gone.s1p", InputError, "gone.s1p: no such file"),
        ("2:open=open.s1p", InputError, "names port 2, but the file has 1 port"),
        ("open=coarse.s1p", InputError, "coarse.s1p: its frequencies"),
        ("open=line.s2p", InputError, "line.s2p: its ports are connected"),
        ("open=both.s2p", InputError, "both.s2p: it is not clear which of its 2 ports"),
        ("open=load.s1p", InputError, "load.s1p: this reflects next to nothing"),
        ("open=antenna.s1p", InputError, "antenna.s1p: this is no open"),
        ("open=scalar.s1p", InputError, "scalar.s1p: the standard has no phase"),
        ("open=open.s1p short=again.s1p load=load.s1p", InputError, "open.s1p and the short again.s1p are alike"),
        ("open=load.s1p short=short.s1p load=open.s1p", InputError, "open.s1p: no passive fixture"),
    ],
)
def test_unusable_standards_are_refused(typed, error, cause):
    opened = ended(line(), "open")
    others = {
        "coarse.s1p": opened[::2],
        "line.s2p": line(),
        "both.s2p": network(SWEEP, opened.s * np.eye(2)),
        "antenna.s1p": with_noise(line() ** ANTENNA, -80, np.random.default_rng(1)),
        "scalar.s1p": network(SWEEP, abs(opened.s)),
        "again.s1p": with_noise(opened, -45, np.random.default_rng(1)),
    }
    for name, sweep in (others | {f"{kind}.s1p": ended(line(), kind) for kind in IDEAL}).items():
        if name in typed:
            save(sweep, name)
    with pytest.raises(error, match=cause):
        analyze(line() ** ANTENNA, F0, standard=typed.split())


def test_a_config_names_standards_and_a_baseline_knows_them():
    standards(line(), ["open", "short"], "bench")
    save(line() ** ANTENNA, "bench/a.s1p")
    config = '[[antenna]]\nfiles = "a.s1p"\nf0 = "1GHz"\nbaseline = "b.json"\nstandard = {open = "open.s1p"}'
    Path("bench/c.toml").write_text(config)
    multiq("check", "--config", "bench/c.toml", "--update-baseline")
    assert result("check", "--config", "bench/c.toml")["q_tarc"] == pytest.approx(12, rel=1e-3)
    other = multiq("check", "--config", "bench/c.toml", "--standard", "short=bench/short.s1p", code=1)
    assert "(--standard)" in other.stdout


def test_a_standard_is_never_overwritten():
    save(ended(line(), "open"), "open.txt")
    command = ["analyze", save(line() ** ANTENNA, "a.s1p"), "--standard", "open=open.txt", "-o", "open.txt"]
    assert "is an input" in multiq(*command, code=2).stderr
