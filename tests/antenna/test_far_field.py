"""Efficiency, gain and the beam from embedded patterns."""

import json
from pathlib import Path

import numpy as np
import pytest
import skrf

from multiq_cli import InputError, analyze, design, dipoles, optimize, plot, qrad, scan
from tests.support.antennas import DATA, F0, SAMPLES, SWEEP, codes, network, save, shared
from tests.support.cli import multiq, result
from tests.support.parts import two_port
from tests.support.patterns import HEAT, RADIATION, embedded, ffd, ffe, ffs, hertzian, write_set

pytestmark = pytest.mark.usefixtures("here")
ROW, MUTUAL, FIELD = hertzian(3, 0.2)
PATTERNS = DATA / "patterns"
CASES = [json.loads(line) for line in (PATTERNS / "expected.jsonl").read_text().splitlines()]


def by_hand(currents, accepted=None):
    """The efficiency, and the gain in dBi over φ at θ = 90° in steps of 0.1°."""
    radiated = np.vdot(currents, MUTUAL @ currents).real
    accepted = accepted or radiated + HEAT * np.vdot(currents, currents).real
    factor = np.exp(0.4j * np.pi * np.outer(np.cos(np.radians(np.arange(1801) / 10)), range(3))) @ currents
    return radiated / accepted, 10 * np.log10(1.5 * RADIATION * abs(factor) ** 2 / accepted)


@pytest.mark.parametrize(
    ("writer", "grid"),
    [
        (ffd, {}),
        (ffs, {"phi": range(0, 360, 8)}),
        (ffe, {"phi": range(-180, 181, 10)}),
        (ffd, {"theta": range(-180, 181, 10), "phi": range(0, 181, 10)}),
        (ffe, {"theta": range(-180, 181, 10)}),
    ],
)
def test_every_format_and_grid_gives_the_closed_form(writer, grid):
    currents = np.exp(-0.5j * np.arange(3))
    efficiency, gain = by_hand(currents)
    options = {"patterns": write_set("set", writer, ROW, FIELD, **grid), "feed": ROW["1ghz"].z[0] @ currents}
    found, aside = analyze(ROW, F0, **options), analyze(ROW, F0, direction="90,123.4", **options)
    assert (found.rad_eff, found.gain_dbi, aside.gain_dbi) == pytest.approx(
        (efficiency, gain.max(), gain[1234]), abs=2e-3
    )
    assert (found.beam_theta_deg, min(found.beam_phi_deg, 360 - found.beam_phi_deg)) == pytest.approx(
        (90, gain.argmax() / 10), abs=0.3
    )
    assert found.directivity_dbi == pytest.approx(gain.max() - 10 * np.log10(efficiency), abs=2e-3)
    assert not any(code.startswith("pattern") for code in codes(found))


def test_a_hemisphere_is_a_ground_plane():
    """The same currents as monopoles have half the impedance and twice the gain."""
    half = skrf.Network(frequency=ROW.frequency, z=ROW.z / 2, z0=50, name="half")
    found = analyze(
        half, F0, ROW["1ghz"].z[0].sum(axis=1), patterns=write_set("set", ffe, half, FIELD, theta=range(0, 91, 10))
    )
    efficiency, gain = by_hand(np.ones(3))
    assert (found.rad_eff, found.gain_dbi) == pytest.approx((efficiency, gain.max() + 3.0103), abs=2e-3)


@pytest.mark.parametrize(("options", "load"), [({}, 50), ({"terminate": "short"}, 0), ({"terminate": "open"}, 1e12)])
def test_what_idle_ports_absorb_is_loss(options, load):
    currents = np.linalg.solve(ROW["1ghz"].z[0] + np.diag([load, 0, load]), [0, 1, 0])
    efficiency, gain = by_hand(currents, currents[1].real)
    found = analyze(ROW, F0, ports=2, patterns=write_set("set", ffd, ROW, FIELD), **options)
    assert (found.rad_eff, found.gain_dbi) == pytest.approx((efficiency, gain.max()), abs=2e-3)


