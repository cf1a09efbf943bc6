"""`retune` on boards that are built without multiq's circuit, and judged on those same boards."""

import csv
import re
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skrf

import multiq_cli
from multiq_cli import InputError, SettingError, design, retune
from multiq_cli.synthesis.retune import choosing
from multiq_cli.synthesis.search.builds import Builds
from multiq_cli.synthesis.search.exploring import Explorer
from multiq_cli.synthesis.search.found import DECIBELS
from multiq_cli.synthesis.search.search import judge_of
from tests.support.antennas import SAMPLES, random_array, save, shared
from tests.support.benches import TrueBoard, chosen_parts, in_band, parts_of
from tests.support.cli import multiq, result

pytestmark = pytest.mark.usefixtures("here")

BAND = (2400e6, 2483.5e6)
ANTENNA = skrf.Network(SAMPLES / "ifa.s1p")["2.1-2.8ghz"]
IN_BAND = in_band(ANTENNA, *BAND)
L_PADS = "series ?, shunt ?"
BOARD = TrueBoard(pads=("series", "shunt"))
BARE, FIRST = "0R,-", "3.3nH,1pF"


def measured(values, board=BOARD, antenna=ANTENNA, stated=None):
    network = board.measured(antenna, parts_of(values), noise=0.002, seed=len(values))
    network.name = f"with {values}"
    return network, stated or values


def retuned(*measurements, **options):
    return retune(*measurements, **{"band": BAND, "ladder": L_PADS, "plot": False} | options)


def warnings_of(found):
    return {notice.code: notice.message for notice in found.warnings}


def test_the_whole_way_from_a_bare_board_to_one_that_passes():
    board = TrueBoard(track=210e-12, launch_henries=0.3e-9, series_pad_farads=0.05e-12, uneven=0.3)
    band = ["--band", "2400:2483.5MHz"]
    gate = ["--match", "none", "--f0", "2442MHz", *band, "--tarc-max", "-12dB"]

    def soldered(name, parts):
        return save(board.measured(ANTENNA, parts, noise=0.002), name)

    soldered("w=1.s1p", parts_of("-,0R,-"))
    soldered("first.s1p", parts_of("-,1.2pF,0.36pF"))  # which is right for pads at the connector
    multiq("check", "first.s1p", *gate, code=1)

    measurements = ["w=1.s1p=-,0R,-", "first.s1p=-,1.2pF,0.36pF"]
    found = result("retune", *measurements, *band, "--series", "E24", "--objective", "worst", "--bom", "parts.csv")
    parts = [
        (gets["element"], gets["value"]) if gets["element"] else None for gets in (c["gets"] for c in found["changes"])
    ]
    multiq("check", soldered("second.s1p", parts), *gate)

    assert found["warnings"] == []
    assert (
        found["efficiency_p05_db"]
        < board.efficiency_db(IN_BAND, parts)
        == pytest.approx(found["efficiency_worst_db"], abs=0.15)
    )
    assert found["efficiency_p05_db"] < found["efficiency_p05_parts_db"] < found["efficiency_worst_db"]
    bought = [row["Reference"] for row in csv.DictReader(Path("parts.csv").read_text().splitlines())]
    assert bought == [change["gets"]["reference"] for change in found["changes"] if change["gets"]["element"]]


def test_the_track_is_learned_from_sweeps_on_different_grids():
    found = retuned(measured(BARE), measured(FIRST, antenna=ANTENNA[1::2]))
    assert abs(found.board.track_s - BOARD.track) < 2 * found.board.sigma["track_s"] < 30e-12
    assert 0.001 < found.fit_rms < 0.003  # the noise
    assert BOARD.efficiency_db(IN_BAND, chosen_parts(found)) == pytest.approx(found.efficiency_worst_db, abs=0.1)
    for figures, values in zip(found.measurements, (BARE, FIRST), strict=True):
        assert figures.efficiency_worst_db == pytest.approx(BOARD.efficiency_db(IN_BAND, parts_of(values)), abs=0.15)


def test_with_one_measurement_the_board_is_as_stated():
    board = TrueBoard(0, 90e-12, 60, 0, 0, 0.1e-12, 0.5e-9, 0.06e-12, 0.25e-9, 0, BOARD.pads)
    options = {"pad": "0.1pF", "via": "0.5nH", "inductor_cp": "0.06pF", "capacitor_esl": "0.25nH"}
    options |= {"band": BAND, "ladder": f"line 90ps 60ohm, {L_PADS}", "plot": False}
    save(board.measured(ANTENNA, parts_of(FIRST)), "first.s1p")
    found = retune({"first.s1p": ["3.3nH", "1pF"]}, export_antenna="antenna.s1p", **options)

    np.testing.assert_allclose(skrf.Network("antenna.s1p").s, ANTENNA.s, atol=1e-8)
    assert found.efficiency_p05_db == pytest.approx(design(ANTENNA, **options).efficiency_p05_db, abs=0.005)
    assert (found.board.is_learned, found.board.track_s, found.fit_rms) == (False, 90e-12, None)


