"""Paths and globs as Windows writes them and passes them on."""

import os
import shutil
from pathlib import Path

import pytest

from multiq_cli import InputError
from multiq_cli.files.paths import paths_matching
from multiq_cli.files.source import Source, in_folder
from tests.support.antennas import series_rlc
from tests.support.cli import multiq, result
from tests.support.exports import rows


@pytest.fixture(autouse=True)
def _antennas(here):
    (here / "data").mkdir()
    series_rlc(12).write_touchstone("data/ifa2")
    shutil.copy("data/ifa2.s1p", "data/ifa10.s1p")


def test_a_config_with_backslashes_works_everywhere():
    Path("data/eff.csv").write_text("Hz,Efficiency\n" + rows([0.5e9, 1e9, 2e9], 0.99))
    Path("multiq.toml").write_text(
        "[[antenna]]\nfiles = ['data\\ifa*.s1p']\nf0 = '1GHz'\n"
        "rad_eff = 'data\\eff.csv'\nbaseline = 'data\\base.json'\n"
    )
    multiq("check", "--config", "multiq.toml", "--update-baseline")
    assert Path("data/base.json").exists()
    assert "ifa10.s1p" in multiq("check", "--config", "multiq.toml").stdout


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no backslash in a name")
def test_a_name_that_exists_as_typed_wins():
    assert in_folder("", "data\\ifa2.s1p") == "data/ifa2.s1p"
    Path("data\\ifa2.s1p").touch()
    assert paths_matching("data\\ifa2.s1p") == ["data\\ifa2.s1p"]


def test_a_folder_is_named_where_opening_it_is_denied(monkeypatch):
    def denied(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "open", denied)
    with pytest.raises(InputError, match="this is a folder"):
        Source("data").read()
    with pytest.raises(InputError, match="Permission denied"):
        Source("data/ifa2.s1p").read()


def test_a_command_of_one_file_takes_a_glob_with_one_match():
    assert Path(result("analyze", "data/ifa1*.s1p", "--f0", "1GHz")["file"]).name == "ifa10.s1p"
    assert "takes one" in multiq("analyze", "data/ifa*.s1p", "--f0", "1GHz", code=2).stderr
    assert "no such file" in multiq("analyze", "data/pifa*.s1p", "--f0", "1GHz", code=3).stderr


def test_design_takes_each_match_as_a_state():
    options = ["--band", "990:1010MHz", "--ladder", "series 1nH"]
    assert multiq("design", "data/ifa*.s1p", *options).stdout == (
        multiq("design", *(Path("data", name) for name in ("ifa2.s1p", "ifa10.s1p")), *options).stdout
    )


def test_no_output_replaces_a_file_that_a_glob_matched():
    before = Path("data/ifa10.s1p").read_bytes()
    assert multiq("analyze", "data/ifa1*.s1p", "--f0", "1GHz", "-o", "data/ifa10.s1p", code=None).exit_code
    assert Path("data/ifa10.s1p").read_bytes() == before
