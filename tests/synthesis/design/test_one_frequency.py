"""Each circuit is rebuilt with scikit-rf from its parts list alone."""

import eseries
import numpy as np
import pytest
import skrf
from scipy.interpolate import make_interp_spline

from tests.support.antennas import F0, SAMPLES, band_on_samples, codes, load, network, sample_network, save, series_rlc
from tests.support.cli import feed_of, multiq, result

FINE = np.linspace(0.7e9, 1.3e9, 1201)
CENTRE = 600


def rebuilt(antenna, networks, z0=50):
    """S at the generators, and the matrix that turns their waves into the antenna's port voltages."""
    medium = skrf.media.DefinedGammaZ0(antenna.frequency, z0=z0)
    make = {
        ("series", "C"): medium.capacitor,
        ("series", "L"): medium.inductor,
        ("shunt", "C"): medium.shunt_capacitor,
        ("shunt", "L"): medium.shunt_inductor,
    }
    sections = [
        skrf.network.cascade_list(
            [medium.thru(), *(make[part["position"], part["element"]](part["value"]) for part in parts)]
        )
        for parts in networks
    ]
    one, s = np.eye(antenna.nports), skrf.network.renormalize_s(antenna.s, antenna.z0, z0)
    s11, s12, s21, s22 = (
        np.stack([each.s[:, m, n] for each in sections], axis=1)[:, None] * one for m in (0, 1) for n in (0, 1)
    )
    arriving = np.linalg.solve(one - s22 @ s, s21)
    return s11 + s12 @ s @ arriving, np.sqrt(z0) * (one + s) @ arriving


def finely(name):
    coarse = sample_network(name)
    return network(FINE, make_interp_spline(coarse.f, coarse.s, 5)(FINE))


def tarc_of(s, waves):
    return np.linalg.norm(s @ waves, axis=1) / np.linalg.norm(waves)


def designed(name, feed, *options):
    return result("design", SAMPLES / name, "--f0", "1GHz", "--feed", ",".join(map(str, feed)), *options)


CASES = [
    ("dipole.s1p", [1]),
    ("dipoles2_d0.125.s2p", [1, -1]),
    ("dipoles2_d0.750.s2p", [1, 0.5j]),
    ("dipoles5_d0.250.s5p", [1, 2, 3, 2, 1]),
]


@pytest.mark.parametrize(("name", "feed"), CASES)
@pytest.mark.parametrize(("drive", "z0"), [("voltage", 50), ("voltage", 75), ("wave", 50)])
def test_ideal_parts_match_and_deliver_the_feed(name, feed, drive, z0):
    found = designed(name, feed, "--drive", drive, "--z0", z0)
    (s, to_voltages), waves = rebuilt(sample_network(name), found["networks"], z0), feed_of(found)
    assert tarc_of(s, waves)[60] < 0.002
    assert (to_voltages[60] @ waves if drive == "voltage" else waves) == pytest.approx(feed, abs=1e-3)
    assert all(len(parts) <= 2 for parts in found["networks"])


@pytest.mark.parametrize(("name", "feed"), CASES)
@pytest.mark.parametrize("options", [[], ["--series", "E12"], ["--series", "E96", "--drive", "wave"]], ids=str)
def test_the_reported_figures_are_those_of_the_parts_list(tmp_path, name, feed, options):
    export = tmp_path / f"matched.s{len(feed)}p"
    found = designed(name, feed, "--export", export, "--tarc-max", 0.3, *options)
    tarc = tarc_of(rebuilt(finely(name), found["networks"])[0], feed_of(found))
    assert found["tarc_f0"] == pytest.approx(tarc[CENTRE], abs=1e-4)
    assert [found["f_low_hz"], found["f_high_hz"]] == pytest.approx(band_on_samples(FINE, tarc, F0, 0.3), rel=1e-4)
    assert found["q_tarc"] == pytest.approx(
        np.sqrt(np.diff(tarc[CENTRE - 1 : CENTRE + 2] ** 2, 2)[0] / 2) / 5e-4, rel=2e-3
    )
    assert load(export).s == pytest.approx(rebuilt(sample_network(name), found["networks"])[0], abs=1e-7)
    for part in (part for parts in found["networks"] for part in parts if options):
        assert part["value"] == pytest.approx(
            eseries.find_nearest(getattr(eseries, options[1]), part["value"]), rel=1e-9, abs=0
        )


def test_the_form_with_the_widest_band_is_chosen():
    antenna, omega = finely("dipole.s1p"), 2 * np.pi * F0
    y, widths = antenna.y[CENTRE, 0, 0], []
    for b in np.sqrt(y.real / 50 - y.real**2) * np.array([1, -1]):  # the dipole's R is above 50 ohms
        shunt, series = b - y.imag, b * 50 / y.real
        parts = [
            {
                "position": position,
                "element": pair[int(value < 0)],
                "value": value / omega if value > 0 else -1 / (omega * value),
            }
            for position, pair, value in (("series", "LC", series), ("shunt", "CL", shunt))
        ]
        widths.append(np.ptp(band_on_samples(FINE, tarc_of(rebuilt(antenna, [parts])[0], [1]), F0, 0.2)) / F0)
    assert designed("dipole.s1p", [1])["fbw_swept"] == pytest.approx(max(widths), rel=1e-3)
    assert max(widths) > 1.02 * min(widths)


def test_an_absorbing_port_gets_no_generator_wave():
    found = designed("dipoles2_d0.125.s2p", [1, 1j])
    _, to_voltages = rebuilt(sample_network("dipoles2_d0.125.s2p"), found["networks"])
    assert "absorbing-port" in codes(found)
    assert feed_of(found).count(0) == 1
    assert to_voltages[60] @ feed_of(found) == pytest.approx([1, 1j], abs=1e-3)


@pytest.mark.parametrize("ports", [1, 2])
def test_a_shorted_port_gets_no_parts(tmp_path, ports):
    found = designed("dipoles2_d0.750.s2p", [1, 0], "--export", export := tmp_path / f"matched.s{ports}p")
    assert (found["networks"][1], feed_of(found)[1]) == ([], 0)
    assert load(export).s[60] == pytest.approx(np.diag([0, -1])[:ports, :ports], abs=1e-4)


def test_a_matched_antenna_needs_no_parts(tmp_path):
    found = result("design", save(series_rlc(10), tmp_path / "a.s1p"), "--f0", "1GHz")
    assert (found["networks"], found["q_tarc"]) == ([[]], pytest.approx(10, rel=1e-4))


def test_under_wave_drive_a_changed_antenna_feed_is_reported():
    found = designed("dipoles2_d0.125.s2p", [1, -1], "--drive", "wave")
    voltages = rebuilt(sample_network("dipoles2_d0.125.s2p"), found["networks"])[1][60] @ feed_of(found)
    assert [complex(*pair) for pair in found["antenna_voltages"]] == pytest.approx(voltages, rel=1e-3)
    assert abs(voltages[1] / voltages[0] + 1) > 0.5
    assert "feed-changed" in codes(found)


def test_rounding_that_spoils_the_match_is_named_as_the_cause(tmp_path):
    path = save(series_rlc(3000, 0.2, np.linspace(0.89e9, 0.91e9, 101)), tmp_path / "a.s1p")
    assert "coarse-parts" in codes(result("design", path, "--f0", "0.9GHz", "--series", "E12"))


def test_a_network_that_gives_out_power_is_refused(tmp_path):
    active = network(FINE, np.full((len(FINE), 1, 1), 3 + 0j))
    assert "gives out power" in multiq("design", save(active, tmp_path / "a.s1p"), "--f0", "1GHz", code=3).stderr
