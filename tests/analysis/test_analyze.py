import numpy as np
import pytest

from multiq_cli import InputError, analyze
from tests.support.antennas import (
    F0,
    PAIR,
    SAMPLES,
    SWEEP,
    array_admittance,
    codes,
    detuning,
    from_admittance,
    near,
    network,
    random_array,
    reference_cases,
    save,
    series_rlc,
)
from tests.support.cli import multiq, result
from tests.support.noise import with_noise


@pytest.mark.parametrize("case", reference_cases(), ids=lambda case: " ".join([case["file"], *case["args"]]))
def test_the_reference_cases(case):
    found, expected, tolerance = (
        result("analyze", SAMPLES / case["file"], *case["args"]),
        dict(case["expect"]),
        case["rel_tol"],
    )
    assert found["tarc_f0"] == pytest.approx(expected.pop("tarc_f0"), abs=0.002)
    for port, r0, b in zip(found["matching"], expected.pop("r0_ohm"), expected.pop("b_siemens"), strict=True):
        assert port["r0_ohm"] == pytest.approx(r0, rel=tolerance)
        assert port["b_siemens"] == pytest.approx(b, abs=tolerance / r0)
    assert {field: found[field] for field in expected} == {
        field: near(value, rel=tolerance) for field, value in expected.items()
    }


def test_a_zero_in_a_voltage_feed_shorts_its_port():
    found = analyze(random_array(3, 1), F0, [1, 0, 2])
    without = from_admittance(SWEEP, array_admittance(3, 1)(SWEEP)[:, ::2, ::2])
    assert found.q_tarc == pytest.approx(analyze(without, F0, [1, 2]).q_tarc, rel=1e-5)
    assert (found.matching[1].r0_ohm, found.matching[1].b_siemens) == (None, None)
    assert [notice.code for notice in found.warnings if '--ports "1,3"' in notice.message] == ["shorted-port"]


def test_an_absorbing_port_is_named_and_leaves_no_band():
    found = analyze(SAMPLES / "dipoles2_d0.125.s2p", F0, "1,1j")
    assert codes(found) == {"absorbing-port", "no-bandwidth"}
    assert (found.fbw_swept, found.fbw_predicted, found.fbw_corrected, found.q_fbw) == (None,) * 4


def test_a_band_that_leaves_the_file_keeps_its_prediction_and_its_other_edge():
    found = analyze(series_rlc(10, f=np.linspace(0.9e9, 1.01e9, 111)), F0)
    half = 0.2 / 10 / np.sqrt(0.96)
    assert (found.fbw_swept, found.q_fbw, found.f_high_hz, codes(found)) == (None, None, None, {"band-edge"})
    assert (found.fbw_corrected, found.f_low_hz) == pytest.approx((2 * half, F0 * (np.hypot(1, half) - half)), rel=1e-5)


def test_f0_defaults_to_the_deepest_dip_between_the_samples():
    f = np.linspace(0.5e9, 2e9, 400)
    shallow, deep = 1 / (150 * (1 + 40j * detuning(f, 0.7e9))), 1 / (55 * (1 + 40j * detuning(f, 1.5e9)))
    fine = analyze(from_admittance(f, deep[:, None, None]))
    assert fine.f0_hz == pytest.approx(1.5e9, rel=1e-5)
    assert analyze(from_admittance(f, (shallow + deep)[:, None, None])).f0_hz == pytest.approx(1.5e9, rel=1e-3)


@pytest.mark.parametrize("decibels", [-300, -40])
def test_a_slope_has_no_dip_even_with_noise(decibels):
    slope = with_noise(series_rlc(10, f=np.linspace(1.1e9, 1.2e9, 401)), decibels, np.random.default_rng(1))
    with pytest.raises(InputError, match=r"no dip.*`f0`"):
        analyze(slope)


def test_the_feeds_scale_does_not_move_the_default_f0():
    assert analyze(PAIR, feed=[1e-30, 1e-30]).f0_hz == pytest.approx(analyze(PAIR).f0_hz)


def test_a_narrow_dip_between_the_samples_counts_with_its_true_depth():
    f = np.linspace(0.5e9, 1.5e9, 201)
    y = 1 / (80 * (1 + 10j * detuning(f, 0.8e9))) + 1 / (50 * (1 + 100j * detuning(f, 1.2024e9)))
    assert analyze(from_admittance(f, y[:, None, None])).f0_hz == pytest.approx(1.2024e9, rel=2e-3)


def test_one_dip_beside_f0_is_not_blamed_on_two_resonances():
    found = analyze(series_rlc(10), 1.04e9, match="none", tarc_max=0.6)
    assert "f0 lies beside the dip" in found.warnings[0].message


def test_each_ports_share_of_q_is_that_of_its_own_resonator():
    s = np.zeros((len(SWEEP), 2, 2), complex)
    s[:, 0, 0], s[:, 1, 1] = series_rlc(30).s[:, 0, 0], series_rlc(10).s[:, 0, 0]
    assert analyze(network(SWEEP, s), F0).q_share == pytest.approx((0.9, 0.1), abs=1e-3)


def test_the_table_of_many_ports_sums_them_up_and_names_the_one_that_limits_the_band(here):
    s = series_rlc(5).s * np.eye(20)
    s[:, 6, 6] = series_rlc(40).s[:, 0, 0]
    table = multiq("analyze", save(network(SWEEP, s), "row.s20p"), "--f0", F0).stdout
    assert "limited most by port 7," in table
    assert len(table.splitlines()) < 35
