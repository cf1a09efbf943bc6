"""The cores and the memory that this machine allows."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

_OWN_CGROUPS = Path("/proc/self/cgroup")
_CGROUP_ROOT = Path("/sys/fs/cgroup")


class _MemoryFiles(NamedTuple):
    """Where one version of cgroups keeps a group's limit and usage, and what its statistics call the file cache."""

    folder: str
    limit: str
    usage: str
    cache: tuple[str, ...]


_VERSION_1 = _MemoryFiles(
    "memory", "memory.limit_in_bytes", "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")
)
_VERSION_2 = _MemoryFiles("", "memory.max", "memory.current", ("active_file", "inactive_file"))


def cores() -> int:
    """The number of cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def free_memory() -> float:
    """The bytes that this process can still take, within the system's memory, its cgroups and its own limits."""
    import psutil

    rooms = [psutil.virtual_memory().available, *_room_in_cgroups()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        used = process.memory_info()
        for resource, in_use in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            limit, _ = process.rlimit(resource)
            if limit > 0:
                rooms.append(limit - in_use)
    return float(max(min(rooms), 0))


def _room_in_cgroups() -> Iterator[int]:
    """What is left of the limit of the process's own cgroup, and of each one that it is nested in."""
    for files, path in _own_cgroups():
        own = Path(path.lstrip("/"))
        for group in (own, *own.parents):
            folder = _CGROUP_ROOT / files.folder / group
            limit = _text(folder / files.limit)
            if limit.isdigit():  # and not `max`, or missing
                yield int(limit) - _in_use(folder, files)


def _own_cgroups() -> Iterator[tuple[_MemoryFiles, str]]:
    """The paths of the cgroups that count this process's memory. In a container, the roots are its own."""
    yield _VERSION_1, "/"
    yield _VERSION_2, "/"
    for line in _text(_OWN_CGROUPS).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:
            yield _VERSION_2, path
        elif "memory" in controllers.split(","):
            yield _VERSION_1, path


def _in_use(folder: Path, files: _MemoryFiles) -> int:
    """A cgroup's usage without its cache of files, which the kernel gives up when memory is asked for."""
    usage = int(_text(folder / files.usage) or 0)
    for line in _text(folder / "memory.stat").splitlines():
        name, _, size = line.partition(" ")
        if name in files.cache:
            usage -= int(size)
    return max(usage, 0)


def _text(path: Path) -> str:
    """A system file's text, or nothing where this system lacks the file."""
    try:
        return path.read_text(encoding="utf-8", errors="surrogateescape").strip()
    except OSError:
        return ""
