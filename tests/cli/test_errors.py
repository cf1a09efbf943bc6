"""One clear message, the right exit code, and nothing lost."""

import errno
import io
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from multiq_cli.cli.main import main
from tests.support.antennas import PAIR
from tests.support.cli import COMMAND, ENVIRONMENT, envelope, heed_ctrl_c, multiq, process, result
from tests.support.systems import make_symlink, needs_fifo


@pytest.fixture(autouse=True)
def _pair(here):
    shutil.copy(PAIR, "a.s2p")
    Path("cut.s2p").write_bytes(PAIR.read_bytes()[:2000])


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("analyze missing.s2p", 3, "missing.s2p: no such file"),
        ("analyze .", 3, "multiq batch"),
        ("analyze cut.s2p", 3, "looks cut off"),
        ("analyze a.s2p --f0 1", 3, "--f0 1 Hz is outside the sweep (0.7 to 1.3 GHz). Did you mean 1GHz?"),
        ("analyze a.s2p --f0 2GHz", 3, "outside the sweep"),
        ("analyze a.s2p --f0 fast", 2, "--f0: 'fast' is not a number"),
        ("analyze a.s2p --feed 1,2,3", 3, "has 3 entries, but the antenna has 2 ports"),
        ("analyze a.s2p --feed 0,0", 2, "all zeros"),
        ("analyze a.s2p --feed 1,nan", 2, "finite"),
        ("analyze a.s2p --feed triangel", 2, "triangle"),
        ("analyze a.s2p --feed missing.csv", 3, "no such file"),
        ("analyze a.s2p --tarc-max 1.2", 2, "out of range"),
        ("analyze a.s2p --tarc-max 10dB", 2, "-10dB"),
        ("analyze a.s2p --rad-eff 90", 2, "90%"),
        ("analyze a.s2p --r0-range 100:10", 2, "does not rise"),
        ("view a.s2p --band 928:902MHz", 2, "does not rise"),
        ("design a.s2p --pad 0.1nH", 2, "the unit 'nH'"),
        ("analyze a.s2p --ports 3", 3, "has 2 ports"),
        ("analyze a.s2p --delay 1.2", 2, "unit"),
        ("analyze a.s2p --delay 1ns,1ns,1ns", 3, "3 entries"),
        ("analyze a.s2p --fixture a.s2p", 2, "PORT=FILE"),
        ("analyze a.s2p -o cut.s2p", 2, "results as text"),
        ("check a.s2p --strict --junit -", 2, "file name"),
        ("analyze a.s2p --plot a.jpg", 2, ".png"),
        ("analyze a.s2p -o nowhere/a.json", 2, "no folder"),
        ("analyze a.s2p -o same.png --plot same.png", 2, "another output"),
        ("tarc a.s2p --from 0.1GHz", 3, "--from 100 MHz is outside"),
        ("sweep a.s2p --from 1.1GHz --to 1GHz", 2, "below --to"),
        ("bandwidth a.s2p --levels 0.1,2", 2, "--levels"),
        ("design a.s2p --export out.s3p", 2, ".s2p"),
        ("design a.s2p --export out.s2p --feed 1,1 --feed 1,-1", 2, "one --feed"),
        ("design a.s2p --export out.z2p", 2, ".s2p"),
        ("optimize a.s2p --f0 1GHz --f0 1.1GHz", 2, "one --f0"),
        ("analyze a.s2p --z0 1,200", 2, "may be 1200 or 1.200"),
        ("analyze a.s2p --z0 -5+3j", 2, "above zero"),
        ("analyze a.s2p --delay 30m", 2, "velocity factor"),
        ("analyze a.s2p --cable-loss -1dB", 2, "without a sign"),
        ("sweep a.s2p --cable-loss 1dB", 2, "1.1dB@7MHz"),
        ("analyze a.s2p --balanced 1", 2, "two ports"),
        ("analyze a.s2p --balanced 1,3", 3, "has 2 ports"),
        ("analyze a.s2p --balanced 1,2 --ports 2", 3, "pair is port 1"),
        ("check a.s2p --strict --update-baseline", 2, "--baseline"),
        ("check a.s2p --baseline a.s2p --update-baseline", 2, "is an input"),
        ("join a.s2p", 2, "nothing to write"),
        ("scan a.s2p", 2, "--grid"),
        ("scan a.s2p --grid 2 --spacing 0.5", 2, "needs a unit"),
        ("scan a.s2p --grid 2x2 --spacing 1mm", 3, "4 elements"),
        ("scan a.s2p --grid 2 --spacing 1mm --theta 0:60:0", 2, "step"),
        ("qrad a.s2p", 3, "multiq analyze"),
        ("dipoles", 2, "nothing to write"),
    ],
)
def test_bad_input_gets_one_message(arguments, code, message):
    run = multiq(*arguments.split(), code=code)
    assert (run.stdout, run.stderr.count("\n"), run.stderr[:7]) == ("", 1, "Error: ")
    assert message in run.stderr


def test_the_envelope_comes_with_an_error_too():
    found = envelope("analyze", "cut.s2p", code=3)
    assert (found["schema"], found["results"], found["errors"][0]["file"]) == (1, [], "cut.s2p")


