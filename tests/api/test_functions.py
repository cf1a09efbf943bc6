import dataclasses
import inspect
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import multiq_cli
from multiq_cli import InputError, SettingError, analyze
from multiq_cli.cli.main import main
from tests.support.antennas import PAIR, ROOT, SAMPLES, load, shared
from tests.support.cli import ENVIRONMENT, envelope, multiq, result


def test_the_public_names():
    assert set(multiq_cli.__all__) >= {
        "analyze",
        "Result",
        "PortMatching",
        "Notice",
        "MultiqError",
        "InputError",
        "SettingError",
    }


def test_the_result_is_frozen_and_has_the_fields_of_the_command():
    found = analyze(PAIR, f0="1GHz", feed=np.array([1, -1]), tarc_max=0.3)
    assert json.loads(json.dumps(dataclasses.asdict(found))) == result(
        "analyze", PAIR, "--f0", "1GHz", "--feed", "1,-1", "--tarc-max", 0.3
    )
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.q_tarc = 1


def test_a_network_gives_the_same_and_is_left_unchanged():
    antenna = load(PAIR)
    first = analyze(antenna, 1e9, "1,1j", delay=1e-11)
    assert first.q_tarc == pytest.approx(analyze(PAIR, 1e9, first.feed, delay="10ps").q_tarc)
    assert np.array_equal(antenna.s, load(PAIR).s)


@pytest.mark.parametrize(
    "options",
    [{"tarcmax": 0.2}, {"drive": "current"}, {"feed": ["1,1", "1,-1"]}, {"feed": []}, {"f0": float("nan")}],
    ids=str,
)
def test_a_wrong_argument_is_a_setting_error(options):
    with pytest.raises(SettingError):
        analyze(PAIR, **options)


def test_a_bad_input_is_an_input_error_and_nothing_is_printed(capsys):
    with pytest.raises(InputError, match="outside the sweep"):
        analyze(PAIR, 5e9)
    assert analyze(PAIR, 1e9, "1,0").warnings
    assert capsys.readouterr() == ("", "")


CALLS = {
    "analyze": {},
    "tarc": {"start": "0.9GHz", "stop": 1.1e9, "points": 11},
    "bandwidth": {"levels": "0.1,-10dB"},
    "sweep": {"points": 3},
    "info": {},
    "batch": {},
    "check": {"max_q": 20},
    "design": {"series": "E24"},
    "optimize": {"objective": "q"},
    "scan": {"grid": 2, "spacing": "0.75lambda", "theta": "0:30:15"},
}


def as_json(record):
    return json.loads(json.dumps(dataclasses.asdict(record)))


@pytest.mark.parametrize("name", main.commands)
def test_each_command_is_a_documented_function_with_its_options_as_keywords(name):
    function = getattr(multiq_cli, name)
    keywords = inspect.signature(function).parameters
    assert {each.name for each in main.commands[name].params} - {"sources"} <= set(keywords)
    assert all(each.annotation is not each.empty for each in keywords.values())
    assert all(f"\n{keyword}\n" in function.__doc__ for keyword in keywords.keys() - {"source", "sources"})


@pytest.mark.parametrize(("name", "options"), CALLS.items(), ids=list(CALLS))
@pytest.mark.usefixtures("few_starts")
def test_a_function_gives_what_its_command_prints_and_draws(name, options, here, capsys):
    antenna = load(PAIR)
    antenna.name = str(PAIR)
    answer = getattr(multiq_cli, name)(antenna, f0=1e9, **options)
    figure = multiq_cli.plot(answer)
    assert (capsys.readouterr(), list(here.iterdir())) == (("", ""), [])
    assert antenna == load(PAIR)

    flag = {each.name: each.opts[-1] for each in main.commands[name].params}
    flags = [f"{flag[key]}={value}" for key, value in options.items()]
    printed = envelope(name, PAIR, "--f0=1GHz", "--plot=figure.png", *flags)
    records = answer if isinstance(answer, multiq_cli.Report) else [answer]
    assert list(map(as_json, records)) == (printed["results"] or [printed["info"]])
    assert figure._repr_png_() == (here / "figure.png").read_bytes()


