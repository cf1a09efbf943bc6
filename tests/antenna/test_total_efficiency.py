"""Total efficiencies of a series RLC whose radiation efficiency is known."""

from pathlib import Path

import numpy as np
import pytest
import skrf

from multiq_cli import InputError, SettingError, analyze, design, dipoles, info, qrad, sweep
from tests.support.antennas import F0, SWEEP, detuning, network, random_array, save, series_rlc
from tests.support.cli import multiq

pytestmark = pytest.mark.usefixtures("here")
ANTENNA = series_rlc(10, 20)


def accepted(f, source=50):
    """The share of a source's available power that `ANTENNA` takes."""
    return 4 * 20 * np.real(source) / abs(20 * (1 + 10j * detuning(f)) + source) ** 2


def table(frequency, total, digits=12):
    rows = [f"{f},{value:.{digits}f}" for f, value in zip(frequency, total, strict=True)]
    Path("total.csv").write_text("\n".join(["Frequency (Hz),Total efficiency", *rows]))
    return "total.csv"


@pytest.mark.parametrize("f0", [None, F0, 1.04e9])
def test_a_number_holds_at_f0(f0):
    found = analyze(ANTENNA, f0, total_eff=0.81 * accepted(f0 or F0), tarc_max=0.5)
    same = analyze(ANTENNA, f0, rad_eff=0.81, tarc_max=0.5)
    assert (found.rad_eff, found.q_tarc, found.fbw_swept) == pytest.approx(
        (0.81, same.q_tarc, same.fbw_swept), rel=1e-5
    )
    assert "radiation efficiency of 81.0 %" in found.notes[0]


def test_a_sweep_keeps_the_radiation_efficiency_of_its_f0():
    found = sweep(ANTENNA, F0, total_eff=0.81 * accepted(F0), points=3)
    assert [each.rad_eff for each in found] == pytest.approx([0.81] * 3, rel=1e-5)


@pytest.mark.parametrize(("rows", "digits", "tolerance"), [(7, 12, 1e-4), (141, 3, 2e-3), (141, 2, 1e-2)])
def test_the_mismatch_leaves_a_table_before_its_rows_are_joined(rows, digits, tolerance):
    f = np.linspace(0.75e9, 1.25e9, rows)
    rad_eff = 0.8 - 2 * (f / F0 - 1) ** 2
    found = analyze(ANTENNA, F0, total_eff=table(f, rad_eff * accepted(f), digits))
    assert (found.rad_eff, found.q_tarc) == pytest.approx((0.8, np.sqrt(0.8 * 100 + 2)), rel=tolerance)


@pytest.mark.parametrize("z0", [75, 30 - 12j])
def test_the_mismatch_is_that_on_the_files_reference(z0):
    renormalized = ANTENNA.copy()
    renormalized.renormalize(z0, "power")
    found = analyze(renormalized, 1.02e9, total_eff=0.7 * accepted(1.02e9, z0), z0=100, match="none")
    assert found.rad_eff == pytest.approx(0.7, rel=1e-5)


def test_magnitudes_give_the_mismatch():
    found = analyze(network(SWEEP, abs(ANTENNA.s)), F0, total_eff=0.7 * accepted(F0), match="none")
    assert found.rad_eff == pytest.approx(0.7, rel=1e-4)


def test_what_is_removed_was_in_the_chamber_too():
    medium = skrf.media.DefinedGammaZ0(ANTENNA.frequency)
    cable, resistor = medium.attenuator(-1), medium.resistor(10)
    opened = save(cable ** medium.open(), "open.s1p")
    total = 0.8 * 10**-0.2 * accepted(F0, 60) * 50 / 60  # the resistor is in series with the source
    found = analyze(
        cable**cable**resistor**ANTENNA,
        F0,
        total_eff=total,
        standard={"open": opened},
        cable_loss="1dB",
        fixture={1: save(resistor, "resistor.s2p")},
    )
    assert found.rad_eff == pytest.approx(0.8, rel=1e-4)


def test_one_port_of_several_keeps_the_measured_total():
    pair = random_array(2, 1)
    found = analyze(pair, F0, ports=[2], match="none", total_eff=0.3)
    assert 1 - found.tarc_f0**2 == pytest.approx(0.3)
    designed = design(pair, F0, ports=[2], total_eff=0.3, band="0.9999:1.0001GHz", parts=2)
    assert 10 ** (designed.efficiency_bare_db / 10) == pytest.approx(0.3, rel=5e-3)