def test_parts_that_are_good_stay_and_the_page_and_the_figure_show_the_measurements():
    found = retuned(measured(BARE), measured(FIRST), measured("0.68pF,9.1nH"), plot=None, export_antenna="antenna.s1p")
    assert [change.action for change in found.changes] == ["keep", "keep"]
    page = " ".join(str(found.report).split())
    assert "Change nothing" in page
    assert "on all boards that fit" in page
    (s11,) = (axes for axes in multiq_cli.plot(found).axes if axes.get_title() == "Measured against modelled")
    np.testing.assert_allclose(s11.lines[0].get_ydata(), measured(BARE)[0].s_db[:, 0, 0], atol=1e-9)

    assert all(0 < each.left_out_rms < 0.1 for each in found.measurements)
    assert "From the" in page

    board = shlex.split(re.search(r'--ladder ".*" (?:--\S+ \S+ ?){4}', page)[0])
    pasted = result("design", "antenna.s1p", "--band", "2400:2483.5MHz", *board)
    assert pasted["efficiency_worst_db"] == pytest.approx(found.efficiency_worst_db, abs=0.005)


def test_tried_parts_are_predicted_at_the_plane_of_the_measurements():
    beyond_the_pads = replace(BOARD, track=-40e-12, track_ohm=50, track_nepers=0)  # a port extension that is too long
    off_value = measured("3.36nH,1pF", beyond_the_pads, stated=FIRST)
    found = retuned(measured(BARE, beyond_the_pads), off_value, try_=["8.2nH", "2.2pF"], export="next.s1p")

    true = beyond_the_pads.measured(IN_BAND, parts_of("8.2nH,2.2pF")).s
    error = np.sqrt(np.mean(np.abs(in_band(skrf.Network("next.s1p"), *BAND).s - true) ** 2))
    assert error < 2 * found.s11_sigma < 0.3
    assert (found.parts_from, found.values) == ("tried", "8.2nH,2.2pF")
    assert "Even the nominal parts do worse than none" in warnings_of(found)["fragile-design"]
    coil, _ = found.measurements[1].found
    assert (coil.pad, coil.value) == (1, pytest.approx(3.3e-9))
    assert abs(coil.found - 3.36e-9) < 2 * coil.sigma < 0.15e-9


def test_the_search_sees_each_drawn_board_as_the_solve_does(monkeypatch):
    def compare(problem, layout, options, library):
        judge = judge_of(problem, layout, options, library)
        boards, path = problem.drawn._some(slice(10)), judge.path
        shares = np.vstack([np.zeros(len(path.sites)), boards.shares])
        judge = replace(judge, builds=Builds(options.part_tolerance, shares, boards))
        trials = Explorer(judge, np.random.default_rng(0)).random(4, rungs=0)
        for trial in (trials[[rank]] for rank in range(len(trials))):
            outputs = judge._built_path.outputs(*judge._as_built(trial), *judge._sizes(trial, trial.sizes))
            searched = -DECIBELS * judge._costs(outputs).reshape(len(shares), -1)[1:]
            solved = boards.efficiencies(problem, path.sites.board(trial), path.points.frequency[:-1])
            np.testing.assert_allclose(searched, 10 * np.log10(solved), atol=0.02)
        raise StopIteration

    monkeypatch.setattr(choosing, "filled", compare)
    with pytest.raises(StopIteration):
        retuned(measured(BARE), measured(FIRST), objective="yield", rad_eff=0.7)


def test_parts_that_only_suit_the_best_fit_are_not_recommended_unasked():
    sweeps = f"{SAMPLES}/board_bare.s1p=-,0R,-", f"{SAMPLES}/board_first.s1p=-,1.2pF,0.36pF"
    options = {"ladder": "pi", "stop": "2700:2800MHz@-15dB"}
    nominal, advised = retuned(*sweeps, objective="worst", **options), retuned(*sweeps, **options)
    assert "A sweep with these parts would help most" in warnings_of(nominal)["fragile-design"]
    assert nominal.efficiency_worst_db > advised.efficiency_worst_db
    assert advised.efficiency_p05_db > nominal.efficiency_p05_db + 3
    assert advised.settings["objective"] == "yield"
    assert advised.stop_db[0] < -14.99


