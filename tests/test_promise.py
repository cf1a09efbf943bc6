"""What a released program prints, later ones print too. They may add fields, and reword their messages."""

import json
import shlex
import shutil

import click
import pytest

from multiq_cli.commands.main import main
from tests.support.antennas import ROOT, SAMPLES
from tests.support.cli import multiq

STORED = ROOT / "tests/stored"
WORDS = ("message", "verdict")


def assert_kept(then, now, place):
    if isinstance(then, dict):
        assert then.keys() <= now.keys(), place
        for key in then.keys() - WORDS:
            assert_kept(then[key], now[key], f"{place}.{key}")
    elif isinstance(then, list):
        assert len(then) == len(now), place
        for n, pair in enumerate(zip(then, now, strict=True)):
            assert_kept(*pair, f"{place}[{n}]")
    elif isinstance(then, float):  # an error bar this small, or a perfect match, is rounding error
        noise = 0 if place.endswith(".value") else 1e-4 if place.endswith("sigma") else 1e-7
        assert now == pytest.approx(then, rel=1e-5, abs=noise), place
    else:
        assert now == then, place


def test_each_recorded_run_gives_its_exit_code_fields_and_columns(here):
    for folder in (SAMPLES, STORED):
        shutil.copytree(folder, here, dirs_exist_ok=True)
    for then in map(json.loads, (STORED / "runs-1.jsonl").read_text(encoding="utf-8").splitlines()):
        arguments = shlex.split(then["run"])
        if then["json"]:
            now = multiq(*arguments, "--format", "json", code=then["exit"]).stdout
            assert_kept(then["json"], json.loads(now), then["run"])
            arguments += ["--format", "csv"]
        assert set(then["columns"]) <= set(multiq(*arguments, code=then["exit"]).stdout.split("\n")[0].split(","))


@pytest.mark.parametrize(("name", "flags"), json.loads((STORED / "flags-1.json").read_text()).items())
def test_each_released_flag_is_still_there(name, flags):
    options = [each for each in main.commands[name].params if isinstance(each, click.Option)]
    assert set(flags) <= {flag for option in options for flag in option.opts}
