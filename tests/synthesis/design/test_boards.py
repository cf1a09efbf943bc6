"""`design` on a user's board: pads, tracks, states, stop bands, loads, switches and bridges."""

import re
from dataclasses import asdict, replace

import numpy as np
import pytest

from multiq_cli import design
from multiq_cli.errors import Interrupted
from multiq_cli.progress import listener
from tests.support.antennas import F0, SAMPLES, codes, load, random_array, save, series_rlc
from tests.support.boards import PROBLEMS, arguments, assert_figures_are_those_of_the_listed_parts, rebuilt, rebuilt_in
from tests.support.cli import multiq, result
from tests.support.parts import cascaded, real_part, with_q, write_library

DIPOLE = SAMPLES / "dipole.s1p"
IFA = SAMPLES / "ifa.s1p"
HANDSET = SAMPLES / "handset.s2p"
CLOSE_PAIR = SAMPLES / "dipoles2_d0.125.s2p"
WIFI = "2400:2483.5MHz"


def steps_of(found):
    return [step for steps in found["networks"] for step in steps]


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.slow
def test_the_best_known_design_is_reached_by_the_listed_parts(name):
    found = result("design", *arguments(PROBLEMS[name][0]))
    assert found["efficiency_worst_db"] > PROBLEMS[name][1] - 0.05
    assert_figures_are_those_of_the_listed_parts(found)
    assert not codes(found) & {"goal-missed", "unusual-value"}
    for step in steps_of(found):
        for part in step["modes"] or [step]:
            low, high = {"L": (0.5e-9, 40e-9), "C": (0.2e-12, 30e-12)}.get(part["element"], (0, np.inf))
            assert low <= (part["value"] or 0) <= high

    if name == "stop":
        assert found["stop_db"][0] <= -20
    if name == "isolation":
        assert found["isolation_db"] >= 15
    if name in ("switch", "tunable"):
        assert [band["mode"] for band in found["bands"]] == [1, 2, 3]
        assert_it_pastes_back(found, "--band 703:733MHz --band 832:862MHz --band 925:960MHz --load 2")
    without = {each["what"]: each["efficiency_worst_db"] for each in found["without"]}
    if name == "switch":
        assert without["switch"] == pytest.approx(-4.93, abs=0.05)
    if name == "bridge":
        assert without == pytest.approx({"bridge": -1.94}, abs=0.05)
        coupling = load(CLOSE_PAIR)["0.995-1.005GHz"].s_db[:, 1, 0]
        assert found["isolation_bare_db"] == pytest.approx(-coupling.max(), abs=0.01)


def test_a_state_that_lacks_the_dip_of_the_first_asks_for_a_band():
    assert "Give --band" in multiq("design", IFA, SAMPLES / "ifa_hand.s1p", "--ladder", "pi", code=3).stderr


@pytest.mark.slow
def test_a_narrow_optimum_of_four_modes_is_found():
    """The given parts are the best of a long search. A broad optimum lies 0.4 dB under them."""
    problem = "handset.s2p --load 2 --band 703:733MHz --band 791:821MHz --band 880:915MHz --band 1710:1785MHz"
    known = "--ladder '1=shunt 10.18nH, series 3.529pF, shunt 4.053nH' --ladder '2=shunt switch 0.41pF/-/-/11.82nH'"
    best = result("design", *arguments(f"{problem} {known}"))
    found = result("design", *arguments(f"{problem} --ladder 1=pi --ladder '2=shunt switch'"), "--seed", 1)
    assert found["efficiency_worst_db"] > best["efficiency_worst_db"] - 0.05


def assert_it_pastes_back(found, options):
    ladders = [f"--ladder={port}={steps}" for port, steps in enumerate(found["steps"], 1)]
    again = result("design", found["file"], *options.split(), *ladders)
    assert again["networks"] == found["networks"]
    assert again["efficiency_worst_db"] == found["efficiency_worst_db"]