def test_a_balanced_pair_carries_opposite_currents():
    efficiency, gain = by_hand(np.array([1, -1, 0]))
    found = analyze(ROW, F0, balanced="1,2", ports=1, terminate="open", patterns=write_set("set", ffs, ROW, FIELD))
    assert (found.rad_eff, found.gain_dbi) == pytest.approx((efficiency, gain.max()), abs=2e-3)


@pytest.mark.parametrize("removed_by", ["fixture", "standard"])
def test_patterns_refer_to_the_files_ports_behind_cables_and_fixtures(removed_by):
    delays, series = np.array([0.3e-9, 0, 0.1e-9]), np.diag([0, 7 + 20j, 0])
    inner = skrf.Network(frequency=ROW.frequency, z=ROW.z + series, z0=50)
    turn = np.exp(-2j * np.pi * np.outer(SWEEP, delays))
    fields = embedded(inner, FIELD(range(0, 181, 10), range(0, 360, 10)), "wave") * turn[80, :, None, None, None]
    np.savez("p.npz", frequency_hz=[F0], theta_deg=range(0, 181, 10), phi_deg=range(0, 360, 10), z0=50, field=[fields])
    part = two_port(SWEEP, 0 * SWEEP + 7 + 20j, "series")
    ends = {"open": 1, "short": -1, "load": 0}
    swept = {kind: part ** network(SWEEP, np.full((len(SWEEP), 1, 1), end)) for kind, end in ends.items()}
    files = {"fixture": save(part, "f.s2p"), "standard": {kind: save(swept[kind], f"{kind}.s1p") for kind in ends}}
    removed = {removed_by: {2: files[removed_by]}}
    outer = network(SWEEP, turn[:, :, None] * inner.s * turn[:, None])
    found = analyze(outer, F0, ROW["1ghz"].z[0] @ [1, 1j, 1], patterns="p.npz", delay=delays, **removed)
    efficiency, gain = by_hand(np.array([1, 1j, 1]))
    assert (found.rad_eff, found.gain_dbi) == pytest.approx((efficiency, gain.max()), abs=2e-3)


def test_losses_count_in_tarc_unless_they_are_ignored():
    options = {"patterns": write_set("set", ffd, ROW, FIELD), "feed": "1,-1,1", "drive": "wave", "match": "none"}
    counted, ignored = (analyze(ROW, F0, tarc_max="eff:10%", ignore_loss=each, **options) for each in (False, True))
    reflected = np.linalg.norm(ROW["1ghz"].s[0] @ [1, -1, 1]) ** 2 / 3
    assert (ignored.tarc_f0**2, 1 - counted.tarc_f0**2) == pytest.approx((reflected, counted.rad_eff * (1 - reflected)))
    assert (ignored.rad_eff, ignored.tarc_max**2) == pytest.approx((counted.rad_eff, 0.9))
    assert ignored.realized_gain_dbi == pytest.approx(ignored.gain_dbi + 10 * np.log10(1 - reflected))


def test_a_design_counts_its_feeds_own_loss():
    options = {"band": "0.99:1.01GHz", "feed": "1,-1,1", "parts": 2, "patterns": write_set("set", ffd, ROW, FIELD)}
    found = design(ROW, **options)
    assert found.rad_eff == pytest.approx(by_hand(ROW["1ghz"].y[0] @ [1, -1, 1])[0], abs=1e-3)
    assert found.efficiency_worst_db < found.realized_gain_dbi - found.directivity_dbi < 10 * np.log10(found.rad_eff)
    assert [axes.name for axes in plot(found).axes].count("polar") == 2


