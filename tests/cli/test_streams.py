"""Tables and messages in a pipe that has a code page, as Windows gives it, and the paths in them."""

import ntpath
import os
import unicodedata

import pytest
from click.testing import CliRunner

from multiq_cli.cli.main import main
from multiq_cli.files.source import shared_folder
from tests.support.antennas import save, series_rlc
from tests.support.cli import multiq, process

pytestmark = pytest.mark.usefixtures("here")


def columns_taken(line):
    return sum(2 if unicodedata.east_asian_width(character) == "W" else 1 for character in line)


def test_names_beyond_the_code_page_come_as_utf_8_and_keep_their_columns():
    names = ["天线.s1p", "антенна.s1p", "θέση.s1p", "a45°.s1p", "plain.s1p"]
    for name in names:
        save(series_rlc(10), name)
    run = process("batch", *names, "нет.s1p", "--f0", "1GHz", env={"PYTHONIOENCODING": "cp1252"})
    lines = run.stdout.decode().splitlines()
    rows = [next(line for line in lines if name in line) for name in names]
    assert len(set(map(columns_taken, rows))) == 1
    assert "нет.s1p: no such file" in run.stderr.decode()


def test_names_within_the_code_page_stay_in_it():
    save(series_rlc(10), "Müller.s1p")
    table = CliRunner(charset="cp1252").invoke(main, ["analyze", "Müller.s1p", "--f0", "1GHz"]).stdout_bytes
    assert table.startswith(b"M\xfcller.s1p")
    assert b"50.00 ohm" in table


def test_a_table_names_the_folder_once_when_it_is_typed_with_slashes():
    names = [f"measurements/of/monday/morning/{name}.s1p" for name in "ab"]
    for name in names:
        save(series_rlc(10), name)
    assert multiq("batch", *names, "--f0", "1GHz").stdout.count("monday") == 1


@pytest.mark.parametrize(
    ("names", "folder"),
    [
        (["runs/a1.s1p", "runs/a2.s1p"], "runs/"),
        ([r"C:\runs\a\x.s1p", r"C:\runs\ab\x.s1p"], "C:\\runs\\"),
        ([r"runs\old/a.s1p", r"runs\old/b.s1p"], "runs\\old/"),
        (["a.s1p", "runs/a.s1p"], ""),
        ([], ""),
    ],
)
def test_on_windows_a_shared_folder_ends_in_either_separator(names, folder, monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(os, "sep", ntpath.sep)
        found = shared_folder(names)
    assert found == folder
