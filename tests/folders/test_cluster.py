"""A real scheduler and workers, on loopback."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from multiq_cli.folders import cluster
from tests.support.antennas import PAIR, save, series_rlc
from tests.support.cli import COMMAND, ENVIRONMENT, envelope, multiq
from tests.support.systems import UNDER_WINE, needs_fifo

pytestmark = pytest.mark.filterwarnings(
    "ignore::DeprecationWarning", "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
needs_dasks_clock = pytest.mark.skipif(
    UNDER_WINE, reason="Wine's clock lacks the coarse tick of Windows, for which Dask waits without end"
)


@needs_dasks_clock
@pytest.mark.slow
def test_workers_without_the_users_files_give_the_same_results(here):
    distributed = pytest.importorskip("distributed")
    (here / "workers").mkdir()
    for q in range(10, 17):
        save(series_rlc(q), f"data/{q}.s1p")
    Path("data/broken.s1p").write_text("")
    Path("feed.txt").write_text("2\n")
    Path("efficiency.csv").write_text("0.5GHz,0.99\n2GHz,0.98\n")
    command = ["check", "data", "missing.s1p", "--feed", "feed.txt", "--rad-eff", "efficiency.csv", "--max-q", 12]
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as local, distributed.Client(local) as client:
        client.run(os.chdir, here / "workers")
        remote = envelope(*command, "--scheduler", local.scheduler_address, code=3)
        counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
    expected = envelope(*command, code=3)
    assert sum(counts.values()) == 8
    assert remote["errors"] == expected["errors"]
    assert [each["q_tarc"] for each in remote["results"]] == pytest.approx(
        [each["q_tarc"] for each in expected["results"]]
    )
    assert [each["checks"][0]["passed"] for each in remote["results"]] == [True] * 3 + [False] * 4


@needs_dasks_clock
def test_a_scheduler_that_does_not_answer_is_an_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert "no Dask scheduler answers" in multiq("batch", PAIR, "--scheduler", address, code=3).stderr


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "multiq[cluster]" in multiq("batch", PAIR, "--scheduler", "unused", code=2).stderr


@needs_fifo
def test_a_scheduler_that_dies_gives_one_line(here):
    pytest.importorskip("distributed")
    serve = (
        "import distributed, sys; "
        "c = distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, protocol='tcp', "
        "host='127.0.0.1', dashboard_address='127.0.0.1:0'); print(c.scheduler_address, flush=True); sys.stdin.read()"
    )
    os.mkfifo("slow.s2p")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "env": ENVIRONMENT}
    with subprocess.Popen([sys.executable, "-c", serve], stderr=subprocess.DEVNULL, **pipes) as scheduler:
        command = [*COMMAND, "batch", "slow.s2p", "--scheduler", scheduler.stdout.readline().strip()]
        with subprocess.Popen(command, stderr=subprocess.PIPE, **pipes) as running:
            with Path("slow.s2p").open("wb") as slow:  # it opens once the command has connected, and reads
                scheduler.kill()
                slow.write(PAIR.read_bytes())
            errors = running.communicate(timeout=120)[1]
    assert (running.returncode, errors.count("\n"), "scheduler" in errors) == (3, 1, True), errors