def test_check_gates_on_gain_and_a_baseline_knows_its_patterns():
    command = [
        save(ROW, "a.s3p"),
        "--f0",
        "1GHz",
        "--drive",
        "wave",
        "--tarc-max",
        0.5,
        "--patterns",
        write_set("set", ffd, ROW, FIELD),
    ]
    gain = result("analyze", *command)["realized_gain_dbi"]
    multiq("check", *command, "--min-gain", gain - 0.01, "--baseline", "b.json", "--update-baseline")
    multiq("check", *command, "--min-gain", gain + 0.01, code=1)
    multiq("check", *command, "--baseline", "b.json")
    assert "--patterns" in multiq("check", *command[:-2], "--baseline", "b.json", code=1).stdout
    assert "--patterns" in multiq("check", "a.s3p", "--min-gain", 3, code=2).stderr


def test_simulated_copper_dipoles_agree_with_nec_and_with_their_own_power():
    row = dipoles(count=5, spacing=0.1, conductivity="copper", points=25, export_patterns="p.npz")
    for feed, efficiency, gain in (("uniform", 0.9975, 4.003), ("1,1j,-1,-1j,1", 0.9364, 5.87)):
        found = analyze(row.network, F0, feed, patterns="p.npz", plot=False)
        assert (found.rad_eff, found.gain_dbi / 10) == pytest.approx((efficiency, gain / 10), abs=0.005)
        assert found.rad_eff == pytest.approx(qrad(row.operators, feed=feed).rad_eff, abs=1e-3)
        assert qrad(row.operators, feed=feed, patterns=row.patterns).gain_dbi == pytest.approx(found.gain_dbi, abs=1e-3)


def test_scan_gives_the_gain_where_it_steers():
    row = dipoles(count=4, points=13)
    steered = scan(row.network, F0, patterns=row.patterns, grid=4, spacing="0.5lambda", theta=[-30, 0, 30])
    assert [(each.beam_theta_deg, each.beam_phi_deg) for each in steered] == [
        pytest.approx(each, abs=3) for each in [(30, 180), (0, 0), (30, 0)]
    ]
    assert [each.scan_loss_db for each in steered] == pytest.approx(
        [steered[1].realized_gain_dbi - each.realized_gain_dbi for each in steered]
    )
    assert plot(steered).axes[1].get_xlabel().startswith("Scan loss")


@pytest.mark.usefixtures("few_starts")
def test_optimize_keeps_the_gain(monkeypatch):
    monkeypatch.setattr("multiq_cli.arrays.optimize.search._GAIN_LOSSES_DB", (0.5, 3))  # the points of the figure
    monkeypatch.setattr("multiq_cli.arrays.optimize.search._FRESH_STARTS_PER_LOSS", 1)
    pair = dipoles(spacing=0.75, points=31)
    options = {"f0": F0, "patterns": pair.patterns, "direction": "0,0", "phase_only": True}
    kept, free = optimize(pair.network, **options), optimize(pair.network, max_gain_loss="60dB", plot=False, **options)
    assert kept.start.realized_gain_dbi - 1 <= kept.realized_gain_dbi < kept.start.realized_gain_dbi - 0.9
    assert kept.start.fbw_swept < kept.fbw_swept < free.fbw_swept
    assert plot(kept).axes[1].get_xlabel().startswith("Realized gain")


def test_a_superdirective_feed_is_named():
    close = dipoles(count=3, spacing=0.05, points=13)
    assert "superdirective" in codes(analyze(close.network, F0, "1,-1,1", drive="wave"))
    assert "superdirective" not in codes(analyze(close.network, F0))


