"""What this machine allows."""

import math
import os
from contextlib import suppress
from pathlib import Path

_CONTAINER = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def free_memory() -> float:
    """In bytes: what the system has to spare, within the limits of a container and of the process."""
    import psutil

    limits = [float(psutil.virtual_memory().available)]
    for name in _CONTAINER:
        with suppress(OSError, ValueError):
            limits.append(int(Path(name).read_text()))
    if hasattr(psutil, "RLIMIT_AS"):
        limit = psutil.Process().rlimit(psutil.RLIMIT_AS)[0]
        limits.append(limit - psutil.Process().memory_info().vms if limit > 0 else math.inf)
    return min(limits)
