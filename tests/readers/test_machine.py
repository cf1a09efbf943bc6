"""The free memory, in cgroups that the tests lay out as files."""

import pytest

from multiq_cli.readers import machine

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
