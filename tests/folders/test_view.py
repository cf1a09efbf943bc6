"""`view`, held to the series resonator: Γ = (Z − Z₀)/(Z + Z₀) with Z = R(1 + jQ(f/f₀ − f₀/f))."""

import csv
import html
import io
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import multiq_cli
from tests.support.antennas import PAIR, codes, detuning, load, network, save
from tests.support.cli import envelope, multiq, result, results
from tests.support.noise import with_noise
from tests.support.systems import allowed_name

F = np.linspace(2.2e9, 2.7e9, 201)
BAND = "2400:2480MHz"
DIP = 2.44e9


def impedance(f, f0=DIP, r=40.0, q=15.0):
    return r * (1 + 1j * q * detuning(f, f0))


def reflection(f, z0=50.0, **resonator):
    z = impedance(f, **resonator)
    return (z - z0) / (z + z0)


def decibels(value):
    return 20 * np.log10(np.abs(value))


def one_port(s, f=F, z0=50.0):
    return network(f, np.asarray(s, complex)[:, None, None], z0)


def unit(name, **resonator):
    return save(one_port(reflection(F, **resonator)), name)


def edges(z0, limit_db=-10.0, r=40.0, q=15.0):
    """Where |Γ|² = g: X² = (g(R + Z₀)² − (R − Z₀)²)/(1 − g)."""
    g = 10 ** (limit_db / 10)
    half = np.sqrt((g * (r + z0) ** 2 - (r - z0) ** 2) / (1 - g)) / (2 * r * q)
    return DIP * (np.hypot(1, half) - half), DIP * (np.hypot(1, half) + half)


def texts(path):
    return " ".join(ElementTree.parse(path).getroot().itertext())


@pytest.mark.parametrize(("saved_on", "options", "z0"), [(50, {}, 50), (60, {}, 60), (60, {"z0": 45}, 45)])
def test_the_figures_are_those_of_the_resonator(saved_on, options, z0):
    (found,) = multiq_cli.view(one_port(reflection(F, saved_on), z0=saved_on), band=BAND, marker=2.4513e9, **options)
    assert found.dip_hz == pytest.approx(DIP, rel=1e-6)
    assert found.dip_db == pytest.approx(decibels(reflection(DIP, z0)), abs=1e-3)
    assert (found.f_low_hz, found.f_high_hz) == pytest.approx(edges(z0), rel=1e-6)
    assert (found.bands[0].worst_db, found.bands[0].worst_at_hz) == pytest.approx(
        (decibels(reflection(2.4e9, z0)), 2.4e9)
    )
    assert found.markers[0].db == pytest.approx(decibels(reflection(2.4513e9, z0)), abs=1e-3)
    assert complex(*found.markers[0].impedance_ohm[0]) == pytest.approx(impedance(2.4513e9), rel=1e-5)
    assert found.trace.reflection[:, 0] == pytest.approx(reflection(found.trace.frequency_hz, z0), abs=1e-5)
    assert (found.shift, found.outlier, found.warnings) == (0, None, ())


def test_several_ports_give_the_tarc_of_the_feed():
    pair = load(PAIR)
    frequency, s = pair.f[60], pair.s[60]
    (found,) = multiq_cli.view(PAIR, feed="1,0.5j", marker=frequency)
    sent = np.array([1, 0.5j])
    active = s @ sent / sent
    assert found.markers[0].db == pytest.approx(decibels(np.linalg.norm(s @ sent) / np.linalg.norm(sent)), abs=1e-3)
    assert np.array(found.markers[0].impedance_ohm) @ [1, 1j] == pytest.approx(
        50 * (1 + active) / (1 - active), rel=1e-4
    )
    assert "|S22|" in multiq("view", PAIR, "--ports", 2).stdout


def test_it_agrees_with_check_on_a_noisy_sweep():
    noisy = with_noise(one_port(reflection(F)), -45, np.random.default_rng(1))
    (found,) = multiq_cli.view(noisy, band=BAND)
    (checked,) = multiq_cli.check(noisy, band=BAND, match="none", tarc_max="-10dB")
    assert found.dip_hz == pytest.approx(checked.f0_hz, rel=1e-5)
    assert found.bands[0].worst_db == pytest.approx(decibels(checked.checks[0].value), abs=0.02)
    assert not found.warnings


