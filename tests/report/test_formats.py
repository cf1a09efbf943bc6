"""Each format, and users' text in each."""

import csv
import io
import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from junitparser import JUnitXml
from markdown_it import MarkdownIt

from multiq_cli.report.text import with_sigma
from tests.support.antennas import PAIR, SAMPLES
from tests.support.cli import multiq, process, result
from tests.support.systems import ON_WINDOWS, allowed_name

AWKWARD = allowed_name("=1+1 [red]*a*_b_ `c` |<i>&amp;$x^$ :smile:.s2p")
COMMANDS = {
    "analyze": [],
    "tarc": ["--points", 50],
    "bandwidth": ["--levels", "0.1,0.99"],
    "sweep": ["--points", 4],
    "batch": [],
    "check": ["--max-q", 10],
    "design": [],
    "scan": ["--grid", 2, "--spacing", "0.75lambda", "--theta", "0:20:10"],
}


@pytest.fixture
def awkward(here):
    return shutil.copy(PAIR, AWKWARD)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_file_name_stays_text_everywhere(awkward, command):
    def output(*options):
        return multiq(command, awkward, "--f0", "1GHz", *COMMANDS[command], *options).stdout

    assert allowed_name("[red]*a*_b_") in output()
    assert json.loads(output("--format", "json"))["results"][0]["file"] == AWKWARD
    assert {row["file"] for row in csv.DictReader(io.StringIO(output("--format", "csv")))} == {f"'{AWKWARD}"}
    page = ElementTree.fromstring(
        f"<page>{MarkdownIt().enable('table').render(output('--format', 'markdown', '--plot', 'a.svg'))}</page>"
    )
    assert AWKWARD in "".join(page.itertext())
    assert allowed_name("|<i>&amp;$x^$ :smile:.s2p") in "".join(ElementTree.parse("a.svg").getroot().itertext())


@pytest.mark.skipif(ON_WINDOWS, reason="Windows allows no control characters in a name")
def test_control_characters_in_a_name_never_reach_the_terminal(here):
    name = shutil.copy(PAIR, "a\x1b[2J\n.s2p")
    assert r"a\x1b[2J\n.s2p" in multiq("analyze", name).stdout
    assert r"a\x1b[2J\n.s2p" in multiq("analyze", name, "--f0", "5GHz", code=3).stderr


@pytest.mark.parametrize(("name", "f0"), [("dipole.s1p", "1GHz"), ("patches16.s16p", "2.4GHz")])
@pytest.mark.parametrize("command", ["analyze", "tarc", "bandwidth", "design", "info"])
def test_a_table_fits_80_columns_without_colour(monkeypatch, command, name, f0):
    monkeypatch.chdir(SAMPLES)
    table = multiq(command, name, "--f0", f0).stdout
    assert table.startswith(name)
    to_be_read = [line for line in table.splitlines() if not line.startswith("  --")]  # options to copy stay whole
    assert max(map(len, to_be_read)) <= 80
    assert not {"\x1b", "…"} & set(table)
    assert len({line.index("┤") for line in table.splitlines() if "┤" in line}) == (command in ("tarc", "bandwidth"))


def test_the_table_answers_first_and_says_which_matching_it_assumed():
    table = multiq("analyze", PAIR, "--f0", "1GHz").stdout
    places = [
        table.index(text) for text in ("9.280", "4.41 %", "978.6 to 1022.6 MHz", "119.6 Ω", "pF", "an ideal line")
    ]
    assert places == sorted(places)
    assert "as built" in " ".join(multiq("analyze", PAIR, "--match", "none").stdout.split())


def test_a_terminal_without_unicode_gets_plain_text():
    table = process("tarc", PAIR, "--f0", "1GHz", env={"PYTHONIOENCODING": "ascii"}).stdout.decode("ascii")
    assert ("119.6 ohm" in table, "+/-" in table, "***" in table, "\\u" in table) == (True, True, True, False)


@pytest.mark.parametrize(
    ("value", "sigma", "shown"),
    [
        (6.534, 0.92, "6.5 ± 0.9"),
        (6.8218, 0.122, "6.82 ± 0.12"),
        (1395.5, 37, "1400 ± 40"),
        (9.27998, 1e-7, "9.280 ± <0.001"),
        (None, None, "-"),
    ],
)
def test_q_shows_no_digits_beyond_its_error(value, sigma, shown):
    assert with_sigma(value, sigma) == shown


def test_csv_has_the_scalar_fields_and_for_a_curve_a_row_a_frequency(here):
    expected = result("analyze", PAIR, "--f0", "1GHz")
    multiq("tarc", PAIR, "--f0", "1GHz", "--points", 7, "-o", "curve.CSV")
    rows = list(csv.DictReader(Path("curve.CSV").read_text(encoding="utf-8").splitlines()))
    assert len({row["frequency_hz"] for row in rows}) == 7
    del expected["coupled_matching"], expected["mode_feeds"]
    for field, value in expected.items():
        assert isinstance(value, list | dict) or rows[0][field] == ("" if value is None else str(value))


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")])
def test_a_figure_is_of_the_kind_that_its_ending_says(here, ending, start):
    multiq("analyze", PAIR, "--feed", "1,1", "--feed", "1,-1", "--plot", f"a.{ending}")
    assert Path(f"a.{ending}").read_bytes().startswith(start)


def test_junit_has_a_case_for_each_check_and_each_error(awkward):
    multiq(
        "check", awkward, "missing\x01.s2p", "--f0", "1GHz", "--max-q", 9, "--min-fbw", "4%", "--junit", "r.xml", code=3
    )
    (suite,) = JUnitXml.fromfile("r.xml")
    assert (suite.tests, suite.failures, suite.errors) == (3, 1, 1)
    first = next(iter(suite))
    assert (first.classname, "margin -3.11 %" in first.result[0].message) == (AWKWARD, True)

    for option, code in (("--baseline", 3), ("--max-q", 2)):  # an early failure replaces the stale report
        multiq("check", awkward, option, "missing", "--junit", "r.xml", code=code)
        assert [(suite.tests, suite.errors) for suite in JUnitXml.fromfile("r.xml")] == [(1, 1)]
        assert (option in Path("r.xml").read_text(encoding="utf-8")) == (code == 2)


def test_the_terminals_axis_marks_every_band():
    page = multiq("view", PAIR, "--band", "800:850MHz", "--band", "1100:1200MHz").stdout
    axis = next(line for line in page.splitlines() if "└" in line)
    assert axis.count("─═") == 2