def test_each_step_of_a_ladder_is_listed_with_its_reference():
    ladder = "line 5mm@0.5 65ohm, shunt -, series 0R, shunt C 1.5 pF, series 2.7nH, shunt 9nH"
    (steps,) = design(IFA, band=WIFI, ladder=ladder).networks
    assert [step.position for step in steps] == ["line", "shunt", "series", "shunt", "series", "shunt"]
    assert [step.reference for step in steps] == [None, None, "R1", "C1", "L1", "L2"]
    assert [step.value or 0 for step in steps] == pytest.approx(
        [0.01 / 299792458, 0, 0, 1.5e-12, 2.7e-9, 9e-9], rel=1e-9, abs=0
    )
    assert steps[0].impedance_ohm == 65


def test_a_pad_holds_the_kind_that_it_must():
    (steps,) = design(IFA, band=WIFI, ladder="series L?, shunt C?", series="E12").networks
    assert [step.element for step in steps] == ["L", "C"]


def test_a_matched_antenna_gets_a_link_and_empty_pads():
    found = design(series_rlc(2), band="0.99:1.01GHz", ladder="pi")
    assert found.steps == ("shunt -, series 0R, shunt -",)
    nearly = design(series_rlc(2, r=65), band="0.99:1.01GHz", ladder="pi")
    assert "nearly as good" in nearly.notes[-1]


def test_a_library_on_given_pads_is_searched_as_well_as_by_trying_every_pair(tmp_path):
    kit = write_library(tmp_path, 16)
    found = design(DIPOLE, band="850:900MHz", ladder="series ?, shunt ?", library=tmp_path, plot=False)
    band = load(DIPOLE)["0.85-0.9GHz"]
    z = {name: real_part(*kit[name], band.f) for name in kit}
    behind = np.array([1 / (1 / band.z[:, 0, 0] + y) for y in [0, *(1 / each for each in z.values())]])
    series = np.array([0 * band.f, *z.values()])[:, None]
    efficiency = 200 * np.abs(behind / (50 + series + behind)) ** 2 * band.y[:, 0, 0].real
    assert found.efficiency_worst_db == pytest.approx(10 * np.log10(efficiency.min(axis=-1).max()), abs=0.02)
    assert all(step.name in kit for step in found.networks[0] if step.element in ("L", "C"))


def test_yield_beats_the_nominal_design_on_fresh_builds():
    band = load(DIPOLE)["0.7-0.76GHz"]

    def reached_by_most(objective):
        options = {"ladder": "series ?, pi", "inductor_q": "inf", "capacitor_q": "inf"}
        found = design(DIPOLE, band="700:760MHz", objective=objective, part_tolerance="5%", plot=False, **options)
        factors = np.random.default_rng(99).uniform(0.95, 1.05, (4, 4000, 1))
        voltage, current = 1, band.y[:, 0, 0]
        for step, factor in zip(reversed(found.networks[0]), factors, strict=True):
            if step.element not in ("L", "C"):
                continue
            z = with_q({"element": step.element, "value": step.value * factor}, band.f, np.inf, np.inf)
            if step.position == "series":
                voltage = voltage + z * current
            else:
                current = current + voltage / z
        efficiency = 200 * band.y[:, 0, 0].real / np.abs(voltage + 50 * current) ** 2
        fresh = 10 * np.log10(np.quantile(efficiency.min(axis=1), 0.05))
        assert found.efficiency_p05_db == pytest.approx(fresh, abs=0.1)
        return fresh

    assert reached_by_most("yield") > reached_by_most("worst") + 0.02


def test_the_mean_gives_up_the_worst_point():
    def levels(objective):
        found = asdict(design(DIPOLE, band="750:1250MHz", ladder="series ?, shunt ?", objective=objective, plot=False))
        _, delivered = rebuilt_in(DIPOLE, found, 750e6, 1250e6)
        return 10 * np.log10(delivered[:, 0, 0].real)

    by_mean, by_worst = levels("mean"), levels("worst")
    assert by_mean.mean() > by_worst.mean() + 0.05
    assert by_mean.min() < by_worst.min()