@pytest.mark.parametrize(
    "arguments",
    [
        "analyze a.s2p -o ./a.s2p",
        "analyze a.s2p -o link",
        "analyze a.s2p -o twin",
        "design a.s2p --export a.s2p",
        "check a.s2p --strict --junit a.s2p",
        "analyze b.s2p --fixture 1=a.s2p -o a.s2p",
    ],
)
def test_an_input_is_never_overwritten(arguments):
    if "link" in arguments.split():
        make_symlink("link", "a.s2p")
    shutil.copy(PAIR, "b.s2p")
    Path("twin").hardlink_to("a.s2p")
    assert "is an input" in multiq(*arguments.split(), code=2).stderr
    assert Path("a.s2p").read_bytes() == PAIR.read_bytes()


def test_a_failure_leaves_the_earlier_output_whole(here, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    Path("out.json").write_text("earlier")
    multiq("analyze", "cut.s2p", "-o", "out.json", code=3)
    assert "cut off" in multiq("batch", "cut.s2p", "-o", "out.json", code=3).stdout
    monkeypatch.setattr(os, "fsync", full_disk)
    assert "No space left" in multiq("analyze", "a.s2p", "-o", "out.json", code=3).stderr
    assert Path("out.json").read_text() == "earlier"
    assert sorted(path.name for path in here.iterdir()) == ["a.s2p", "cut.s2p", "out.json"]


def test_standard_input_and_any_ending_are_read():
    shutil.copy(PAIR, "export.txt")
    assert result("analyze", "export.txt", "--f0", "1GHz")["q_tarc"] == pytest.approx(9.28, rel=2e-3)
    assert "9.280" in multiq("check", "-", "--f0", "1GHz", "--strict", "--max-q", 10, stdin=PAIR.read_bytes()).stdout


class Failing(io.RawIOBase):
    """A stream on which every write fails with one error number."""

    def __init__(self, number):
        self.number = number

    def writable(self):
        return True

    def write(self, content):
        raise OSError(self.number, os.strerror(self.number))


def exit_code_with_failing(streams, number, arguments, monkeypatch):
    for name in streams:
        monkeypatch.setattr(sys, name, io.TextIOWrapper(io.BufferedWriter(Failing(number)), "utf-8"))
    with pytest.raises(SystemExit) as stopped:
        main(arguments.split())
    return stopped.value.code


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL], ids=["posix", "windows"])
@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ("analyze a.s2p --f0 1GHz --feed 1,0", 0),
        ("check a.s2p --f0 1GHz --max-q 5 --format json", 1),
        ("--help", 0),
        ("--version", 0),
        ("analyze --help", 0),
    ],
)
def test_a_closed_pipe_changes_no_exit_code(arguments, code, number, monkeypatch):
    assert exit_code_with_failing(["stdout", "stderr"], number, arguments, monkeypatch) == code
    assert sys.stdout.closed  # or Python would flush it again as it exits


def test_a_full_disk_behind_standard_output_is_an_error(capsys, monkeypatch):
    assert exit_code_with_failing(["stdout"], errno.ENOSPC, "analyze a.s2p --f0 1GHz", monkeypatch) == 3
    assert "standard output cannot be written" in capsys.readouterr().err


@pytest.mark.parametrize("number", ["9" * 400, "9" * 5000, "0x" + "f" * 5000, "1e999"], ids=lambda text: len(text))
@pytest.mark.parametrize(
    ("command", "content"),
    [
        ("check a.s2p --config", "[defaults]\nmax-q = {}"),
        ("check a.s2p --config", "[defaults]\nmax-q = 9\nfeed = [1, {}]"),
        ("check a.s2p --config", "[defaults]\nband = [[1e9, {}]]"),
        ("solve --f0 1GHz", 'unit = "mm"\n[[plate]]\nfrom = [0, 0, 0]\nto = [1, {}, 0]'),
    ],
    ids=["limit", "feed", "band", "shape"],
)
def test_a_huge_number_in_toml_gets_one_short_error(command, content, number):
    Path("huge.toml").write_text(content.format(number))
    run = multiq(*command.split(), "huge.toml", code=None)
    assert run.exit_code in (2, 3)
    assert re.fullmatch(r"Error: huge\.toml.{,150}\n", run.stderr)


def test_help_does_not_import_numpy():
    run = process("analyze", "--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert (b"Examples" in run.stdout, b"click" in run.stderr, b"numpy" in run.stderr) == (True, True, False)


def test_help_leads_from_no_file_to_a_result():
    make, analyse = re.findall(r"  multiq (.*)", multiq("--help").stdout.partition("No file yet")[2])[:2]
    multiq(*make.split())
    assert result(*analyse.split())["q_tarc"] > 1


@needs_fifo
@pytest.mark.parametrize("loading", ["click", "numpy", "scipy"])
def test_ctrl_c_during_start_up_gives_one_line(loading):
    os.mkfifo("never.s2p")
    traced = ENVIRONMENT | {"PYTHONPROFILEIMPORTTIME": "1"}
    command = [*COMMAND, "analyze", "never.s2p"]
    with subprocess.Popen(command, env=traced, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c) as running:
        next(line for line in running.stderr if loading in line)
        running.send_signal(signal.SIGINT)
        said = [line for line in running.stderr if not line.startswith("import time")]
    assert (running.returncode, said) == (130, ["Error: interrupted.\n"])


@pytest.mark.parametrize(
    ("arguments", "meant"),
    [
        ("match a.s2p", "'design'"),
        ("plot a.s2p", "'view'"),
        ("a.s2p", "multiq view a.s2p"),
        ("analyze a.s2p --freq 1GHz", "--f0"),
        ("check a.s2p --vswr 2", "--tarc-max"),
    ],
)
def test_a_newcomers_word_leads_to_the_right_one(arguments, meant):
    assert meant in multiq(*arguments.split(), code=2).stderr
