import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from multiq_cli.files.paths import find_files
from multiq_cli.files.source import Source
from multiq_cli.folders.jobs import Job
from multiq_cli.folders.workers import run_locally, worker_count
from multiq_cli.settings.analysis import Settings
from tests.support.antennas import PAIR, SAMPLES, save, series_rlc
from tests.support.cli import COMMAND, ENVIRONMENT, envelope, heed_ctrl_c, multiq, process
from tests.support.systems import make_symlink, needs_fifo, with_slashes
from tests.support.workers import dies_on_poison

NAMES = ["data/a.s1p", "data/b/[x].S1P", "data/b/c.s1p", "data/z.s1p"]


@pytest.fixture
def data(here):
    """Circuits whose Q is 10, 11, 12 and 13 in the order of their names, among files that are not data."""
    for q, name in enumerate(NAMES, 10):
        save(series_rlc(q), name)
    Path("data/notes.txt").write_text("not data")
    save(series_rlc(1), "data/.cache/hidden.s1p")


def files_and_q(found):
    return [(with_slashes(each["file"]), round(each["q_tarc"])) for each in found["results"]]


@pytest.mark.usefixtures("data")
@pytest.mark.parametrize("arguments", [["data"], ["data", "--jobs", 2], ["data/a.s1p", "data", "data/*.s1p"]], ids=str)
def test_each_file_comes_once_and_in_order(arguments):
    assert files_and_q(envelope("batch", *arguments, "--f0", "1GHz")) == list(zip(NAMES, range(10, 14), strict=True))


@pytest.mark.usefixtures("data")
def test_a_link_back_to_a_folder_above_is_not_followed(here):
    make_symlink("data/b/loop", here / "data")
    assert [with_slashes(source.name) for source in find_files([Source("data")], [])] == NAMES


@pytest.mark.usefixtures("data")
def test_a_name_is_taken_literally_before_it_is_taken_as_a_glob():
    assert files_and_q(envelope("batch", "data/b/[x].S1P", "data/[az].s1p")) == [
        (NAMES[1], 11),
        (NAMES[0], 10),
        (NAMES[3], 13),
    ]


@pytest.mark.usefixtures("data")
def test_what_fails_is_listed_while_the_rest_finish():
    Path("data/b/broken.s2p").write_text("<html>")
    found = envelope(
        "batch", "data", "missing.s1p", "*.none", PAIR, "--f0", "1GHz", "--feed", "1,1", "--feed", "uniform", code=3
    )
    assert [with_slashes(each["file"]) for each in found["results"]] == [*NAMES, PAIR.as_posix(), PAIR.as_posix()]
    assert {with_slashes(each["file"]) for each in found["errors"]} == {
        *NAMES,
        "data/b/broken.s2p",
        "missing.s1p",
        "*.none",
    }


def test_a_worker_that_dies_costs_its_own_file_alone():
    jobs = [
        Job(Source(name, PAIR.read_bytes()), Settings(f0=(1e9,))) for name in ("a.s2p", "poison.s2p", "b.s2p", "c.s2p")
    ]
    outcomes = dict(run_locally(jobs, 2, dies_on_poison))
    assert [len(outcomes[n].results) for n in range(4)] == [1, 0, 1, 1]
    assert "poison.s2p: the worker died" in outcomes[1].failures[0].message


def test_a_small_job_starts_no_workers_and_a_large_one_uses_the_cores():
    job = Job(Source(str(SAMPLES / "patches4.s4p")), Settings())
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    assert worker_count([job] * 10) == 1
    assert worker_count([job] * 200 * cores) == cores


@needs_fifo
@pytest.mark.parametrize(("stop", "jobs"), [(signal.SIGINT, "1"), (signal.SIGINT, "2"), (signal.SIGTERM, "2")])
def test_an_interrupt_keeps_the_finished_results(here, stop, jobs):
    """The pipes never deliver, and once each worker has opened one, all that came before is finished."""
    for name in ("1.s1p", "2.s1p"):
        save(series_rlc(10), name)
    for name in (pipes := ["3.s1p", "4.s1p"][: int(jobs)]):
        os.mkfifo(name)
    command = [*COMMAND, "batch", ".", "--jobs", jobs, "-o", "out.csv"]
    with subprocess.Popen(
        command,
        env=ENVIRONMENT,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=heed_ctrl_c,
    ) as running:
        writers = [os.open(name, os.O_WRONLY) for name in pipes]
        time.sleep(0.2)
        (os.killpg if stop == signal.SIGINT else os.kill)(running.pid, stop)
        errors = running.communicate(timeout=60)[1].decode()
    for writer in writers:
        os.close(writer)
    assert (running.returncode, errors.count("\n"), "interrupted" in errors) == (130, 1, True)
    assert [line.split(",")[0] for line in Path("out.csv").read_text().splitlines()] == ["file", "./1.s1p", "./2.s1p"]


@pytest.mark.usefixtures("data")
def test_a_pipe_gets_no_progress_bar():
    assert process("batch", "data", "--jobs", 2).stderr == b""


@pytest.mark.usefixtures("data")
def test_an_output_never_replaces_a_found_file():
    make_symlink("out.json", "data/b/c.s1p")
    assert "is an input" in multiq("batch", "data", "-o", "out.json", code=2).stderr


@pytest.mark.parametrize("pattern", [".", "*.s1p"])
def test_numbers_in_names_are_in_the_order_of_their_values(here, pattern):
    names = ["d0.25.s1p", "d0.5.s1p", "unit1.s1p", "unit2.s1p", "unit10.s1p"]
    for name in names:
        Path(name).touch()
    assert [Path(source.name).name for source in find_files([Source(pattern)], [])] == names