def test_a_voltage_feed_holds_on_the_driven_ports_beside_a_load():
    antenna = random_array(3, 1)
    found = design(antenna, F0, "1,0.5j", load=2, ladder={1: "series 2nH", 2: "shunt 1pF", 3: "shunt 3pF"}, plot=False)
    first, _, third = (complex(*pair) for pair in found.antenna_voltages)
    assert third / first == pytest.approx(0.5j)
    _, delivered = rebuilt(antenna["1GHz"], asdict(found))
    waves = np.array([complex(*found.feed[0]), complex(*found.feed[2])])
    efficiency = (delivered[0] @ waves @ waves.conj()).real / np.vdot(waves, waves).real
    assert found.efficiency_worst_db == pytest.approx(10 * np.log10(efficiency), abs=1e-3)
    assert found.network.nports == 2


def test_the_voltage_on_a_switch():
    """One watt in a matched line of 50 Ω is 10 V at the peak. A coil behind C_off raises that by 1/(1 − ω²LC)."""
    ladder = "shunt switch -/10000nH"
    options = {"band": ["0.999:1GHz", "1:1.001GHz"], "inductor_q": "inf", "plot": False}
    quiet = design(series_rlc(0.1), ladder=ladder, **options)
    assert quiet.networks[0][0].peak_voltage_v == pytest.approx(10, rel=0.01)
    omega = 2 * np.pi * F0
    ringing = design(series_rlc(0.1), ladder="shunt switch -/500nH", switch_coff=0.5 / (omega**2 * 500e-9), **options)
    assert ringing.networks[0][0].peak_voltage_v == pytest.approx(20, rel=0.01)


def test_a_goal_that_cannot_be_met_gives_the_nearest_design():
    ranges = {"inductors": "1nH:3nH", "capacitors": "5pF:9pF"}
    found = design(DIPOLE, band="902:928MHz", stop="1000:1050MHz@-40dB", ladder="series ?", **ranges)
    assert "goal-missed" in codes(found)
    assert found.stop_db[0] > -40


def test_the_advice_on_strays_and_values_works():
    options = {"band": "700:760MHz+1150:1250MHz", "ladder": "pi", "plot": False}
    ideal = design(DIPOLE, **options)
    (warning,) = ideal.warnings
    assert warning.code == "self-resonance"
    strays = {"inductor_cp": "0.08pF", "capacitor_esl": "0.3nH"}
    as_built = design(DIPOLE, **options | {"ladder": ideal.steps[0]}, **strays)
    assert f"{as_built.efficiency_worst_db:.2f} dB" in warning.message
    assert not design(DIPOLE, **options, **strays).warnings

    high_impedance = series_rlc(1, r=90_000)
    (message,) = (each.message for each in design(high_impedance, F0).warnings if each.code == "unusual-value")
    coils, capacitors = re.search(r"--inductors (\S+) --capacitors (\S+),", message).groups()
    assert "unusual-value" not in codes(design(high_impedance, F0, inductors=coils, capacitors=capacitors))


def test_ctrl_c_delivers_the_best_so_far():
    def interrupt(task, done, total):
        if done == 3:
            raise KeyboardInterrupt

    token = listener.set(interrupt)
    with pytest.raises(Interrupted) as stopped:
        design(DIPOLE, band="800:1200MHz", parts=5, via="0.3nH", series="E12", plot=False)
    listener.reset(token)
    (found,) = stopped.value.report
    assert len(found.networks[0]) == 2
    assert_figures_are_those_of_the_listed_parts(asdict(found))


def test_without_its_bridge_a_decoupled_pair_is_a_plain_one():
    options = {"band": "995:1005MHz", "each": True, "parts": 2, "plot": False}
    (without,) = design(CLOSE_PAIR, decouple=True, **options).without
    assert without.efficiency_worst_db == pytest.approx(design(CLOSE_PAIR, **options).efficiency_worst_db, abs=0.025)


