"""How many threads this process can really use."""

import math
import os
from pathlib import Path

_CGROUP = Path("/sys/fs/cgroup")
_MOST_BY_DEFAULT = 16


def default_threads(cgroup: Path = _CGROUP) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _quota(cgroup) or _MOST_BY_DEFAULT, _MOST_BY_DEFAULT)


def _quota(cgroup: Path) -> int | None:
    """A container's CPU limit, under version 2 or 1 of control groups."""
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            words = " ".join((cgroup / name).read_text() for name in files).split()
            quota, period = map(int, words)
        except (OSError, ValueError):
            continue
        if quota > 0:
            return math.ceil(quota / period)
    return None
