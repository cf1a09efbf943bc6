"""The free memory, in cgroups that the tests lay out as files."""

import subprocess
import sys

import pytest

from multiq_cli import machine
from tests.support.cli import ENVIRONMENT

MIB = 2**20


@pytest.fixture
def free_in(tmp_path, monkeypatch):
    def free(own, files):
        for name, text in {"own": own, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        return machine.free_memory() / MIB

    monkeypatch.setattr(machine, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "_CGROUP_ROOT", tmp_path)
    return free


def test_the_fullest_of_nested_cgroups_counts(free_in):
    files = {
        "jobs/memory.max": 100 * MIB,
        "jobs/memory.current": 90 * MIB,
        "jobs/one/memory.max": 50 * MIB,
        "jobs/one/memory.current": 20 * MIB,
        "jobs/one/step/memory.max": "max",
    }
    assert free_in("0::/jobs/one/step", files) == 10


def test_cached_files_are_not_in_use(free_in):
    statistics = f"anon {20 * MIB}\nactive_file {30 * MIB}\ninactive_file {10 * MIB}"
    assert free_in("0::/", {"memory.max": 64 * MIB, "memory.current": 60 * MIB, "memory.stat": statistics}) == 44


def test_the_first_version_of_cgroups_counts_too(free_in):
    files = {"memory/job/memory.limit_in_bytes": 64 * MIB, "memory/job/memory.usage_in_bytes": 24 * MIB}
    assert free_in("5:cpu,cpuacct:/other\n4:memory:/job", files) == 40


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce these limits")
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_what_a_process_holds_counts_against_its_cap(limit):
    script = (
        "import resource; from multiq_cli.machine import free_memory\n"
        f"resource.setrlimit(resource.{limit}, (2**28, 2**28))\n"
        "before = free_memory(); held = bytearray(2**25); print(before, free_memory())"
    )
    before, after = map(float, subprocess.check_output([sys.executable, "-c", script], env=ENVIRONMENT).split())
    assert before < 256 * MIB
    assert (before - after) / MIB == pytest.approx(32, abs=2)