def test_the_heat_of_an_idle_load_is_loss():
    found = design(CLOSE_PAIR, ports=1, band="950:1050MHz", parts=2)
    _, delivered = cascaded(load(CLOSE_PAIR)["0.95-1.05GHz"], [asdict(found)["networks"][0], []])
    assert found.efficiency_worst_db == pytest.approx(10 * np.log10(delivered[:, 0, 0].real.min()), abs=0.005)
    assert found.efficiency_worst_db == pytest.approx(-2.48, abs=0.01)
    assert replace(found, file="copy").network is found.network


def test_the_advice_on_coarse_parts_works():
    rounded = design(DIPOLE, "750MHz", series="E12")
    (message,) = (each.message for each in rounded.warnings if each.code == "coarse-parts")
    assert "--parts 2" in message
    assert design(DIPOLE, "750MHz", series="E12", parts=2).tarc_f0 < 0.03 < 0.12 < rounded.tarc_f0


@pytest.mark.parametrize(
    ("files", "options", "code", "said"),
    [
        ([IFA], ["--ladder", "shunt ?, seris 2nH"], 2, "'seris 2nH' cannot be read. Write steps like"),
        ([IFA], ["--ladder", "series 2.7"], 2, 'needs a unit. Write it like "series 2.7nH"'),
        ([IFA], ["--ladder", "series 2.7nX"], 2, "'2.7nX' cannot be read as a part"),
        ([IFA], ["--ladder", "series C 2.7nH"], 2, "is not the value"),
        ([IFA], ["--ladder", "series -"], 2, "cuts the antenna off"),
        ([IFA], ["--ladder", "line 5mm"], 2, "velocity factor"),
        ([IFA], ["--ladder", "shunt ?," * 24 + "shunt ?"], 2, "at most 24 steps"),
        ([IFA], ["--ladder", "block gone.s2p"], 3, "gone.s2p"),
        ([IFA], ["--ladder", f"block {CLOSE_PAIR}"], 3, "are known from 0.7 to 1.3 GHz"),
        ([IFA], ["--ladder", "2=pi"], 3, "names port 2"),
        ([IFA], ["--ladder", "shunt switch"], 2, "two or more modes"),
        ([IFA], ["--ladder", "bridge ?"], 3, "only one end"),
        ([IFA], ["--stop", "5:6GHz@-20dB"], 3, "--stop 5 GHz is outside the sweep"),
        ([IFA], ["--stop", "2.45:2.6GHz@-20dB"], 2, "overlaps"),
        ([IFA], ["--stop", "2.6:2.7GHz"], 2, "has no level"),
        ([IFA], ["--load", "1"], 3, "no generator is left"),
        ([IFA], ["--decouple"], 3, "needs two driven ports"),
        ([IFA], ["--min-isolation", "10"], 2, "--each"),
        ([IFA, HANDSET], [], 3, "need the same ports"),
        ([IFA, DIPOLE], [], 3, "dipole.s1p: --band 2.4 GHz is outside the sweep"),
        ([IFA] * 17, [], 2, "at most 16 states"),
    ],
    ids=range(21),
)
def test_bad_input(files, options, code, said):
    assert said in " ".join(multiq("design", *files, "--band", WIFI, *options, code=code).stderr.split())


def test_bridges_must_agree_at_their_ends(tmp_path):
    three = save(random_array(3, 0), tmp_path / "three.s3p")
    for ladders, said in [
        (["bridge ?"], "name the other end"),
        (["1=bridge 1pF", "2=bridge 2pF"], "two different parts"),
        (
            ["1=bridge ? to 2, bridge ? to 3", "2=bridge ? to 3, bridge ? to 1", "3=bridge ? to 1, bridge ? to 2"],
            "cross",
        ),
    ]:
        options = [f"--ladder={ladder}" for ladder in ladders]
        assert said in multiq("design", three, "--f0", "1GHz", *options, code=3).stderr