@pytest.mark.parametrize(
    ("damage", "options", "message"),
    [
        (lambda: Path("set/run2_port9.ffd").unlink(), {}, "2 patterns for 3 ports"),
        (lambda: write_set("set", ffd, ROW, FIELD, phi=[0]), {}, "a cut"),
        (lambda: write_set("set", ffd, ROW, FIELD, phi=range(0, 91, 10)), {}, "a sector"),
        (lambda: write_set("set", ffe, ROW, FIELD), {}, "several sets"),
        (lambda: Path("set/run2_port9.ffd").write_text("0 180 19\n0 360 37\n" + "1 0 0 0\n" * 500), {}, "cut off"),
        (lambda: Path("set/run2_port9.ffd").write_text("Theta [deg.]  Phi [deg.]"), {}, "no HFSS .ffd"),
        (lambda: None, {"f0": 1.15e9}, "too far"),
    ],
)
def test_a_wrong_set_is_refused_with_its_cause(damage, options, message):
    write_set("set", ffd, ROW, FIELD)
    damage()
    with pytest.raises(InputError, match=message):
        analyze(ROW, patterns="set", **{"f0": F0} | options)


def test_a_wrong_source_or_another_antenna_is_named():
    write_set("set", ffd, ROW, FIELD)
    strong, weak = (analyze(ROW, F0, patterns="set", pattern_source=each) for each in ("0.01W", "100W"))
    assert (
        strong.gain_dbi,
        strong.rad_eff,
        "port8.ffd" in strong.warnings[0].message or "port10" in strong.warnings[0].message,
    ) == (None, 1, True)
    assert "--pattern-source" in weak.warnings[0].message
    assert "pattern-power" in codes(analyze(ROW, F0, patterns=write_set("other", ffd, *hertzian(3, 0.5)[::2])))
    assert "pattern-frequency" in codes(analyze(ROW, 1.05e9, patterns="set"))


def reference_files(antenna):
    """An antenna's sweep, and each whole set of its patterns."""
    if antenna == "copper16":
        return SAMPLES / "copper16.s16p", [SAMPLES / "copper16_patterns.npz"]
    folder = PATTERNS / antenna
    if antenna == "copper5_d0.100":  # too large to keep here
        folder = shared("reference") / "patterns" / antenna
    return next(folder.glob("*.s*p")), [path for path in folder.iterdir() if path.is_dir()]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['antenna']} {case['feed']}")
def test_the_reference_sets(case):
    sweep, sets = reference_files(case["antenna"])
    assert sets
    for patterns in sets:
        for direction, key in ((None, "peak"), ("33,47", "at_33_47")):
            found = analyze(sweep, case["f0_hz"], case["feed"], patterns=patterns, direction=direction, plot=False)
            assert found.rad_eff == pytest.approx(case["rad_eff"], abs=0.005)
            assert found.gain_dbi == pytest.approx(case[f"gain_dbi_{key}"] or found.gain_dbi, abs=0.05)


def test_real_solvers():
    cst, hfss = shared("field") / "patterns/cst_11port", shared("field") / "patterns/hfss_2x2"
    found = analyze(next(cst.glob("*.s11p")), 5e9, patterns=cst, drive="wave", match="none", plot=False)
    assert (found.rad_eff, found.gain_dbi / 10) == pytest.approx((0.673, 0.573), abs=1e-3)
    found = analyze(next(hfss.glob("*.s4p")), 26e9, patterns=hfss)
    assert (found.gain_dbi, found.rad_eff, "pattern-power" in codes(found)) == (None, 1, True)


@pytest.mark.usefixtures("few_starts")
def test_the_widest_band_within_a_decibel_is_reached():
    folder = PATTERNS / "copper5_d0.500"
    found = optimize(next(folder.glob("*.s5p")), F0, patterns=folder / "ffd", direction="0,0", plot=False)
    assert (found.fbw_swept > 0.97 * 0.0709, found.realized_gain_dbi >= found.start.realized_gain_dbi - 1) == (
        True,
        True,
    )


def test_a_stored_pattern_file_still_opens():
    """One dipole of 0.3 wavelengths, beside an open one, has a directivity of 1.9 dBi."""
    stored = Path(__file__).parents[1] / "stored"
    found = analyze(stored / "patterns-1.s2p", F0, patterns=stored / "patterns-1.npz", ports=1, terminate="open")
    assert (found.rad_eff, found.directivity_dbi / 10) == pytest.approx((0.99, 0.19), abs=0.02)