def test_the_first_band_chooses_the_dip():
    f = np.linspace(0.7e9, 2.7e9, 801)
    dual = one_port(reflection(f, f0=0.9e9, r=48, q=40) * reflection(f, q=40), f)
    for band, dip in ((None, 0.9e9), (BAND, DIP), ("2300:2380MHz", DIP), ("1900:1910MHz", DIP), ("800:850MHz", 0.9e9)):
        assert multiq_cli.view(dual, band=band)[0].dip_hz == pytest.approx(dip, rel=1e-3)


def test_magnitudes_alone_give_the_levels_and_no_smith_chart(here):
    rows = [f"{f},{level}" for f, level in zip(F, decibels(reflection(F, f0=2.441e9, r=49)), strict=True)]
    (here / "scalar.csv").write_text("\n".join(["Frequency (Hz),S11 (dB)", *rows]))
    found = result("view", "scalar.csv", "--marker", "2.4GHz", "--plot", "a.svg")
    assert found["dip_hz"] == pytest.approx(2.441e9, rel=1e-5)
    assert found["dip_db"] == pytest.approx(decibels(1 / 99), abs=0.3)
    assert found["markers"][0]["impedance_ohm"] == [None]
    assert "no-phase" in codes(found)
    assert "+j50" not in texts("a.svg")
    assert "Leave out --z0" in multiq("view", "scalar.csv", "--z0", 75, code=3).stderr


def test_a_simulation_keeps_its_plane_and_a_golden_unit_need_not(here):
    unit("simulated.s1p", f0=2.4e9)
    save(one_port(reflection(F) * np.exp(-4j * np.pi * F * 1e-9)), "measured.s1p")

    def against(file, *options):
        report = multiq_cli.view("measured.s1p", delay="1ns", against=file, marker=DIP, **dict.fromkeys(options, True))
        return report, complex(*report.drawings[0].result.markers[0].impedance_ohm[0])

    report, simulated = against("simulated.s1p")
    assert report[0].shift == pytest.approx(DIP / 2.4e9 - 1, abs=1e-6)
    assert simulated == pytest.approx(impedance(DIP, f0=2.4e9), rel=1e-4)
    assert "--deembed-against" in report.notes[0]
    assert against("measured.s1p", "deembed_against")[1] == pytest.approx(40, rel=1e-4)


def test_a_run_leads_with_its_outliers_and_draws_them(here):
    for n in range(9):
        unit(f"units/u{n}.s1p", f0=DIP + 1e6 * (n - 4))
    unit("units/v_detuned.s1p", f0=DIP + 60e6)
    unit("units/w_narrow.s1p", q=60)
    save(one_port(np.exp(-1j * F / 1e9) * 0.99), "units/x_open.s1p")

    found = results("view", "units", "--band", BAND)
    odd = {each["file"][6:-4]: each["outlier_by"] for each in found if each["outlier"]}
    assert odd == {"v_detuned": ["shift", "band 1"], "w_narrow": ["band 1"], "x_open": ["shift", "band 1"]}
    assert found[9]["shift"] == pytest.approx(60e6 / DIP, abs=1e-6)

    page = multiq("view", "units", "--band", BAND, "--plot", "run.svg").stdout
    assert "60 MHz above the median" in page
    assert max(page.rindex(f"{name}.s1p  ") for name in odd) < page.index("Median") < page.index("u0.s1p")
    drawn = texts("run.svg")
    assert all(f"{name}.s1p (outlier)" in drawn for name in odd)
    assert "range of the other 9" in drawn
    assert "u0.s1p" not in drawn

    rows = list(csv.DictReader(io.StringIO(multiq("view", "units", "--band", BAND, "--format", "csv").stdout)))
    assert [float(row["band_1_worst_db"]) for row in rows] == [each["bands"][0]["worst_db"] for each in found]


