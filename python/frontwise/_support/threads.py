"""How many threads native code may use."""

import functools
import math
import os
from pathlib import Path

from frontwise._support import checks, size_limits


def thread_count(threads: int | None) -> int:
    if threads is not None:
        return checks.count("threads", threads, maximum=size_limits.THREADS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _container_quota())


@functools.cache
def _container_quota() -> int:
    """A container often sees all of its host's cores but may use only a few."""
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return math.ceil(int(quota) / int(period))
    except (OSError, ValueError):
        return size_limits.THREADS
