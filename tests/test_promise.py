"""What a released program prints, later ones print too. They may add fields, and reword their messages."""

import inspect
import json
import shlex
import shutil
from itertools import pairwise

import click
import pytest

import multiq_cli
from multiq_cli.cli import delivery
from multiq_cli.cli.main import main
from multiq_cli.cli.streams import show
from multiq_cli.report.saving import rendered
from tests.support.antennas import ROOT, SAMPLES
from tests.support.cli import multiq
from tests.support.parts import write_library

STORED = ROOT / "tests/stored"
WORDS = ("message", "verdict", "notes")
WRITING_FLAGS = ("-o", "--export", "--operators", "--export-patterns")

# An error bar this small, or a perfect match, is rounding error. A quantile of random builds is no more exact.
NOISE = {"value": 0, "q_tarc_sigma": 1e-4, "efficiency_p05_db": 0.01}

# The results that the release had wrong, with the fields that may differ from the record.
_OF_THE_PARTS = "every figure that follows from the parts"
_OF_SMALL_PARTS = {"efficiency_p05_db"}  # it took them to be within 2 %, and none is sold under 0.05 pF or 0.1 nH
CORRECTED = {
    "runs-2-1": _OF_SMALL_PARTS,
    "runs-2-2": _OF_SMALL_PARTS,
    "runs-2-4": {"by_parts"},  # it missed the best single part, by 0.0003 dB
    "runs-2-5": _OF_THE_PARTS,  # it missed a design that is 0.03 dB better
    "runs-2-6": _OF_SMALL_PARTS,
    "runs-2-15": {"warnings"},  # a gate on the gain and the isolation warned about the band
    "runs-3-8": {"warnings"},  # a gate on |S11| alone warned about Q
    "runs-3-9": {"warnings"},
}


def assert_no_worse(then, now):
    for old, new in zip(then["results"], now["results"], strict=True):
        assert old.keys() <= new.keys()
        assert new["efficiency_worst_db"] >= old["efficiency_worst_db"]
        assert new["efficiency_bare_db"] == pytest.approx(old["efficiency_bare_db"])


def without(fields, envelope):
    results = [{key: result[key] for key in result.keys() - fields} for result in envelope["results"]]
    return envelope | {"results": results}


def assert_kept(then, now, place, tolerance):
    if isinstance(then, dict):
        assert then.keys() <= now.keys(), place
        for key in then.keys() - WORDS:
            assert_kept(then[key], now[key], f"{place}.{key}", tolerance)
    elif isinstance(then, list):
        assert len(then) == len(now), place
        for n, pair in enumerate(zip(then, now, strict=True)):
            assert_kept(*pair, f"{place}[{n}]", tolerance)
    elif isinstance(then, float):
        field = place.rpartition(".")[2]
        assert now == pytest.approx(then, rel=tolerance, abs=NOISE.get(field, 1e-7)), place
    else:
        assert now == then, place


def recorded_runs():
    """Each run, with the earlier ones of its record that write a file which it names."""
    for record in sorted(STORED.glob("runs-*.jsonl")):
        writers = {}
        for number, line in enumerate(record.read_text(encoding="utf-8").splitlines(), start=1):
            then = json.loads(line)
            arguments = shlex.split(then["run"])
            earlier = [run for name, run in writers.items() if name in arguments]
            name = f"{record.stem}-{number}"
            yield pytest.param(then, earlier, CORRECTED.get(name, set()), id=f"{name}-{arguments[0]}")
            for flag, file in pairwise(arguments):
                if flag in WRITING_FLAGS:
                    writers[file] = then


@pytest.mark.parametrize(("then", "earlier", "corrected"), list(recorded_runs()))
def test_a_recorded_run_gives_its_exit_code_fields_and_columns(then, earlier, corrected, here, monkeypatch):
    shown = []

    def show_and_keep(report, form):
        shown.append(report)
        show(report, form)

    monkeypatch.setattr(delivery, "show", show_and_keep)  # so that one run gives both formats
    for folder in (SAMPLES, STORED):
        shutil.copytree(folder, here, dirs_exist_ok=True)
    arguments = shlex.split(then["run"])
    if "kit" in then["run"]:
        write_library("kit", 24)
    for run in earlier:
        multiq(*shlex.split(run["run"]), code=run["exit"])

    if not then["json"]:
        multiq(*arguments, code=then["exit"])
        return
    now = multiq(*arguments, "--format", "json", code=then["exit"]).stdout
    if corrected == _OF_THE_PARTS:
        assert_no_worse(then["json"], json.loads(now))
    else:
        assert_kept(without(corrected, then["json"]), json.loads(now), then["run"], then.get("rel_tol", 1e-5))
    titles = rendered(shown.pop(), "csv").splitlines()[0]
    assert set(then["columns"]) <= set(titles.split(","))


@pytest.mark.parametrize("record", sorted(STORED.glob("python-*.json")), ids=lambda path: path.stem)
def test_each_released_name_and_keyword_is_still_there(record):
    for name, keywords in json.loads(record.read_text()).items():
        assert name in multiq_cli.__all__
        if keywords:
            assert set(keywords) <= set(inspect.signature(getattr(multiq_cli, name)).parameters), name


@pytest.mark.parametrize("record", sorted(STORED.glob("flags-*.json")), ids=lambda path: path.stem)
def test_each_released_flag_is_still_there(record):
    for name, flags in json.loads(record.read_text()).items():
        options = [each for each in main.commands[name].params if isinstance(each, click.Option)]
        assert set(flags) <= {flag for option in options for flag in option.opts}, name