@pytest.mark.parametrize(("deviations", "is_outlier"), [(7.3, False), (7.5, True)])
def test_an_outlier_lies_beyond_five_robust_sigmas(deviations, is_outlier):
    """The median absolute deviation is 1 MHz, and 5 × 1.4826 is 7.41."""
    run = multiq_cli.view([one_port(reflection(F, f0=DIP + 1e6 * step)) for step in (-1, -1, 0, 1, deviations)])
    assert [each.outlier for each in run] == [False] * 4 + [is_outlier]


def test_networks_serve_as_files_and_the_curves_go_on_the_callers_axes():
    run = multiq_cli.view(one_port(reflection(F)), against=one_port(reflection(F, f0=2.4e9)))
    assert run.arrays()["shift"] == pytest.approx([DIP / 2.4e9 - 1], abs=1e-6)
    curves = run[0].arrays()
    assert curves["tarc_db"] == pytest.approx(decibels(reflection(curves["frequency_hz"])), abs=1e-3)
    axes = Figure().subplots()
    run.plot(ax=axes)
    assert axes.get_ylabel() == "|S11| (dB)"
    assert axes.lines[0].get_ydata() == pytest.approx(curves["tarc_db"])


def test_identical_units_are_no_outliers():
    assert not any(each.outlier for each in multiq_cli.view([one_port(reflection(F)) for _ in range(5)], band=BAND))


def test_a_long_sweep_is_thinned_and_keeps_its_dip():
    f = np.linspace(1e9, 4e9, 20_001)
    trace = multiq_cli.view(one_port(reflection(f, q=2000), f))[0].trace
    assert len(trace.frequency_hz) < 2100
    assert trace.tarc.min() == pytest.approx(1 / 9, rel=1e-2)


def test_a_gap_in_the_sweep_is_not_drawn_and_its_figures_are_doubted():
    f = np.concatenate([F[:110], F[160:]])
    segmented = one_port(reflection(f), f)
    (found,) = multiq_cli.view(segmented, marker=2.55e9)
    assert "coarse-grid" in codes(found)
    in_gap = (F[109] < found.trace.frequency_hz) & (found.trace.frequency_hz < F[160])
    assert in_gap.any()
    assert np.isnan(found.trace.tarc[in_gap]).all()


def test_steps_that_could_hide_the_figures_are_flagged():
    assert codes(multiq_cli.view(one_port(reflection(F[::100]), F[::100]), band=BAND)[0]) == {"coarse-grid"}


def test_a_reflection_above_one_is_flagged():
    assert codes(multiq_cli.view(one_port(1.4 * reflection(F)))[0]) == {"non-passive"}


def test_a_bad_file_does_not_stop_the_others(here):
    unit("good.s1p")
    save(one_port(reflection(F[:50]), F[:50]), "short.s1p")
    found = envelope("view", "good.s1p", "short.s1p", "--band", BAND, code=3)
    assert [each["file"] for each in found["results"]] == ["good.s1p"]
    assert "outside the sweep" in found["errors"][0]["message"]


@pytest.mark.parametrize(
    ("options", "code", "cause"),
    [
        ("--marker 2.44MHz", 3, "Did you mean 2.44GHz"),
        ("--against missing.s1p", 3, "missing.s1p"),
        ("--deembed-against", 2, "Add --against"),
        ("--feed 1 --feed 2", 2, "one --feed"),
        ("--from 5GHz", 3, "nothing of the sweep"),
    ],
)
def test_a_wrong_option_is_named(here, options, code, cause):
    assert cause in " ".join(multiq("view", unit("a.s1p"), *options.split(), code=code).stderr.split())


def test_a_page_has_the_vswr_and_the_figure_and_keeps_a_name_as_text(here):
    name = allowed_name("_<i>&$x^$.s1p")
    unit(name), unit("b.s1p", f0=2.45e9)
    page = multiq("view", name, "b.s1p", "--tarc-scale", "VSWR", "--format", "html").stdout
    assert "<td>1.25</td>" in page  # 50 Ω over 40 Ω
    assert "+j50" in page
    assert "<i>" not in page
    assert page.count(html.escape(name)) >= 2