@pytest.mark.parametrize(
    ("given", "total", "note"),
    [
        ({}, 0.6, "counts as loss"),
        ({"total_eff": 0.6}, 0.6, "radiation efficiency of 62.5 %"),
        ({"rad_eff": 0.5}, 0.5 * 0.6, "on top of --rad-eff"),
    ],
)
def test_the_heat_of_an_idle_load_counts_once(given, total, note):
    """Of the available power, 4 % is reflected and 36 % reaches the idle load."""
    delay = np.exp(-1j * SWEEP / F0)[:, None, None]
    pair = network(SWEEP, np.array([[0.2, 0.6j], [0.6j, 0.2]]) * delay)
    designed = design(pair, ports=[1], band="0.9999:1.0001GHz", parts=1, **given)
    assert 10 ** (designed.efficiency_bare_db / 10) == pytest.approx(total, rel=1e-3)
    assert note in designed.notes[-1]


def test_operators_take_a_number():
    wire = dipoles(count=1, points=3)
    total = 0.9 * (1 - abs(wire.network.s[1, 0, 0]) ** 2)
    assert qrad(wire.operators, total_eff=total).rad_eff == pytest.approx(0.9, rel=1e-3)


def test_an_impossible_row_is_left_out_only_far_from_the_band():
    f = np.linspace(0.8e9, 1.2e9, 9)
    sharp = series_rlc(20, 50)
    total = 0.8 / (1 + (10 * detuning(f)) ** 2)
    found = analyze(sharp, F0, total_eff=table(f, np.where(f == f[0], 0.2, total)))
    assert found.rad_eff == pytest.approx(0.8, rel=1e-4)
    assert "1 row of it" in found.notes[0]
    with pytest.raises(InputError, match=r"is 90.0 % at 1.05 GHz, but the mismatch there allows at most 51.2 %"):
        analyze(sharp, F0, total_eff=table(f, np.where(f == f[5], 0.9, total)))


@pytest.mark.parametrize(
    ("antenna", "options", "error", "cause"),
    [
        (ANTENNA, {"total_eff": 0.9}, InputError, "allows at most 81.6 %"),
        (ANTENNA, {"total_eff": 0.5, "rad_eff": 0.9}, SettingError, "Keep one"),
        (ANTENNA, {"total_eff": "120%"}, SettingError, "`total_eff`: '120%' is out of range"),
        (ANTENNA, {"total_eff": 0.5, "f0": [F0, 1.01e9]}, SettingError, "holds at one frequency"),
        (random_array(2, 1), {"total_eff": 0.1}, InputError, "ambiguous for 2 ports"),
        (random_array(2, 1), {"total_eff": 0.1, "balanced": "1,2"}, InputError, "ambiguous for a balanced pair"),
    ],
)
def test_a_total_efficiency_that_cannot_hold_is_refused(antenna, options, error, cause):
    with pytest.raises(error, match=cause):
        analyze.report(antenna, **{"f0": F0} | options)


@pytest.mark.parametrize("command", [sweep, info])
def test_a_number_needs_its_f0_where_there_are_many(command):
    with pytest.raises(SettingError, match="Give one `f0`"):
        command(ANTENNA, total_eff=0.5)


def test_a_table_is_never_extrapolated():
    with pytest.raises(InputError, match="outside the `total_eff` table"):
        analyze(ANTENNA, 1.1e9, total_eff=table([0.99e9, 1.01e9], [0.5, 0.5]))
    with pytest.raises(InputError, match="fewer than two rows inside the sweep"):
        analyze(ANTENNA, F0, total_eff=table([990, 1010], [0.5, 0.5]))


def test_a_baseline_compares_the_total_efficiency_and_not_what_it_gives():
    command = ["check", "a.s1p", "--f0", "1GHz", "--tarc-max", 0.7, "--baseline", "b.json"]
    save(ANTENNA, "a.s1p")
    multiq(*command, "--total-eff", "70%", "--update-baseline")
    save(series_rlc(10, 20.1), "a.s1p")
    multiq(*command, "--total-eff", "70%")
    assert "(--total-eff)" in multiq(*command, code=1).stdout