def test_a_real_board_is_predicted_with_an_honest_error_bar():
    soldered = shared("field/soldered")
    sweeps = [f"{soldered}/triangle_{value}.s1p={value}" for value in ("0.3pF", "1.5pF")]
    found = retuned(*sweeps, ladder="series 3pF, shunt 6.8nH, shunt ?", band="791:960MHz", try_="3pF")
    true = skrf.Network(soldered / "triangle_3.0pF.s1p")["791-960mhz"].s
    predicted = found.network["791-960mhz"].s
    assert np.sqrt(np.mean((np.abs(predicted) - np.abs(true)) ** 2)) < 0.04
    assert np.sqrt(np.mean(np.abs(predicted - true) ** 2)) < 2 * found.s11_sigma < 0.24
    assert "board-misfit" not in warnings_of(found)


@pytest.mark.parametrize(
    ("measurements", "cure"),
    [
        (
            [measured(BARE), measured(FIRST, stated="33nH,1pF")],
            r"pad 1 of with 3.3nH,1pF held not 33nH but about 3\.\d nH",
        ),
        ([measured(BARE), measured(FIRST, stated="3.3nF,1pF")], r"held not 3.3nF but about 3\.\d nH"),
        ([measured(BARE, stated=FIRST), measured(FIRST, stated=BARE)], "with 0R,- and with 3.3nH,1pF were swapped"),
    ],
    ids=["mistyped", "wrong unit", "swapped"],
)
@pytest.mark.slow
def test_a_mistake_in_the_arguments_is_named(measurements, cure):
    found = retuned(*measurements, objective="worst")
    assert re.search(cure, warnings_of(found)["board-misfit"])
    assert "Do not rely on these figures" in str(found.report)


def test_a_mistyped_value_that_makes_the_antenna_active_is_not_blamed_on_the_calibration():
    found = retuned(measured(FIRST, stated="90nH,1pF"))
    assert [change.action for change in found.changes] == ["keep", "keep"]
    assert "No parts are recommended" in str(found.report)
    warnings = warnings_of(found)
    assert "Check the values on the pads" in warnings["non-passive"]
    assert "absorbing-port" not in warnings


def test_measurements_that_are_too_alike_say_so_and_the_advised_part_cures_it():
    alike = [measured(BARE), measured("100pF,-")]
    found = retuned(*alike, objective="worst")
    assert "Put about 3.3 nH on pad 1" in warnings_of(found)["measurements-alike"]
    assert found.efficiency_p05_db < found.efficiency_worst_db - 1
    assert not retuned(*alike, measured("3.3nH,-")).warnings


@pytest.mark.parametrize(
    ("arguments", "options", "error", "cause"),
    [
        (["a.s1p"], {}, SettingError, 'Write it like "a.s1p=0R,-"'),
        (["w=1.s1p"], {}, SettingError, 'Write it like "w=1.s1p=0R,-"'),
        (["a.s1p=-,0R,-"], {}, SettingError, "is 3 values, but the board has 2 pads: series, shunt"),
        (["a.s1p=-,-"], {}, SettingError, "pad 1: it is in series"),
        (["a.s1p=0R,?"], {}, SettingError, "pad 2: say what was on it"),
        (["a.s1p=3.3,-"], {}, SettingError, "needs a unit"),
        (["a.s1p=coil,-"], {}, SettingError, "'coil' cannot be read as a part"),
        (["a.s1p=0R,-"], {"try_": "1nH"}, SettingError, "try_`: .* is 1 value, but the board has 2 pads"),
        (["a.s1p=0R,-"], {"band": None}, SettingError, "say what is to be matched"),
        (["a.s1p=0R"], {"ladder": "series 1nH"}, SettingError, "no pad"),
        (["a.s1p=0R"], {"ladder": "series ?, shunt switch"}, SettingError, "Leave the switch"),
        (["a.s1p=0R,-"], {"export_antenna": "a.s1p"}, SettingError, "a.s1p"),
        (["a.s1p=0R,0R"], {}, InputError, "antenna cannot be seen"),
        (["a.s1p=0R,-", "low.s1p=1nH,-"], {}, InputError, "low.s1p: .*outside the sweep"),
        (["pair.s2p=0R,-"], {}, InputError, "one port, and this file has 2"),
    ],
)
def test_bad_arguments_are_refused_by_their_cause(arguments, options, error, cause):
    for name, network in {"a.s1p": ANTENNA, "w=1.s1p": ANTENNA, "low.s1p": ANTENNA[:20]}.items():
        save(network, name)
    save(random_array(2, 1), "pair.s2p")
    with pytest.raises(error, match=cause):
        retuned(*arguments, **options)