def test_simulated_dipoles_serve_analyze_and_qrad():
    pair = multiq_cli.dipoles(spacing=0.75, start=0.9e9, stop=1.1e9, points=21)
    assert analyze(pair.network, 1e9).q_tarc == pytest.approx(9.28, rel=0.05)  # NEC-2
    assert multiq_cli.qrad(pair.operators).q_tarc == pytest.approx(analyze(pair.network, 1e9).q_tarc, rel=1e-3)


def test_a_design_offers_the_matched_antenna():
    found = multiq_cli.design(PAIR, 1e9, [1, -1])
    waves = [complex(*pair) for pair in found.feed]
    assert np.linalg.norm(found.network["1ghz"].s[0] @ waves) < 1e-3 * np.linalg.norm(waves)


@pytest.mark.parametrize("name", ["analyze", "design", "info", "mimo"])
def test_a_copy_of_a_record_is_whole_and_shows_its_own_values(name):
    found = getattr(multiq_cli, name)(PAIR, f0=1e9)
    renamed = dataclasses.replace(found, file="renamed.s2p")
    assert vars(renamed).keys() == vars(found).keys()
    assert as_json(renamed) == as_json(found) | {"file": "renamed.s2p"}
    assert dataclasses.replace(found) == found
    assert "<h2>renamed.s2p" in renamed._repr_html_()
    assert renamed.report.drawings
    assert renamed.report is found.report


def test_a_copy_of_a_solved_surface_keeps_its_operators():
    found = multiq_cli.solve(ROOT / "tests/stored/shape-1.toml", 1e9, plot=False)
    copied = dataclasses.replace(found, notes=("checked",))
    assert multiq_cli.qrad(copied.operators).q_rad == pytest.approx(found.q_rad)
    assert as_json(copied)["notes"] == ["checked"]


def test_a_report_keeps_its_released_attributes():
    surveyed = multiq_cli.info.report(PAIR, 1e9)
    assert (surveyed.survey.ports, len(surveyed.curves), surveyed.mimo, surveyed.made) == (2, 1, None, None)
    assert not any([surveyed.cuts, surveyed.currents, surveyed.responses, surveyed.trade])
    assert multiq_cli.mimo.report(PAIR).mimo.ports == (1, 2)
    assert multiq_cli.sweep(PAIR, 1e9, points=2).marks == [1e9]
    assert multiq_cli.dipoles.report().made.f0 == 1e9


def test_an_error_makes_a_check_fail():
    report = multiq_cli.check(PAIR, "missing.s2p", f0=1e9, max_q=20)
    assert (report[0].passed, len(report.errors), report.passed) == (True, 1, False)


def test_batch_needs_no_main_guard(here):
    call = f"multiq_cli.batch({str(SAMPLES / 'dipoles2*')!r}, f0=1e9, jobs=2)"
    (here / "script.py").write_text(f"import multiq_cli\nprint('once')\nprint(len({call}))")
    run = subprocess.run([sys.executable, "script.py"], env=ENVIRONMENT, capture_output=True, text=True, timeout=120)
    assert (run.stdout.split(), run.stderr) == (["once", str(len(list(SAMPLES.glob("dipoles2*"))))], "")


@pytest.mark.parametrize("folder", [lambda: SAMPLES, lambda: shared("field")], ids=["samples", "field"])
def test_python_and_the_shell_give_the_same_numbers_and_errors(folder):
    files = sorted(str(path) for path in folder().glob("*.*") if path.suffix.lower().endswith(("p", ".ts")))
    files = [file for file in files if Path(file).stat().st_size < 1e6]
    printed = json.loads(multiq("batch", *files, "--format", "json", "--jobs", 1, code=None).stdout)
    found, errors = [], []
    for file in files:
        try:
            found.append(as_json(analyze(file, plot=False)))
        except InputError as error:
            errors.append(str(error))
    assert len(found) > 5
    assert found == printed["results"]
    assert [error.split(". ")[0] for error in errors] == [each["message"].split(". ")[0] for each in printed["errors"]]
