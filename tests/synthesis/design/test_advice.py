"""What `design` says of a board beside its lowest efficiency. The circuits are given, so that little is searched."""

from dataclasses import asdict

import numpy as np
import pytest
import skrf

import multiq_cli as mq
from multiq_cli import SettingError, analyze, design
from multiq_cli.settings.steps import parse_steps
from tests.support.antennas import SAMPLES, SWEEP, codes, load, network, save, series_rlc
from tests.support.boards import rebuilt_in

DIPOLE = SAMPLES / "dipole.s1p"
CLOSE_PAIR = SAMPLES / "dipoles2_d0.125.s2p"
BAND = "902:928MHz"


def designed(antenna=DIPOLE, **options):
    return design(antenna, **{"band": BAND, "plot": False} | options)


def said(found):
    return " ".join([*found.notes, *(notice.message for notice in found.warnings)])


def test_the_gain_of_a_loaded_antenna_counts_the_heat_in_its_loads():
    """Resistors of 50 Ω on the other ports are what `analyze --ports` ends them in."""
    array, options = SAMPLES / "copper16.s16p", {"f0": "2.4GHz", "patterns": SAMPLES / "copper16_patterns.npz"}
    ladders = {1: "none", 2: "shunt 50R"}
    loaded = design(array, ports="1,2", load=2, ladder=ladders, plot=False, **options)
    alone = analyze(array, ports="1", match="none", plot=False, **options)
    for name in ("rad_eff", "gain_dbi", "gain_rhcp_dbi", "realized_gain_dbi", "directivity_dbi"):
        assert getattr(loaded, name) == pytest.approx(getattr(alone, name), abs=1e-4), name


def test_the_mean_that_is_raised_is_shown():
    found = designed(band="800:850MHz+900:1100MHz", ladder="series 2nH", objective="mean")
    bands = [(800e6, 850e6), (900e6, 1100e6)]
    levels = [10 * np.log10(rebuilt_in(DIPOLE, asdict(found), *band)[1].real.ravel()) for band in bands]
    expected = np.mean([np.trapezoid(each) / (len(each) - 1) for each in levels])
    assert found.efficiency_mean_db == pytest.approx(expected, abs=0.005)
    assert f"Mean efficiency {expected:.2f} dB" in " ".join(str(found.report).split())


def test_the_words_of_the_list_of_parts_are_steps():
    listed = "line 60 ps, 65 Ω, 0.1 dB, shunt empty pad, series 0 Ω link, series C 0.91 pF, shunt 10k"
    assert parse_steps(listed) == parse_steps("line 60ps 65ohm 0.1dB, shunt -, series 0R, series 0.91pF, shunt 10000R")
    with pytest.raises(SettingError, match="Put a comma before 'shunt'"):
        parse_steps("series ? shunt ?")


@pytest.mark.parametrize(("through", "expected"), [(1.005, set()), (1.3, {"non-passive"})])
def test_a_block_with_gain_is_named(through, expected, tmp_path):
    f = np.linspace(0.8e9, 1e9, 5)
    block = save(network(f, np.tile([[0, through], [through, 0]], (5, 1, 1))), tmp_path / "block.s2p")
    assert codes(designed(ladder=f"block {block}")) == expected


def test_a_further_state_that_is_not_passive_is_named():
    active = load(DIPOLE)
    active.s *= 1.02 / np.abs(active.s)
    active.name = "active"
    found = designed([DIPOLE, active], ladder="series 2nH")
    (message,) = (notice.message for notice in found.warnings if notice.code == "non-passive")
    assert message.startswith("active: ")
    assert "absorbing-port" not in codes(designed(active, ladder="series 2nH"))


def test_the_advice_on_a_missed_goal_fits_what_was_asked():
    options = {"each": True, "min_isolation": "30dB"}
    without_bridge = said(designed(CLOSE_PAIR, ladder="series 3pF", **options))
    assert "only evaluated" in without_bridge
    assert 'write "bridge ?"' in without_bridge
    assert "bridge" not in said(designed(CLOSE_PAIR, ladder="bridge 1pF", **options))


def test_a_stop_band_that_is_met_by_blocking_everything_says_so():
    found = designed(ladder="series C?", stop="1000:1010MHz@-20dB")
    assert f"those get {found.efficiency_bare_db - found.efficiency_worst_db:.1f} dB less" in said(found)


def test_an_alternative_that_misses_a_stop_band_says_so():
    found = designed(CLOSE_PAIR, load=2, ladder={1: "none", 2: "series 2nH, shunt 1pF"}, stop="1000:1010MHz@-20dB")
    assert "the best found, which misses a stop band" in " ".join(str(found.report).split())
    assert "its first part, in series, does nothing" in said(found)


def test_a_short_on_a_driven_port_is_named():
    assert 'An empty pad is "shunt -"' in said(designed(ladder="shunt 0R, series 2nH"))
    assert "shorts" not in said(designed(ladder="shunt 0R, series 2nH", via="20nH"))


def test_an_isolation_that_real_parts_would_lose_is_named():
    options = {"band": "998:1002MHz", "each": True, "min_isolation": "24dB", "ladder": "bridge 2.007pF, series 9.714pF"}
    ideal = designed(CLOSE_PAIR, **options)
    real = designed(CLOSE_PAIR, capacitor_esl="0.3nH", **options)
    assert (codes(ideal), codes(real)) == ({"self-resonance"}, {"goal-missed"})
    assert f"the isolation would fall to {real.isolation_db:.2f} dB" in said(ideal)


@pytest.mark.parametrize("stock", [{}, {"series": "E12"}])
def test_a_coil_with_a_known_stray_stays_below_its_self_resonance(stock):
    """The matched antenna wants no coil at all, and a huge one past its resonance would come nearest to that."""
    frequency = np.linspace(0.8e9, 1.0e9, 21)
    matched = skrf.Network(f=frequency, f_unit="Hz", s=np.full(21, 0.01))
    ((coil,),) = designed(matched, ladder="shunt L?", inductor_cp="0.08pF", **stock).networks
    assert 100e-9 < coil.value < 1 / ((2 * np.pi * 928e6) ** 2 * 0.08e-12)


def test_a_band_or_a_stop_band_in_a_gap_of_any_state_is_named():
    whole = series_rlc(5)
    holed = series_rlc(5, f=SWEEP[abs(SWEEP - 1.1e9) > 3e7])
    holed.name = "hand"
    options = {"ladder": "series 1nH", "band": "990:1010MHz", "plot": False}
    assert not mq.design([whole, holed], **options).warnings
    found = mq.design([whole, holed], stop="1090:1110MHz@-0.1dB", **options)
    assert [each.message[:56] for each in found.warnings] == [
        "The samples of hand do not show the stop band 1.09 to 1."
    ]
