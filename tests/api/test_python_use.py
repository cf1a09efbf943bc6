"""What a result offers in Python: printing, figures, arrays, networks in place of files, and errors with keywords."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
import skrf
from matplotlib.figure import Figure
from skrf.networkSet import NetworkSet

import multiq_cli as mq
from multiq_cli.settings.keywords import with_keywords
from multiq_cli.synthesis.design.options import DesignOptions
from tests.support.antennas import F0, PAIR, SWEEP, load, network, save, series_rlc
from tests.support.cli import multiq
from tests.support.parts import write_library

pytestmark = pytest.mark.usefixtures("here")


def cable():
    frequency = skrf.Frequency.from_f(SWEEP, unit="Hz")
    return skrf.media.DefinedGammaZ0(frequency, z0_port=50, z0=65, gamma=2j * np.pi * SWEEP * 0.4e-9).line(1, "m")


def test_a_result_prints_the_fields_that_are_defined_and_no_others():
    found = mq.tarc(series_rlc(10), F0)
    defined = {name for name, value in asdict(found).items() if value not in (None, (), {})}
    labels = {line.split()[0] for line in str(found).splitlines()[1:] if not line.startswith("   ")}
    assert labels == defined
    for text in (str(found), repr(found)):
        assert ("None" in text, "<401 values>" in text, len(text) < 2000) == (False, True, True)


def test_a_report_prints_its_table_and_its_errors():
    text = str(mq.check(series_rlc(10), "gone.s1p", max_q=5))
    assert ("FAIL" in text, "Error: gone.s1p" in text) == (True, True)


def test_curves_come_as_arrays():
    antenna = series_rlc(10, 30)
    curves = mq.tarc(antenna, F0, start=0.8e9, stop=1.2e9, points=161).arrays()
    assert curves["frequency_hz"] == pytest.approx(antenna.f)
    assert curves["tarc_built_db"] == pytest.approx(antenna.s_db[:, 0, 0], abs=1e-3)
    assert mq.analyze(antenna, F0).arrays().keys() == curves.keys()
    with pytest.raises(mq.SettingError, match="plot=False"):
        mq.analyze(antenna, F0, plot=False).arrays()


def test_each_result_of_a_report_has_its_own_curve():
    for found in mq.analyze.report(PAIR, F0, ["1,1", "1,-1"]):
        curves = found.arrays()
        assert np.interp(found.f_high_hz, curves["frequency_hz"], curves["tarc"]) == pytest.approx(0.2, abs=1e-3)


def test_a_report_gives_a_column_for_each_field():
    columns = mq.check(series_rlc(5), series_rlc(20), max_q=10).arrays()
    assert columns["q_tarc"] == pytest.approx([5, 20], rel=1e-3)
    assert (columns["passed"].tolist(), np.isnan(columns["gain_dbi"]).all()) == ([True, False], True)


def test_a_design_gives_its_efficiency():
    antenna = series_rlc(10, 20)
    curves = mq.design(antenna, band=(0.99e9, 1.01e9), parts=1).arrays()
    bare = 10 * np.log10(1 - abs(antenna.s[:, 0, 0]) ** 2)
    assert curves["efficiency_bare_db"] == pytest.approx(np.interp(curves["frequency_hz"], SWEEP, bare), abs=0.02)


CALLS = {
    "sweep": {"points": 3},
    "mimo": {},
    "check": {"band": "0.99:1.01GHz", "tarc_max": "-10dB"},
    "design": {"band": "0.99:1.01GHz", "parts": 1},
    "scan": {"grid": 2, "spacing": "0.75lambda", "theta": "0:30:30"},
}


@pytest.mark.parametrize(("name", "options"), CALLS.items(), ids=list(CALLS))
def test_a_figure_is_drawn_on_the_callers_axes_or_figure(name, options):
    answer = getattr(mq, name)(PAIR, f0=F0, **options)
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert answer.plot(ax=left) is figure
    assert (left.has_data(), right.has_data()) == (True, False)
    assert any(axes.has_data() for axes in answer.plot(ax=Figure()).axes)


def test_curves_on_the_same_axes_share_a_unit_and_differ_in_colour():
    axes = Figure().subplots()
    (own,) = axes.plot([900, 1100], [0.5, 0.5], "k--")
    for f0 in (0.95e9, 1.05e9):  # the first would be drawn in MHz, and the second in GHz
        mq.analyze(series_rlc(10), f0).plot(ax=axes)
    solid = [line for line in axes.lines if line.get_linestyle() == "-"]
    assert [line.get_xdata()[line.get_ydata().argmin()] for line in solid] == pytest.approx([950, 1050], abs=1)
    assert (solid[0].get_color() != solid[1].get_color(), own in axes.lines) == (True, True)
    with pytest.raises(mq.SettingError, match="Give other axes"):
        mq.sweep(series_rlc(10), points=3).plot(ax=axes)


def test_a_network_serves_as_a_fixture_and_as_standards():
    measured = cable() ** series_rlc(12, 38)
    ends = {"open": 1, "short": -1, "load": 0}
    standards = {kind: cable() ** network(SWEEP, np.full((len(SWEEP), 1, 1), s)) for kind, s in ends.items()}
    standards["load"] = save(standards["load"], "load.s1p")
    for options in ({"fixture": {1: cable()}}, {"standard": standards}):
        for found in (mq.analyze(measured, F0, **options), mq.batch(measured, f0=F0, **options)[0]):
            assert (found.q_tarc, complex(*found.active_impedance_ohm[0])) == pytest.approx((12, 38), rel=1e-3)


def test_a_set_of_networks_counts_as_a_list():
    units = NetworkSet([series_rlc(5), series_rlc(20)])
    assert mq.batch(units, f0=F0).arrays()["q_tarc"] == pytest.approx([5, 20], rel=1e-3)


def test_another_network_as_the_fixture_is_another_setting():
    digests = [mq.analyze(series_rlc(5), F0, fixture={1: each}).settings["fixture"] for each in (cable(), cable())]
    other = mq.analyze(series_rlc(5), F0, fixture={1: cable() ** cable()}).settings["fixture"]
    assert digests[0] == digests[1] != other


def test_a_network_serves_as_a_block():
    antenna = series_rlc(10, 20)
    reflected = abs((cable() ** antenna)["1ghz"].s[0, 0, 0]) ** 2
    for ladder in (["series 0R", cable()], {1: cable()}):
        found = mq.design(antenna, F0, ladder=ladder, plot=False)
        assert found.efficiency_worst_db == pytest.approx(10 * np.log10(1 - reflected), abs=1e-3)


def test_networks_serve_as_a_library():
    write_library("kit", 8)
    parts = {path.stem: load(path) for path in sorted(Path("kit").rglob("*.s2p"))}
    options = {"band": "0.99:1.01GHz", "parts": 2, "plot": False}
    from_files = mq.design(series_rlc(10, 20), library="kit", **options)
    assert mq.design(series_rlc(10, 20), library=parts, **options).networks == from_files.networks


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tarc_max": 2}, "`tarc_max`: '2' is out of range"),
        ({"start": 2e9, "stop": 1e9}, "`start` must be below `stop`"),
        ({"f0": 5e9}, "`f0` 5 GHz is outside"),
        ({"fixture": cable()}, "in a dict like"),
        ({"delay": cable()}, "`delay`: a network was given"),
    ],
)
def test_an_error_names_the_keyword(options, words):
    with pytest.raises(mq.MultiqError) as raised:
        mq.tarc(PAIR, **options)
    assert words in str(raised.value)


def test_the_errors_of_a_report_name_keywords_and_those_of_the_command_flags():
    name = save(series_rlc(10), "a --f0 b.s1p")
    assert mq.batch(name, f0=5e9).errors[0].message.startswith("a --f0 b.s1p: `f0` 5 GHz")
    assert "b.s1p: --f0 5 GHz" in multiq("batch", name, "--f0", "5GHz", code=3).stderr


@pytest.mark.parametrize(
    ("message", "reworded"),
    [
        ("Use --drive wave, or add --parts 2.", 'Use `drive="wave"`, or add `parts=2`.'),
        ("Check --f0, --z0 and --each.", "Check `f0`, `z0` and `each`."),
        ("the file's --band and the port's -o differ", "the file's `band` and the port's `output` differ"),
        ("'--f0' is no feed; see `multiq join --ports`", "'--f0' is no feed; see `multiq join --ports`"),
        ("a--f0.s1p and --f0.s1p", "a--f0.s1p and --f0.s1p"),
    ],
)
def test_only_flags_are_reworded(message, reworded):
    assert with_keywords(message, DesignOptions.declared()) == reworded
